package coordinator

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

// dispatcher is a run's side of the broker. The caller of collect takes the
// results, and three goroutines keep the queue, announce the run and acknowledge jobs.
type dispatcher struct {
	nc       *nats.Conn
	log      *slog.Logger
	fail     context.CancelCauseFunc
	results  *ledger
	window   *window
	roster   *roster
	inbox    *inbox
	receipts *receipts

	onProgress func(Progress)
	progress   Progress

	subscriptions []*nats.Subscription
	// queueing ends with the last job, and announcing with the run.
	stopQueueing, stopAnnouncing context.CancelFunc
	background                   sync.WaitGroup
}

func dispatch(ctx context.Context, fail context.CancelCauseFunc, nc *nats.Conn, r *run, results *ledger) (*dispatcher, error) {
	id := r.folder.Run()
	d := &dispatcher{
		nc: nc, log: r.Log, fail: fail, results: results, inbox: newInbox(), receipts: &receipts{},
		roster: newRoster(id, r.WorkerCommand, r.Log), onProgress: r.Progress, progress: Progress{Stages: r.plan.Stages()},
		window: newWindow(nc, results, wire.Run{
			Version: schemas.Version, ID: id, Build: wire.Build(), Name: r.study.Name, Study: r.study.Hash(),
			State: wire.Running, Lease: r.Lease, Stages: r.plan.Stages(),
		}),
	}
	if err := d.subscribe(id); err != nil {
		wire.Drop(d.subscriptions...)
		return nil, err
	}
	var queueing, announcing context.Context
	queueing, d.stopQueueing = context.WithCancel(ctx)
	announcing, d.stopAnnouncing = context.WithCancel(ctx)
	k := &keeper{nc: nc, queues: queue.On(nc), window: d.window, run: id, bundle: r.study.Bundle, lease: r.Lease, log: r.Log}
	d.background.Go(func() { d.failOn(k.keep(queueing)) })
	d.background.Go(func() { d.failOn(d.receipts.serve(queueing, nc, wire.Beat(r.Lease)/8, results.Sync)) })
	d.background.Go(func() {
		for wire.Pause(announcing, wire.Beat(r.Lease)) {
			d.window.announce()
		}
	})
	return d, nil
}

func (d *dispatcher) failOn(err error) {
	if err != nil {
		d.fail(err)
	}
}

func (d *dispatcher) subscribe(id string) error {
	results, err1 := d.nc.Subscribe(schemas.ResultSubject(id), d.inbox.offer)
	cancels, err2 := d.nc.Subscribe(schemas.CancelSubject(id), func(m *nats.Msg) {
		_ = m.Respond(nil) // The run stops whether or not the asker hears.
		d.fail(ErrCancelled)
	})
	questions, err3 := wire.Answer(d.nc, schemas.AskRunsSubject, d.window.announcement)
	workers, err4 := wire.Follow(d.nc, schemas.WorkersSubject, schemas.AskWorkersSubject, d.roster.hear)
	d.subscriptions = append(workers, results, cancels, questions)
	return errors.Join(err1, err2, err3, err4)
}

// collect returns when every job of the stage has a result.
func (d *dispatcher) collect(ctx context.Context, s *stage) error {
	p := &d.progress
	p.Stage, p.Done, p.Jobs, p.Reused = s.number, s.reused, s.Jobs(), s.reused
	c := &collector{dispatcher: d, stage: s, attempts: map[int64]map[string]*attempt{}}
	d.window.open(s)
	beat := time.NewTicker(wire.Beat(d.window.announcement().Lease))
	defer beat.Stop()
	for d.report(); p.Done < p.Jobs; d.report() {
		if err := d.window.fill(p.Slots); err != nil {
			return err
		}
		select {
		case m := <-d.inbox.messages:
			if err := c.take(m); err != nil {
				return err
			}
			d.inbox.taken(m)
		case <-beat.C:
			d.roster.review()
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

func (d *dispatcher) report() {
	d.progress.Workers, d.progress.Slots = d.roster.count()
	if d.onProgress != nil {
		d.onProgress(d.progress)
	}
}

// finish lets the workers and the queue go, once the last job is done.
func (d *dispatcher) finish() {
	d.window.close(wire.Merging)
	d.stopQueueing()
}

// leave removes the run from the broker.
func (d *dispatcher) leave(finished bool) {
	d.stopQueueing()
	d.stopAnnouncing()
	d.background.Wait()
	wire.Drop(d.subscriptions...)
	if finished {
		d.window.close(wire.Finished)
	} else {
		d.window.close(wire.Stopped)
	}
	_ = d.nc.FlushTimeout(partingTime) // Workers also forget a run that falls silent.
}
