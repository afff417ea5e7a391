package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/solver/internal/history"
)

const (
	// allowance is how many tolerances the two meshes may differ by. If halving
	// the mesh at least halves the error, the fine one's is below their difference.
	allowance = 3
	// tightest is the least aim of a pass; below it rounding decides.
	tightest  = 1e-13
	maxPasses = 5
)

// collocation is the default method. It makes passes over the problem (pass.go),
// each aiming lower than the last, until the two tracks agree in every lane.
// Local error control alone cannot promise that, since a model may amplify
// errors without bound.
type collocation struct {
	tolerance    float64
	newton       *newton
	coarse, fine *track
	gauge        *gauge
	outputs      *outputs
	kernels      [history.MaxDigits + 1]*history.Kernel
	switches     []float64
}

// newCollocation factors the system's couplings with the rest, or only their diagonal.
func newCollocation(system System, tolerance float64, couplings bool) *collocation {
	n := len(system.State)
	return &collocation{
		tolerance: tolerance, newton: newNewton(system, couplings), coarse: newTrack(n), fine: newTrack(n),
		gauge: newGauge(n), outputs: newOutputs(n),
	}
}

func (c *collocation) compile() {
	c.newton.compile(c.coarse.rate)
	c.coarse.compile(c.newton)
	c.fine.compile(c.newton)
	c.gauge.compile(c.newton, c.coarse)
	c.outputs.compile(c.coarse, c.fine)
}

// kernel returns the history kernel whose error is about the given one.
func (c *collocation) kernel(relative float64) *history.Kernel {
	digits := min(int(math.Ceil(-math.Log10(relative)-0.01)), history.MaxDigits)
	if c.kernels[digits] == nil {
		c.kernels[digits] = history.New(digits)
	}
	return c.kernels[digits]
}

func (c *collocation) solve(ctx context.Context, p *Problem, lanes laneSet, out func(Output)) (errs [Lanes]error) {
	if c.newton.orders.set(p.Orders, lanes) {
		c.compile()
	}
	c.switches = segmentEnds(c.switches[:0], p)
	target := c.tolerance
	if c.newton.system.Kinked && !p.Unchecked {
		target /= 10
	}
	aim := target
	*c.newton.lenient = Vector{}
	for attempt := 1; lanes != 0; attempt++ {
		pass := pass{collocation: c, problem: p, lanes: lanes, aim: aim}
		pass.run(ctx, out)
		var again laneSet
		excess, final := 1.0, attempt == maxPasses || aim <= tightest
		for l := range lanes.all() {
			errs[l] = pass.errs[l]
			switch {
			case p.Unchecked:
			case errors.Is(errs[l], errAstray):
				again, excess = again|1<<l, max(excess, 100)
			case errors.Is(errs[l], errTooFast):
				// A state of order 1 that dies out in finite time has no digits to keep.
				if c.newton.lenient[l] == 0 && c.newton.orders.ordinary(l) {
					again, c.newton.lenient[l] = again|1<<l, 1
				}
			case errs[l] != nil:
				// An inexact path may have left the model's domain where the true one does not.
				if attempt == 1 && errors.Is(errs[l], errUndefined) {
					again |= 1 << l
				}
			case c.gauge.missedShare(l) > allowance*c.tolerance:
				again, excess = again|1<<l, max(excess, 100)
				errs[l] = fmt.Errorf("cannot reach the tolerance %g: a rate is too singular at the start or at a switch; "+
					"let that moment be t = 0, or loosen solver.tolerance", c.tolerance)
			default:
				promised, seen := c.gauge.disagreement(l)
				if promised > allowance*c.tolerance {
					errs[l] = fmt.Errorf("cannot reach the tolerance %g: two meshes differ by %.1g of a state's peak, "+
						"as the model amplifies small errors; loosen solver.tolerance or shorten the time", c.tolerance, promised)
				}
				if gap := max(promised, seen); gap > allowance*target {
					again, excess = again|1<<l, max(excess, gap/target)
				}
			}
		}
		if final || again == 0 {
			break
		}
		for l := range lanes.all() {
			if p.Together && errs[l] == nil {
				again |= 1 << l
			}
		}
		lanes, aim = again, max(aim/min(max(2*excess, 10), 1e4), tightest)
	}
	return errs
}
