package coordinator

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
)

// receipts acknowledges jobs in groups, each after one sync of the journal. No worker waits for it.
type receipts struct {
	mu      sync.Mutex
	tickets []queue.Ticket
}

func (r *receipts) add(t queue.Ticket) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tickets = append(r.tickets, t)
}

// serve syncs at the given interval, which is thus the most work that a power cut undoes.
func (r *receipts) serve(ctx context.Context, nc *nats.Conn, every time.Duration, flush func() error) error {
	for wire.Pause(ctx, every) {
		r.mu.Lock()
		tickets := r.tickets
		r.tickets = nil
		r.mu.Unlock()
		if len(tickets) == 0 {
			continue
		}
		if err := flush(); err != nil {
			return fmt.Errorf("saving results: %w", err)
		}
		for _, t := range tickets {
			t.Done(nc)
		}
	}
	return nil
}
