package equilibria

import (
	"cmp"
	"math"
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
	healthy := a.pick(a.healthy)
	start := a.kept.clone(a.system.Initial())
	for _, i := range healthy {
		if !a.Given[i] {
			start[i] = 1 / math.Phi // not 1, where a share may rest although it is unstable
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
	found := f.linear && a.anyRoot(f, x) || !f.linear && a.settlePopulation(f, x)
	switch {
	case !found || slices.ContainsFunc(healthy, func(i int) bool { return x[i] < 0 }) || !a.system.Feasible(x):
		return resting{x: start, why: noDiseaseFree}, nil
	case !a.atRest(x, 8):
		return resting{x: x, why: imported}, nil
	}
	return resting{x: x, face: f}, nil
}

// settlePopulation is settle, with a second chance for a state that rounding
// wiped out on the way although it would have recovered, as a predator does
// once its prey has grown.
func (a *Analyser) settlePopulation(f *face, x []float64) bool {
	defer a.scratch.release(a.scratch.used)
	start := a.scratch.clone(x)
	present := func(i int) bool { return a.healthy(i) && start[i] > 0 }
	if found := a.settle(f, x, 400); !found || !a.canGrow(x, present) {
		return found
	}
	seed := 1e-3 * largest(x)
	for _, i := range f.states {
		if x[i] == 0 && present(i) {
			x[i] = cmp.Or(seed, start[i])
		}
	}
	return a.settle(f, x, 400)
}

// otherPopulations lets populations of very different sizes settle without
// infection, and invades what they come to. A population that dies out when it
// is small may well persist when it is large.
func (a *Analyser) otherPopulations(rest resting) {
	x := a.kept.take(a.n)
	for _, size := range [...]float64{1e-3, 1e3, 1e6, 1e10} {
		copy(x, rest.x)
		for _, i := range rest.face.states {
			x[i] = size * cmp.Or(x[i], a.scale)
		}
		rest.face.rescale(x)
		known := len(a.result.Equilibria)
		if a.settle(rest.face, x, 400) && slices.Min(x) >= 0 && a.atRest(x, 8) && a.admitIsolated(x, rest.face) {
			a.scale = max(a.scale, largest(x))
			a.invadeFrom(known)
		}
	}
}

// guessedStart reports whether diseaseFree had to make up an initial value.
func (a *Analyser) guessedStart() bool {
	for i, given := range a.Given {
		if !given && a.healthy(i) {
			return true
		}
	}
	return false
}

// markRelapsing counts as infected each empty state that leads back to
// infection by itself, and reports whether there was one. Left among the
// healthy, it would hide a loop of infection from every later step.
func (a *Analyser) markRelapsing(rest resting) (found bool) {
	a.jacobianAt(rest.x)
	for _, j := range rest.face.states {
		if rest.x[j] == 0 && slices.ContainsFunc(a.infected, func(i int) bool { return a.jacobian[i*a.n+j] > 1e-14*a.fastest(a.infected) }) {
			a.Infected[j], found = true, true
		}
	}
	if found {
		a.infected = a.pick(func(i int) bool { return a.Infected[i] && a.active(i) })
	}
	return found
}

// recover empties the infected states of x into the states that they would
// reach if they infected nobody, which keeps every conserved total.
//
// With nobody else present, the Jacobian less any new infections has
// a block -V among the infected and a block G out of them, so the infected
// spend a total time V⁻¹ x in their states and pass G V⁻¹ x to the others.
func (a *Analyser) recover(x []float64) {
	if a.level(x) == 0 {
		return
	}
	defer a.scratch.release(a.scratch.used)
	alone, m := a.scratch.take(a.n), len(a.infected)
	a.probe(alone, a.infected, 0)
	a.withoutInfections(alone)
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

// withoutInfections leaves in a.jacobian the Jacobian at x, where only the
// infected are present. They still infect susceptibles that the model implies,
// and that is taken out. Births of infected within a conserved total stay in.
func (a *Analyser) withoutInfections(x []float64) {
	births := a.scratch.take(a.n * a.n)
	a.system.Infections(x, births)
	implied := slices.ContainsFunc(a.infected, func(i int) bool { return dense.Dot(births[i*a.n:i*a.n+a.n], x) > 0 })
	if implied {
		whole, err := a.newFace(a.pick(a.active), x)
		implied = err == nil && whole.conserved() == 0
	}
	a.system.Jacobian(x, a.f, a.jacobian)
	for k := 0; implied && k < len(births); k++ {
		a.jacobian[k] -= births[k]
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
