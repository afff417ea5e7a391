package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/solver/internal/jump"
)

// Event moves one individual between the counts of a Chain.
type Event struct {
	// From is the count that it leaves, or -1 for a birth. Nobody leaves a count of zero.
	From int
	// To is the count that it joins: none for a death, or several to choose among.
	To []int
	// Shares are the chances of each of several destinations. They sum to 1.
	Shares []float64
	// Reads lists the counts on which Rate depends.
	Reads []int
	// Rate returns the events expected in a unit of time at the chain's present Counts.
	Rate func() float64
}

// Chain is a fractional birth-and-death process: a Markov chain of whole
// numbers, read on an inverse-stable clock. Its probabilities obey the forward
// equation with a Caputo derivative in place of the ordinary one.
type Chain struct {
	// Counts is the chain's state. A Sampler writes it, and the rates read it.
	Counts []float64
	Events []Event
	// Order is the order of the derivative, in (0, 1]. At 1 the clock is plain time.
	Order float64
	// Breaks are increasing times at which the rates change. They need Order 1.
	Breaks []float64
	// Enter, which Breaks require, is told how many of them a path has passed.
	Enter func(piece int)
	// Exact draws every event. Otherwise events between counts of 100 or more
	// fire in batches where that is faster, with a bias well below a path's noise.
	Exact bool
}

// RateError reports an event whose rate was negative or not finite.
type RateError struct {
	Event int // its index in Chain.Events
}

func (e *RateError) Error() string {
	return fmt.Sprintf("the rate of event %d is negative or not finite", e.Event)
}

// Sampler draws paths of one Chain. It is not for concurrent use.
type Sampler struct{ path *jump.Path }

// NewSampler checks a chain and prepares to draw from it.
func NewSampler(c Chain) (*Sampler, error) {
	switch {
	case len(c.Counts) == 0:
		return nil, errors.New("a chain needs at least one count")
	case !(c.Order > 0 && c.Order <= 1):
		return nil, fmt.Errorf("order %v is outside (0, 1]", c.Order)
	case len(c.Breaks) > 0 && (c.Order != 1 || c.Enter == nil || !slices.IsSorted(c.Breaks)):
		return nil, errors.New("breaks must increase, and need order 1 and an Enter function")
	}
	events := make([]jump.Event, len(c.Events))
	for j, e := range c.Events {
		if err := e.check(len(c.Counts)); err != nil {
			return nil, fmt.Errorf("event %d: %w", j, err)
		}
		events[j] = jump.Event(e)
	}
	return &Sampler{jump.New(jump.Chain{
		Counts: c.Counts, Events: events, Order: c.Order, Breaks: c.Breaks, Enter: c.Enter, Exact: c.Exact,
	})}, nil
}

func (e Event) check(counts int) error {
	outside := func(i int) bool { return i < 0 || i >= counts }
	sum := 0.0
	for _, share := range e.Shares {
		sum += math.Abs(share)
	}
	switch {
	case e.Rate == nil:
		return errors.New("it has no rate")
	case e.From != -1 && outside(e.From) || slices.ContainsFunc(e.To, outside) || slices.ContainsFunc(e.Reads, outside):
		return errors.New("it names a count that the chain lacks")
	case len(e.To) > 1 && (len(e.Shares) != len(e.To) || slices.Min(e.Shares) < 0 || !(math.Abs(sum-1) < 1e-9)):
		return errors.New("it needs a share for each destination, and they must sum to 1")
	}
	return nil
}

// Sample draws the path that belongs to a seed, from the initial counts at time
// zero. It calls report(k) when the chain's Counts hold the state at times[k].
func (s *Sampler) Sample(ctx context.Context, seed uint64, initial, times []float64, report func(k int)) error {
	broken := func(n float64) bool { return n < 0 || n != math.Floor(n) }
	switch {
	case len(initial) != len(s.path.Counts) || slices.ContainsFunc(initial, broken):
		return errors.New("each count needs an initial value that is whole and not negative")
	case !slices.IsSorted(times) || len(times) > 0 && !(times[0] >= 0 && times[len(times)-1] <= math.MaxFloat64):
		return errors.New("times must be finite, and increase from zero or later")
	}
	copy(s.path.Counts, initial)
	err := s.path.Draw(ctx, seed, times, report)
	if invalid, ok := errors.AsType[*jump.RateError](err); ok {
		return &RateError{invalid.Event}
	}
	return err
}
