package solver

import (
	"context"
	"math"
)

const (
	// maxCoupled is the largest system whose couplings are always factored with the rest.
	maxCoupled = 48
	// couplingBudget bounds the updates in one factorisation of the couplings.
	couplingBudget = 700_000
)

// coupled is the default method for a large system with couplings.
//
// Factoring dense couplings makes a step a dozen times dearer, so they are left
// out of Newton's matrix, all but the diagonal. The iteration then converges
// only while h^a times their rate is moderate. A problem whose couplings are so
// fast that this would cost even more is given the whole matrix.
type coupled struct {
	light, whole *collocation // whole is made when first needed
}

// newDefault returns the default method for the system.
func newDefault(system System, tolerance float64) method {
	updates := 0
	for _, c := range system.Couplings {
		updates += c.Size * c.Size * c.Size / 3
	}
	c := newCollocation(system, tolerance, len(system.State) <= maxCoupled)
	if c.newton.couplings || updates == 0 || updates > couplingBudget*3/4 {
		return c
	}
	return &coupled{light: c}
}

func (c *coupled) solve(ctx context.Context, p *Problem, lanes laneSet, out func(Output)) [Lanes]error {
	system := c.light.newton.system
	if !stiffCouplings(system.Couplings, p, lanes) {
		return c.light.solve(ctx, p, lanes, out)
	}
	if c.whole == nil {
		c.whole = newCollocation(system, c.light.tolerance, true)
	}
	return c.whole.solve(ctx, p, lanes, out)
}

// stiffCouplings reports whether the steps that the light matrix allows would
// outnumber the cost of factoring. Unequal orders make that cost too high.
func stiffCouplings(couplings []Coupling, p *Problem, lanes laneSet) (stiff bool) {
	for s := range p.Orders {
		if lanes.fill(p.Orders[s]) != lanes.fill(p.Orders[0]) {
			return false
		}
	}
	for _, c := range couplings {
		for l := range lanes.all() {
			fastest := 0.0
			for i := range c.Size {
				fastest = max(fastest, -c.Matrix[i*c.Size+i][l])
			}
			steps := (p.Times[len(p.Times)-1] - p.Start) * math.Pow(fastest/4, 1/p.Orders[0][l])
			stiff = stiff || steps > 15*float64(c.Size)
		}
	}
	return stiff
}
