// Package wire holds the messages around a job: who is there, and the parts of
// a result. Package schemas has the job itself, the subjects and the version.
package wire

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/build"
	"github.com/fracsweep/fracsweep/schemas"
)

// State is how far a run has come.
type State string

// The states of a run. Finished and Stopped are a coordinator's parting words,
// and Abandoned is said of a queue that no coordinator answers for.
const (
	Running   State = "running"
	Merging   State = "merging"
	Finished  State = "finished"
	Stopped   State = "stopped"
	Abandoned State = "abandoned"
)

// Run is a coordinator's announcement. Version, ID and Build keep their
// meaning in every version.
type Run struct {
	Version int    `json:"version"`
	ID      string `json:"id"`
	Build   string `json:"build"`
	Name    string `json:"name"`
	Study   string `json:"study"`
	State   State  `json:"state"`
	// Epoch names the present queue, and is empty while there is none.
	Epoch string `json:"epoch,omitempty"`
	// Lease is how long a silent worker keeps a job.
	Lease  time.Duration `json:"lease"`
	Stage  int           `json:"stage"`
	Stages int           `json:"stages"`
	Done   int64         `json:"done"`
	Jobs   int64         `json:"jobs"`
}

// Queue returns the run's present queue.
func (r Run) Queue() schemas.Queue { return schemas.Queue{Run: r.ID, Epoch: r.Epoch} }

// Worker is a worker's heartbeat. Version, ID, Build and Refusals keep their
// meaning in every version.
type Worker struct {
	Version int    `json:"version"`
	ID      string `json:"id"`
	Build   string `json:"build"`
	Host    string `json:"host"`
	Slots   int    `json:"slots"`
	Busy    int    `json:"busy"`
	Memory  int64  `json:"memory"`
	Done    int64  `json:"done"`
	// Only names the one run that the worker serves, if it does not serve all.
	Only string `json:"only,omitempty"`
	// Refusals says, by run, why the worker leaves some or all of its jobs to others.
	Refusals map[string]string `json:"refusals,omitempty"`
	Leaving  bool              `json:"leaving,omitempty"`
}

// MaxSlots bounds the threads of one worker.
const MaxSlots = 4096

// WorkerBeat is the time between a worker's heartbeats.
const WorkerBeat = 2 * time.Second

// Beat is the time between announcements, and between a job's signs of life:
// at least three in a row can be lost before the lease runs out. A longer lease
// does not make a lost queue take longer to notice.
func Beat(lease time.Duration) time.Duration { return min(lease/5, WorkerBeat) }

// Build names this program and its instruction set. Equal builds give equal bytes.
func Build() string {
	b := build.Current()
	if b.Commit != "" {
		b.Version += "+" + b.Commit[:min(12, len(b.Commit))]
	}
	return fmt.Sprintf("%s %s %s %s", b.Version, b.Go, b.Platform, b.Kernel)
}

// NewID returns a random name that is safe in a subject and a stream's name.
func NewID() string {
	var id [6]byte
	_, _ = rand.Read(id[:]) // It never fails.
	return hex.EncodeToString(id[:])
}

// Presence is a message that says who is on the broker.
type Presence interface{ Run | Worker }

// Say publishes a message. It may be lost, and the next one makes up for it.
func Say[P Presence](nc *nats.Conn, subject string, message P) {
	body, _ := json.Marshal(message) // Plain data always encodes.
	_ = nc.Publish(subject, body)
}

// Hear calls each for every message on a subject, one at a time.
func Hear[P Presence](nc *nats.Conn, subject string, each func(P)) (*nats.Subscription, error) {
	return nc.Subscribe(subject, func(m *nats.Msg) {
		var message P
		var mismatch *json.UnmarshalTypeError
		// Another version may give a field another type, and must still be heard.
		if err := json.Unmarshal(m.Data, &message); len(m.Data) > 0 && (err == nil || errors.As(err, &mismatch)) {
			each(message)
		}
	})
}

// Answer replies to every request on a subject with what message returns.
func Answer[P Presence](nc *nats.Conn, subject string, message func() P) (*nats.Subscription, error) {
	return nc.Subscribe(subject, func(m *nats.Msg) { Say(nc, m.Reply, message()) })
}

// Follow calls each for every message on a subject, and for the answers to a
// question that it puts at once. The two kinds of call may overlap.
func Follow[P Presence](nc *nats.Conn, subject, question string, each func(P)) ([]*nats.Subscription, error) {
	inbox := nc.NewInbox()
	news, err := Hear(nc, subject, each)
	answers, also := Hear(nc, inbox, each)
	_ = nc.PublishRequest(question, inbox, nil) // Without answers, the next beat tells the same.
	return []*nats.Subscription{news, answers}, errors.Join(err, also)
}

// Ask puts a question to everyone on a subject and gathers the answers that come within wait.
func Ask[P Presence](ctx context.Context, nc *nats.Conn, subject string, wait time.Duration) ([]P, error) {
	inbox := nc.NewInbox()
	answers, err := nc.SubscribeSync(inbox)
	if err != nil {
		return nil, err
	}
	defer Drop(answers)
	if err := errors.Join(nc.PublishRequest(subject, inbox, nil), nc.Flush()); err != nil {
		return nil, err
	}
	waiting, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	var all []P
	for {
		m, err := answers.NextMsgWithContext(waiting)
		if err != nil {
			return all, ctx.Err()
		}
		var answer P
		if json.Unmarshal(m.Data, &answer) == nil {
			all = append(all, answer)
		}
	}
}

// Drop ends subscriptions. That fails only when the connection is closed, and they with it.
func Drop(subscriptions ...*nats.Subscription) {
	for _, s := range subscriptions {
		_ = s.Unsubscribe()
	}
}

// Pause waits for d, and reports whether ctx is still alive.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
