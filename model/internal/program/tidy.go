package program

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/expr"
)

// tidy rewrites each root as a sum of coefficient*body, where the body holds
// all that depends on the states. So beta*S*I/N - mu*I - gamma*I becomes
// (beta/N)*(S*I) - (mu + gamma)*I, whose coefficients leave the inner loop.
// Products are never multiplied out, which could lose digits to cancellation.
func (p *planner) tidy(roots []*expr.Node) {
	var expand func(*expr.Node) *expr.Node
	expand = p.g.Rewriter(func(n *expr.Node) *expr.Node {
		if n.Op != expr.Pow || n.Args[1].Op != expr.Const || p.level.of(n) == perPoint {
			return nil
		}
		return p.smallPower(expand(n.Args[0]), n.Args[1].Value)
	})
	for i, n := range roots {
		roots[i] = expand(n)
	}
	t := &tidier{planner: p, uses: countUses(roots), terms: map[*expr.Node]term{}}
	for i, n := range roots {
		roots[i] = t.whole(n)
	}
}

// smallPower returns x^y as products and a square root, or nil if y does not allow it.
func (p *planner) smallPower(x *expr.Node, y float64) *expr.Node {
	switch {
	case 2*y != math.Trunc(2*y) || math.Abs(y) > 32:
		return nil
	case y < 0:
		return p.g.Div(p.g.Const(1), p.smallPower(x, -y))
	case y == 0:
		return p.g.Const(1)
	case y != math.Trunc(y):
		return p.g.Mul(p.smallPower(x, y-0.5), p.g.Op(expr.Sqrt, x))
	case math.Mod(y, 2) == 1:
		return p.g.Mul(p.smallPower(x, y-1), x)
	}
	half := p.smallPower(x, y/2)
	return p.g.Mul(half, half)
}

// term is coefficient*body. The body is 1, or depends on the states.
type term struct{ coefficient, body *expr.Node }

type tidier struct {
	*planner
	uses  map[*expr.Node]int
	terms map[*expr.Node]term
}

func (t *tidier) whole(n *expr.Node) *expr.Node {
	x := t.term(n)
	return t.g.Mul(x.coefficient, x.body)
}

func (t *tidier) term(n *expr.Node) term {
	x, ok := t.terms[n]
	if ok {
		return x
	}
	one := t.g.Const(1)
	switch {
	case t.level.of(n) < perState:
		x = term{n, one}
	case n.Op == expr.Neg:
		x = t.term(n.Args[0])
		x.coefficient = t.g.Op(expr.Neg, x.coefficient)
	case n.Op == expr.Mul || n.Op == expr.Div:
		a, b := t.term(n.Args[0]), t.term(n.Args[1])
		x = term{t.g.Op(n.Op, a.coefficient, b.coefficient), t.g.Op(n.Op, a.body, b.body)}
	case n.Op == expr.Add || n.Op == expr.Sub:
		x = term{one, t.sum(n)}
	default:
		x = term{one, t.g.Rebuild(n, t.whole)}
	}
	t.terms[n] = x
	return x
}

// sum gathers the like terms of a sum. A sum within it that others use too
// stays whole, to be computed once.
func (t *tidier) sum(root *expr.Node) *expr.Node {
	var bodies []*expr.Node
	coefficients := map[*expr.Node]*expr.Node{}
	var gather func(n *expr.Node, negative bool)
	gather = func(n *expr.Node, negative bool) {
		if (n.Op == expr.Add || n.Op == expr.Sub) && t.level.of(n) == perState && (n == root || t.uses[n] == 1) {
			gather(n.Args[0], negative)
			gather(n.Args[1], negative != (n.Op == expr.Sub))
			return
		}
		x := t.term(n)
		if negative {
			x.coefficient = t.g.Op(expr.Neg, x.coefficient)
		}
		if earlier, ok := coefficients[x.body]; ok {
			x.coefficient = t.g.Add(earlier, x.coefficient)
		} else {
			bodies = append(bodies, x.body)
		}
		coefficients[x.body] = x.coefficient
	}
	gather(root, false)
	sum := t.g.Const(0)
	for _, body := range bodies {
		sum = t.g.Add(sum, t.g.Mul(coefficients[body], body))
	}
	return sum
}
