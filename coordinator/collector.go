package coordinator

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/coordinator/internal/journal"
	"github.com/fracsweep/fracsweep/internal/wire"
)

// inbox holds the parts that wait for the collector, within a bound on memory.
type inbox struct {
	messages chan *nats.Msg
	bytes    atomic.Int64
}

const inboxMessages, inboxBytes = 8192, 32 << 20

func newInbox() *inbox { return &inbox{messages: make(chan *nats.Msg, inboxMessages)} }

// offer is called by one goroutine, so the room that it sees cannot shrink.
func (in *inbox) offer(m *nats.Msg) {
	full := max(float64(len(in.messages))/inboxMessages, float64(in.bytes.Load())/inboxBytes)
	switch knock := wire.IsKnock(m); {
	case full >= 1 || knock && full > 0.5: // The other half is for the parts that knocks have invited.
		answer(m, wire.Busy)
	case knock:
		answer(m, wire.Taken)
	default:
		in.bytes.Add(int64(len(m.Data)))
		in.messages <- m
	}
}

func (in *inbox) taken(m *nats.Msg) { in.bytes.Add(-int64(len(m.Data))) }

// answer may be lost, and the worker then sends its part again.
func answer(m *nats.Msg, v wire.Verdict) { _ = m.Respond([]byte(v)) }

// collector takes the results of one stage.
type collector struct {
	*dispatcher
	stage *stage
	// attempts holds the unfinished results of each job.
	attempts map[int64]map[string]*attempt
}

// attempt is one worker's result so far.
type attempt struct {
	parts int
	last  journal.Mark
}

// take answers one message. Its error is the disk's, and ends the run.
func (c *collector) take(m *nats.Msg) error {
	part, err := wire.PartOf(m)
	verdict := wire.Unwanted
	if err == nil {
		err = c.admit(part)
	}
	switch {
	case err != nil:
		verdict = c.refuse(part, err)
	case part.Stage != c.stage.number || c.results.Find(part.Stage, part.Job) != 0:
		c.acknowledge(part)
	case part.Work != wire.Fingerprint(c.stage.Work(part.Job)):
		verdict = c.refuse(part, errors.New("it answers other work than this job's"))
	default:
		if verdict, err = c.store(part, m.Data); err != nil {
			return fmt.Errorf("saving a result: %w", err)
		}
	}
	answer(m, verdict)
	return nil
}

func (c *collector) admit(part wire.Part) error {
	if part.Study != c.window.announcement().Study {
		return errors.New("it is of another study")
	}
	if part.Job < 0 || part.Stage == c.stage.number && part.Job >= c.stage.Jobs() {
		return errors.New("there is no such job")
	}
	return nil
}

func (c *collector) refuse(part wire.Part, why error) wire.Verdict {
	c.log.Warn("refused a result", "job", part.Job, "build", part.Build, "cause", why)
	return wire.Refuse(why)
}

// acknowledge removes a job from the present queue, once its result is on disk.
func (c *collector) acknowledge(part wire.Part) {
	if part.Ticket.Of(c.window.announcement().Queue()) {
		c.receipts.add(part.Ticket)
	}
}

func (c *collector) store(part wire.Part, body []byte) (wire.Verdict, error) {
	if part.Returned {
		return wire.Taken, c.takeBack(part)
	}
	a := c.attempts[part.Job][part.Attempt]
	if a == nil {
		a = &attempt{}
	}
	if part.Index < a.parts {
		return wire.Taken, nil
	} else if part.Index > a.parts {
		return wire.Forgotten, nil
	}
	entry := journal.Entry{Stage: part.Stage, Job: part.Job, Work: part.Work, Kind: journal.Partial, Previous: a.last}
	if part.Last {
		earlier, err := c.results.Reader(a.last)
		if err != nil {
			return "", err
		}
		if err := c.stage.check(c.stage.Work(part.Job), io.MultiReader(earlier, bytes.NewReader(body))); err != nil {
			return c.refuse(part, err), nil
		}
		entry.Kind = journal.Final
	}
	last, err := c.results.add(entry, part.Build, body)
	if err != nil {
		return "", err
	}
	c.progress.Bytes += int64(len(body))
	if part.Last {
		c.done(part)
		return wire.Taken, nil
	}
	if c.attempts[part.Job] == nil {
		c.attempts[part.Job] = map[string]*attempt{}
	}
	c.attempts[part.Job][part.Attempt] = &attempt{parts: a.parts + 1, last: last}
	return wire.Taken, nil
}

// takeBack publishes a job anew, which unlike a redelivery costs it no attempt, or gives it up.
func (c *collector) takeBack(part wire.Part) error {
	if part.Strikes >= wire.MaxStrikes {
		c.log.Warn("giving up a job", "job", part.Job, "cause", part.Trouble)
		if err := c.results.abandon(c.stage, part.Job, part.Trouble); err != nil {
			return err
		}
		c.done(part)
		return nil
	}
	// A job of an earlier queue has been published on this one already.
	if part.Ticket.Of(c.window.announcement().Queue()) {
		c.window.retry(part.Job, max(0, part.Strikes), part.Trouble)
		part.Ticket.Done(c.nc)
	}
	return nil
}

func (c *collector) done(part wire.Part) {
	delete(c.attempts, part.Job)
	c.window.done(part.Job)
	c.acknowledge(part)
	c.progress.Done++
}
