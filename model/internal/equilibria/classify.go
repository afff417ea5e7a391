package equilibria

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// classify finds an equilibrium's eigenvalues and tests them.
//
// The states that move on its face give rise to none of the absent ones, so the
// Jacobian is block triangular: one block for perturbations within the face, one
// for invasions. Each conserved total and each accumulating state is a neutral
// direction. These are taken out exactly, and not told from small eigenvalues
// by their size.
func (a *Analyser) classify(e *Equilibrium) {
	defer a.scratch.release(a.scratch.used)
	e.CriticalOrder, e.Period = math.NaN(), math.NaN()
	x, finite := a.jacobianAt(e.x)
	e.Eigenvalues = a.spectra.take(a.n)[:0]
	absent := a.pick(func(i int) bool { return a.active(i) && !slices.Contains(e.face.states, i) })
	invasions := a.scratch.take(len(absent) * len(absent))
	a.block(invasions, absent)
	e.Verdict = a.test(e, invasions, absent, a.invasionRate(x, absent))
	e.invadable = e.Verdict == Unstable
	if !finite {
		// An infection that grows at an unbounded rate is unstable all the same.
		e.Verdict, e.Eigenvalues, e.doubts = max(e.Verdict, Undecided), nil, notSmooth
		return
	}
	first := len(e.Eigenvalues)
	matrix, free := a.withinFace(e.face)
	within := a.test(e, matrix, free, a.fastest(free))
	if a.nearlySingular(e, e.Eigenvalues[first:]) && a.blurred(e) {
		e.degenerate, e.doubts = true, e.doubts|marginal
		within = a.apartFromSmallest(e.Eigenvalues[first:], free)
	}
	if within == Unstable && e.Kind == DiseaseFree {
		e.doubts |= unsettled
	}
	if e.Verdict = max(e.Verdict, within); e.Verdict == Unstable {
		e.doubts &= unsettled
	}
	if e.face.linear && slices.Contains(e.Eigenvalues[first:], 0) {
		e.doubts |= continuum
	}
	if len(e.Eigenvalues) < len(absent)+len(free) {
		e.Eigenvalues = nil
		return
	}
	e.describeSpectrum()
	for len(e.Eigenvalues) < a.n {
		e.Eigenvalues = append(e.Eigenvalues, 0)
	}
	slices.SortFunc(e.Eigenvalues, func(p, q complex128) int {
		return cmp.Or(cmp.Compare(real(q), real(p)), cmp.Compare(imag(q), imag(p)))
	})
}

// invasionRate is the size of the terms that cancel in an absent state's growth
// rate at a threshold.
func (a *Analyser) invasionRate(x []float64, absent []int) float64 {
	rate := a.fastest(absent)
	if len(absent) > 0 {
		births := a.scratch.take(a.n * a.n)
		a.system.Infections(x, births)
		for _, i := range absent {
			rate = max(rate, math.Abs(births[i*a.n+i]))
		}
	}
	return rate
}

// withinFace returns the Jacobian among the face's free states, once its laws
// have eliminated the others.
func (a *Analyser) withinFace(f *face) (matrix []float64, free []int) {
	laws := f.laws[:len(f.states)]
	free = a.ints.take(len(laws))[:0]
	for _, l := range laws {
		if l.weights == nil {
			free = append(free, l.state)
		}
	}
	m := len(free)
	matrix = a.scratch.take(m * m)
	a.block(matrix, free)
	for _, l := range laws {
		for p := 0; l.weights != nil && p < m; p++ {
			for q, j := range free {
				matrix[p*m+q] -= a.jacobian[free[p]*a.n+l.state] * l.weights[j]
			}
		}
	}
	return matrix, free
}

// test appends the eigenvalues of one block of the Jacobian to the
// equilibrium's and returns the block's verdict.
func (a *Analyser) test(e *Equilibrium, matrix []float64, states []int, rate float64) Verdict {
	if len(states) == 0 {
		return Stable
	}
	first, ok := len(e.Eigenvalues), false
	copy(a.eigen.Matrix(len(states)), matrix)
	if e.Eigenvalues, ok = a.eigen.Values(e.Eigenvalues); !ok {
		e.doubts |= notSmooth
		return Undecided
	}
	spectrum := e.Eigenvalues[first:]
	for _, lambda := range spectrum {
		rate = max(rate, math.Abs(real(lambda)), math.Abs(imag(lambda)))
	}
	tolerance := 16 * epsilon * math.Sqrt(float64(len(states))) * rate
	for k, lambda := range spectrum {
		switch {
		case math.Abs(real(lambda))+math.Abs(imag(lambda)) <= tolerance:
			spectrum[k], e.degenerate = 0, true
		case math.Abs(imag(lambda)) <= 1e-7*math.Abs(real(lambda))+tolerance:
			// Rounding splits a double eigenvalue into a pair about this far apart.
			spectrum[k] = complex(real(lambda), 0)
		}
	}
	order, equal := a.commonOrder(states)
	verdict, doubt := matignon(spectrum, order, tolerance), marginal
	if !equal {
		verdict, doubt = a.testUnequal(matrix, states, spectrum, tolerance)
	}
	if verdict == Undecided {
		e.doubts |= doubt
	}
	return verdict
}

