//go:build unix

package coordinator_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

// With asCoordinator naming a folder, the test binary runs the study in it.
const asCoordinator = "CAPACITY_TEST_FOLDER"

func TestMain(m *testing.M) {
	if dir := os.Getenv(asCoordinator); dir == "" {
		m.Run()
	} else if err := coordinate(dir); err != nil {
		log.Fatal(err)
	}
}

func processTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a bad argument.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// coordinate does what "run --listen --workers 0" does. It prints the jobs, the
// bytes, the time and the CPU time from the first result to the finished tables.
func coordinate(dir string) error {
	study, err := configs.Load(dir)
	server, also := broker.Start(broker.Config{Store: filepath.Join(dir, "store"), Listen: "127.0.0.1:0", Secret: broker.NewSecret()})
	if err := errors.Join(err, also); err != nil {
		return err
	}
	defer server.Close()
	if err := server.Join().Write(filepath.Join(dir, "join")); err != nil {
		return err
	}
	var last coordinator.Progress
	var began time.Time
	var before time.Duration
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute) // It must not outlive a benchmark that failed.
	defer cancel()
	_, err = coordinator.Run(ctx, study, coordinator.Options{
		Dir: filepath.Join(dir, "out"), Lease: time.Hour,
		Connect: func(context.Context, string) (*nats.Conn, error) { return server.Connect() },
		Progress: func(p coordinator.Progress) {
			if last = p; p.Done > 0 && began.IsZero() {
				began, before = time.Now(), processTime()
			}
		},
	})
	fmt.Println(last.Jobs, last.Bytes, time.Since(began).Seconds(), (processTime() - before).Seconds())
	return err
}

// BenchmarkFreeJobs finds what one coordinator can take from 200 workers, each on
// a TLS connection of its own, which make their rows up. The coordinator and its
// broker are a process apart, and "CPU-ms/job" is that process's alone. The rates
// are by the clock, with the workers on the same cores.
func BenchmarkFreeJobs(b *testing.B) {
	for _, c := range []struct{ rows, jobs int }{{8, 20_000}, {512, 5000}, {8192, 1000}} {
		b.Run(fmt.Sprintf("rows=%d", c.rows), func(b *testing.B) {
			// The plan makes a job of this many microseconds, and guesses a point's from the step.
			job := min(625*float64(c.jobs), 2e6)
			point := job / float64(c.rows)
			steps := max(math.Sqrt(point/2e-4), point/0.5)
			text := clustertest.Decay(c.rows*c.jobs) + fmt.Sprintf("solver: {method: pece, step: %g}", 1/(2*math.Ceil(steps/2)))
			var jobs, bytes, seconds, cpu float64
			for b.Loop() {
				if _, err := fmt.Sscan(feed(b, text), &jobs, &bytes, &seconds, &cpu); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(bytes/jobs/1e3, "kB/job")
			b.ReportMetric(cpu/jobs*1e3, "CPU-ms/job")
			b.ReportMetric(jobs/seconds, "jobs/s")
			b.ReportMetric(bytes/seconds/1e6, "MB/s")
		})
	}
}

// feed has a coordinator's process run a study on 200 puppets, and returns what it prints.
func feed(b *testing.B, text string) string {
	dir := b.TempDir()
	written := os.WriteFile(filepath.Join(dir, "study.yaml"), []byte(text), 0o600)
	study, err := configs.Load(dir)
	self, also := os.Executable()
	if err := errors.Join(written, err, also); err != nil {
		b.Fatal(err)
	}
	process, printed := exec.CommandContext(b.Context(), self), clustertest.NewLog(b, "coordinator")
	process.Env, process.Stdout, process.Stderr = append(os.Environ(), asCoordinator+"="+dir), printed, printed
	if err := process.Start(); err != nil {
		b.Fatal(err)
	}
	to := broker.Target{JoinFile: filepath.Join(dir, "join")}
	run, pool := announcement(b, clustertest.Dial(b, to)), make([]*puppet, 200)
	for i := range pool {
		pool[i] = newPuppet(b, clustertest.Dial(b, to), study, run)
	}
	ctx, stop := context.WithCancel(b.Context())
	var working sync.WaitGroup
	for _, p := range pool {
		working.Go(func() { p.workForFree(ctx) })
	}
	err = process.Wait()
	stop()
	if working.Wait(); err != nil {
		b.Fatal(err)
	}
	return printed.String()
}

// workForFree sends made-up results and heartbeats until ctx ends.
func (p *puppet) workForFree(ctx context.Context) {
	defer p.nc.Close()
	self, said := wire.Worker{Version: schemas.Version, ID: wire.NewID(), Slots: 1}, time.Time{}
	for ctx.Err() == nil {
		if time.Since(said) > wire.WorkerBeat {
			wire.Say(p.nc, schemas.WorkersSubject, self)
			said = time.Now()
		}
		job, part, err := p.take(ctx)
		if err != nil {
			wire.Pause(ctx, time.Second) // The queue has gone with the last job.
			continue
		}
		if verdict, err := p.send(ctx, part, encode(p.t, p.rows(job.Work))); err == nil && verdict != wire.Taken {
			p.t.Error(verdict)
		}
	}
}

// BenchmarkJobSizes finds the CPU time and the result of a real job, in examples
// that are made large enough for a cluster. It runs only the first few jobs of each.
func BenchmarkJobSizes(b *testing.B) {
	for _, c := range []struct {
		name, example string
		settings      []string
	}{
		{"sweep", "measles-sweep", []string{"parameters.alpha.points=16384", "parameters.beta.points=16384"}},
		{"sweep-by-pece", "measles-sweep", []string{"parameters.beta.points=16384", "solver={method: pece, step: 0.00048828125}"}},
		{"sweep-of-towns", "four-cities", []string{"task=sweep", "parameters.alpha={from: 0.7, to: 1, points: 200000000}"}},
		{"stability", "stability-map", []string{"parameters.alpha.points=30000", "parameters.beta.points=30000"}},
		{"stability-of-towns", "travel-stability", []string{"parameters.alpha.points=10000", "parameters.k.points=10000"}},
		{"stochastic", "measles-stochastic", []string{"stochastic.paths=1000000", "parameters.alpha={from: 0.7, to: 1, points: 100}"}},
		{"fit", "varicella", []string{"fit.starts=10000", "parameters.gamma={from: 0.9, to: 1.1, points: 3000}"}},
		{"slow-fit", "measles-fit", []string{"fit.starts=1000000"}},
		{"many-fits", "varicella", []string{"parameters.gamma={from: 0.9, to: 1.1, points: 30000}"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			study, err := configs.Load("../configs/examples/"+c.example, c.settings...)
			if err != nil {
				b.Fatal(err)
			}
			nc := clustertest.NewBroker(b, "").Connect()
			serve(b, nc, 1)
			for b.Loop() {
				run := clustertest.Start(b, nc, study, coordinator.Options{})
				run.AwaitDone(1)
				first, before := run.Progress(), processTime()
				clustertest.Await(b, "two seconds of work", func() bool { return processTime()-before > 2*time.Second })
				run.AwaitDone(run.Progress().Done + 1)
				last, cpu := run.Progress(), processTime()-before
				run.Stop()
				jobs := float64(last.Done - first.Done)
				b.ReportMetric(cpu.Seconds()/jobs, "CPU-s/job")
				b.ReportMetric(float64(last.Bytes-first.Bytes)/jobs/1e3, "kB/job")
				b.ReportMetric(float64(last.Jobs), "jobs")
			}
		})
	}
}
