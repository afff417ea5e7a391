package program

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/model/internal/system"
	"github.com/fracsweep/fracsweep/solver"
)

// Machine evaluates a Plan for eight points at once.
type Machine struct {
	// System is for the solver. Its Time is the model's own time.
	System solver.System
	// Pace multiplies the rates and the Jacobian under the operator time-change.
	// It is nil under the others.
	Pace *simd.Block
	// Orders and Initial are set by Load.
	Orders, Initial []simd.Vector
	// Watched holds the values of the expressions given to NewMachine, after Load.
	Watched  []*simd.Vector
	Observer *Observer

	constants       *constants
	orders, initial []*simd.Vector
	routes          []boundRoute
	moments, pulses []*simd.Vector
	guards          []*guard
	instructions    int
}

// boundRoute is a route in memory. The solver's Newton steps take one constant
// matrix; where travel or the pace varies in time, that is mean.
type boundRoute struct {
	firsts []int
	layers []*matrix
	mean   []simd.Vector
}

// NewMachine binds the plan to new memory. The watched expressions must be
// inlined, and depend on the point alone.
func (p *Plan) NewMachine(watched []*expr.Node) *Machine {
	c, states := newConstants(p.sys), len(p.rates)
	vectors := func(nodes []*expr.Node) (list []*simd.Vector) {
		for _, n := range nodes {
			list = append(list, c.vector(n))
		}
		return list
	}
	m := &Machine{
		System: solver.System{
			Time: &simd.Blocks(1)[0], State: simd.Blocks(states), Rate: simd.Blocks(states),
			Pattern: slices.Clone(p.pattern), Jacobian: simd.Blocks(len(p.pattern)), Kinked: p.kinked,
		},
		Orders: simd.Vectors(states), Initial: simd.Vectors(states), Watched: vectors(watched), Observer: newObserver(p, c),
		constants: c, orders: vectors(p.orders), initial: vectors(p.initial), moments: vectors(p.moments), pulses: vectors(p.pulses),
	}
	if p.sys.Operator == system.TimeChange {
		m.Pace = &simd.Blocks(1)[0]
	}
	for _, n := range p.guards {
		m.guards = append(m.guards, &guard{curve: newCurve(c, n), text: n.String()})
	}
	for _, r := range p.routes {
		m.bindRoute(r)
	}
	m.compile(p)
	return m
}

func (m *Machine) bindRoute(r route) {
	if len(r.layers) == 0 {
		return
	}
	bound := boundRoute{firsts: r.firsts}
	for _, l := range r.layers {
		bound.layers = append(bound.layers, newMatrix(m.constants, l))
	}
	first := bound.layers[0]
	coupling := first.entries
	if len(r.layers) > 1 || first.typical != nil || m.Pace != nil {
		bound.mean = simd.Vectors(len(coupling))
		coupling = bound.mean
	}
	for _, state := range r.firsts {
		m.System.Couplings = append(m.System.Couplings, solver.Coupling{First: state, Matrix: coupling, Size: first.size})
	}
	m.routes = append(m.routes, bound)
}

func (m *Machine) compile(p *Plan) {
	sys := &m.System
	s := newStore(m.constants, sys.Time, sys.State)
	roots := slices.Clone(p.rates)
	for _, r := range m.routes {
		for _, l := range r.layers {
			roots = append(roots, l.factor)
		}
	}
	eval, scratch := s.emitter(roots), s.memory.take()
	for i, n := range p.rates {
		eval.load(n)
		m.addTravel(eval, i, scratch)
		m.finish(eval, &sys.Rate[i])
	}
	jacobian := s.emitter(p.jacobian)
	for k, n := range p.jacobian {
		jacobian.load(n)
		m.finish(jacobian, &sys.Jacobian[k])
	}
	sys.Eval, sys.EvalJacobian, m.instructions = eval.code.Run, jacobian.code.Run, eval.code.Len()
	if s.readsTime {
		sys.Prepare = s.timely.code.Run
	}
}

// addTravel adds the travel of state i to the accumulator.
func (m *Machine) addTravel(e *emitter, i int, scratch *simd.Block) {
	for _, r := range m.routes {
		for _, l := range r.layers {
			first := i - i%l.size
			if !slices.Contains(r.firsts, first) {
				break
			}
			if l.typical == nil {
				e.code.Dot(l.row(i-first), m.System.State[first:])
				continue
			}
			e.code.Store(scratch)
			e.code.Zero()
			e.code.Dot(l.row(i-first), m.System.State[first:])
			e.code.Mul(e.block(l.factor))
			e.code.Add(scratch)
		}
	}
}

func (m *Machine) finish(e *emitter, to *simd.Block) {
	if m.Pace != nil {
		e.code.Mul(m.Pace)
	}
	e.code.Store(to)
}

// Instructions returns the length of the program that computes the rates.
func (m *Machine) Instructions() int { return m.instructions }

// Load takes a point for each lane, and the time at which they start.
func (m *Machine) Load(points *[solver.Lanes][]float64, start float64) {
	m.constants.load(points, start)
	for i := range m.Orders {
		m.Orders[i], m.Initial[i] = *m.orders[i], *m.initial[i]
	}
	for _, r := range m.routes {
		for _, l := range r.layers {
			l.load()
		}
	}
}

// Steer sets the couplings that vary to their means, for a solve over this
// span of the model's time at this mean pace.
func (m *Machine) Steer(from, to float64, pace *simd.Vector) {
	for _, r := range m.routes {
		clear(r.mean)
		for _, l := range r.layers {
			l.addMean(r.mean, from, to, *pace)
		}
	}
}

// Observer computes the observables from the solver's output.
type Observer struct {
	// Values holds a block for each observable, after Observe.
	Values []simd.Block

	store *store
	code  *simd.Program
	reads []int // the states that the observables use
}

func newObserver(p *Plan, c *constants) *Observer {
	o := &Observer{Values: simd.Blocks(len(p.observed)), store: newStore(c, &simd.Blocks(1)[0], simd.Blocks(len(p.rates)))}
	e := o.store.emitter(p.observed)
	for i, n := range p.observed {
		e.load(n)
		e.code.Store(&o.Values[i])
	}
	for _, v := range expr.Vars(p.observed...) {
		if i := p.sys.StateOf(v); i >= 0 {
			o.reads = append(o.reads, i)
		}
	}
	o.code = &e.code
	return o
}

// Observe sets Values from the states at up to eight times.
func (o *Observer) Observe(times []float64, states []simd.Block) {
	for _, i := range o.reads {
		o.store.state[i] = states[i]
	}
	o.run(times)
}

// ObserveStart sets the first node of Values from the initial states.
func (o *Observer) ObserveStart(start float64, initial []simd.Vector) {
	for _, i := range o.reads {
		o.store.state[i][0] = initial[i]
	}
	o.run([]float64{start})
}

func (o *Observer) run(times []float64) {
	if o.store.readsTime {
		for k, t := range times {
			fill(&o.store.time[k], t)
		}
		o.store.timely.code.Run()
	}
	o.code.Run()
}
