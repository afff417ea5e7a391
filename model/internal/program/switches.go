package program

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
)

// planSwitches lists what makes the equations jump, kink or pulse in time.
func (p *planner) planSwitches() {
	roots := slices.Clone(p.rates)
	for _, r := range p.routes {
		for _, l := range r.layers {
			roots = append(roots, l.factor)
		}
	}
	s := switchPlanner{
		planner: p, affine: map[*expr.Node]bool{}, seen: map[*expr.Node]bool{}, entered: map[*expr.Node]bool{},
		slope: p.g.Differ(p.sys.Time), atZero: p.substitute(p.sys.Time, p.g.Const(0)),
	}
	for _, n := range expr.Sorted(roots...) {
		if p.level.of(n) == perTime {
			s.affine[n] = s.isAffine(n)
		}
		s.visit(n)
	}
}

type switchPlanner struct {
	*planner
	affine, seen, entered map[*expr.Node]bool
	slope, atZero         func(*expr.Node) *expr.Node
}

// isAffine reports whether n is a + b*t, given that of its operands.
func (s *switchPlanner) isAffine(n *expr.Node) bool {
	fixed := func(i int) bool { return s.level.of(n.Args[i]) == perPoint }
	affine := func(i int) bool { return fixed(i) || s.affine[n.Args[i]] }
	switch n.Op {
	case expr.Var:
		return true
	case expr.Neg:
		return affine(0)
	case expr.Add, expr.Sub:
		return affine(0) && affine(1)
	case expr.Mul:
		return affine(0) && fixed(1) || fixed(0) && affine(1)
	case expr.Div:
		return affine(0) && fixed(1)
	}
	return false
}

func (s *switchPlanner) visit(n *expr.Node) {
	switch n.Op {
	case expr.Less, expr.LessEq, expr.Floor:
		s.guard(n)
	case expr.Min, expr.Max:
		s.guard(s.g.Op(expr.Less, n.Args...))
	case expr.Abs:
		s.guard(s.g.Op(expr.Less, n.Args[0], s.g.Const(0)))
	case expr.Exp, expr.Tanh, expr.Cosh:
		s.centres(n.Args[0])
		s.edges(n)
	case expr.Sqrt:
		s.centres(n.Args[0])
	case expr.Pow:
		s.edges(n)
		s.centres(n.Args[0])
		s.centres(n.Args[1])
	case expr.Div:
		s.centres(n.Args[1])
	}
}

func (s *switchPlanner) guard(condition *expr.Node) {
	if s.level.of(condition) != perTime || s.seen[condition] {
		return
	}
	s.seen[condition] = true
	if condition.Op == expr.Floor {
		s.guards = append(s.guards, condition)
	} else if gap := s.g.Sub(condition.Args[0], condition.Args[1]); s.affine[gap] || gap.Op != expr.Const && s.isAffine(gap) {
		s.moment(gap)
	} else {
		s.guards = append(s.guards, condition)
	}
}

// centres adds the zero of each affine function of time within n. That is where
// a pulse such as exp(-((t - 50)/0.01)^2) stands, which a step could pass over.
func (s *switchPlanner) centres(n *expr.Node) {
	if s.level.of(n) == perPoint || s.entered[n] || n.Op == expr.Sin || n.Op == expr.Cos {
		return
	}
	s.entered[n] = true
	if s.affine[n] {
		s.moment(n)
		return
	}
	for _, a := range n.Args {
		s.centres(a)
	}
}

// fade is the exponent at which a pulse has died away: exp(-30) is 1e-13.
const fade = 30

// edges adds the times at which a smooth pulse dies away. Its tails are too
// thin for a step that starts at the centre, or far from it, to notice them.
func (s *switchPlanner) edges(n *expr.Node) {
	g, x := &s.g, n.Args[0]
	switch {
	case s.level.of(n) != perTime:
	case n.Op == expr.Pow:
		if p := n.Args[1]; p.Op == expr.Const && p.Value > fade && !s.affine[x] {
			s.guard(g.Op(expr.Less, g.Op(expr.Abs, x), g.Const(math.Exp(-fade/p.Value))))
		}
	case s.affine[x]:
		s.pulses = append(s.pulses, s.root(x), g.Div(g.Const(fade), g.Op(expr.Abs, s.slope(x))))
	case n.Op == expr.Exp:
		s.guard(g.Op(expr.Less, x, g.Const(-fade)))
	}
}

func (s *switchPlanner) root(affine *expr.Node) *expr.Node {
	return s.g.Div(s.g.Op(expr.Neg, s.atZero(affine)), s.slope(affine))
}

func (s *switchPlanner) moment(affine *expr.Node) {
	if root := s.root(affine); !s.seen[root] {
		s.seen[root] = true
		s.moments = append(s.moments, root)
	}
}
