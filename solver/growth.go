package solver

import "github.com/fracsweep/fracsweep/internal/simd"

// growth watches for a step that is too long for an outbreak.
//
// An implicit method damps whatever is much faster than its step, growth as well
// as decay. It can thus step over an outbreak and settle, smoothly and on both
// meshes alike, on a solution with a negative compartment. No error estimate
// sees that, but the pivots of I - J (h/10)^a do: one is negative when the
// infected states grow like exp(10 t/h) or faster. The first of the four complex
// systems in Newton's matrix is nearly that matrix.
type growth struct {
	rate   []Block
	pivots []*Block
	least  *Block
	find   simd.Program
}

func newGrowth(m *matrix, rate []Block) *growth {
	g := &growth{rate: rate, least: &simd.Blocks(1)[0]}
	if m.square {
		m = newMatrix(m.system, m.orders, m.couplings, false)
		g.find = m.factor(jacobianNodes[0])
	}
	g.find.Zero()
	for s := range rate {
		g.pivots = append(g.pivots, m.lu.InversePivot(s))
		g.find.Min(g.pivots[s])
	}
	g.find.Store(g.least)
	return g
}

// unresolved returns those of the lanes that outgrow the step just factored. A
// state whose rate is exactly zero has nothing to grow from.
func (g *growth) unresolved(lanes laneSet) (fast laneSet) {
	g.find.Run()
	for l := range lanes.all() {
		for s := 0; s < len(g.pivots) && g.least[0][l] < 0; s++ {
			if g.pivots[s][0][l] < 0 && g.rate[s][7][l] != 0 {
				fast |= 1 << l
			}
		}
	}
	return fast
}
