package equilibria

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

const (
	epsilon = 0x1p-52
	// maxEquilibria bounds the list: p uncoupled patches have 2^p equilibria.
	maxEquilibria = 256
)

// Analyser analyses one system at one parameter point after another. It is not
// for concurrent use.
type Analyser struct {
	Shape
	// Starts, if positive, is the number of scattered starts in a row that must
	// find nothing new, and they are tried at every point.
	Starts int

	system System
	n      int
	signed bool // there are no infected states, and the search covers states of any sign
	// declared is Infected as the model gave it. A point may add to that.
	declared []bool

	// What is known of the current point.
	done         <-chan struct{}
	result       Result
	scale        float64 // the size of the largest compartment
	accumulates  []bool
	infected     []int // the infected states that do not accumulate
	whole        *face // in a signed search, the face of every equilibrium
	plain        bool  // nothing seen so far hints at equilibria off the branches
	astray       bool  // growth rose somewhere along a branch
	uniqueAtRest bool  // without infection the system is linear, so it has one resting state

	// Work space. Slices from kept last until the next point; those from
	// scratch are released by the function that took them.
	f, noise, step, held, jacobian []float64
	kept, scratch                  arena[float64]
	ints                           arena[int]
	bools                          arena[bool]
	spectra                        arena[complex128]
	faces                          arena[face]
	lawStore                       arena[law]
	lu                             dense.LU
	eigen                          dense.Eigen
	random                         rand.PCG
}

// New returns an analyser of the system.
func New(system System, shape Shape) *Analyser {
	n := len(shape.Names)
	declared := shape.Infected
	shape.Infected = slices.Clone(declared)
	return &Analyser{
		Shape: shape, system: system, n: n, signed: !slices.Contains(declared, true), declared: declared,
		f: make([]float64, n), noise: make([]float64, n), step: make([]float64, n), held: make([]float64, n),
		jacobian: make([]float64, n*n), accumulates: make([]bool, n),
	}
}

// Analyse analyses the system at its current parameters. The result is valid
// until the next call. An error says why the analysis does not apply.
func (a *Analyser) Analyse(ctx context.Context) (*Result, error) {
	a.reset(ctx)
	if err := a.findAccumulators(); err != nil {
		return nil, err
	}
	search := a.searchEpidemic
	if a.signed {
		search = a.searchSigned
	}
	if err := cmp.Or(search(), ctx.Err()); err != nil {
		return nil, err
	}
	a.arrange()
	return &a.result, nil
}

// Applies returns the error that Analyse would, if the system's structure or
// its lack of initial values is the cause. It costs much less.
func (a *Analyser) Applies(ctx context.Context) error {
	a.reset(ctx)
	if err := a.findAccumulators(); err != nil {
		return err
	}
	_, err := a.newFace(a.pick(a.healthy), a.system.Initial())
	return err
}

func (a *Analyser) reset(ctx context.Context) {
	a.done = ctx.Done()
	a.kept.release(0)
	a.scratch.release(0)
	a.ints.release(0)
	a.bools.release(0)
	a.spectra.release(0)
	a.faces.release(0)
	a.lawStore.release(0)
	a.random.Seed(1, 1)
	copy(a.Infected, a.declared)
	a.plain, a.astray, a.uniqueAtRest = true, false, false
	a.scale = cmp.Or(largest(a.system.Initial()), 1)
	a.result = Result{R0: math.NaN(), Indices: a.kept.take(a.Parameters), Equilibria: a.result.Equilibria[:0]}
	fill(a.result.Indices, math.NaN())
}

func (a *Analyser) cancelled() bool {
	select {
	case <-a.done:
		return true
	default:
		return false
	}
}

func (a *Analyser) searchEpidemic() error {
	rest, err := a.diseaseFree()
	for err == nil && rest.why == 0 && a.markRelapsing(rest) {
		a.result.Notes |= relapse
		rest, err = a.diseaseFree()
	}
	switch {
	case err != nil:
		return err
	case rest.why != 0:
		a.result.Notes |= rest.why
		a.plain = false
	default:
		a.scale = cmp.Or(largest(rest.x), 1)
		a.uniqueAtRest = rest.face.linear
		a.plain = rest.face.linear
		if !a.Infects {
			a.result.Notes |= noInfections
		}
		if e := a.record(rest.x, rest.face); e.doubts&unsettled == 0 && a.result.Notes&(relapse|noInfections) == 0 {
			a.reproduction(rest)
		}
	}
	if a.invadeFrom(0); rest.why == 0 && !a.uniqueAtRest {
		a.otherPopulations(rest)
	}
	return a.searchOffBranches(rest.x)
}

