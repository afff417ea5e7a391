package worker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/machine"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

const (
	// A worker that is too small for a job leaves its run alone for tooLargePause.
	tooLargePause = 5 * time.Second
	// keptTask is the most memory that a task may hold on to between jobs.
	keptTask = 64 << 20
	// failureStrikes is what an error costs a job: one more worker may try.
	failureStrikes = (wire.MaxStrikes + 1) / 2
)

// errDeclined ends a job that is sound, but not for this worker.
var errDeclined = errors.New("declined")

// job is a job that a slot holds.
type job struct {
	schemas.Job
	run *run
	// announced is the run's announcement when the job came.
	announced wire.Run
	sender
}

// accept checks a message from a queue. It returns nil if that is no job for this worker.
func (s *slot) accept(m *nats.Msg) *job {
	ticket := queue.Ticket(m.Reply)
	decoded, err := schemas.DecodeJob(m.Data)
	delivery, also := m.Metadata()
	if also != nil {
		return nil
	}
	q, _ := queue.OfStream(delivery.Stream)
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.runs[q.Run]
	if r == nil || r.tasks == nil {
		ticket.Release(s.nc)
		return nil
	}
	if err == nil && (decoded.Run != r.ID || decoded.Study != r.Study) {
		err = errors.New("the job is of another run or study than its queue")
	}
	if err != nil {
		// No worker could do better. If a true job is missing, its coordinator publishes it again.
		s.Log.Warn("dropping a bad job", "run", r.ID, "cause", err)
		ticket.Done(s.nc)
		return nil
	}
	j := &job{Job: decoded, run: r, announced: r.Run}
	if lost := int(delivery.NumDelivered) - 1; lost > 0 {
		j.Strikes += lost
		j.Trouble = "every worker that took the job died or fell silent; it may need more memory than they have"
	}
	j.sender = sender{nc: s.nc, run: r.ID, patience: min(r.Lease, briefSilence), part: wire.Part{
		Version: schemas.Version, Study: j.Study, Stage: j.Stage, Job: j.Number, Work: wire.Fingerprint(j.Work),
		Attempt: wire.NewID(), Build: s.build, Ticket: ticket,
	}}
	s.busy++
	return j
}

// do computes a job and starts the delivery of its last part. It releases the memory reserved.
func (s *slot) do(j *job, reserved int64) {
	release := j.hold(wire.Beat(j.announced.Lease))
	result := bytes.NewBuffer(s.buffers[0][:0])
	// A suspect never waits here behind another, which might kill it unheard.
	suspect := j.Strikes >= wire.SuspectStrikes
	alone := suspect && s.isolating.CompareAndSwap(false, true)
	err := errDeclined
	if alone || !suspect {
		err = s.reserve(j, &reserved)
	}
	if err == nil {
		err = j.compute(result, reserved <= keptTask)
	}
	if suspect {
		// The memory keeps the next suspect from starting until this one is out of the process.
		defer func() {
			if <-s.delivered; alone {
				s.isolating.Store(false)
			}
			s.memory.Release(reserved)
		}()
	} else {
		s.memory.Release(reserved)
	}
	<-s.delivered
	s.buffers = [2][]byte{s.buffers[1], result.Bytes()}
	delivered := make(chan struct{})
	s.delivered = delivered
	go func() {
		defer close(delivered)
		defer release()
		if err == nil {
			err = j.sendLast(j.run.ctx, result.Bytes())
		}
		s.settle(j, err)
	}()
}

// reserve trades the memory reserved for what the job needs.
func (s *slot) reserve(j *job, reserved *int64) error {
	if j.Strikes >= wire.MaxStrikes {
		return errDeclined
	}
	need := j.run.tasks.memory(j.Work)
	s.mu.Lock()
	if need > s.budget {
		s.decline(j.run, fmt.Sprintf("a job needs %s of memory and the worker may use %s; raise --memory, or add a larger worker",
			machine.Size(need+baseMemory), machine.Size(s.Memory)))
		j.run.retry = time.Now().Add(tooLargePause)
		s.mu.Unlock()
		return errDeclined
	}
	if j.run.need = need; !j.run.retry.IsZero() {
		j.run.refusal, j.run.retry = "", time.Time{}
	}
	s.mu.Unlock()
	if j.Strikes >= wire.SuspectStrikes {
		need = s.budget
	}
	if need > *reserved {
		s.memory.Release(*reserved)
		*reserved = 0
		if err := s.memory.Acquire(j.run.ctx, need); err != nil {
			return err
		}
		*reserved = need
	}
	return nil
}

// compute sends all of a job's result but the last part, which it leaves in result.
func (j *job) compute(result *bytes.Buffer, keep bool) (err error) {
	defer contain(&err)
	ctx := j.run.ctx
	t, err := j.run.tasks.borrow()
	if err != nil {
		return err
	}
	err = t.Run(ctx, j.Work, func(b *table.Batch) error {
		if err := wire.AppendBatch(result, b); err != nil {
			return err
		}
		return j.sendWhole(ctx, result)
	})
	if err == nil && keep {
		j.run.tasks.giveBack(t)
	}
	return err
}

// settle counts a job that is done, and gives back one that is not.
func (w *worker) settle(j *job, err error) {
	var refused refusal
	if errors.Is(err, errUnwanted) {
		return
	}
	w.mu.Lock()
	switch {
	case err == nil:
		w.done++
		w.mu.Unlock()
		return
	case j.run.ctx.Err() != nil, errors.Is(err, errDeclined), errors.Is(err, errForgotten):
	case errors.As(err, &refused) && j.announced.Build != w.build:
		// The fault is more likely this build's than the job's.
		w.decline(j.run, fmt.Sprintf("%v; use one release for both", err))
	default:
		w.Log.Error("a job failed", "run", j.Run, "job", j.Number, "cause", err)
		j.Strikes, j.Trouble = j.Strikes+failureStrikes, "the job failed: "+err.Error()
	}
	w.returned++
	wanted := w.runs[j.Run] == j.run
	w.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), partingTime)
	defer cancel()
	if !wanted || j.giveBack(ctx, j.Strikes, j.Trouble) != nil {
		j.part.Ticket.Release(w.nc)
	}
}
