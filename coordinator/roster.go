package coordinator

import (
	"log/slog"
	"sync"
	"time"

	"github.com/fracsweep/fracsweep/internal/wire"
)

const (
	// A worker is out of sight after so long without a heartbeat.
	workerSilence = 5 * wire.WorkerBeat
	// The first word of waiting comes after waitingGrace, and then one every waitingRepeat.
	waitingGrace, waitingRepeat = 1500 * time.Millisecond, time.Minute
)

// roster is the workers that are willing to work on a run.
type roster struct {
	run, command string
	log          *slog.Logger

	mu      sync.Mutex
	workers map[string]sighting
	slots   int
	// refusals holds the reasons that have been logged.
	refusals map[string]bool
	nextWord time.Time
}

type sighting struct {
	slots int
	at    time.Time
}

func newRoster(run, command string, log *slog.Logger) *roster {
	return &roster{
		run: run, command: command, log: log,
		workers: map[string]sighting{}, refusals: map[string]bool{}, nextWord: time.Now().Add(waitingGrace),
	}
}

func (r *roster) hear(w wire.Worker) {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, known := r.workers[w.ID]
	r.drop(w.ID)
	switch reason := w.Refusals[r.run]; {
	case reason != "":
		if !r.refusals[reason] {
			r.refusals[reason] = true
			r.log.Warn("a worker declines this run: "+reason, "host", w.Host)
		}
	case w.Leaving:
		r.log.Debug("a worker left", "worker", w.ID, "host", w.Host)
	case w.Only == "" || w.Only == r.run:
		if !known {
			r.log.Debug("a worker joined", "worker", w.ID, "host", w.Host, "slots", w.Slots)
		}
		slots := min(max(0, w.Slots), wire.MaxSlots)
		r.workers[w.ID] = sighting{slots, time.Now()}
		r.slots += slots
	}
}

func (r *roster) drop(id string) {
	r.slots -= r.workers[id].slots
	delete(r.workers, id)
}

func (r *roster) count() (workers, slots int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.workers), r.slots
}

// review forgets the silent workers, and says so if none is left.
func (r *roster) review() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for id, w := range r.workers {
		if time.Since(w.at) > workerSilence {
			r.log.Info("a worker has fallen silent, and its jobs go to others", "worker", id)
			r.drop(id)
		}
	}
	if len(r.workers) > 0 {
		r.nextWord = time.Now().Add(waitingGrace)
	} else if time.Now().After(r.nextWord) {
		r.nextWord = time.Now().Add(waitingRepeat)
		message := "waiting for workers"
		if r.command != "" {
			message += "; start one with: " + r.command
		}
		r.log.Warn(message)
	}
}
