package worker

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

const (
	// A pull does not wait if another run may have jobs. It waits for sharedPull if
	// another may soon have some, and else for longPull.
	sharedPull, longPull = 100 * time.Millisecond, 500 * time.Millisecond
	// pullGrace is how late the answer to a pull may be before the slot moves on.
	pullGrace = 2 * time.Second
)

// slot is one thread of a worker.
type slot struct {
	*worker
	inbox    string
	messages chan *nats.Msg
	// delivered is closed when the last job's result has been taken. The slot
	// starts the next job before then, and so never waits for a round trip.
	delivered chan struct{}
	// buffers take turns holding the result being made and the one being sent.
	buffers [2][]byte
}

func (w *worker) serveSlot(ctx context.Context) {
	s := &slot{worker: w, inbox: w.nc.NewInbox(), messages: make(chan *nats.Msg, 16), delivered: make(chan struct{})}
	close(s.delivered)
	pulls, err := w.nc.ChanSubscribe(s.inbox, s.messages)
	if err != nil {
		return // The connection is closed, which Serve reports.
	}
	for ctx.Err() == nil {
		s.step(ctx)
	}
	wire.Drop(pulls)
	for len(s.messages) > 0 {
		s.receive(<-s.messages, turn{})
	}
	<-s.delivered
}

// turn is a run's chance of a job.
type turn struct {
	run   *run
	queue schemas.Queue
	wait  time.Duration
	// charged is the time added to the run's share, and need the memory to set aside.
	charged time.Duration
	need    int64
}

// choose picks the run that has had the least time, by start-time fair queueing
// (Goyal, Vin and Cheng, 1996): a run that had no jobs, or is new, banks no credit.
// It prefers the runs whose queues were not found dry.
func (w *worker) choose() (turn, <-chan struct{}) {
	w.mu.Lock()
	defer w.mu.Unlock()
	var best *run
	hopeful := 0
	for _, r := range w.runs {
		declined := r.refusal != "" && (r.retry.IsZero() || time.Now().Before(r.retry))
		if r.tasks == nil || r.Epoch == "" || r.broken || declined || time.Since(r.heard) > 2*wire.Beat(r.Lease)+pullGrace {
			continue
		}
		if r.share = max(r.share, w.clock); !r.dry {
			hopeful++
		}
		if best == nil || best.dry && !r.dry || best.dry == r.dry && r.share < best.share {
			best = r
		}
	}
	if best == nil {
		return turn{}, w.changed
	}
	t := turn{run: best, queue: best.Queue(), wait: longPull, charged: max(best.cost, time.Millisecond), need: min(best.need, w.budget)}
	if hopeful > 1 {
		t.wait = 0 // A short wait could run out on a busy broker, and pass for a dry queue.
	} else if len(w.runs) > 1 {
		t.wait = sharedPull
	}
	if !best.dry {
		w.clock = best.share
	}
	best.share += t.charged
	return t, nil
}

// step makes one pull and does its job, or waits for news if no run is worth one.
func (s *slot) step(ctx context.Context) {
	if len(s.messages) > 0 { // The late answer to an earlier pull.
		s.receive(<-s.messages, turn{})
		return
	}
	t, changed := s.choose()
	if t.run == nil {
		select {
		case m := <-s.messages:
			s.receive(m, t)
		case <-changed:
		case <-ctx.Done():
		}
		return
	}
	if s.memory.Acquire(ctx, t.need) != nil {
		return
	}
	var m *nats.Msg
	if queue.Pull(s.nc, t.queue, s.inbox, t.wait) == nil {
		select {
		case m = <-s.messages:
		case <-time.After(t.wait + pullGrace):
		case <-ctx.Done():
		}
	}
	s.receive(m, t)
}

// receive handles the answer to a pull, if one came, and releases the turn's memory.
func (s *slot) receive(m *nats.Msg, t turn) {
	var j *job
	empty := m == nil || len(m.Data) == 0
	if !empty {
		j = s.accept(m)
	}
	began := time.Now()
	if j != nil {
		s.do(j, t.need)
	} else {
		s.memory.Release(t.need)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if t.run != nil {
		t.run.share -= t.charged
	}
	if j != nil {
		j.run.cost, j.run.dry = time.Since(began), false
		j.run.share += j.run.cost
		s.busy, s.lastJob = s.busy-1, time.Now()
	} else if empty && t.run != nil && t.queue.Epoch == t.run.Epoch {
		t.run.dry, t.run.broken = true, m == nil || !queue.Idle(m)
	}
}
