// Package coordinator runs a study: it cuts the study into jobs, publishes them
// on NATS, collects the results and merges them into tables. It solves nothing
// itself; package worker does.
//
// The output folder is the record. Each result is checked against its job and
// synced to a journal there before the job is acknowledged, and whatever the
// journal lacks is published again. So [Run] can be stopped in any way and
// called again, workers can come and go, and a wiped broker costs only time.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator/internal/folder"
	"github.com/fracsweep/fracsweep/coordinator/internal/plan"
	"github.com/fracsweep/fracsweep/internal/output"
)

// ErrCancelled is the error of a run that "fracsweep cancel" has stopped.
var ErrCancelled = errors.New("the run was cancelled")

// Options says where a study runs. Dir and Connect are required.
type Options struct {
	// Dir is the output folder. It must be new, empty, or hold the same study.
	Dir string
	// Format is that of the tables: parquet (the default), csv or arrow.
	Format string
	// Connect returns a connection to a NATS server with JetStream, which stays
	// the caller's to close. It is called at most once, when the folder has been
	// claimed and work remains. It is given the name of the run on the broker.
	Connect func(ctx context.Context, run string) (*nats.Conn, error)
	// Lease is how long a silent worker keeps a job. The default is 10 seconds.
	Lease time.Duration
	// WorkerCommand is suggested in the log while no worker is in sight.
	WorkerCommand string
	// Progress is called after each result and every few seconds, never twice at once.
	Progress func(Progress)
	// Log takes events. The default discards them.
	Log *slog.Logger
}

// Progress is how far a run has come.
type Progress struct {
	// Stage counts from 0. Only a fit has more than one.
	Stage, Stages int
	// Done of the stage's Jobs have a result, and Reused of those had it from an earlier run.
	Done, Jobs, Reused int64
	// Bytes counts the results received in all stages.
	Bytes int64
	// Workers counts the worker processes in sight, and Slots their threads.
	Workers, Slots int
}

// Result is what a finished run has to say. The folder's manifest holds more.
type Result struct {
	// Points counts the points of all cases, and Failed those with no result.
	Points, Failed int64
	// Jobs counts the jobs of all stages, and Reused those that an earlier run did.
	Jobs, Reused int64
	// Warnings are whole sentences.
	Warnings []string
	// Text is the result in a few lines.
	Text string
}

// Run computes a study, or what remains of it, and writes its tables and its
// manifest. After any error, the same call carries on from where this one stopped.
func Run(ctx context.Context, study *configs.Study, o Options) (_ Result, err error) {
	if o.Dir == "" || o.Connect == nil || o.Lease < 0 {
		return Result{}, errors.New("a run needs a Dir, a Connect and a Lease that is not negative")
	}
	o.Lease = cmp.Or(o.Lease, 10*time.Second)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	r := &run{Options: o, study: study}
	if r.format, err = output.ParseFormat(o.Format); err != nil {
		return Result{}, err
	}
	if r.plan, err = plan.New(study); err != nil {
		return Result{}, err
	}
	if r.folder, err = folder.Open(ctx, o.Dir, study.Hash(), study.Name, o.Log); err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, r.folder.Close()) }()

	m, err := r.finished()
	if m != nil {
		r.reused = m.Jobs
	} else if err == nil {
		m, err = r.compute(ctx)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{Points: m.Points, Failed: m.Failed, Jobs: m.Jobs, Reused: r.reused, Warnings: m.Warnings, Text: m.Text}, nil
}

// run is one call of Run.
type run struct {
	Options
	study  *configs.Study
	format output.Format
	plan   plan.Plan
	folder *folder.Folder
	// jobs and reused count over the stages so far.
	jobs, reused int64
}

func (r *run) compute(ctx context.Context) (_ *output.Manifest, err error) {
	if err := r.folder.Save(); err != nil {
		return nil, err
	}
	results, err := openLedger(r.folder, r.Log)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		select {
		case <-r.folder.Lost():
			stop(cmp.Or(r.folder.Check(), errors.New("the output folder was taken away during the run")))
		case <-ctx.Done():
		}
	}()
	m, err := r.collectAndMerge(ctx, stop, results)
	if lost := r.folder.Check(); lost != nil {
		return nil, errors.Join(lost, results.close(false))
	}
	// The journal of a run with abandoned jobs stays, so that they can be tried again.
	if err = errors.Join(err, results.close(err == nil && results.abandoned == 0)); err != nil && results.stored > 0 {
		return nil, fmt.Errorf("%w\nThe finished jobs are kept in %s, and the same command carries on from them", err, r.Dir)
	}
	return m, err
}

func (r *run) collectAndMerge(ctx context.Context, stop context.CancelCauseFunc, results *ledger) (*output.Manifest, error) {
	nc, err := r.Connect(ctx, r.folder.Run())
	if err != nil {
		return nil, err
	}
	d, err := dispatch(ctx, stop, nc, r, results)
	if err != nil {
		return nil, err
	}
	tables := output.NewWriter(r.Dir, r.format)
	defer tables.Abort()
	merging := newMerger(r.plan, results.reader(ctx), tables, stop)
	for n := 0; n < r.plan.Stages() && err == nil; n++ {
		var s *stage
		if s, err = r.openStage(ctx, n, results); err != nil {
			break
		}
		if r.plan.Stages() == 1 {
			merging.start()
		}
		err = d.collect(ctx, s)
	}
	if err == nil {
		d.finish()
		merging.start()
	} else {
		stop(err)
	}
	var m *output.Manifest
	summary := merging.wait()
	if err = cmp.Or(context.Cause(ctx), r.folder.Check()); err == nil {
		m, err = r.commit(tables, summary, results.abandoned)
	}
	d.leave(err == nil)
	return m, err
}

func (r *run) openStage(ctx context.Context, n int, results *ledger) (*stage, error) {
	planned, err := r.plan.Stage(n, results.reader(ctx))
	if err != nil {
		return nil, err
	}
	s := &stage{Stage: planned, number: n}
	if s.reused, err = results.review(ctx, s); err != nil {
		return nil, err
	}
	r.jobs, r.reused = r.jobs+s.Jobs(), r.reused+s.reused
	return s, nil
}
