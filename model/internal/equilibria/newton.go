package equilibria

import (
	"math"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// equations is one way to pose f = 0 on a face for Newton's method.
type equations struct {
	*face
	// perCapita, if not nil, makes the unknowns the relative changes of the
	// states, which must be positive, and marks the states whose equation is
	// divided by the state. That removes the root at which they are zero.
	perCapita []bool
	// growth is what the per-capita rates are to equal.
	growth float64
	// exits, if not nil, makes the equations f = growth exits x instead.
	exits []float64
}

// pull returns what growth multiplies in a state's equation.
func (e *equations) pull(state int, x []float64) float64 {
	switch {
	case e.exits != nil:
		return dense.Dot(e.exits[state*len(x):][:len(x)], x)
	case e.perCapita[state]:
		return x[state]
	}
	return 0
}

// linearise leaves the equations' Jacobian at x in the matrix of a.lu, which it
// returns, and their negated residuals in a.step.
func (a *Analyser) linearise(e equations, x []float64) []float64 {
	m := len(e.states)
	a.system.Jacobian(x, a.f, a.jacobian)
	matrix := a.lu.Matrix(m)
	for p, i := range e.states {
		row, from := matrix[p*m:p*m+m], a.jacobian[i*a.n:i*a.n+a.n]
		a.step[p] = -a.f[i]
		l := &e.laws[p]
		if l.weights != nil {
			from, a.step[p] = l.weights, l.total-dense.Dot(l.weights, x)
		}
		if e.perCapita == nil {
			for q, j := range e.states {
				row[q] = from[j]
			}
			continue
		}
		for q, j := range e.states {
			row[q] = from[j] * x[j]
		}
		if l.weights != nil {
			continue
		}
		a.step[p] += e.growth * e.pull(i, x)
		if e.exits != nil {
			for q, j := range e.states {
				row[q] -= e.growth * e.exits[i*a.n+j] * x[j]
			}
			if e.perCapita[i] {
				row[p] += a.step[p]
			}
		} else if e.perCapita[i] {
			row[p] -= a.f[i]
		}
	}
	return matrix
}

// solveStep turns the residuals in a.step into Newton's step.
func (a *Analyser) solveStep(m int) bool {
	if !a.lu.Factor() {
		return false
	}
	a.lu.Solve(a.step[:m])
	return dense.Finite(a.step[:m])
}

// grow applies a relative step, within limits that keep every state positive.
func grow(x []float64, states []int, step []float64) {
	for p, i := range states {
		switch d := step[p]; {
		case d < -0.9:
			x[i] *= 0.1
		case d > 30:
			x[i] *= 31
		default:
			x[i] += x[i] * d
		}
	}
}

// positiveRoot moves x to a root at which every state of the face is positive.
func (a *Analyser) positiveRoot(f *face, x []float64, iterations int) bool {
	e := equations{face: f, perCapita: a.Infected}
	last := math.Inf(1)
	for range iterations {
		if a.linearise(e, x); !a.solveStep(len(f.states)) {
			return false
		}
		size := largest(a.step[:len(f.states)])
		// Steps that stop shrinking at a root are rounding errors.
		if size < 0.1 && size > last/4 && a.onFace(f, x) && a.atRest(x, 1) {
			return true
		}
		grow(x, f.states, a.step)
		if size < 1e-9 {
			return a.atRest(x, 8)
		}
		last = size
	}
	return false
}

// anyRoot moves x to a root on the face, of any sign.
func (a *Analyser) anyRoot(f *face, x []float64) bool {
	defer a.scratch.release(a.scratch.used)
	trial, reach := a.scratch.take(a.n), largest(x)
	for range 100 {
		if a.linearise(equations{face: f}, x); !a.solveStep(len(f.states)) {
			break
		}
		settled := true
		for p, i := range f.states {
			x[i] += a.step[p]
			settled = settled && math.Abs(a.step[p]) <= 1e-12*math.Abs(x[i])
		}
		// A state whose root is zero never settles in relative terms.
		size := largest(x)
		if size < 1e-60*reach {
			return a.snap(f, x, trial, reach)
		}
		if (settled || largest(a.step[:len(f.states)]) < 1e-14*size) && a.snap(f, x, trial, size) {
			return true
		}
	}
	return a.snap(f, x, trial, largest(x)) || a.snap(f, x, trial, reach)
}

// snap reports whether x is a root on the face, after it has set to zero those
// states that are mere rounding errors beside size.
func (a *Analyser) snap(f *face, x, trial []float64, size float64) bool {
	copy(trial, x)
	for _, i := range f.states {
		if math.Abs(x[i]) < 1e-13*size {
			trial[i] = 0
		}
	}
	// A small state that others feed is not zero after all.
	for again := true; again; {
		again = false
		a.system.Rates(trial, a.f)
		a.system.Noise(trial, a.noise)
		for _, i := range f.states {
			if trial[i] != x[i] && math.Abs(a.f[i]) > 8*a.noise[i] {
				trial[i], again = x[i], true
			}
		}
	}
	if a.onFace(f, trial) && a.rests(f.states, trial) {
		copy(x, trial)
		return true
	}
	return a.onFace(f, x) && a.rests(f.states, x)
}

// onFace reports whether x has the face's conserved totals.
func (a *Analyser) onFace(f *face, x []float64) bool {
	for _, l := range f.laws[:len(f.states)] {
		var sum, size float64
		for i, w := range l.weights {
			sum += w * x[i]
			size += math.Abs(w * x[i])
		}
		if !(math.Abs(sum-l.total) <= 1e-10*size) {
			return false
		}
	}
	return true
}

// atRest reports whether the rate of every state that does not accumulate is
// within slack times its rounding error of zero.
func (a *Analyser) atRest(x []float64, slack float64) bool {
	a.system.Rates(x, a.f)
	a.system.Noise(x, a.noise)
	for i, f := range a.f {
		if a.active(i) && !negligible(f, slack*a.noise[i]) {
			return false
		}
	}
	return true
}

// rests is atRest for the given states alone.
func (a *Analyser) rests(states []int, x []float64) bool {
	a.system.Rates(x, a.f)
	a.system.Noise(x, a.noise)
	for _, i := range states {
		if !negligible(a.f[i], 8*a.noise[i]) {
			return false
		}
	}
	return true
}

func negligible(rate, noise float64) bool {
	return rate == 0 || math.Abs(rate) <= noise && noise < math.MaxFloat64
}

// settle moves x along the system's flow until it rests, by implicit Euler
// steps that lengthen until they are Newton's (Kelley and Keyes 1998,
// "Convergence analysis of pseudo-transient continuation"). Unlike Newton's
// method alone, it ends at the equilibrium that attracts x.
func (a *Analyser) settle(f *face, x []float64, steps int) bool {
	m := len(f.states)
	var pace, slowest float64 // the reciprocal of the time step, and its floor
	for k := 0; k < steps && !a.cancelled(); k++ {
		matrix := a.linearise(equations{face: f}, x)
		if k == 0 {
			for _, i := range f.states {
				pace = max(pace, 4*math.Abs(a.jacobian[i*a.n+i]), 1e-6)
			}
			slowest = 1e-14 * pace
		}
		for p := range f.states {
			if f.laws[p].weights == nil {
				matrix[p*m+p] -= pace
			}
		}
		change := math.Inf(1)
		if a.solveStep(m) {
			change = a.relativeChange(f, x)
		}
		if change > 0.9 {
			pace *= 4
			continue
		}
		for p, i := range f.states {
			x[i] = max(x[i]+a.step[p], 0)
		}
		if pace /= min(3, 0.5/change); pace < slowest {
			break
		}
	}
	return a.anyRoot(f, x)
}

// relativeChange measures the step in a.step against the states. A state that
// falls is held to its own size, for it must stay positive, unless it is negligible.
func (a *Analyser) relativeChange(f *face, x []float64) (change float64) {
	size := largest(x)
	for p, i := range f.states {
		if d := a.step[p]; d < 0 {
			change = max(change, -d/(x[i]+1e-10*size))
		} else if d > 0 {
			change = max(change, d/(x[i]+1e-2*max(size, a.scale)))
		}
	}
	return change
}
