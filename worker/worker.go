// Package worker computes the jobs of the runs on a NATS server.
//
// A worker keeps no state and needs no shared disk. It hears the runs that
// coordinators announce, fetches and checks each one's study, and shares its
// time evenly among them. It pulls a job only when it can start it, renews the
// job's lease while it computes, and returns the result as Arrow batches.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/semaphore"

	"github.com/fracsweep/fracsweep/internal/machine"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

// baseMemory is what the program needs besides its jobs.
const baseMemory = 32 << 20

// Options bounds a worker. The zero value serves every run with the whole machine.
type Options struct {
	// Slots is the number of jobs computed at once. The default is the cores that
	// the process may use, given its CPU quota and Slurm allocation.
	Slots int
	// Memory bounds the bytes that the worker takes on. The default is the least
	// of the cgroup's limit, the Slurm allocation and the machine's memory.
	Memory int64
	// IdleExit, if set, makes Serve return after so long without a job.
	IdleExit time.Duration
	// Once makes Serve return when a run finishes and no other is in sight.
	Once bool
	// Run, if set, names the only run to serve.
	Run string
	// Progress is called every few seconds and when the worker declines a run, never twice at once.
	Progress func(Progress)
	// Log takes events. The default discards them.
	Log *slog.Logger
}

// Progress is what a worker is doing.
type Progress struct {
	// Busy of the Slots hold a job.
	Busy, Slots int
	// Done counts the results delivered, and Returned the jobs given back.
	Done, Returned int64
	// Declined says, by run, why the worker leaves its jobs to others.
	Declined map[string]string
}

// Serve computes jobs until ctx ends, hands back those that it holds and returns
// nil. The connection should reconnect without limit; if it closes, Serve fails.
func Serve(ctx context.Context, nc *nats.Conn, o Options) error {
	o.Slots = cmp.Or(o.Slots, machine.Cores())
	o.Memory = cmp.Or(o.Memory, machine.Memory())
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.Slots < 1 || o.Slots > wire.MaxSlots || o.Memory < 1 {
		return fmt.Errorf("a worker needs 1 to %d slots and some memory, not %d slots and %d bytes", wire.MaxSlots, o.Slots, o.Memory)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	w := &worker{
		Options: o, nc: nc, id: wire.NewID(), build: wire.Build(), stop: stop, budget: max(1, o.Memory-baseMemory),
		runs: map[string]*run{}, changed: make(chan struct{}), urgent: make(chan struct{}, 1), lastJob: time.Now(),
	}
	w.host, _ = os.Hostname() // It only labels the worker.
	w.memory = semaphore.NewWeighted(w.budget)

	questions, err := wire.Answer(nc, schemas.AskWorkersSubject, w.heartbeat)
	runs, also := wire.Follow(nc, schemas.RunsSubject, schemas.AskRunsSubject, func(a wire.Run) { w.hear(ctx, a) })
	defer wire.Drop(append(runs, questions)...)
	if err = errors.Join(err, also); err != nil {
		return err
	}
	var slots sync.WaitGroup
	for range o.Slots {
		slots.Go(func() { w.serveSlot(ctx) })
	}
	err = w.beat(ctx)
	stop()
	slots.Wait()
	last := w.heartbeat()
	last.Leaving = true
	wire.Say(nc, schemas.WorkersSubject, last)
	_ = nc.FlushTimeout(partingTime) // Coordinators also forget a worker that falls silent.
	return err
}

// worker is one call of Serve.
type worker struct {
	Options
	nc              *nats.Conn
	id, host, build string
	stop            context.CancelFunc
	// memory hands out the budget to jobs.
	memory *semaphore.Weighted
	budget int64
	// isolating is set while a job that may have killed workers runs alone, or waits to.
	isolating atomic.Bool
	// urgent brings the next heartbeat forward.
	urgent chan struct{}

	mu   sync.Mutex
	runs map[string]*run
	// changed is closed and replaced when a run may have become worth a pull.
	changed chan struct{}
	// clock is the share of the run that was last given a job; see choose.
	clock          time.Duration
	busy           int
	done, returned int64
	lastJob        time.Time
}

func (w *worker) beat(ctx context.Context) error {
	every := wire.WorkerBeat
	if w.IdleExit > 0 {
		every = min(every, max(w.IdleExit/4, 10*time.Millisecond))
	}
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	for !w.nc.IsClosed() {
		w.forgetSilent()
		wire.Say(w.nc, schemas.WorkersSubject, w.heartbeat())
		p, idle := w.progress()
		if w.Progress != nil {
			w.Progress(p)
		}
		if w.IdleExit > 0 && idle >= w.IdleExit {
			w.Log.Info("leaving, since no job has come", "idle", w.IdleExit)
			return nil
		}
		select {
		case <-ticker.C:
		case <-w.urgent:
		case <-ctx.Done():
			return nil
		}
	}
	return errors.Join(nats.ErrConnectionClosed, w.nc.LastError())
}

func (w *worker) progress() (p Progress, idle time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	p = Progress{Busy: w.busy, Slots: w.Slots, Done: w.done, Returned: w.returned, Declined: map[string]string{}}
	for id, r := range w.runs {
		if r.refusal != "" {
			p.Declined[id] = r.refusal
		}
	}
	if w.busy > 0 {
		return p, 0
	}
	return p, time.Since(w.lastJob)
}

func (w *worker) heartbeat() wire.Worker {
	p, _ := w.progress()
	return wire.Worker{
		Version: schemas.Version, ID: w.id, Build: w.build, Host: w.host, Only: w.Run,
		Slots: p.Slots, Busy: p.Busy, Memory: w.Memory, Done: p.Done, Refusals: p.Declined,
	}
}
