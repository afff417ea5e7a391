package wire

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/schemas"
)

// Part labels one message of a result. A worker sends a part only when the one
// before it is taken, so a slow disk slows the workers and fills no memory.
type Part struct {
	Version int    `json:"version"`
	Study   string `json:"study"`
	Stage   int    `json:"stage"`
	Job     int64  `json:"job"`
	// Work is the Fingerprint of what was computed.
	Work uint64 `json:"work"`
	// Attempt tells apart the parts of two workers that hold the same job.
	Attempt string `json:"attempt"`
	Index   int    `json:"index"`
	Last    bool   `json:"last,omitempty"`
	Build   string `json:"build"`
	// Ticket lets the coordinator acknowledge the job.
	Ticket queue.Ticket `json:"ticket"`
	// Returned, in place of a result, gives the job back with its Strikes and
	// Trouble brought up to date.
	Returned bool   `json:"returned,omitempty"`
	Strikes  int    `json:"strikes,omitempty"`
	Trouble  string `json:"trouble,omitempty"`
}

const (
	// SuspectStrikes is the count from which a job runs alone in its process, so
	// that it takes no other job down with it.
	SuspectStrikes = 2
	// MaxStrikes is the count at which a job is given up.
	MaxStrikes = 5
)

const partHeader = "Fracsweep-Part"

// PartSize returns the most bytes of a result that one message should carry.
func PartSize(nc *nats.Conn) int {
	const most, label = 512 << 10, 2 << 10
	return int(max(label, min(most, nc.MaxPayload()-label)))
}

// Message returns the part as a message to a run's coordinator.
func (p Part) Message(run string, body []byte) *nats.Msg {
	label, _ := json.Marshal(p) // Plain data always encodes.
	return &nats.Msg{Subject: schemas.ResultSubject(run), Header: nats.Header{partHeader: {string(label)}}, Data: body}
}

// PartOf reads a message's label.
func PartOf(m *nats.Msg) (Part, error) {
	var p Part
	if err := json.Unmarshal([]byte(m.Header.Get(partHeader)), &p); err != nil {
		return p, fmt.Errorf("unreadable label: %w", err)
	}
	if p.Version != schemas.Version {
		return p, fmt.Errorf("%w: a result of version %d, not %d", schemas.ErrVersion, p.Version, schemas.Version)
	}
	return p, nil
}

// Verdict is a coordinator's answer to a part.
type Verdict string

const (
	// Taken asks for the next part. After the last, the job is the coordinator's to acknowledge.
	Taken Verdict = "taken"
	// Unwanted says that the job is already done.
	Unwanted Verdict = "unwanted"
	// Busy asks for the same part again, a little later.
	Busy Verdict = "busy"
	// Forgotten says that the earlier parts are lost, and the job must start again.
	Forgotten Verdict = "forgotten"

	refused = "refused: "
)

// Refuse returns the verdict on a result that does not fit its job.
func Refuse(why error) Verdict { return Verdict(refused + why.Error()) }

// Refusal returns the reason, if the verdict is a refusal.
func (v Verdict) Refusal() (string, bool) { return strings.CutPrefix(string(v), refused) }

// Fingerprint identifies a piece of work. It keeps a stored result from standing
// for a job that has the same number and another meaning, as after an upgrade.
func Fingerprint(w schemas.Work) uint64 {
	numbers := make([]byte, 0, 40)
	for _, n := range [...]int64{int64(w.Stage), int64(w.Case), w.First, w.Count, w.Part} {
		numbers = binary.LittleEndian.AppendUint64(numbers, uint64(n))
	}
	h := fnv.New64a()
	h.Write(numbers)
	h.Write(w.Input)
	return h.Sum64()
}
