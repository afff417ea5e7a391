package equilibria

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// reproduction sets R0 to the spectral radius of the next-generation matrix
// F V⁻¹ (van den Driessche and Watmough 2002), where F is the Jacobian of the
// new infections and F - V that of the infected states' rates.
func (a *Analyser) reproduction(rest resting) {
	defer a.scratch.release(a.scratch.used)
	x, finite := a.jacobianAt(rest.x)
	births := a.scratch.take(a.n * a.n)
	a.system.Infections(x, births)
	if !finite {
		if a.result.Equilibria[0].Verdict == Unstable {
			a.result.R0 = math.Inf(1)
		}
		return
	}
	entries, ok := a.factorTransitions(births)
	if !ok {
		a.result.Notes |= noNextGeneration
		return
	}
	// Only the states that infections enter give the matrix rows that are not zero.
	m, s := len(a.infected), len(entries)
	offspring := a.scratch.take(s * m) // the rows of F V⁻¹
	matrix := a.eigen.Matrix(s)
	for r, entry := range entries {
		row := offspring[r*m : r*m+m]
		for q, j := range a.infected {
			row[q] = births[a.infected[entry]*a.n+j]
		}
		a.lu.SolveTransposed(row)
		for c, other := range entries {
			matrix[r*s+c] = row[other]
		}
	}
	left, right := a.scratch.take(s), a.scratch.take(s)
	r0, simple := a.eigen.Perron(left, right)
	if a.result.R0 = r0; !simple || !(r0 > 0) {
		a.result.Notes |= noIndices
		return
	}
	// w and v are the null vectors of F - R0 V, scaled so that wᵀ V v = 1.
	w, v := a.scratch.take(m), a.scratch.take(m)
	for r, entry := range entries {
		v[entry] = right[r]
		for q := range w {
			w[q] += left[r] * offspring[r*m+q]
		}
	}
	norm := dense.Dot(w, v)
	for q := range w {
		w[q] /= norm
	}
	a.lu.Solve(v)
	a.sensitivities(rest, x, w, v)
}

// factorTransitions factors V into a.lu and lists the positions, among the
// infected states, that new infections enter. It reports false unless F has no
// negative entry and V is an M-matrix, without which R0 is no threshold.
func (a *Analyser) factorTransitions(births []float64) (entries []int, ok bool) {
	m := len(a.infected)
	matrix, entries := a.lu.Matrix(m), a.ints.take(m)[:0]
	for p, i := range a.infected {
		enters := false
		for q, j := range a.infected {
			birth := births[i*a.n+j]
			v := birth - a.jacobian[i*a.n+j]
			if math.Abs(v) <= 8*epsilon*birth {
				v = 0
			}
			if birth < 0 || p != q && v > 0 {
				return nil, false
			}
			matrix[p*m+q], enters = v, enters || birth != 0
		}
		if a.step[p] = 1; enters {
			entries = append(entries, p)
		}
	}
	return entries, a.solveStep(m) && slices.Min(a.step[:m]) > 0 && largest(a.step[:m])*a.fastest(a.infected) < 1e14
}

// fastest returns the largest diagonal entry of a.jacobian among the states.
func (a *Analyser) fastest(states []int) (rate float64) {
	for _, i := range states {
		rate = max(rate, math.Abs(a.jacobian[i*a.n+i]))
	}
	return rate
}

// sensitivities sets the indices d ln R0 / d ln p from
//
//	d R0 = wᵀ (dF - R0 dV) v = wᵀ ((1 - R0) dF + R0 dJ) v,
//
// where each differential includes the move of the disease-free state.
func (a *Analyser) sensitivities(rest resting, x, w, v []float64) {
	r0, indices := a.result.R0, a.result.Indices
	weights := Weights{Jacobian: a.scratch.take(a.n * a.n), Infections: a.scratch.take(a.n * a.n)}
	for p, i := range a.infected {
		for q, j := range a.infected {
			weights.Jacobian[i*a.n+j] = w[p] * v[q]
			weights.Infections[i*a.n+j] = w[p] * v[q] * (1 - r0) / r0
		}
	}
	clear(indices)
	byState := a.scratch.take(a.n)
	a.system.Gradient(x, weights, byState, indices)
	if rest.face.conserved() > 0 {
		a.addMovesByDifference(rest, byState)
	} else {
		a.addMovesByAdjoint(rest, byState)
	}
	for p, index := range indices {
		switch {
		case math.IsNaN(index) || math.IsInf(index, 0):
			indices[p] = math.NaN()
			a.result.Notes |= noIndices
		case math.Abs(index) < 1e-14:
			indices[p] = 0
		}
	}
}

// addMovesByAdjoint adds g·dx to every index at once: J dx = -df at the
// disease-free state, so g·dx = -(J⁻ᵀ g)·df.
func (a *Analyser) addMovesByAdjoint(rest resting, g []float64) {
	states := rest.face.states
	a.block(a.lu.Matrix(len(states)), states)
	if !a.lu.Factor() {
		fill(a.result.Indices, math.NaN())
		return
	}
	for p, i := range states {
		a.step[p] = -g[i]
	}
	a.lu.SolveTransposed(a.step[:len(states)])
	weights := a.scratch.take(a.n)
	for p, i := range states {
		weights[i] = a.step[p]
	}
	a.system.Gradient(rest.x, Weights{Rates: weights}, g, a.result.Indices)
}

// addMovesByDifference adds g·dx where the disease-free state also depends on
// the initial values. A parameter whose change breaks a conservation law, such
// as a birth rate equal to the death rate, moves the state by a leap.
func (a *Analyser) addMovesByDifference(rest resting, g []float64) {
	const h = 1e-5
	for p := range a.result.Indices {
		var move float64
		for _, sign := range [...]float64{1, -1} {
			kept, ints := a.kept.used, a.ints.used
			a.system.Nudge(p, 1+sign*h)
			moved, err := a.diseaseFree()
			if err != nil || moved.why != 0 || moved.face.conserved() != rest.face.conserved() {
				move = math.NaN()
			} else {
				for _, i := range rest.face.states {
					move += sign * g[i] * (moved.x[i] - rest.x[i]) / (2 * h)
				}
			}
			a.kept.release(kept)
			a.ints.release(ints)
		}
		a.system.Nudge(p, 1)
		// Rounding alone makes a difference quotient of about epsilon / h.
		if index := &a.result.Indices[p]; math.Abs(*index+move) < 1e-10 {
			*index = 0
		} else if !(math.Abs(move) < 1e-10) {
			*index += move
		}
		if a.cancelled() {
			return
		}
	}
}
