package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/model/internal/chain"
	"github.com/fracsweep/fracsweep/model/internal/system"
	"github.com/fracsweep/fracsweep/solver"
)

// mostIndividuals keeps counts whole in a float64, with room to grow.
const mostIndividuals = 1e13

// Process says how to read a model's flows as events that move individuals.
type Process struct {
	// Point holds the values of the model's inputs.
	Point []float64
	// Population is the number of individuals in one unit of the states: the
	// whole population if they are shares, 1 if they are counts. It is rounded.
	Population float64
	Start      float64
	Times      []float64 // increasing, and not before Start
	// Exact draws every event, where large compartments would otherwise leap.
	Exact bool
}

// Snapshot is a path at one time, in the model's units. Its slices are reused.
type Snapshot struct {
	Index            int // in Process.Times
	States, Observed []float64
	// Extinct says that every infected state is empty: every state, if the
	// model names none as infected.
	Extinct bool
}

// Sampler draws paths of a model's birth-and-death process at one point. Under
// the Caputo operator that is the classical chain on an inverse-stable clock,
// and under time-change the same chain on that clock's mean. A Sampler is not
// for concurrent use.
type Sampler struct {
	system  *system.System
	process Process
	events  *chain.Events
	paths   *solver.Sampler
	clock   []float64 // the Times as the chain is given them
	watched []int     // the states that must be empty for extinction

	given, initial []float64 // in individuals, before and after rounding

	observe          *expr.Tape
	slots            []float64
	observed, before []float64
}

// NewSampler prepares to draw paths, or says why this model or point has none.
func (m *Model) NewSampler(p Process) (*Sampler, error) {
	if err := m.checkProcess(p); err != nil {
		return nil, err
	}
	p.Population = math.Round(p.Population)
	sys, fix := m.system, m.fixer(p.Point)
	s := &Sampler{system: sys, process: p, events: chain.New(sys, fix, p.Population), slots: make([]float64, 1+len(sys.States))}
	for i, state := range sys.States {
		if state.Infected || !slices.ContainsFunc(sys.States, func(s system.State) bool { return s.Infected }) {
			s.watched = append(s.watched, i)
		}
	}
	if err := s.setInitial(fix); err != nil {
		return nil, err
	}
	c := solver.Chain{Counts: s.events.Counts, Events: s.events.List, Exact: p.Exact}
	if err := s.setClock(&c, m, fix); err != nil {
		return nil, err
	}
	if err := s.checkFirstRates(c); err != nil {
		return nil, err
	}
	roots := make([]*expr.Node, len(sys.Observables))
	for i, o := range sys.Observables {
		roots[i] = fix(o.Value)
	}
	s.observe, s.observed, s.before = expr.NewTape(roots...), make([]float64, len(roots)), make([]float64, len(roots))
	var err error
	s.paths, err = solver.NewSampler(c)
	return s, err
}

func (m *Model) checkProcess(p Process) error {
	switch {
	case len(m.system.Flows) == 0:
		return errors.New("a stochastic run needs a model written as flows: equations do not say which changes are one event; " +
			"replace `equations` with `flows`, such as {from: S, to: I, rate: beta*S*I}")
	case m.linearise != "":
		return errors.New("a stochastic run cannot be linearised; remove `linearise`")
	case !(p.Population >= 1 && p.Population <= mostIndividuals):
		return fmt.Errorf("population is %g; it must lie between 1 and %g", p.Population, float64(mostIndividuals))
	case len(p.Times) == 0 || !slices.IsSorted(p.Times) || !(p.Times[0] >= p.Start):
		return errors.New("a stochastic run needs times that increase from its start")
	}
	return m.checkPoint(p.Point)
}

// fixer returns a function that copies expressions with a point's values in
// place of all parameters. Time and the states remain.
func (m *Model) fixer(values []float64) func(*expr.Node) *expr.Node {
	var g expr.Graph
	var fix func(*expr.Node) *expr.Node
	fix = g.Rewriter(func(n *expr.Node) *expr.Node {
		switch p := m.system.ParameterOf(n); {
		case p == nil:
			return nil
		case p.Input >= 0:
			return g.Const(values[p.Input])
		default:
			return fix(p.Value)
		}
	})
	return fix
}

func (s *Sampler) setInitial(fix func(*expr.Node) *expr.Node) error {
	for _, state := range s.system.States {
		if state.Initial == nil {
			return fmt.Errorf("%s has no initial value", state.Name)
		}
		value := expr.Eval(fix(state.Initial), func(string) float64 { return s.process.Start })
		count := value * s.process.Population
		if !(count > -1e-3 && count <= mostIndividuals) {
			return fmt.Errorf("initial %s is %g, or %g individuals; a count must lie between 0 and %g", state.Name, value, count, float64(mostIndividuals))
		}
		s.given = append(s.given, max(0, count))
	}
	s.initial = apportion(s.given)
	seed := slices.MaxFunc(s.watched, func(i, j int) int { return cmp.Compare(s.given[i], s.given[j]) })
	if s.given[seed] <= 1e-9 || !s.extinct(s.initial) {
		return nil
	}
	mend := "raise it, or set a larger stochastic.population"
	if s.process.Population == 1 {
		mend = "if the states are shares, say of how many: stochastic: {population: 100000}"
	}
	return fmt.Errorf("initial %s is %.3g individuals, which rounds to none; %s", s.system.States[seed].Name, s.given[seed], mend)
}

