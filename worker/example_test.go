package worker_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/worker"
)

// A worker serves whatever runs come to its broker. Here none does, so it leaves.
// The example of package coordinator gives one some work.
func ExampleServe() {
	broker, err := server.NewServer(&server.Options{DontListen: true, NoSigs: true})
	if err != nil {
		log.Fatal(err)
	}
	broker.Start()
	defer broker.Shutdown()
	nc, err := nats.Connect("", nats.InProcessServer(broker), nats.Timeout(time.Minute), nats.MaxReconnects(-1))
	if err != nil {
		log.Fatal(err)
	}
	defer nc.Close()

	var last worker.Progress
	err = worker.Serve(context.Background(), nc, worker.Options{
		Slots: 4, Memory: 1 << 30, IdleExit: 50 * time.Millisecond,
		Progress: func(p worker.Progress) { last = p },
	})
	fmt.Println(last.Slots, "slots did", last.Done, "jobs; error:", err)
	// Output: 4 slots did 0 jobs; error: <nil>
}
