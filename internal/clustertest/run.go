package clustertest

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
)

// Decay returns a sweep of y' = -r y over r from 1 to 2. Up to 256 points, it has a job for every eight.
func Decay(points int) string {
	return fmt.Sprintf(`
version: 1
task: sweep
model: {states: [y], equations: {y: -r*y}}
parameters: {alpha: 1, r: {from: 1, to: 2, points: %d}}
initial: {y: 1}
time: {values: [0.5, 1]}
`, points)
}

// Variants returns a study of so many jobs, each the eight points of one variant.
func Variants(jobs int) string {
	text := Decay(8) + "variants:\n"
	for i := range jobs {
		text += fmt.Sprintf("  v%d: {}\n", i)
	}
	return text
}

// Run is a coordinator at work.
type Run struct {
	t   testing.TB
	Dir string
	Log *Log
	// Stop interrupts the run.
	Stop     context.CancelFunc
	progress atomic.Pointer[coordinator.Progress]
	ended    chan struct{}
	result   coordinator.Result
	err      error
}

// Start runs a study on a connection, by default into a new folder.
func Start(t testing.TB, nc *nats.Conn, study *configs.Study, o coordinator.Options) *Run {
	r := &Run{t: t, Dir: cmp.Or(o.Dir, t.TempDir()), Log: NewLog(t, "coordinator"), ended: make(chan struct{})}
	r.progress.Store(&coordinator.Progress{})
	o.Dir, o.Log = r.Dir, r.Log.Logger()
	o.Connect = func(context.Context, string) (*nats.Conn, error) { return nc, nil }
	o.Progress = func(p coordinator.Progress) { r.progress.Store(&p) }
	var ctx context.Context
	ctx, r.Stop = context.WithCancel(t.Context())
	go func() {
		defer close(r.ended)
		r.result, r.err = coordinator.Run(ctx, study, o)
	}()
	t.Cleanup(func() { <-r.ended })
	return r
}

// Progress returns the run's last report.
func (r *Run) Progress() coordinator.Progress { return *r.progress.Load() }

// AwaitDone returns once so many jobs have a result.
func (r *Run) AwaitDone(jobs int64) {
	r.t.Helper()
	Await(r.t, fmt.Sprint(jobs, " results"), func() bool { return r.Progress().Done >= jobs })
}

// Err waits for the end of the run.
func (r *Run) Err() error {
	r.t.Helper()
	Receive(r.t, r.ended)
	return r.err
}

// Result waits for the run to finish, and fails the test if it does not.
func (r *Run) Result() coordinator.Result {
	r.t.Helper()
	if err := r.Err(); err != nil {
		r.t.Fatal(err)
	}
	return r.result
}
