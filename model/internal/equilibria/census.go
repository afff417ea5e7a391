package equilibria

import "slices"

// accountedFor checks the list of equilibria against the index theorem of
// Hofbauer (1990, "An index theorem for dissipative semiflows"): where states
// stay bounded and non-negative, sign det(-J) sums to 1 over the equilibria
// that no absent state can invade. So one missing equilibrium shows, though a
// missing pair need not. It reports true where the theorem has nothing to say,
// as on a continuum.
func (a *Analyser) accountedFor() bool {
	list, sum := a.result.Equilibria, 0
	for i := range list {
		switch e := &list[i]; {
		case e.invadable:
		case e.degenerate || e.Eigenvalues == nil:
			return true
		case e.doubts&unsettled != 0 && a.canGrow(e.x, a.active):
		case !oddPositive(e.Eigenvalues):
			sum++
		case !a.leaks(e.x):
			sum--
		}
	}
	if sum == 1 || len(list) == 0 {
		return true
	}
	whole, err := a.newFace(a.pick(a.active), list[0].x)
	return err != nil || slices.ContainsFunc(list, func(e Equilibrium) bool { return e.face.conserved() > whole.conserved() })
}

// canGrow reports whether the states that keep accepts, of those that are zero
// at x, can grow there.
func (a *Analyser) canGrow(x []float64, keep func(state int) bool) bool {
	absent := a.pick(func(i int) bool { return a.active(i) && x[i] == 0 && keep(i) })
	a.jacobianAt(x)
	a.block(a.eigen.Matrix(len(absent)), absent)
	spectrum, _ := a.eigen.Values(a.spectra.take(len(absent))[:0])
	return slices.ContainsFunc(spectrum, func(lambda complex128) bool { return real(lambda) > 0 })
}

// leaks reports whether a state that is zero at x turns negative close by. The
// model then holds in a smaller region, as where a share is 1 at x.
func (a *Analyser) leaks(x []float64) bool {
	a.jacobianAt(x)
	for k, d := range a.jacobian {
		if i, j := k/a.n, k%a.n; d != 0 && a.active(i) && x[i] == 0 && x[j] > 0 {
			return true
		}
	}
	return false
}
