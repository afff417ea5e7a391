package coordinator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"sync"

	"github.com/fracsweep/fracsweep/coordinator/internal/folder"
	"github.com/fracsweep/fracsweep/coordinator/internal/journal"
	"github.com/fracsweep/fracsweep/coordinator/internal/plan"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

// stage is a plan's stage with its place in the run.
type stage struct {
	plan.Stage
	number int
	reused int64
}

// check refuses a result that is not a whole answer to w.
func (s *stage) check(w schemas.Work, result io.Reader) error {
	rows := map[string]int64{}
	err := wire.ReadBatches(result, func(b *table.Batch) error {
		before := rows[b.Name]
		rows[b.Name] += int64(b.Rows())
		if err := s.Check(w, b); err != nil || b.Name != layout.PointsTable {
			return err
		}
		return layout.CheckPoints(b, w.First+before)
	})
	if err != nil {
		return err
	}
	return s.Complete(w, rows)
}

// ledger is the results of a run so far. One goroutine writes, and any may read.
type ledger struct {
	*journal.Journal
	folder *folder.Folder
	log    *slog.Logger
	// stored counts the results at hand, and abandoned those that are only failed rows.
	stored, abandoned int64

	mu sync.Mutex
	// grown is closed when a result is added, if anyone waits for one.
	grown chan struct{}
}

func openLedger(f *folder.Folder, log *slog.Logger) (*ledger, error) {
	j, err := journal.Open(f.Journal())
	if err != nil {
		return nil, err
	}
	if j.Damaged > 0 {
		log.Info("the checkpoint has a torn or damaged record, whose job will run again", "places", j.Damaged)
	}
	return &ledger{Journal: j, folder: f, log: log}, nil
}

func (l *ledger) close(remove bool) error {
	if remove {
		return errors.Join(l.Close(), os.Remove(l.folder.Journal()))
	}
	return errors.Join(l.Sync(), l.Close())
}

// review counts the stage's stored results. It forgets those of abandoned jobs,
// and those that no longer fit their job, as may happen after an upgrade.
func (l *ledger) review(ctx context.Context, s *stage) (kept int64, err error) {
	for job := range s.Jobs() {
		at := l.Find(s.number, job)
		if at == 0 {
			continue
		}
		if ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		entry, err := l.Entry(at)
		result, also := l.Reader(at)
		if err = errors.Join(err, also); err != nil {
			return 0, fmt.Errorf("reading the checkpoint: %w", err)
		}
		if w := s.Work(job); entry.Kind == journal.Final && entry.Work == wire.Fingerprint(w) && s.check(w, result) == nil {
			kept++
		} else {
			l.Forget(s.number, job)
		}
	}
	l.stored += kept
	return kept, nil
}

// add writes a part of a result that the given build computed.
func (l *ledger) add(e journal.Entry, build string, body []byte) (journal.Mark, error) {
	if state := &l.folder.State; e.Kind == journal.Final && !slices.Contains(state.Builds, build) {
		state.Builds = append(state.Builds, build)
		if err := l.folder.Save(); err != nil {
			return 0, err
		}
	}
	at, err := l.Append(e, body)
	if err != nil || e.Kind == journal.Partial {
		return at, err
	}
	l.stored++
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.grown != nil {
		close(l.grown)
		l.grown = nil
	}
	return at, nil
}

// abandon stores failed rows as a job's result.
func (l *ledger) abandon(s *stage, job int64, reason string) error {
	var result bytes.Buffer
	w := s.Work(job)
	for _, b := range s.Failed(w, reason) {
		if err := wire.AppendBatch(&result, b); err != nil {
			return err
		}
	}
	l.abandoned++
	_, err := l.add(journal.Entry{Stage: s.number, Job: job, Work: wire.Fingerprint(w), Kind: journal.Abandoned}, "", result.Bytes())
	return err
}

// await returns a job's result once there is one.
func (l *ledger) await(ctx context.Context, stage int, job int64) (io.Reader, error) {
	for ctx.Err() == nil {
		l.mu.Lock()
		at := l.Find(stage, job)
		if at == 0 && l.grown == nil {
			l.grown = make(chan struct{})
		}
		grown := l.grown
		l.mu.Unlock()
		if at != 0 {
			return l.Reader(at)
		}
		select {
		case <-grown:
		case <-ctx.Done():
		}
	}
	return nil, context.Cause(ctx)
}

// reader returns the results for a plan, whose reads wait for them until ctx ends.
func (l *ledger) reader(ctx context.Context) plan.Results {
	return readFunc(func(stage int, job int64, each func(*table.Batch) error) error {
		result, err := l.await(ctx, stage, job)
		if err != nil {
			return err
		}
		return wire.ReadBatches(result, each)
	})
}

type readFunc func(stage int, job int64, each func(*table.Batch) error) error

func (f readFunc) Read(stage int, job int64, each func(*table.Batch) error) error {
	return f(stage, job, each)
}
