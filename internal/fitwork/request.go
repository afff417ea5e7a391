// Package fitwork is what the two halves of the fit task say to each other.
//
// A fit is one case of a study at one point of its design, and every job
// belongs to one fit: Work.Case and Work.Part name it. A job of stage 0 descends
// from Work.Count starts. Any later job carries a Request in Work.Input.
package fitwork

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/fracsweep/fracsweep/fitting"
)

// Request asks for one side of a profile, or else for the best fit that can be
// reached from the seeds, with its uncertainty and predictions.
type Request struct {
	// Seeds starts with the fit's own best point, if it has one.
	Seeds   []Seed   `json:"seeds"`
	Profile *Profile `json:"profile,omitempty"`
	// Curves asks for the best fit between the data's times too.
	Curves bool `json:"curves,omitempty"`
}

// Profile names a side of a fitted parameter's profile, from the first seed.
type Profile struct {
	Parameter int          `json:"parameter"`
	Side      fitting.Side `json:"side"`
}

// Role says what a seed is to the fit.
type Role string

// The roles of a seed.
const (
	Found    Role = "found"    // the end of the fit's best start
	Polished Role = "polished" // the fit's polished best
	Hint     Role = "hint"     // any other point worth a descent
	Nested   Role = "nested"   // the best fit of a variant that this one may contain
)

// Seed is a point to descend from, and the score that it had where it came from.
type Seed struct {
	Role       Role      `json:"role"`
	Values     []float64 `json:"values"`
	SSE        Number    `json:"sse"`
	LogLik     Number    `json:"loglik"`
	Dispersion Number    `json:"dispersion"`
}

// NewSeed returns a seed with the given values and score.
func NewSeed(role Role, values []float64, s fitting.Score) Seed {
	return Seed{role, values, Number(s.SSE), Number(s.LogLik), Number(s.Dispersion)}
}

// Result returns the seed as the end of a descent.
func (s Seed) Result() fitting.Result {
	score := fitting.Score{SSE: float64(s.SSE), LogLik: float64(s.LogLik), Dispersion: float64(s.Dispersion)}
	return fitting.Result{Values: s.Values, Score: score, Exit: fitting.Converged}
}

// Number travels as text, because an exact fit's log-likelihood is infinite and JSON has no such number.
type Number float64

// MarshalText implements encoding.TextMarshaler.
func (n Number) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(n), 'g', -1, 64), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Number) UnmarshalText(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	*n = Number(value)
	return err
}

// Encode returns the request as a job's input.
func (r Request) Encode() []byte {
	input, _ := json.Marshal(r) // Values lie within finite bounds, so all of it encodes.
	return input
}

// Decode reads a job's input.
func Decode(input []byte) (Request, error) {
	var r Request
	if err := json.Unmarshal(input, &r); err != nil {
		return r, fmt.Errorf("the job's input is unreadable: %w", err)
	}
	if len(r.Seeds) == 0 {
		return r, errors.New("the job's input has no seeds")
	}
	return r, nil
}
