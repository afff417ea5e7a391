package coordinator

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

// The window holds a few jobs for each worker thread: one being computed, one
// whose result is on its way, and the next.
const leastWindow, windowPerSlot = 256, 4

// window is the jobs that have been published and have no result yet.
type window struct {
	nc      *nats.Conn
	results *ledger

	mu    sync.Mutex
	run   wire.Run
	stage *stage
	// next is the first job that has never been in the window.
	next int64
	jobs map[int64]openJob
	// serial counts the publications.
	serial int64
}

type openJob struct {
	schemas.Job
	serial int64
}

func newWindow(nc *nats.Conn, results *ledger, run wire.Run) *window {
	return &window{nc: nc, results: results, run: run, jobs: map[int64]openJob{}}
}

func (w *window) announcement() wire.Run {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.run
}

func (w *window) announce() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.say()
}

// say is called under the lock, so that an old state never follows a new one.
func (w *window) say() { wire.Say(w.nc, schemas.RunsSubject, w.run) }

func (w *window) open(s *stage) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stage, w.next = s, 0
	w.run.Stage, w.run.Done, w.run.Jobs = s.number, s.reused, s.Jobs()
}

// close announces that there will be no more jobs.
func (w *window) close(state wire.State) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.run.State, w.run.Epoch = state, ""
	w.say()
}

// fill publishes the next jobs, until there are enough for so many worker threads.
func (w *window) fill(slots int) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	first := w.next == 0
	for ; w.next < w.stage.Jobs() && len(w.jobs) < max(leastWindow, windowPerSlot*slots); w.next++ {
		if w.results.Find(w.stage.number, w.next) != 0 {
			continue
		}
		job := schemas.Job{Version: schemas.Version, Run: w.run.ID, Study: w.run.Study, Number: w.next, Work: w.stage.Work(w.next)}
		if size, most := 2*len(job.Input), wire.PartSize(w.nc); size > most {
			return fmt.Errorf("a job of about %d bytes does not fit the broker's messages; raise its max_payload", size)
		}
		w.publish(job)
	}
	if first {
		w.say()
	}
	return nil
}

// publish does not wait to hear that a job was stored. The keeper notices if it was not.
func (w *window) publish(job schemas.Job) {
	w.serial++
	w.jobs[job.Number] = openJob{job, w.serial}
	if w.run.Epoch != "" {
		_ = w.nc.Publish(w.run.Queue().Subject(), job.Encode())
	}
}

// moveTo publishes the whole window on a new queue.
func (w *window) moveTo(epoch string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.run.State != wire.Running {
		return
	}
	w.run.Epoch = epoch
	for _, number := range slices.Sorted(maps.Keys(w.jobs)) {
		w.publish(w.jobs[number].Job)
	}
	w.say()
}

// retry publishes a job that a worker gave back.
func (w *window) retry(number int64, strikes int, trouble string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if job, open := w.jobs[number]; open {
		job.Strikes, job.Trouble = strikes, trouble
		w.publish(job.Job)
	}
}

func (w *window) done(number int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.jobs, number)
	w.run.Done++
}

// census returns a function that counts the jobs published before census was
// called that still have no result. The queue must hold at least so many.
func (w *window) census() func() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	serial := w.serial
	return func() (n int) {
		w.mu.Lock()
		defer w.mu.Unlock()
		for _, job := range w.jobs {
			if job.serial <= serial {
				n++
			}
		}
		return n
	}
}
