package solver

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver/internal/radau"
)

// A gauge measures errors: that of one coarse step, which steers the mesh, and
// the gap between the two tracks, which decides whether a lane is accepted.
type gauge struct {
	// local is the step's error relative to each state's present size, not its
	// peak: an epidemic turns a relative error in a trough into one at the peak.
	local *Vector
	// continuous is 1, or 0 in the first step after a switch.
	continuous *Vector
	// gap and seen are the largest difference and value in steps with outputs.
	gap, seen []Vector
	// rounding is the largest floor of each state.
	rounding []Vector
	// missed is what the shortest steps could not see of a singular rate.
	missed []Vector
	newton *newton

	estimate, record simd.Program
	compare          [2]simd.Program
}

// A stencil takes the nodes of a step, and one more value, to eight numbers.
type stencil struct{ nodes, extra Block }

func (s *stencil) setRow(i int, weights *[9]float64, scale float64) {
	for j := range s.nodes {
		s.nodes[j][i] = scale * weights[j]
	}
	s.extra[i] = splat(scale * weights[8])
}

func (s *stencil) apply(p *simd.Program, nodes *Block, extra *Vector) {
	p.Mix(&s.nodes, nodes)
	p.MulAddV(&s.extra, extra)
}

func newGauge(n int) *gauge {
	v := simd.Vectors(2)
	return &gauge{local: &v[0], continuous: &v[1], gap: simd.Vectors(n), seen: simd.Vectors(n), rounding: simd.Vectors(n), missed: simd.Vectors(n)}
}

// The weights of the two parts of the local error.
const jumpShare, tailShare = 0.5, 0.1

// compile builds the programs. The local error is the sum of two parts. One is
// the jump between the last step's final rate and this step's polynomial, which
// is the defect where it is largest, and also shows a switch before the first
// node. The other is the last Chebyshev coefficient of y, which bounds the error
// of interpolating outputs. Ratio divides by a sum over eight nodes, hence the 8.
func (g *gauge) compile(w *newton, coarse *track) {
	var jump, tail stencil
	var halves [2]stencil
	atStart := radau.Lagrange(0)
	jump.setRow(0, (*[9]float64)(append(atStart[:], -1)), 8*jumpShare)
	tail.setRow(1, &radau.Leading, 8*0x1p-15*tailShare)
	for i, c := range radau.Nodes {
		for half := range halves {
			weights := radau.Dense((float64(half) + c) / 2)
			halves[half].setRow(i, &weights, 1)
		}
	}
	g.newton, g.estimate, g.record, g.compare = w, simd.Program{}, simd.Program{}, [2]simd.Program{}
	for s := range w.rate {
		p, y, order := &g.estimate, &w.system.State[s], w.orders.of(s)
		if w.own[s] != nil {
			p.ProductV(w.own[s], order.power)
			p.MulV(order.blind)
			p.Abs()
			p.AddV(w.one)
			p.Store(&w.correction[s])
		}
		jump.apply(p, &w.rate[s], &coarse.rate[s][7])
		p.MulV(order.power)
		p.MulV(order.blind)
		if w.own[s] != nil {
			p.Div(&w.correction[s])
		}
		p.Store(&w.correction[s])
		tail.apply(p, y, &coarse.value[s][7])
		p.MulAddV(&w.correction[s], g.continuous)
		p.Ratio(y, &w.floor[s][0], g.local)

		g.record.Load(y)
		g.record.Peak(&w.peak[s])
		g.record.Load(&w.floor[s])
		g.record.Peak(&g.rounding[s])

		for half := range halves {
			p = &g.compare[half]
			halves[half].apply(p, &coarse.value[s], &coarse.before[s][0])
			p.Sub(y)
			p.Peak(&g.gap[s])
			p.Load(y)
			p.Peak(&g.seen[s])
		}
	}
}

func (g *gauge) reset(initial []Vector) {
	clear(g.gap)
	clear(g.seen)
	clear(g.rounding)
	clear(g.missed)
	for s := range initial {
		for l, y := range &initial[s] {
			g.newton.peak[s][l] = math.Abs(y)
		}
	}
}

// measure returns the local error of the coarse step in the work space.
func (g *gauge) measure(first bool) *Vector {
	*g.local, *g.continuous = Vector{}, splat(1)
	if first {
		*g.continuous = Vector{}
	}
	g.estimate.Run()
	return g.local
}

// disagreement returns the largest gap between the tracks in a lane, as a share
// of the state's peak. The promise is about the true peak. The user sees only
// the outputs, so seen is a share of the peak near them, down to 1e-4 of the true one.
func (g *gauge) disagreement(l int) (promised, seen float64) {
	for s := range g.gap {
		if peak := g.newton.peak[s][l]; g.gap[s][l] > 0 && g.hasPeak(s, l) {
			promised = max(promised, g.gap[s][l]/peak)
			seen = max(seen, g.gap[s][l]/max(g.seen[s][l], peak/1e4))
		}
	}
	return promised, seen
}

// hasPeak is false for a state that is zero but for rounding.
func (g *gauge) hasPeak(s, l int) bool {
	return g.newton.peak[s][l] > 1e-13*g.rounding[s][l]/g.newton.floorScale[l]
}
