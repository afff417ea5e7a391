// Package chain turns a model's flows, at one point, into the events of a
// Markov chain of individuals. With P individuals to one unit of the states, a
// flow of rate f(y) moves one individual at the rate P f(counts/P).
package chain

import (
	"fmt"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/model/internal/system"
	"github.com/fracsweep/fracsweep/solver"
)

// Events is a system's flows and travel as events.
type Events struct {
	List []solver.Event
	// Counts is the memory that the rates read.
	Counts []float64

	system *system.System
	graph  expr.Graph
	terms  []*expr.Node // what depends on time alone
	cells  []float64    // the counts, then the present value of each term
}

// move is an event before it is compiled.
type move struct {
	solver.Event
	rate *expr.Node
}

// New builds the events. Fix copies an expression with a point's values in
// place of its parameters.
func New(sys *system.System, fix func(*expr.Node) *expr.Node, population float64) *Events {
	e := &Events{system: sys}
	var moves []move
	for _, f := range sys.Flows {
		m := move{solver.Event{From: f.From}, fix(f.Rate)}
		if f.To != system.Outside {
			m.To = []int{f.To}
		}
		moves = append(moves, m)
	}
	for _, t := range sys.Travel {
		for p := range sys.Patches {
			moves = append(moves, e.departures(t, p, fix)...)
		}
	}
	inCells := e.cellRewriter(moves, population)
	for i := range moves {
		moves[i].rate = e.graph.Mul(e.graph.Const(population), inCells(moves[i].rate))
	}
	e.cells = make([]float64, len(sys.States)+len(e.terms))
	e.Counts = e.cells[:len(sys.States)]
	for _, m := range moves {
		for _, v := range expr.Vars(m.rate) {
			if v.Slot < len(e.Counts) {
				m.Reads = append(m.Reads, v.Slot)
			}
		}
		if m.Rate = compile(m.rate, e.cells); m.Rate != nil {
			e.List = append(e.List, m.Event)
		}
	}
	return e
}

// departures joins the constant journeys from one patch into a single event
// with several destinations, so that events grow with the patches and not with their square.
func (e *Events) departures(t system.Travel, p int, fix func(*expr.Node) *expr.Node) []move {
	n, from := len(e.system.Patches), t.First+p
	heads := e.system.States[from].Var
	var moves []move
	joint, total := solver.Event{From: from}, 0.0
	for q, rate := range t.Rates[p*n : (p+1)*n] {
		switch rate = fix(rate); {
		case rate.Is(0):
		case rate.Op == expr.Const && rate.Value > 0 && rate.Value < 1e300:
			joint.To, joint.Shares = append(joint.To, t.First+q), append(joint.Shares, rate.Value)
			total += rate.Value
		default:
			moves = append(moves, move{solver.Event{From: from, To: []int{t.First + q}}, e.graph.Mul(rate, heads)})
		}
	}
	for k := range joint.Shares {
		joint.Shares[k] /= total
	}
	return append(moves, move{joint, e.graph.Mul(e.graph.Const(total), heads)})
}

// cellRewriter puts cells in place of the states, and of the largest terms that depend on time alone.
func (e *Events) cellRewriter(moves []move, population float64) func(*expr.Node) *expr.Node {
	roots := make([]*expr.Node, len(moves))
	for i, m := range moves {
		roots[i] = m.rate
	}
	hasState := map[*expr.Node]bool{}
	for _, n := range expr.Sorted(roots...) {
		hasState[n] = e.system.StateOf(n) >= 0 || slices.ContainsFunc(n.Args, func(a *expr.Node) bool { return hasState[a] })
	}
	g := &e.graph
	return g.Rewriter(func(n *expr.Node) *expr.Node {
		if i := e.system.StateOf(n); i >= 0 {
			return g.Div(g.Var(n.Name, i), g.Const(population))
		}
		if hasState[n] || n.Op == expr.Const {
			return nil
		}
		e.terms = append(e.terms, n)
		return g.Var("term", len(e.system.States)+len(e.terms)-1)
	})
}

// Terms returns the parts of the rates that depend on time alone.
func (e *Events) Terms() []*expr.Node { return e.terms }

// Force returns the Breaks and Enter of a solver.Chain whose rates have Terms.
// Switches are times at which those may jump or have a narrow pulse.
func (e *Events) Force(start float64, reports, switches []float64) (breaks []float64, enter func(piece int), err error) {
	f, err := newForcing(e.terms, start, reports, switches)
	return f.breaks, func(piece int) { copy(e.cells[len(e.Counts):], f.averages[piece]) }, err
}

// Describe names an event in the model's words.
func (e *Events) Describe(event int) string {
	name := func(i int) string { return e.system.States[i].Name }
	switch v := e.List[event]; {
	case v.From == system.Outside:
		return "the flow to " + name(v.To[0])
	case len(v.To) != 1:
		return "the flow from " + name(v.From)
	default:
		return fmt.Sprintf("the flow from %s to %s", name(v.From), name(v.To[0]))
	}
}
