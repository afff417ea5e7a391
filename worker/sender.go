package worker

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/wire"
)

const (
	// partingTime bounds each step of leaving a job or a broker.
	partingTime = 2 * time.Second
	// troubleBytes keeps a part's label within its room, even if every byte needs escaping.
	troubleBytes = 200
)

var (
	errUnwanted  = errors.New("the job is already done")
	errForgotten = errors.New("the coordinator has lost the first parts")
)

// refusal is a coordinator's reason for refusing a result.
type refusal string

func (r refusal) Error() string { return "the coordinator refused its result: " + string(r) }

// sender carries one job's result to its coordinator.
type sender struct {
	nc  *nats.Conn
	run string
	// patience is how long to wait for a verdict before asking again.
	patience time.Duration
	// part labels the next message.
	part wire.Part
}

// hold renews the job's lease until release is called.
func (s *sender) hold(beat time.Duration) (release func()) {
	ctx, release := context.WithCancel(context.Background())
	nc, ticket := s.nc, s.part.Ticket
	go func() {
		for wire.Pause(ctx, beat) {
			ticket.Alive(nc)
		}
	}()
	return release
}

// sendWhole sends parts from result until what remains fits in one.
func (s *sender) sendWhole(ctx context.Context, result *bytes.Buffer) error {
	size, rest := wire.PartSize(s.nc), result.Bytes()
	if len(rest) <= size {
		return nil
	}
	for ; len(rest) > size; rest = rest[size:] {
		if err := s.send(ctx, rest[:size]); err != nil {
			return err
		}
	}
	result.Truncate(copy(result.Bytes(), rest))
	return nil
}

func (s *sender) sendLast(ctx context.Context, body []byte) error {
	s.part.Last = true
	return s.send(ctx, body)
}

func (s *sender) giveBack(ctx context.Context, strikes int, trouble string) error {
	s.part.Returned, s.part.Strikes = true, strikes
	s.part.Trouble = strings.ToValidUTF8(trouble[:min(len(trouble), troubleBytes)], "")
	if err := s.send(ctx, nil); !errors.Is(err, errUnwanted) {
		return err
	}
	return nil
}

func (s *sender) send(ctx context.Context, body []byte) error {
	verdict, err := s.part.Offer(ctx, s.nc, s.run, body, s.patience)
	switch {
	case err != nil:
		return err
	case verdict == wire.Taken:
		s.part.Index++
		return nil
	case verdict == wire.Unwanted:
		return errUnwanted
	case verdict == wire.Forgotten:
		return errForgotten
	}
	reason, _ := verdict.Refusal()
	return refusal(reason)
}