// searchOffBranches tries scattered starts: none, a few or many, as the signs call for.
func (a *Analyser) searchOffBranches(from []float64) error {
	r := &a.result
	known := len(r.Equilibria)
	// An infection that can invade, but has nowhere to rest, is odd too.
	if a.plain && a.Starts <= 0 && (known > 1 || r.Equilibria[0].Verdict != Unstable) && a.accountedFor() {
		if !a.astray {
			return nil
		}
		if err := a.scatter(from, min(fewStarts, a.patience())); err != nil || len(r.Equilibria) == known && known <= 2 {
			return err
		}
	}
	if err := a.scatter(from, a.patience()); err != nil || r.Notes&(continuum|tooMany) != 0 || r.Notes.Complete() && a.accountedFor() {
		return err
	}
	if !r.Notes.Complete() && a.patience() < manyStarts {
		return nil
	}
	// So long a search, checked by the census, makes up for a branch that was lost.
	err := a.scatter(from, 8*a.patience())
	if a.accountedFor() {
		r.Notes &^= incomplete
	} else if r.Notes.Complete() {
		r.Notes |= unaccounted
	}
	return err
}

// record adds an equilibrium to the result and tests it.
func (a *Analyser) record(x []float64, f *face) *Equilibrium {
	if a.signed {
		f = a.whole
	}
	e := Equilibrium{Kind: a.kind(x), x: a.kept.clone(x), face: f}
	e.States = a.withTallies(e.x, f)
	a.classify(&e)
	a.result.Equilibria = append(a.result.Equilibria, e)
	return &a.result.Equilibria[len(a.result.Equilibria)-1]
}

// admit records the root x if it is feasible and new, and reports whether it did.
func (a *Analyser) admit(x []float64, f *face) bool {
	// Where the rates are undefined at the origin, a dying population never gets there.
	if size := largest(x); 0 < size && size < 1e-100*a.scale {
		return false
	}
	if !a.system.Feasible(x) || a.uniqueAtRest && a.kind(x) == DiseaseFree {
		return false
	}
	for i := range a.result.Equilibria {
		if a.same(x, a.result.Equilibria[i].x) {
			return false
		}
	}
	if a.full() {
		a.result.Notes |= tooMany
		return false
	}
	a.record(x, f)
	return true
}

func (a *Analyser) full() bool {
	// The work of an equilibrium grows as n^3, so large systems list fewer.
	return len(a.result.Equilibria) >= min(maxEquilibria, max(8, 1<<26/(a.n*a.n*a.n)))
}

// same reports whether two roots are one: rounding leaves a root uncertain by
// an amount that depends on its conditioning, so two roots count as one if a
// point between them is a root too. Not the midpoint, where symmetry may put a third.
func (a *Analyser) same(x, y []float64) bool {
	defer a.scratch.release(a.scratch.used)
	middle := a.scratch.take(a.n)
	var gap float64
	for i := range x {
		middle[i] = x[i] + (y[i]-x[i])/math.Phi
		if x[i] != y[i] && !a.accumulates[i] {
			gap = max(gap, math.Abs(x[i]-y[i])/max(math.Abs(x[i]), math.Abs(y[i])))
		}
	}
	return gap < 1e-9 || gap < 0.9 && a.atRest(middle, 8)
}

func (a *Analyser) kind(x []float64) Kind {
	switch {
	case a.signed:
		return Other
	case a.level(x) > 0:
		return Endemic
	}
	return DiseaseFree
}

// level is the sum of the infected states.
func (a *Analyser) level(x []float64) (sum float64) {
	for _, i := range a.infected {
		sum += x[i]
	}
	return sum
}

// arrange puts the equilibria in order. A disease-free state besides the one
// that the population settles to, such as an empty habitat, is of interest
// only if it is stable.
func (a *Analyser) arrange() {
	r := &a.result
	first := 0
	if !a.signed && r.Notes&(noDiseaseFree|imported) == 0 {
		first = 1
	}
	others := slices.DeleteFunc(r.Equilibria[first:], func(e Equilibrium) bool {
		if e.Kind == DiseaseFree && !math.IsNaN(r.R0) && a.guessedStart() && e.doubts&unsettled == 0 && !a.canGrow(e.x, a.healthy) {
			r.Notes |= otherRest
		}
		return e.Kind == DiseaseFree && e.Verdict != Stable ||
			a.Compartments && slices.ContainsFunc(e.States, func(x float64) bool { return x < -1e-12*largest(e.x) })
	})
	slices.SortFunc(others, func(e, f Equilibrium) int {
		return cmp.Or(cmp.Compare(a.level(e.x), a.level(f.x)), slices.Compare(e.x, f.x))
	})
	r.Equilibria = r.Equilibria[:first+len(others)]
	for i := range r.Equilibria {
		if r.Notes |= r.Equilibria[i].doubts &^ unsettled; i < first {
			r.Notes |= r.Equilibria[i].doubts
		}
	}
	if len(r.Equilibria) == 0 {
		r.Notes |= noneFound
	}
}

var errNotFinite = errors.New("the rates or their derivatives are not finite")

func largest(v []float64) (m float64) {
	for _, x := range v {
		if x = math.Abs(x); x > m {
			m = x
		}
	}
	return m
}

func fill(v []float64, x float64) {
	for i := range v {
		v[i] = x
	}
}
