package equilibria

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// The starts in a row that must find nothing: on a slight suspicion, and on any other.
const fewStarts, manyStarts = 12, 96

// patience is how many starts in a row must find nothing new to end a search.
// A start's work grows as n^3, so large systems get fewer.
func (a *Analyser) patience() int {
	if a.Starts > 0 {
		return a.Starts
	}
	return min(manyStarts, max(3, 1<<22/(a.n*a.n*a.n)))
}

func (a *Analyser) uniform() float64 { return float64(a.random.Uint64()>>11) * 0x1p-53 }

func (a *Analyser) choose(n int) int { return int(a.uniform() * float64(n)) }

// search calls try with 0, 1, 2... until it has long stopped finding equilibria.
func (a *Analyser) search(patience int, try func(k int) bool) {
	for k, last := 0, 0; k < last+patience*(1+len(a.result.Equilibria)/4); k++ {
		if a.result.Notes&tooMany != 0 || a.cancelled() {
			return
		}
		if try(k) {
			last = k
		}
	}
}

// admitIsolated is admit for a root that may be one of a continuum, or a blur
// of a multiple root. One such root is enough to raise the doubt.
func (a *Analyser) admitIsolated(x []float64, f *face) bool {
	r := &a.result
	known := len(r.Equilibria)
	if a.onlyATrace(x) || !a.admit(x, f) {
		return false
	}
	twin := slices.IndexFunc(r.Equilibria[:known], func(e Equilibrium) bool { return e.degenerate })
	if !r.Equilibria[known].degenerate || twin < 0 {
		return true
	}
	// Rounding blurs a multiple root, such as the one at R0 = 1, over about this distance.
	if r.Equilibria = r.Equilibria[:known]; floats.Distance(x, r.Equilibria[twin].x, math.Inf(1)) > 1e-5*largest(x) {
		r.Notes |= continuum
	}
	return false
}

// onlyATrace reports whether x is a disease-free equilibrium but for an
// infection so slight that rounding hides the harm it does. Where such states
// form a continuum, those with R0 = 1 would pass for endemic.
func (a *Analyser) onlyATrace(x []float64) bool {
	if level := a.level(x); level == 0 || level > 1e-6*largest(x) {
		return false
	}
	defer a.scratch.release(a.scratch.used)
	cured := a.scratch.clone(x)
	for _, i := range a.infected {
		cured[i] = 0
	}
	return a.atRest(cured, 64)
}

// searchSigned finds the equilibria of a system whose states may be negative.
func (a *Analyser) searchSigned() error {
	origin := a.kept.take(a.n)
	copy(origin, a.system.Initial())
	f, err := a.newFace(a.pick(a.active), origin)
	if err != nil {
		return err
	}
	a.whole = f
	x := a.kept.take(a.n)
	a.search(2*a.patience(), func(k int) bool {
		if copy(x, origin); k > 0 {
			a.signedStart(f, x, k)
		}
		known := len(a.result.Equilibria)
		if !a.anyRoot(f, x) || !a.admitIsolated(x, f) {
			return false
		}
		a.invadeSigned(known)
		return true
	})
	return nil
}

// invadeSigned follows the branches from a new equilibrium at which some states
// are zero and none is negative. It finds the endemic states of an epidemic
// model that names no infected states, however small they are.
func (a *Analyser) invadeSigned(k int) {
	if x := a.result.Equilibria[k].x; slices.Min(x) >= 0 {
		defer func(was float64) { a.scale = was }(a.scale)
		a.scale = cmp.Or(largest(x), a.scale)
		a.invadeFrom(k)
		a.result.Notes &^= incomplete // branches only add to a search by scattered starts
	}
}