func (a *Analyser) commonOrder(states []int) (order float64, equal bool) {
	orders := a.system.Orders()
	order = orders[states[0]]
	return order, !slices.ContainsFunc(states, func(i int) bool { return orders[i] != order })
}

// matignon tests |arg lambda| > order pi/2 for every eigenvalue (Matignon 1996).
// One within tolerance of that edge decides nothing.
func matignon(spectrum []complex128, order, tolerance float64) Verdict {
	verdict := Stable
	sin, cos := math.Sincos(order * math.Pi / 2)
	for _, lambda := range spectrum {
		re, im := real(lambda), math.Abs(imag(lambda))
		// This is |lambda| sin(|arg lambda| - order pi/2).
		switch outside := im*cos - re*sin; {
		case re < -tolerance:
		case outside < -tolerance || re > tolerance && im == 0:
			return Unstable
		case outside <= tolerance:
			verdict = Undecided
		}
	}
	return verdict
}

// nearlySingular is a cheap sign that rounding may blur the equilibrium. Only
// gains and losses that balance give it a rate to measure eigenvalues by.
func (a *Analyser) nearlySingular(e *Equilibrium, spectrum []complex128) bool {
	a.system.Noise(e.x, a.noise)
	rate := a.fastest(e.face.states)
	for _, i := range e.face.states {
		if e.x[i] != 0 {
			rate = max(rate, a.noise[i]/epsilon/math.Abs(e.x[i]))
		}
	}
	return !e.face.linear && slices.ContainsFunc(spectrum, func(lambda complex128) bool {
		return a.signed || math.Abs(real(lambda))+math.Abs(imag(lambda)) < 1e-5*rate
	})
}

// blurred reports whether the Jacobian's determinant changes by much of its
// size within the root's own rounding error, as it does at a fold. The sign of
// the smallest eigenvalue then means nothing. It needs a.noise at the root.
func (a *Analyser) blurred(e *Equilibrium) bool {
	eq, m := equations{face: e.face}, len(e.face.states)
	a.linearise(eq, e.x)
	for p, i := range eq.states {
		a.step[p] = 8 * a.noise[i] * math.Cos(float64(3*p*p))
	}
	if !a.solveStep(m) {
		return true
	}
	logDet, negative := a.lu.LogDet()
	shift, x := a.scratch.clone(a.step[:m]), a.scratch.clone(e.x)
	for _, sign := range [...]float64{1, -1} {
		for p, i := range eq.states {
			x[i] = e.x[i] + sign*shift[p]
		}
		if a.linearise(eq, x); !a.lu.Factor() {
			return true
		}
		if moved, flipped := a.lu.LogDet(); flipped != negative || math.Abs(moved-logDet) > 0.5 {
			return true
		}
	}
	return false
}

// apartFromSmallest zeroes the smallest eigenvalue and tests the rest.
func (a *Analyser) apartFromSmallest(spectrum []complex128, states []int) Verdict {
	smallest := cmplx.Abs(slices.MinFunc(spectrum, func(p, q complex128) int { return cmp.Compare(cmplx.Abs(p), cmplx.Abs(q)) }))
	for k, lambda := range spectrum {
		if cmplx.Abs(lambda) == smallest {
			spectrum[k] = 0
		}
	}
	if order, equal := a.commonOrder(states); equal {
		return matignon(spectrum, order, 2*smallest)
	}
	return Undecided
}

// describeSpectrum sets the critical order and the period.
func (e *Equilibrium) describeSpectrum() {
	least, leastOfPairs := math.Inf(1), math.Inf(1)
	for _, lambda := range e.Eigenvalues {
		if lambda == 0 || imag(lambda) < 0 {
			continue
		}
		angle := math.Atan2(imag(lambda), real(lambda))
		if least = min(least, angle); imag(lambda) > 0 && angle < leastOfPairs {
			leastOfPairs, e.Period = angle, 2*math.Pi/imag(lambda)
		}
	}
	// Zero has no argument.
	if least == 0 || least <= math.Pi && !slices.Contains(e.Eigenvalues, 0) {
		e.CriticalOrder = 2 * least / math.Pi
	}
}
