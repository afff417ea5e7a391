package expr

import "math"

// Diff returns the derivative of n with respect to the variable x.
//
// Comparisons and floor have derivative 0; if, min and max follow the branch taken; abs
// has slope 0 at 0. Where a root makes a slope infinite, a factor of exactly 0
// still gives 0. Only the derivatives of ml in a and b, and second derivatives
// of gamma, are central differences, good to about 1e-9.
func (g *Graph) Diff(n, x *Node) *Node { return g.Differ(x)(n) }

// Differ returns Diff for one variable, as a function that remembers its work.
func (g *Graph) Differ(x *Node) func(*Node) *Node {
	d := &differ{g: g, x: x, done: map[*Node]slope{}}
	return func(n *Node) *Node { return d.of(n).Node }
}

// slope is a derivative. A steep one may be infinite where its function is not.
type slope struct {
	*Node
	steep bool
}

type differ struct {
	g    *Graph
	x    *Node
	done map[*Node]slope
}

func (d *differ) of(n *Node) slope {
	if s, ok := d.done[n]; ok {
		return s
	}
	s := slope{Node: d.g.Const(0)}
	if n.Op == Var && n.Slot == d.x.Slot && n.Name == d.x.Name {
		s.Node = d.g.Const(1)
	}
	var inner [3]slope
	varies := false
	for i, a := range n.Args {
		inner[i] = d.of(a)
		varies = varies || !inner[i].Is(0)
	}
	if varies {
		s = d.rule(n, inner)
	}
	d.done[n] = s
	return s
}

// rule returns the derivative of n, given those of its operands.
func (d *differ) rule(n *Node, inner [3]slope) slope {
	g := d.g
	branch := func(condition *Node, a, b slope) slope {
		return slope{g.Op(If, condition, a.Node, b.Node), a.steep || b.steep}
	}
	switch n.Op {
	case Less, LessEq, Equal, Floor:
		return slope{Node: g.Const(0)}
	case If:
		return branch(n.Args[0], inner[1], inner[2])
	case Min:
		return branch(g.Op(LessEq, n.Args[0], n.Args[1]), inner[0], inner[1])
	case Max:
		return branch(g.Op(LessEq, n.Args[1], n.Args[0]), inner[0], inner[1])
	}
	sum := slope{Node: g.Const(0)}
	for i := range n.Args {
		if !inner[i].Is(0) {
			term := d.times(d.partial(n, i), inner[i])
			sum = slope{g.Add(sum.Node, term.Node), sum.steep || term.steep}
		}
	}
	return sum
}

// times returns a*b, which is 0 where one is 0 and the other infinite.
func (d *differ) times(a, b slope) slope {
	product := d.g.Mul(a.Node, b.Node)
	if a.steep {
		product = d.g.Op(If, b.Node, product, d.g.Const(0))
	}
	if b.steep {
		product = d.g.Op(If, a.Node, product, d.g.Const(0))
	}
	return slope{product, a.steep || b.steep}
}

// partial returns the derivative of n with respect to its operand i.
func (d *differ) partial(n *Node, i int) slope {
	g, a := d.g, n.Args[0]
	switch {
	case n.Op == Sqrt:
		return slope{g.Div(g.Const(0.5), n), true}
	case n.Op == Pow && i == 0:
		p := n.Args[1]
		steep := p.Op != Const || p.Value != math.Trunc(p.Value)
		return d.times(slope{Node: p}, slope{g.Op(Pow, a, g.Sub(p, g.Const(1))), steep})
	case n.Op == Pow:
		return slope{Node: d.times(slope{Node: n}, slope{g.Op(Log, a), true}).Node}
	}
	return slope{Node: g.finitePartial(n, i)}
}

func (g *Graph) finitePartial(n *Node, i int) *Node {
	a, one := n.Args[0], g.Const(1)
	switch n.Op {
	case Add, Total:
		return one
	case Sub:
		return g.Const(float64(1 - 2*i))
	case Neg:
		return g.Const(-1)
	case Mul:
		return n.Args[1-i]
	case Div:
		if i == 0 {
			return g.Div(one, n.Args[1])
		}
		return g.Op(Neg, g.Div(n, n.Args[1]))
	case Abs:
		return g.Sub(g.Op(Less, g.Const(0), a), g.Op(Less, a, g.Const(0)))
	case Exp:
		return n
	case Log:
		return g.Div(one, a)
	case Sin:
		return g.Op(Cos, a)
	case Cos:
		return g.Op(Neg, g.Op(Sin, a))
	case Tan:
		return g.Add(one, g.Mul(n, n))
	case Sinh:
		return g.Op(Cosh, a)
	case Cosh:
		return g.Op(Sinh, a)
	case Tanh:
		return g.Sub(one, g.Mul(n, n))
	case Gamma:
		return g.Mul(n, g.Op(Digamma, a))
	}
	if n.Op == ML && i == 2 {
		// a E'(a, b, z) = E(a, a+b-1, z) + (1-b) E(a, a+b, z), term by term.
		b, z := n.Args[1], n.Args[2]
		lower, upper := g.Op(ML, a, g.Add(a, g.Sub(b, one)), z), g.Op(ML, a, g.Add(a, b), z)
		return g.Div(g.Add(lower, g.Mul(g.Sub(one, b), upper)), a)
	}
	return g.centralDifference(n, i)
}

func (g *Graph) centralDifference(n *Node, i int) *Node {
	const h = 1.0 / (1 << 17)
	at := func(shift float64) *Node {
		args := append([]*Node(nil), n.Args...)
		args[i] = g.Add(args[i], g.Const(shift))
		return g.Op(n.Op, args...)
	}
	return g.Div(g.Sub(at(h), at(-h)), g.Const(2*h))
}
