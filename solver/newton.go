package solver

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// The nodes whose Jacobian serves a whole step, its first half and its second.
var jacobianNodes = [3]int{4, 2, 5}

// newton solves one step for the rates F at its nodes:
//
//	F = f(Y),  Y = known + h^a A F,
//
// where A is radau.Integral(a). It holds one Jacobian J over the step, and a
// correction d solves (I - J h^a A) d = f(Y) - F. Iterating on F, not Y, keeps
// a stiff system's iteration error out of the memory.
type newton struct {
	system      System
	couplings   bool // whether the matrix holds them whole
	orders      orders
	known, rate []Block
	correction  []Block
	one         *Vector
	matrix      *matrix
	growth      *growth
	// own is the Jacobian's diagonal, with nil for zero.
	own []*Block
	// floor[s][0] is added to the size of state s in every relative error. It
	// keeps rounding noise from looking like an error.
	floor []Block
	// noise is the size of the largest term in each rate, and peak that of each
	// state so far. floorScale turns them into floor.
	noise, peak []Vector
	floorScale  *Vector
	tiny        *Vector
	// lenient is 1 in a lane whose states need not keep their relative accuracy far below their peak.
	lenient *Vector
	// change is the relative size of the last correction.
	change *Vector

	predictor       *Block
	predict, floors simd.Program
	factor          [len(jacobianNodes)]simd.Program
	iterate         simd.Program
}

func newNewton(system System, couplings bool) *newton {
	n := len(system.State)
	b := simd.Blocks(2)
	w := &newton{
		system: system, couplings: couplings, known: simd.Blocks(n), rate: simd.Blocks(n), correction: simd.Blocks(n), floor: simd.Blocks(n),
		noise: simd.Vectors(n), peak: simd.Vectors(n), own: make([]*Block, n),
		predictor: &b[0], change: &b[1][0], floorScale: &b[1][1], tiny: &b[1][2], one: &b[1][3], lenient: &b[1][4],
	}
	*w.tiny, *w.one = splat(1e-285), splat(1)
	for k, e := range system.Pattern {
		if e.Row == e.Col {
			w.own[e.Row] = &system.Jacobian[k]
		}
	}
	return w
}

func splat(x float64) Vector { return Vector{x, x, x, x, x, x, x, x} }

// compile builds the programs. The predictor maps source to the first guess.
func (w *newton) compile(source []Block) {
	w.predict, w.iterate = simd.Program{}, simd.Program{}
	for s := range w.rate {
		w.predict.Mix(w.predictor, &source[s])
		w.integrate(&w.predict, s)
		w.predict.Store(&w.system.State[s])
	}
	p := &w.iterate
	w.matrix = newMatrix(&w.system, &w.orders, w.couplings, len(w.orders.distinct) > 1)
	w.growth = newGrowth(w.matrix, w.rate)
	w.matrix.solve(p, w.correction, func(s int) {
		p.Load(&w.system.Rate[s])
		p.Sub(&w.rate[s])
	}, func(s int) {
		y, next := &w.system.State[s], &w.correction[s]
		p.Add(&w.rate[s])
		w.integrate(p, s)
		p.Store(next)
		p.Sub(y)
		p.Ratio(next, &w.floor[s][0], w.change)
		p.Load(next)
		p.Store(y)
	})
	for i, node := range jacobianNodes {
		w.factor[i] = w.matrix.factor(node)
	}
	w.compileFloors()
}

// integrate stores the accumulator as the rates of state s, and leaves Y there.
func (w *newton) integrate(p *simd.Program, s int) {
	g := w.orders.of(s)
	p.Store(&w.rate[s])
	p.MixV(g.integral, &w.rate[s])
	p.MulV(g.power)
	p.Add(&w.known[s])
}

// compileFloors estimates the rounding noise in each state. Terms of size
// |J y| cancel in its rate, for a step or for as long as its own decay allows;
// and a state with memory is a sum of terms as large as its peak.
func (w *newton) compileFloors() {
	var p simd.Program
	own := w.own
	for k, e := range w.system.Pattern {
		p.Product(&w.system.Jacobian[k], &w.system.State[e.Col])
		p.Peak(&w.noise[e.Row])
	}
	for s := range w.rate {
		g, floor := w.orders.of(s), &w.floor[s]
		if own[s] != nil {
			p.ProductV(own[s], g.power)
			p.Abs()
			p.AddV(w.one)
			p.Store(floor)
		}
		p.LoadV(&w.noise[s])
		p.MulV(g.power)
		if own[s] != nil {
			p.Div(floor)
		}
		p.Store(floor)
		p.LoadV(g.remembers)
		p.AddV(w.lenient)
		p.MulV(&w.peak[s])
		p.Add(floor)
		p.MulV(w.floorScale)
		p.AddV(w.tiny)
		p.Store(floor)
	}
	w.floors = p
}

// linearise takes the Jacobian at the present guess, and factors for a whole step.
func (w *newton) linearise() {
	if w.system.EvalJacobian != nil {
		w.system.EvalJacobian()
	}
	clear(w.noise)
	w.floors.Run()
	w.factor[0].Run()
}

// The outcome of an iteration.
type convergence struct {
	stuck      laneSet // the lanes that did not converge
	undefined  laneSet // those of them in which something was not finite
	iterations int
	rate       float64 // the last factor by which the corrections shrank
}

// An effort says how hard to iterate.
type effort int

const (
	// fresh takes its own Jacobian, and gives up early: a shorter step will do better.
	fresh effort = iota
	// borrowed starts with the factors in hand.
	borrowed
	// dogged is for a step that cannot be shortened. It takes a Jacobian at
	// every iteration, and bears with corrections that grow for a while.
	dogged
)

// converge iterates from the predictor until the error left in the given lanes
// is below target. It trusts the first correction to shrink by rate.
func (w *newton) converge(lanes laneSet, target float64, how effort, rate float64) (c convergence) {
	limit := maxIterations
	if how == dogged {
		limit *= 16
	}
	w.predict.Run()
	var last Vector
	before := 0.0
	for c.iterations = 1; ; c.iterations++ {
		w.system.Eval()
		if how == dogged || how == fresh && c.iterations == 1 || c.iterations > 1 && before > staleChange || c.iterations == staleIterations {
			w.linearise()
		}
		*w.change = Vector{}
		w.iterate.Run()
		worst, diverging := 0.0, laneSet(0)
		for l := range lanes.all() {
			switch change := w.change[l]; {
			case math.IsNaN(change):
				c.undefined |= 1 << l
			case change > worst:
				worst = change
				fallthrough
			default:
				if how != dogged && c.iterations > 3 && change > target && change > last[l] {
					diverging |= 1 << l
				}
			}
		}
		if c.stuck = c.undefined | diverging; c.stuck != 0 {
			return c
		}
		if c.iterations > 1 {
			rate = worst / before
		}
		if c.rate = rate; worst*min(1, rate/max(1-rate, 0)) <= target {
			if how == fresh && w.growth.unresolved(lanes) != 0 {
				w.system.Eval()
				w.linearise()
				c.stuck = w.growth.unresolved(lanes)
			}
			return c
		}
		if c.iterations == limit {
			for l := range lanes.all() {
				if w.change[l] > target {
					c.stuck |= 1 << l
				}
			}
			return c
		}
		last, before = *w.change, worst
	}
}

const (
	maxIterations = 24
	// The Jacobian is taken again after a correction of this relative size, and at this iteration.
	staleChange, staleIterations = 0.2, 6
)
