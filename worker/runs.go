package worker

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/worker/internal/task"
)

const (
	// A silent run is forgotten, with the results that wait for it, after longSilence.
	// They hold up their slots, so it is after briefSilence if there is another run.
	briefSilence, longSilence = 10 * time.Second, 30 * time.Second
	// fetchTime bounds the fetching of a study, which the next announcement tries again.
	fetchTime = 5 * time.Minute
)

// run is what a worker knows of one run. The worker's lock guards all but its tasks.
type run struct {
	wire.Run
	heard time.Time
	// ctx ends when the run is forgotten.
	ctx    context.Context
	forget context.CancelFunc
	// abortFetch is set while the study is on its way.
	abortFetch context.CancelFunc
	tasks      *tasks

	// refusal says why the worker leaves the run to others, until retry if that is set.
	refusal string
	retry   time.Time
	// Since the last announcement, the queue was found dry, or out of order.
	dry, broken bool
	// share is the time that the run has had. The cost and need of its last job stand for the next.
	share, cost time.Duration
	need        int64
}

func (w *worker) hear(ctx context.Context, a wire.Run) {
	if w.Run != "" && a.ID != w.Run {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	r := w.runs[a.ID]
	if over := a.Version == schemas.Version && a.State != wire.Running; r != nil && (over || a.Study != r.Study || a.Version != r.Version) {
		w.drop(r)
		r = nil
	}
	if a.Version == schemas.Version && a.State != wire.Running {
		if a.State == wire.Finished && w.Once && len(w.runs) == 0 {
			w.Log.Info("leaving, since the run has finished", "run", a.ID)
			w.stop()
		}
		return
	}
	if r == nil {
		r = &run{}
		r.ctx, r.forget = context.WithCancel(ctx)
		w.runs[a.ID] = r
	}
	if r.abortFetch != nil && a.Epoch != r.Epoch {
		r.abortFetch()
		r.abortFetch = nil
	}
	a.Lease = max(a.Lease, 50*time.Millisecond)
	r.Run, r.heard, r.dry, r.broken = a, time.Now(), false, false
	switch {
	case a.Version != schemas.Version:
		w.decline(r, fmt.Sprintf("its version is incompatible: the worker (%s) speaks version %d of the job protocol, and the coordinator (%s) version %d; use one release for both",
			w.build, schemas.Version, a.Build, a.Version))
	case r.tasks == nil && r.refusal == "" && r.abortFetch == nil && a.Epoch != "":
		var fetching context.Context
		fetching, r.abortFetch = context.WithTimeout(r.ctx, fetchTime)
		go w.fetch(fetching, r.abortFetch, r, a)
	}
	w.wake()
}

// The next three are called under the lock.

func (w *worker) wake() {
	close(w.changed)
	w.changed = make(chan struct{})
}

func (w *worker) drop(r *run) {
	r.forget()
	delete(w.runs, r.ID)
}

func (w *worker) decline(r *run, reason string) {
	if r.refusal == reason {
		return
	}
	r.refusal, r.retry = reason, time.Time{}
	w.Log.Warn("declining a run: "+reason, "run", r.ID, "study", r.Name)
	select {
	case w.urgent <- struct{}{}:
	default:
	}
}

func (w *worker) forgetSilent() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range w.runs {
		if silence := time.Since(r.heard); silence > longSilence || silence > briefSilence && len(w.runs) > 1 {
			w.Log.Info("a run has fallen silent", "run", r.ID, "study", r.Name)
			w.drop(r)
		}
	}
}

// fetch gets a run's study, and checks it as strictly as a study file.
func (w *worker) fetch(ctx context.Context, release context.CancelFunc, r *run, a wire.Run) {
	defer release()
	bundle, lost := queue.On(w.nc).Bundle(ctx, a.Queue())
	var t *tasks
	var err error
	if lost == nil {
		t, err = newTasks(bundle, a.Study)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if r.Epoch == a.Epoch {
		r.abortFetch = nil
	}
	switch {
	case lost != nil:
		w.Log.Debug("could not fetch a study", "run", a.ID, "cause", lost)
	case err != nil:
		w.decline(r, "the worker cannot read the study: "+err.Error())
	case r.tasks == nil:
		w.Log.Info("working on a run", "run", a.ID, "study", a.Name)
		r.tasks, r.need = t, t.memory(schemas.Work{Count: 1})
		w.wake()
	}
}

// tasks lends out the tasks of one study, each to one goroutine at a time.
type tasks struct {
	study *configs.Study
	mu    sync.Mutex
	// gauge only ever estimates memory.
	gauge task.Task
	spare []task.Task
}

// newTask is task.New, but for tests.
var newTask = task.New

func newTasks(bundle []byte, hash string) (_ *tasks, err error) {
	defer contain(&err)
	t := &tasks{}
	if t.study, err = configs.FromBundle(bundle); err != nil {
		return nil, err
	}
	if got := t.study.Hash(); got != hash {
		return nil, fmt.Errorf("its hash is %.8s here and %.8s at the coordinator; use one release for both", got, hash)
	}
	t.gauge, err = newTask(t.study)
	return t, err
}

// resultMemory is that of a batch on its way out: as Arrow, and in parts.
const resultMemory = 4 << 20

func (t *tasks) memory(w schemas.Work) int64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.gauge.Memory(w) + resultMemory
}

func (t *tasks) borrow() (task.Task, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.spare) == 0 {
		return newTask(t.study)
	}
	last := t.spare[len(t.spare)-1]
	t.spare = t.spare[:len(t.spare)-1]
	return last, nil
}

func (t *tasks) giveBack(used task.Task) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.spare = append(t.spare, used)
}

// contain turns a panic into an error, so that one bad job costs no other.
func contain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("a bug in fracsweep: %v", cause)
	}
}
