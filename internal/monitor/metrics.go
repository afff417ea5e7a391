package monitor

import (
	"strings"
	"sync"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/worker"
)

// add registers a counter if the name ends as a counter's must, and else a gauge.
func (m *Monitor) add(name, help string, value func() float64) {
	opts := prometheus.Opts{Namespace: "fracsweep", Name: name, Help: help}
	if strings.HasSuffix(name, "_total") {
		m.registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts(opts), value))
	} else {
		m.registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts(opts), value))
	}
}

// latest holds the last progress reported.
type latest[P coordinator.Progress | worker.Progress] struct {
	mu       sync.Mutex
	progress P
}

func (l *latest[P]) set(p P) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.progress = p
}

func (l *latest[P]) get() P {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.progress
}

// Run adds a coordinator's metrics, and returns the function that feeds them.
func Run(m *Monitor) func(coordinator.Progress) {
	var l latest[coordinator.Progress]
	m.add("run_stage", "The present stage, from 0.", func() float64 { return float64(l.get().Stage) })
	m.add("run_jobs_done", "Jobs of this stage with a result.", func() float64 { return float64(l.get().Done) })
	m.add("run_jobs_remaining", "Jobs of this stage without a result.", func() float64 { p := l.get(); return float64(p.Jobs - p.Done) })
	m.add("run_result_bytes_total", "Bytes of results received.", func() float64 { return float64(l.get().Bytes) })
	m.add("run_workers", "Worker processes in sight.", func() float64 { return float64(l.get().Workers) })
	m.add("run_slots", "Threads of the workers in sight.", func() float64 { return float64(l.get().Slots) })
	return l.set
}

// Worker adds a worker's metrics, and returns the function that feeds them.
func Worker(m *Monitor) func(worker.Progress) {
	var l latest[worker.Progress]
	m.add("worker_slots", "Jobs that the worker can compute at once.", func() float64 { return float64(l.get().Slots) })
	m.add("worker_busy_slots", "Jobs being computed.", func() float64 { return float64(l.get().Busy) })
	m.add("worker_jobs_done_total", "Results delivered.", func() float64 { return float64(l.get().Done) })
	m.add("worker_jobs_returned_total", "Jobs given back without a result.", func() float64 { return float64(l.get().Returned) })
	m.add("worker_runs_declined", "Runs that the worker leaves to others.", func() float64 { return float64(len(l.get().Declined)) })
	return l.set
}

// Broker adds a broker's metrics.
func Broker(m *Monitor, clients func() int) {
	m.add("broker_clients", "Open client connections.", func() float64 { return float64(clients()) })
}
