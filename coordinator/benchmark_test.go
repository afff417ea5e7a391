package coordinator_test

import (
	"testing"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/worker"
)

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
