// Package program lowers a flattened model to vector instructions.
//
// Each part of an expression is computed as seldom as it can be. What depends
// only on the point is computed once a solve; what depends on time too, once a
// step; only what depends on the states is left in the solver's inner loop,
// where each equation is a sum of fused multiply-adds.
//
// A Plan is the symbolic work, done once for a model. A Machine binds a Plan to
// memory of its own, for one goroutine.
package program

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/model/internal/system"
	"github.com/fracsweep/fracsweep/solver"
)

// maxEntries bounds the Jacobian, at 512 bytes an entry.
const maxEntries = 1 << 19

// startSlot is the slot of the start time, which is constant during a solve.
const startSlot = -1

// level says how often a value changes.
type level uint8

const (
	perPoint level = iota
	perTime
	perState
)

// levels finds and remembers the level of each node.
type levels struct {
	sys   *system.System
	known map[*expr.Node]level
}

func newLevels(sys *system.System) levels { return levels{sys, map[*expr.Node]level{}} }

func (ls levels) of(n *expr.Node) level {
	l, ok := ls.known[n]
	if ok {
		return l
	}
	if n.Op == expr.Var && n.Slot == system.TimeSlot {
		l = perTime
	} else if ls.sys.StateOf(n) >= 0 {
		l = perState
	}
	for _, a := range n.Args {
		l = max(l, ls.of(a))
	}
	ls.known[n] = l
	return l
}

// Plan is a model's expressions in the form to compute them in. It never changes.
type Plan struct {
	sys             *system.System
	orders, initial []*expr.Node
	rates           []*expr.Node // without the travel that routes carry
	pattern         []solver.Entry
	jacobian        []*expr.Node
	observed        []*expr.Node
	routes          []route
	moments         []*expr.Node // times of switches, in closed form
	pulses          []*expr.Node // in pairs: a centre, and how far it reaches to each side
	guards          []*expr.Node // conditions on time whose switches must be sought
	kinked          bool         // whether a rate has a corner or a jump in the states
}

// planner holds what is needed only while a Plan is made.
type planner struct {
	*Plan
	g     expr.Graph
	level levels
}

// NewPlan lowers a system.
func NewPlan(sys *system.System) (*Plan, error) {
	p := &planner{Plan: &Plan{sys: sys}, level: newLevels(sys)}
	inline, floor := sys.Inliner(&p.g), p.floorer()
	atStart := p.substitute(sys.Time, p.g.Var("start", startSlot))
	for _, s := range sys.States {
		if s.Initial == nil {
			return nil, fmt.Errorf("the state %q has no initial value, so the model cannot be solved in time", s.Name)
		}
		p.orders = append(p.orders, inline(s.Order))
		p.initial = append(p.initial, atStart(inline(s.Initial)))
		p.rates = append(p.rates, inline(s.Equation))
	}
	p.kinked = slices.ContainsFunc(expr.Sorted(p.rates...), p.isKink)
	for i, rate := range p.rates {
		p.rates[i] = floor(rate)
	}
	for _, o := range sys.Observables {
		p.observed = append(p.observed, floor(inline(o.Value)))
	}
	p.planTravel(inline)
	p.planSwitches()
	if err := p.differentiate(); err != nil {
		return nil, err
	}
	p.tidy(p.rates)
	p.tidy(p.jacobian)
	p.tidy(p.observed)
	return p.Plan, nil
}

func (p *planner) substitute(variable, value *expr.Node) func(*expr.Node) *expr.Node {
	return p.g.Rewriter(func(n *expr.Node) *expr.Node {
		if n.Op == expr.Var && n.Slot == variable.Slot {
			return value
		}
		return nil
	})
}

func (p *planner) isKink(n *expr.Node) bool {
	switch n.Op {
	case expr.Less, expr.LessEq, expr.Floor, expr.Min, expr.Max, expr.Abs:
		return p.level.of(n) == perState
	}
	return false
}

// isRoot reports whether n is a root, or a power that may be fractional.
func isRoot(n *expr.Node) bool {
	return n.Op == expr.Sqrt || n.Op == expr.Pow && (n.Args[1].Op != expr.Const || n.Args[1].Value != math.Trunc(n.Args[1].Value))
}

// floorer rewrites I^p as max(I, 0)^p where I is a compartment. Rounding takes
// an empty compartment a little below 0, and its root must not then be NaN.
func (p *planner) floorer() func(*expr.Node) *expr.Node {
	var floor func(*expr.Node) *expr.Node
	floor = p.g.Rewriter(func(n *expr.Node) *expr.Node {
		if !isRoot(n) {
			return nil
		}
		if i := p.sys.StateOf(n.Args[0]); i < 0 || len(p.sys.Flows) == 0 && !p.sys.States[i].Infected {
			return nil
		}
		base := p.g.Op(expr.Max, n.Args[0], p.g.Const(0))
		if n.Op == expr.Sqrt {
			return p.g.Op(expr.Sqrt, base)
		}
		return p.g.Op(expr.Pow, base, floor(n.Args[1]))
	})
	return floor
}

// differentiate fills the entries of the Jacobian that are not always 0.
func (p *planner) differentiate() error {
	rowsWith := make([][]int, len(p.rates))
	steep := make([]bool, len(p.rates))
	entries := 0
	for row, rate := range p.rates {
		for _, n := range expr.Sorted(rate) {
			steep[row] = steep[row] || isRoot(n) && p.level.of(n.Args[0]) == perState
			if col := p.sys.StateOf(n); col >= 0 {
				rowsWith[col] = append(rowsWith[col], row)
				entries++
			}
		}
		if entries > maxEntries {
			return fmt.Errorf("the equations couple over %d pairs of states, which is the limit; use fewer patches, or total() in fewer equations", maxEntries)
		}
	}
	for col, rows := range rowsWith {
		diff := p.g.Differ(p.sys.States[col].Var)
		for _, row := range rows {
			d := diff(p.rates[row])
			if d.Is(0) {
				continue
			}
			if steep[row] && p.level.of(d) == perState {
				// An infinite slope would freeze Newton's method where it stands.
				d = p.g.Op(expr.If, p.g.Op(expr.Less, p.g.Op(expr.Abs, d), p.g.Const(math.Inf(1))), d, p.g.Const(0))
			}
			p.pattern, p.jacobian = append(p.pattern, solver.Entry{Row: row, Col: col}), append(p.jacobian, d)
		}
	}
	return nil
}

// countUses returns how many times each node is an operand or a root.
func countUses(roots []*expr.Node) map[*expr.Node]int {
	uses := map[*expr.Node]int{}
	for _, n := range roots {
		uses[n]++
	}
	for _, n := range expr.Sorted(roots...) {
		for _, a := range n.Args {
			uses[a]++
		}
	}
	return uses
}
