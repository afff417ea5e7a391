package coordinator_test

import (
	"context"
	"fmt"
	"math"
	"sync"
	"testing"
	"time"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/worker"
)

// BenchmarkFreeJobs finds what one coordinator can take from 200 workers, each
// on a TLS connection of its own, which make their rows up. The time runs from
// the first job to the finished tables. The broker and the workers share the
// coordinator's cores, so on a machine of its own it would take more.
func BenchmarkFreeJobs(b *testing.B) {
	const workers = 200
	for _, c := range []struct{ rows, jobs int }{{8, 20_000}, {512, 10_000}, {8192, 3200}} {
		b.Run(fmt.Sprintf("rows=%d", c.rows), func(b *testing.B) {
			// The plan reckons that so many points with this step make a job of two seconds.
			step := math.Sqrt(2e-4 * float64(c.rows) / 2e6)
			text := clustertest.Decay(c.rows*c.jobs) + fmt.Sprintf("solver: {method: pece, step: %g}", 1/(2*math.Ceil(0.5/step)))
			study, server := studytest.Load(b, text), clustertest.NewBroker(b, broker.NewSecret())
			nc, pool := server.Connect(), make([]*puppet, workers)
			for i := range pool {
				pool[i] = newPuppet(b, server.Connect(), study, wire.Run{})
			}
			var jobs, bytes int64
			for b.Loop() {
				b.StopTimer()
				run := clustertest.Start(b, nc, study, coordinator.Options{})
				a := announcement(b, nc)
				ctx, stop := context.WithCancel(b.Context())
				var working sync.WaitGroup
				b.StartTimer()
				for _, p := range pool {
					p.run = a
					working.Go(func() { p.workForFree(ctx) })
				}
				jobs, bytes = jobs+run.Result().Jobs, bytes+run.Progress().Bytes
				stop()
				working.Wait()
			}
			b.ReportMetric(float64(bytes)/float64(jobs)/1e3, "kB/job")
			b.ReportMetric(float64(jobs)/b.Elapsed().Seconds(), "jobs/s")
			b.ReportMetric(float64(bytes)/b.Elapsed().Seconds()/1e6, "MB/s")
		})
	}
}

// workForFree sends made-up results and heartbeats until ctx ends.
func (p *puppet) workForFree(ctx context.Context) {
	self, said := wire.Worker{Version: schemas.Version, ID: wire.NewID(), Slots: 1}, time.Time{}
	for ctx.Err() == nil {
		if time.Since(said) > wire.WorkerBeat {
			wire.Say(p.nc, schemas.WorkersSubject, self)
			said = time.Now()
		}
		job, part, err := p.take(ctx)
		if err != nil {
			continue
		}
		if verdict, err := p.send(ctx, part, encode(p.t, p.rows(job.Work))); err == nil && verdict != wire.Taken {
			p.t.Error(verdict)
		}
	}
}

// BenchmarkMeaslesSweep is a whole run as "fracsweep run" does it, to be profiled.
func BenchmarkMeaslesSweep(b *testing.B) {
	study, err := configs.Load("../configs/examples/measles-sweep")
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		server, err := broker.Start(broker.Config{Store: b.TempDir()})
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(server.Close)
		nc, err := server.Connect()
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(nc.Close)
		ended := make(chan error)
		go func() { ended <- worker.Serve(b.Context(), nc, worker.Options{Once: true}) }()
		clustertest.Start(b, nc, study, coordinator.Options{}).Result()
		if err := <-ended; err != nil {
			b.Fatal(err)
		}
	}
}
