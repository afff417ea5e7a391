package coordinator

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

const (
	// A request to a sound broker takes at most requestTime, however busy its machine.
	requestTime = 5 * time.Second
	// partingTime bounds each step of leaving a broker.
	partingTime = 2 * time.Second
	// firstQueueTime is how long a broker may refuse the first queue. A cluster does until it has a leader.
	firstQueueTime = time.Minute
	retryTime      = 250 * time.Millisecond
	// slowestUpload is in bytes a second.
	slowestUpload = 1 << 20
)

// keeper sees that the run has a queue that holds the window's jobs.
type keeper struct {
	nc     *nats.Conn
	queues queue.Queues
	window *window
	run    string
	bundle func() []byte
	lease  time.Duration
	log    *slog.Logger
}

// keep replaces the queue whenever it is lost, until ctx ends, and then removes it.
func (k *keeper) keep(ctx context.Context) error {
	defer k.remove()
	for first := true; ; first = false {
		q, err := k.create(ctx, first)
		if ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		k.window.moveTo(q.Epoch)
		purging, cancel := context.WithTimeout(ctx, partingTime)
		_ = k.queues.Purge(purging, k.run, q.Epoch) // What stays now goes at the end.
		cancel()
		if err = k.watch(ctx, q); ctx.Err() != nil {
			return nil
		}
		k.log.Warn("the broker lost the queue, so the open jobs are published again", "cause", err)
	}
}

func (k *keeper) create(ctx context.Context, first bool) (schemas.Queue, error) {
	bundle, began := k.bundle(), time.Now()
	for tries := 1; ; tries++ {
		q := schemas.Queue{Run: k.run, Epoch: wire.NewID()}
		limited, cancel := context.WithTimeout(ctx, requestTime+time.Duration(len(bundle)/slowestUpload)*time.Second)
		err := k.queues.Create(limited, q, bundle, k.lease)
		cancel()
		if err == nil || ctx.Err() != nil {
			return q, err
		}
		if first && k.nc.IsConnected() && tries >= 4 {
			if queue.Absent(err) && k.nc.ConnectedClusterName() == "" {
				return q, errors.New("the NATS server has no JetStream for this account; start it with --jetstream, or use \"fracsweep broker\"")
			}
			if time.Since(began) > firstQueueTime {
				return q, fmt.Errorf("the broker does not make a queue: %w", err)
			}
		}
		if k.nc.IsClosed() {
			return q, nats.ErrConnectionClosed
		}
		if tries%100 == 4 && k.nc.IsConnected() {
			k.log.Warn("waiting for the broker to make a queue", "cause", err)
		}
		if !queue.Absent(err) && k.nc.IsConnected() {
			limited, cancel := context.WithTimeout(ctx, partingTime)
			_ = k.queues.Delete(limited, q) // What stays now goes with the next purge.
			cancel()
		}
		wire.Pause(ctx, retryTime)
	}
}

// watch returns why the queue must be replaced. A doubt counts only if it comes
// twice, since a job may be on its way and a cluster may be choosing a leader.
func (k *keeper) watch(ctx context.Context, q schemas.Queue) error {
	for doubted := false; wire.Pause(ctx, wire.Beat(k.lease)); {
		open := k.window.census()
		limited, cancel := context.WithTimeout(ctx, requestTime)
		held, err := k.queues.Held(limited, q)
		cancel()
		if missing := open() - held; err == nil && missing > 0 {
			err = fmt.Errorf("%d jobs are missing", missing)
		}
		switch {
		case queue.Gone(err) || k.nc.IsClosed():
			return err
		case err == nil || !k.nc.IsConnected():
			doubted = false
		case doubted:
			return err
		default:
			doubted = true
		}
	}
	return nil
}

func (k *keeper) remove() {
	ctx, cancel := context.WithTimeout(context.Background(), requestTime)
	defer cancel()
	err := nats.ErrDisconnected
	if k.nc.IsConnected() {
		err = k.queues.Purge(ctx, k.run, "")
	}
	if err != nil && !queue.Absent(err) {
		k.log.Warn(fmt.Sprintf("the run's queue may still be on the broker; \"fracsweep cancel %s\" removes it", k.run), "cause", err)
	}
}