// checkFirstRates refuses a process that no path could start.
func (s *Sampler) checkFirstRates(c solver.Chain) error {
	copy(c.Counts, s.initial)
	if c.Enter != nil {
		c.Enter(0)
	}
	for j, e := range c.Events {
		if rate := e.Rate(); !(rate >= 0 && finite.holds(rate)) && (e.From == system.Outside || c.Counts[e.From] > 0) {
			return fmt.Errorf("%s has the rate %.4g at the start, and an event needs a finite one of 0 or more; "+
				"check the parameters and initial values, or write a flow that can reverse as two flows", s.events.Describe(j), rate/s.process.Population)
		}
	}
	return nil
}

// apportion rounds to whole numbers with the same rounded total, by largest remainders.
func apportion(given []float64) []float64 {
	whole, order, spare := make([]float64, len(given)), make([]int, len(given)), 0.0
	for i, v := range given {
		whole[i], order[i] = math.Floor(v), i
		spare += v - whole[i]
	}
	// A tie goes to the smaller count, to which one individual matters more.
	remainder := func(i int) float64 { return math.Round(1e6 * (given[i] - whole[i])) }
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(remainder(j), remainder(i)), cmp.Compare(given[i], given[j]))
	})
	for _, i := range order[:int(math.Round(spare))] {
		whole[i]++
	}
	return whole
}

func (s *Sampler) setClock(c *solver.Chain, m *Model, fix func(*expr.Node) *expr.Node) error {
	states, p := s.system.States, s.process
	c.Order = fix(states[0].Order).Value
	for _, state := range states {
		if order := fix(state.Order).Value; order != c.Order {
			return fmt.Errorf("%s has order %g and %s has order %g; a stochastic run puts all states on one clock, so give them one order",
				states[0].Name, c.Order, state.Name, order)
		}
	}
	if terms := s.events.Terms(); len(terms) > 0 {
		if c.Order != 1 {
			return fmt.Errorf("a rate depends on t, through %s, and the order is %g; no chain on one clock obeys that equation, "+
				"so use constant rates, order 1 or `operator: ode`", terms[0], c.Order)
		}
		switches, err := m.switchTimes(p)
		if err != nil {
			return err
		}
		if c.Breaks, c.Enter, err = s.events.Force(p.Start, p.Times, switches); err != nil {
			return err
		}
	}
	for _, t := range p.Times {
		s.clock = append(s.clock, t-p.Start)
	}
	if s.system.Operator == system.TimeChange {
		for k, t := range s.clock {
			s.clock[k] = math.Pow(t, c.Order) / math.Gamma(1+c.Order)
		}
		c.Order = 1
	}
	return nil
}

// switchTimes finds where the rates jump or pulse, as a Runner does before it solves.
func (m *Model) switchTimes(p Process) ([]float64, error) {
	r, err := m.NewRunner(solver.Options{})
	if err != nil {
		return nil, err
	}
	r.run = Run{Points: [][]float64{p.Point}, Start: p.Start}
	r.load(p.Times[len(p.Times)-1])
	return r.switches[0], r.errs[0]
}

// Initial returns the initial states in individuals: as given, and as rounded to whole numbers.
func (s *Sampler) Initial() (given, rounded []float64) {
	return slices.Clone(s.given), slices.Clone(s.initial)
}

// Sample draws the path that belongs to a seed, and reports it at each time.
func (s *Sampler) Sample(ctx context.Context, seed uint64, report func(Snapshot)) error {
	s.look(s.process.Start, s.initial, s.before)
	err := s.paths.Sample(ctx, seed, s.initial, s.clock, func(k int) {
		s.look(s.process.Times[k], s.events.Counts, s.observed)
		for i := range s.observed {
			if s.system.Observables[i].Increase {
				s.observed[i], s.before[i] = s.observed[i]-s.before[i], s.observed[i]
			}
		}
		report(Snapshot{Index: k, States: s.slots[1:], Observed: s.observed, Extinct: s.extinct(s.events.Counts)})
	})
	if invalid, ok := errors.AsType[*solver.RateError](err); ok {
		return fmt.Errorf("%s came to a rate that is negative or not finite; write a flow that can reverse as two flows, one each way",
			s.events.Describe(invalid.Event))
	}
	return err
}

func (s *Sampler) look(t float64, counts, observed []float64) {
	s.slots[system.TimeSlot] = t
	for i, count := range counts {
		s.slots[1+i] = count / s.process.Population
	}
	s.observe.Eval(s.slots, observed)
}

func (s *Sampler) extinct(counts []float64) bool {
	return !slices.ContainsFunc(s.watched, func(i int) bool { return counts[i] > 0 })
}
