package equilibria

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// A face is a part of the state space in which some states move and the rest
// are zero. Totals may be conserved on a face that are not conserved elsewhere,
// as the susceptibles are when there are neither births nor infection.
type face struct {
	// states are those that move and do not merely accumulate.
	states []int
	// laws has an entry for each of states, then one for each accumulating state.
	laws []law
	// linear is set if the Jacobian is the same all over the face.
	linear bool
}

// A law says that weights·x stays at total. It stands in for the equation of
// one state, whose weight is 1. A state whose equation is needed has nil weights.
type law struct {
	state   int
	weights []float64
	total   float64
}

// conserved counts the laws among the face's moving states.
func (f *face) conserved() (count int) {
	for _, l := range f.laws[:len(f.states)] {
		if l.weights != nil {
			count++
		}
	}
	return count
}

// probeSizes are the sizes, as shares of the scale, of the points at which the
// system's structure is read. They differ so that a term which saturates at one
// shows at the other.
var probeSizes = [...]float64{1, 1e-4}

// probe sets the given states of x to unremarkable positive values.
func (a *Analyser) probe(x []float64, states []int, k int) {
	size := a.scale * probeSizes[k] / float64(len(states))
	for _, i := range states {
		_, part := math.Modf(float64(i+1+7*k) * math.Phi)
		x[i] = size * (0.3 + 0.6*part)
	}
}

// pick lists the states that keep accepts.
func (a *Analyser) pick(keep func(state int) bool) []int {
	states := a.ints.take(a.n)[:0]
	for i := range a.n {
		if keep(i) {
			states = append(states, i)
		}
	}
	return states
}

func (a *Analyser) active(state int) bool { return !a.accumulates[state] }

func (a *Analyser) healthy(state int) bool { return a.active(state) && !a.Infected[state] }

// findAccumulators marks the states that act on nothing but other such states:
// counters, or the recovered when nobody dies.
func (a *Analyser) findAccumulators() error {
	defer a.scratch.release(a.scratch.used)
	n, x := a.n, a.scratch.take(a.n)
	acts, all := a.bools.take(n*n), a.pick(func(int) bool { return true })
	for k := range probeSizes {
		a.probe(x, all, k)
		a.system.Jacobian(x, a.f, a.jacobian)
		for i, d := range a.jacobian {
			acts[i] = acts[i] || d != 0
		}
	}
	clear(a.accumulates)
	for again := true; again; {
		again = false
		for j := range n {
			idle := !a.accumulates[j]
			for i := 0; idle && i < n; i++ {
				idle = a.accumulates[i] || !acts[i*n+j]
			}
			if idle && !a.switches(x, j) {
				a.accumulates[j], again = true, true
			}
		}
	}
	a.infected = a.pick(func(i int) bool { return a.Infected[i] && a.active(i) })
	switch {
	case !slices.Contains(a.accumulates, false):
		return errors.New("no rate depends on a state, so there is nothing to be stable")
	case !a.signed && len(a.infected) == 0:
		return errors.New("the infected states only accumulate: nobody is infected by them and nobody leaves them")
	}
	return nil
}

// switches reports whether a state with no derivative still acts, through a
// threshold. It needs a.f to hold the rates at x.
func (a *Analyser) switches(x []float64, state int) bool {
	defer func(was float64) { x[state] = was }(x[state])
	for _, x[state] = range [...]float64{0, 1e12 * a.scale} {
		a.system.Rates(x, a.step)
		for i, f := range a.f {
			if a.active(i) && math.Abs(a.step[i]-f) > 1e-9*math.Abs(f) {
				return true
			}
		}
	}
	return false
}

// newFace returns the face on which the given states move, with the totals
// that they have at from. It sorts states.
func (a *Analyser) newFace(states []int, from []float64) (*face, error) {
	// A law replaces the equation of its last state. That must be a large
	// one, for it is found by subtracting the others from the total.
	slices.SortStableFunc(states, func(i, j int) int { return cmp.Compare(a.rank(i, from), a.rank(j, from)) })
	f := &a.faces.take(1)[0]
	f.states, f.laws = states, a.lawStore.take(a.n)[:0]
	for _, i := range states {
		f.laws = append(f.laws, law{state: i})
	}
	for i, yes := range a.accumulates {
		if yes {
			f.laws = append(f.laws, law{state: i})
		}
	}
	if !a.findLaws(f) {
		return nil, errNotFinite
	}
	for p := range f.laws {
		l := &f.laws[p]
		if l.weights == nil {
			continue
		}
		l.total = dense.Dot(l.weights, from)
		if err := a.checkLaw(l); err != nil && p < len(states) {
			return nil, err
		} else if err != nil {
			l.weights = nil
		}
	}
	return f, nil
}

func (a *Analyser) rank(state int, x []float64) float64 {
	if a.Infected[state] {
		return -1
	}
	return math.Abs(x[state])
}

// checkLaw says why a law's total is unknown, if it is.
func (a *Analyser) checkLaw(l *law) error {
	orders, terms, given := a.system.Orders(), 0, true
	for i, w := range l.weights {
		if w == 0 {
			continue
		}
		given = given && a.Given[i]
		if terms++; orders[i] != orders[l.state] {
			return fmt.Errorf("the rates of %s balance but their orders differ, so their total is not conserved and the equilibrium cannot be singled out", a.describe(l))
		}
	}
	if !given && (terms > 1 || a.active(l.state)) {
		return fmt.Errorf("the equilibria depend on where %s starts; give each state's value under initial", a.describe(l))
	}
	return nil
}

func (a *Analyser) describe(l *law) string {
	var names []string
	for i, w := range l.weights {
		if w != 0 {
			names = append(names, a.Names[i])
		}
	}
	if len(names) > 6 {
		names = append(names[:5], "...")
	}
	return strings.Join(names, " + ")
}

// withTallies returns x with each accumulating state at the value that a law
// gives it, or NaN. It also stores the known values in x.
func (a *Analyser) withTallies(x []float64, f *face) []float64 {
	shown := a.kept.clone(x)
	for _, l := range f.laws[len(f.states):] {
		shown[l.state] = math.NaN()
		if l.weights == nil {
			continue
		}
		value := l.total
		for i, w := range l.weights {
			if w != 0 && i != l.state {
				value -= w * shown[i]
			}
		}
		if shown[l.state] = value; !math.IsNaN(value) {
			x[l.state] = value
		}
	}
	return shown
}