// signedStart takes turns among starts near the known equilibria, positive
// ones, ones with some states at zero and ones of any sign. Their sizes are
// those of the known equilibria, or from 1e-4 to 1e8 times the scale.
func (a *Analyser) signedStart(f *face, x []float64, k int) {
	known, scale := a.result.Equilibria, a.scale
	if pick := a.choose(2*len(known) + 1); pick > 0 {
		scale = cmp.Or(largest(known[(pick-1)/2].x), scale)
	}
	size := scale * math.Pow(10, 2*a.uniform()-1)
	if k%8 >= 6 {
		size = a.scale * math.Pow(10, 12*a.uniform()-4)
	}
	if k%4 == 1 && len(known) > 0 {
		copy(x, known[a.choose(len(known))].x)
		size = math.Pow(10, 1-4*a.uniform())
		for _, i := range f.states {
			x[i] += size * cmp.Or(math.Abs(x[i]), scale) * (2*a.uniform() - 1)
		}
		return
	}
	for _, i := range f.states {
		x[i] = size * math.Pow(10, -2*a.uniform())
		if k%3 != 0 && a.uniform() < 0.5 {
			x[i] = -x[i]
		}
		if k%5 == 2 && a.uniform() < 0.5 {
			x[i] = 0
		}
	}
}

// scatter looks for feasible equilibria that lie on no branch. The state from
// has the population's conserved totals.
func (a *Analyser) scatter(from []float64, patience int) error {
	whole, err := a.newFace(a.pick(a.active), from)
	if err != nil {
		return err
	}
	x := a.kept.take(a.n)
	a.search(patience, func(k int) bool {
		known := len(a.result.Equilibria)
		copy(x, from)
		f := whole
		if k%4 == 3 && known > 0 {
			f = a.result.Equilibria[a.choose(known)].face
		}
		a.positiveStart(f, x, k)
		switch {
		case k == 0:
			return a.settle(whole, x, 100+2000/a.n) && a.admitAnywhere(x, whole)
		case k%4 == 2:
			return a.anyRoot(whole, x) && a.admitAnywhere(x, whole)
		case a.positiveRoot(f, x, 40) && a.admitIsolated(x, f):
			a.invadeFrom(known)
			return true
		}
		return false
	})
	return nil
}

// positiveStart scatters the face's states below their disease-free sizes.
// Patches that are weakly linked combine their own equilibria freely, so every
// other start takes each patch from one of the equilibria known.
func (a *Analyser) positiveStart(f *face, x []float64, k int) {
	known, decades := a.result.Equilibria, [...]float64{1, 3, 8}[k%3]
	depth := decades * a.uniform()
	var donor []float64
	for i, patch := range a.Patch {
		if k%2 == 1 && len(known) > 1 && a.Patch[a.n-1] > 0 {
			// The same draw for every state of a patch.
			donor = known[mix(uint64(k)<<20+uint64(patch))%uint64(len(known))].x
		}
		switch {
		case !a.active(i):
		case !slices.Contains(f.states, i):
			x[i] = 0
		case donor != nil:
			x[i] = cmp.Or(donor[i], 1e-6*a.scale) * (0.9 + 0.2*a.uniform())
		case x[i] > 0 && !a.Infected[i]:
			x[i] *= math.Pow(10, -a.uniform())
		default:
			x[i] = a.scale / float64(a.Patch[a.n-1]+1) * math.Pow(10, -depth-a.uniform())
		}
	}
	f.rescale(x)
}

// rescale gives x the face's totals, where scaling the states of a law can.
func (f *face) rescale(x []float64) {
	for _, l := range f.laws[:len(f.states)] {
		factor := l.total / dense.Dot(l.weights, x)
		for i, w := range l.weights {
			if w != 0 && factor > 0 && factor < math.MaxFloat64 {
				x[i] *= factor
			}
		}
	}
}

// mix is the finaliser of SplitMix64.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// admitAnywhere admits a root that may have negative or absent states.
func (a *Analyser) admitAnywhere(x []float64, whole *face) bool {
	known := len(a.result.Equilibria)
	if slices.Min(x) < 0 || a.uniqueAtRest && a.kind(x) == DiseaseFree ||
		slices.ContainsFunc(a.result.Equilibria, func(e Equilibrium) bool { return a.same(x, e.x) }) {
		return false
	}
	f, err := a.newFace(a.pick(func(i int) bool { return a.active(i) && x[i] > 0 }), x)
	// With laws of its own, the face is a continuum and x an arbitrary point of it.
	if err != nil || f.conserved() > whole.conserved() {
		return false
	}
	if copy(f.laws[len(f.states):], whole.laws[len(whole.states):]); !a.admitIsolated(x, f) {
		return false
	}
	a.invadeFrom(known)
	return true
}
