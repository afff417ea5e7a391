package coordinator_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/worker"
)

// A broker, a worker and a coordinator in one process, as "fracsweep run" has them.
func ExampleRun() {
	study, err := configs.Load("testdata/checkpoint-1/study.yaml")
	check(err)
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()

	broker, err := server.NewServer(&server.Options{JetStream: true, StoreDir: dir, DontListen: true, NoSigs: true})
	check(err)
	broker.Start()
	defer broker.Shutdown()
	nc, err := nats.Connect("", nats.InProcessServer(broker), nats.Timeout(time.Minute))
	check(err)
	defer nc.Close()

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() { _ = worker.Serve(ctx, nc, worker.Options{}) }()

	options := coordinator.Options{
		Dir:     filepath.Join(dir, "results"),
		Connect: func(context.Context, string) (*nats.Conn, error) { return nc, nil },
	}
	// The second call finds the work done.
	for range 2 {
		result, err := coordinator.Run(ctx, study, options)
		check(err)
		fmt.Printf("%d points in %d jobs, %d reused\n", result.Points, result.Jobs, result.Reused)
	}
	// Output:
	// 40 points in 5 jobs, 0 reused
	// 40 points in 5 jobs, 5 reused
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
