package worker

import (
	"context"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/worker/internal/task"
)

// rigged is a real task with a test's hand in it.
type rigged struct {
	task.Task
	// before runs ahead of each job.
	before func(context.Context, schemas.Work) error
	memory int64
}

func (r rigged) Memory(w schemas.Work) int64 { return max(r.memory, r.Task.Memory(w)) }

func (r rigged) Run(ctx context.Context, w schemas.Work, emit func(*table.Batch) error) error {
	if r.before != nil {
		if err := r.before(ctx, w); err != nil {
			return err
		}
	}
	return r.Task.Run(ctx, w, emit)
}

// rigs holds the rigged task of each study, by its name.
var rigs sync.Map

func init() {
	newTask = func(study *configs.Study) (task.Task, error) {
		real, err := task.New(study)
		if rig, found := rigs.Load(study.Name); found {
			r := rig.(rigged)
			r.Task = real
			return r, err
		}
		return real, err
	}
}

func riggedStudy(t testing.TB, text string, r rigged) *configs.Study {
	name := wire.NewID()
	rigs.Store("rig-"+name, r)
	return studytest.Load(t, text+"name: rig-"+name)
}

// serving is a worker at work.
type serving struct {
	log   *clustertest.Log
	stop  context.CancelFunc
	ended chan error
}

func serve(t testing.TB, nc *nats.Conn, o Options) serving {
	ctx, stop := context.WithCancel(t.Context())
	s := serving{log: clustertest.NewLog(t, "worker"), stop: stop, ended: make(chan error, 1)}
	o.Log = s.log.Logger()
	go func() {
		defer close(s.ended)
		s.ended <- Serve(ctx, nc, o)
	}()
	t.Cleanup(func() { _ = clustertest.Receive(t, s.ended) }) // A test that cares has read the error.
	return s
}

// gate holds jobs back until it is opened.
type gate struct {
	arrived chan schemas.Work
	opened  chan struct{}
}

func newGate() gate { return gate{make(chan schemas.Work, 1024), make(chan struct{})} }

func (g gate) pass(ctx context.Context, w schemas.Work) error {
	g.arrived <- w
	select {
	case <-g.opened:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// crowd records the most jobs that have run at once.
type crowd struct {
	mu        sync.Mutex
	now, most int
}

func (c *crowd) enter() (leave func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now++
	c.most = max(c.most, c.now)
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.now--
	}
}

func (c *crowd) peak() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.most
}
