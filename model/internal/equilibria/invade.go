package equilibria

import (
	"math"
	"slices"
)

// An invasion brings absent states into an equilibrium.
type invasion struct {
	// class marks states that all give rise to one another: a strain's exposed
	// and infectious in every patch that travel links.
	class []bool
	// arrivals marks the class and all absent states that it gives rise to.
	arrivals []bool
}

// invadeFrom follows every invasion of each equilibrium from the given one on,
// including those found on the way. Strains that coexist are thus reached by
// letting one invade the other.
func (a *Analyser) invadeFrom(first int) {
	for k := first; k < len(a.result.Equilibria) && a.result.Notes&tooMany == 0 && !a.cancelled(); k++ {
		a.invade(a.result.Equilibria[k].x, a.result.Equilibria[k].face.conserved())
	}
}

// invade follows the invasions of an equilibrium whose face has so many laws.
func (a *Analyser) invade(base []float64, laws int) {
	// reach[i] marks what the absent state i gives rise to.
	seeds := a.pick(func(i int) bool { return a.active(i) && base[i] == 0 })
	if len(seeds) == 0 {
		return
	}
	reach := a.bools.take(a.n * a.n)
	row := func(i int) []bool { return reach[i*a.n : i*a.n+a.n] }
	covered := a.bools.take(a.n)
	for _, i := range a.infected {
		if base[i] == 0 {
			a.closure(base, i, row(i))
			for j, yes := range row(i) {
				covered[j] = covered[j] || yes && !a.Infected[j]
			}
		}
	}
	// A healthy state that no infection leads to may be a species of its own,
	// or one that lives on the infection, as immune cells do.
	for _, i := range seeds {
		if !a.Infected[i] && !covered[i] && (!a.uniqueAtRest || a.level(base) > 0) {
			a.closure(base, i, row(i))
		}
	}
	for _, i := range seeds {
		if covered[i] || !row(i)[i] {
			continue
		}
		class := a.bools.take(a.n)
		for _, j := range seeds {
			class[j] = row(i)[j] && row(j)[i]
			covered[j] = covered[j] || class[j]
		}
		if a.level(base) > 0 {
			a.plain = false
		}
		a.follow(base, laws, invasion{class: class, arrivals: row(i)})
	}
}

// closure marks seed and the states, absent from base, that it gives rise to.
func (a *Analyser) closure(base []float64, seed int, marks []bool) {
	defer a.scratch.release(a.scratch.used)
	x := a.scratch.clone(base)
	size := 1e-3 * a.scale / float64(a.n)
	x[seed], marks[seed] = size, true
	for again := true; again; {
		again = false
		a.system.Rates(x, a.f)
		for i, f := range a.f {
			if x[i] == 0 && a.active(i) && math.Abs(f) > 0 && !a.isNoise(x, i) {
				marks[i], again = true, true
			}
		}
		for i, yes := range marks {
			if yes && x[i] == 0 {
				x[i] = size * (1 + float64(i)/float64(a.n))
			}
		}
	}
}

// isNoise reports whether the rate a.f[i] at x is only a rounding error, as
// b*(1 - m - s) is where s stands for 1 - m - i and i is zero.
func (a *Analyser) isNoise(x []float64, i int) bool {
	if math.Abs(a.f[i]) > 1e-9*largest(a.f) {
		return false
	}
	a.system.Noise(x, a.noise)
	return math.Abs(a.f[i]) <= a.noise[i]
}

// introduce sets the arrivals in x, which holds the invaded equilibrium, to the
// proportions in which they first grow, at the given level or the lowest that
// rounding allows.
func (a *Analyser) introduce(x []float64, in invasion, level float64) bool {
	class := a.pick(func(i int) bool { return in.class[i] })
	followers := a.pick(func(i int) bool { return in.arrivals[i] && !in.class[i] })
	for range 3 {
		for _, i := range followers {
			x[i] = 0
		}
		if !a.growingMode(x, class, level) || !a.placeFollowers(x, followers) {
			// Rounding may have swallowed the arrivals altogether, as in 1 - exp(-I).
			level = max(level*1e8, 1e-12*a.scale)
			continue
		}
		blur := max(a.blur(x, class), a.blur(x, followers))
		if blur < 1e-4 {
			return true
		}
		level = min(level*blur*1e5, 1e-4*a.scale)
	}
	return false
}

// blur returns the largest rounding error of the states' rates, as a share of their terms.
func (a *Analyser) blur(x []float64, states []int) (blur float64) {
	a.system.Jacobian(x, a.f, a.jacobian)
	a.system.Noise(x, a.noise)
	for _, i := range states {
		var terms float64
		for j, d := range a.jacobian[i*a.n : i*a.n+a.n] {
			if x[j] != 0 {
				terms += math.Abs(d * x[j])
			}
		}
		if terms > 0 {
			blur = max(blur, a.noise[i]/terms)
		}
	}
	return blur
}

// growingMode sets the class in x to the Perron vector of its Jacobian, with
// the given largest entry. Noda's iteration finds that vector with positive
// terms alone, so even its tiny entries are accurate.
func (a *Analyser) growingMode(x []float64, class []int, level float64) bool {
	m := len(class)
	for _, i := range class {
		x[i] = level
	}
	a.system.Jacobian(x, a.f, a.jacobian)
	margin := 1e-12 * a.fastest(class)
	for range 60 {
		// The growth rate lies between the least and the greatest per-capita rate.
		low, high := math.Inf(1), math.Inf(-1)
		matrix := a.lu.Matrix(m)
		for p, i := range class {
			var rate float64
			for q, j := range class {
				matrix[p*m+q] = -a.jacobian[i*a.n+j] * x[j] / x[i]
				rate -= matrix[p*m+q]
			}
			low, high, a.step[p] = min(low, rate), max(high, rate), 1
		}
		if high-low <= 1e8*margin {
			break
		}
		for p := range class {
			matrix[p*m+p] += high + margin + 1e-12*math.Abs(high)
		}
		if !a.solveStep(m) || slices.Min(a.step[:m]) <= 0 {
			return false
		}
		var top float64
		for p, i := range class {
			x[i] *= a.step[p]
			top = max(top, x[i])
		}
		for _, i := range class {
			x[i] *= level / top
		}
	}
	return true
}

// placeFollowers brings to rest the states that the class feeds, such as the
// recovered. It reports false if they cannot rest at positive values.
func (a *Analyser) placeFollowers(x []float64, followers []int) bool {
	// A state fed through a product of two arrivals needs a second round.
	for range 3 {
		a.jacobianAt(x)
		a.block(a.lu.Matrix(len(followers)), followers)
		for p, i := range followers {
			a.step[p] = -a.f[i]
		}
		// Where nobody leaves them but to travel, rounding alone makes a resting level.
		inflow := largest(a.step[:len(followers)])
		if !a.solveStep(len(followers)) || largest(a.step[:len(followers)])*a.fastest(followers) > 1e13*inflow {
			return false
		}
		for p, i := range followers {
			x[i] += a.step[p]
		}
		if !slices.ContainsFunc(followers, func(i int) bool { return x[i] <= 0 }) {
			return true
		}
	}
	return false
}
