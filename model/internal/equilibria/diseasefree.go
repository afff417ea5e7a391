package equilibria

import (
	"slices"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// resting is the population without infection.
type resting struct {
	// x is the disease-free equilibrium or, if there is none, a state with the
	// initial totals.
	x    []float64
	face *face
	// why is the reason that there is none.
	why Notes
}

// diseaseFree finds the equilibrium that the population settles to without
// infection. Where such equilibria form a continuum, the initial values pick one.
func (a *Analyser) diseaseFree() (resting, error) {
	healthy := a.pick(func(i int) bool { return a.active(i) && !a.Infected[i] })
	start := a.kept.clone(a.system.Initial())
	for _, i := range healthy {
		if !a.Given[i] {
			start[i] = 1
		}
	}
	x := a.kept.clone(start)
	a.recover(x)
	f, err := a.newFace(healthy, x)
	if err != nil {
		return resting{}, err
	}
	if !f.linear && largest(x) == 0 {
		a.probe(x, healthy, 0)
	}
	found := f.linear && a.anyRoot(f, x) || !f.linear && a.settle(f, x, 400)
	switch {
	case !found || slices.ContainsFunc(healthy, func(i int) bool { return x[i] < 0 }) || !a.system.Feasible(x):
		return resting{x: start, why: noDiseaseFree}, nil
	case !a.atRest(x, 8):
		return resting{x: x, why: imported}, nil
	}
	return resting{x: x, face: f}, nil
}

// recover empties the infected states of x into the states that they would
// reach if they infected nobody, which keeps every conserved total.
//
// With nobody else present there are no new infections. The Jacobian there has
// a block -V among the infected and a block G out of them, so the infected
// spend a total time V⁻¹ x in their states and pass G V⁻¹ x to the others.
func (a *Analyser) recover(x []float64) {
	if a.level(x) == 0 {
		return
	}
	defer a.scratch.release(a.scratch.used)
	alone, m := a.scratch.take(a.n), len(a.infected)
	a.probe(alone, a.infected, 0)
	a.system.Jacobian(alone, a.f, a.jacobian)
	a.block(a.lu.Matrix(m), a.infected)
	level := a.level(x)
	for p, i := range a.infected {
		a.step[p], x[i] = -x[i], 0
	}
	if !dense.Finite(a.jacobian) || !a.solveStep(m) || slices.Min(a.step[:m]) < -1e-9*largest(a.step[:m]) {
		// The infected never leave, so count them with the largest healthy state.
		x[slices.Index(x, slices.Max(x))] += level
		for _, i := range a.infected {
			x[i] = 0
		}
		return
	}
	for i := range x {
		if a.Infected[i] && a.active(i) {
			continue
		}
		for p, j := range a.infected {
			x[i] += a.jacobian[i*a.n+j] * a.step[p]
		}
		x[i] = max(x[i], 0)
	}
}

// block copies the given rows and columns of a.jacobian into matrix.
func (a *Analyser) block(matrix []float64, states []int) {
	for p, i := range states {
		for q, j := range states {
			matrix[p*len(states)+q] = a.jacobian[i*a.n+j]
		}
	}
}

// jacobianAt leaves the Jacobian at x in a.jacobian. Where a formula such as
// I^p is not finite at zero, it takes the Jacobian just inside the boundary.
// It returns the point used, and whether the Jacobian has a finite limit.
func (a *Analyser) jacobianAt(x []float64) (at []float64, finite bool) {
	if a.system.Jacobian(x, a.f, a.jacobian); dense.Finite(a.jacobian) {
		return x, true
	}
	at = a.kept.clone(x)
	var norms [2]float64
	for k, tiny := range [...]float64{1e-30, 1e-60} {
		for i := range x {
			if x[i] == 0 {
				at[i] = tiny * a.scale
			}
		}
		a.system.Jacobian(at, a.f, a.jacobian)
		norms[k] = largest(a.jacobian)
	}
	return at, dense.Finite(a.jacobian) && norms[1] <= norms[0]*(1+1e-6)
}
