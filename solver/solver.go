package solver

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/bits"

	"github.com/fracsweep/fracsweep/solver/internal/history"
)

// Method is a way of integrating.
type Method int

const (
	// Collocation is the adaptive, verified method that the package comment describes.
	Collocation Method = iota
	// PECE is the Adams-Bashforth-Moulton scheme of Diethelm, Ford and Freed
	// (2002), with a fixed step and no error control. It is for reproducing
	// published numbers. It keeps every step in memory.
	PECE
)

// Options choose the method. The zero value is Collocation at 1e-6.
type Options struct {
	Method Method
	// Tolerance is Collocation's aim for the error in each state, as a share of
	// that state's peak: from 1e-12 to 1e-2, or zero for 1e-6.
	Tolerance float64
	// Step is PECE's step. Outputs between steps are interpolated linearly.
	Step float64
}

// Problem is up to eight initial value problems with common times.
type Problem struct {
	// Lanes is the number of lanes in use, from 1 to 8.
	Lanes int
	// Orders and Initial have a Vector for each state.
	Orders, Initial []Vector
	// Start is when Initial holds and the memory begins.
	Start float64
	// Times are the output times: in order, and none before Start.
	Times []float64
	// Switches are the times, in any order, at which f jumps, kinks or has a
	// narrow pulse in any lane. The mesh restarts at each. A pulse that is not
	// listed and falls between nodes cannot be seen.
	Switches []float64
	// Together takes every lane that succeeds from one mesh and one count of
	// iterations, so that differences between lanes are free of solver noise.
	Together bool
	// Unchecked skips the finer mesh. It saves about half the time; the error is
	// then usually near the tolerance, but nothing holds it there.
	Unchecked bool
}

// Output is the solution at up to eight consecutive output times.
type Output struct {
	// First is the index in Times of the first of Count times.
	First, Count int
	// Lanes has bit l set if this output is for lane l.
	Lanes uint8
	// State[s][k][l] is state s at Times[First+k] in lane l. It is valid only
	// during the call.
	State []Block
}

// Solver solves problems of one System. It is not safe for concurrent use.
type Solver struct {
	states  int
	method  method
	problem Problem // kept here so that a solve allocates nothing
}

// A method solves the given lanes of a problem that has been checked.
type method interface {
	solve(ctx context.Context, p *Problem, lanes laneSet, out func(Output)) [Lanes]error
}

// New returns a solver for the system.
func New(system System, o Options) (*Solver, error) {
	if err := system.check(); err != nil {
		return nil, err
	}
	if o.Tolerance == 0 {
		o.Tolerance = 1e-6
	}
	s := &Solver{states: len(system.State)}
	switch o.Method {
	case Collocation:
		if !(o.Tolerance >= 1e-12 && o.Tolerance <= 1e-2) {
			return nil, fmt.Errorf("solver: tolerance %g is not between 1e-12 and 1e-2", o.Tolerance)
		}
		s.method = newDefault(system, o.Tolerance)
	case PECE:
		if !(o.Step > 0) || !finite(o.Step) {
			return nil, fmt.Errorf("solver: pece needs a step above 0, not %g", o.Step)
		}
		s.method = &pece{system: system, step: o.Step}
	default:
		return nil, fmt.Errorf("solver: unknown method %d", o.Method)
	}
	return s, nil
}

// Solve integrates the problem and returns, for each lane, nil or the reason
// that it failed. It calls out in time order. A lane that is solved again, more
// tightly, is sent again from the first time, and the last sending holds.
// Whatever was sent for a lane that fails is void.
//
// The result depends only on the system, the options, the problem and the
// processor's instruction set, not on earlier solves.
func (s *Solver) Solve(ctx context.Context, p Problem, out func(Output)) (errs [Lanes]error) {
	if err := p.check(s.states); err != nil {
		allLanes.fail(&errs, err)
		return errs
	}
	var lanes laneSet
	for l := range p.Lanes {
		if errs[l] = p.checkLane(l); errs[l] == nil {
			lanes |= 1 << l
		}
	}
	if lanes == 0 || len(p.Times) == 0 {
		return errs
	}
	s.problem = p
	solved := s.method.solve(ctx, &s.problem, lanes, out)
	for l := range lanes.all() {
		errs[l] = solved[l]
	}
	return errs
}

// Memory estimates the bytes that a Collocation solver takes for a sparse system.
func Memory(states int) int64 {
	const tables, perState = 24 << 20, 2*64*history.MaxModes + 64<<10
	return tables + int64(states)*perState
}

func (p *Problem) check(states int) error {
	if p.Lanes < 1 || p.Lanes > Lanes || len(p.Orders) != states || len(p.Initial) != states {
		return errors.New("solver: a problem needs 1 to 8 lanes, and an order and an initial value for each state")
	}
	last := p.Start
	for _, t := range p.Times {
		if !(t >= last) {
			return fmt.Errorf("solver: output time %g comes before %g", t, last)
		}
		last = t
	}
	if !finite(last - p.Start) {
		return errors.New("solver: times must be finite")
	}
	return nil
}

func (p *Problem) checkLane(l int) error {
	for s := range p.Orders {
		if a := p.Orders[s][l]; !(a > 0 && a <= 1) {
			return fmt.Errorf("the order %g is outside (0, 1]", a)
		}
		if y := p.Initial[s][l]; !finite(y) {
			return fmt.Errorf("an initial value is %g", y)
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// A laneSet has bit l set for lane l.
type laneSet uint8

const allLanes laneSet = 1<<Lanes - 1

func (s laneSet) has(l int) bool { return s>>l&1 != 0 }

func (s laneSet) first() int { return bits.TrailingZeros8(uint8(s)) }

func (s laneSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; s != 0 && yield(s.first()&(Lanes-1)); s &= s - 1 {
		}
	}
}

func (s laneSet) fail(errs *[Lanes]error, err error) {
	for l := range s.all() {
		errs[l] = err
	}
}

// fill returns v with the lanes outside s set to the first lane in s.
func (s laneSet) fill(v Vector) Vector {
	for l := range (^s).all() {
		v[l] = v[s.first()]
	}
	return v
}
