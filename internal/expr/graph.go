package expr

import "math"

// Graph builds simplified nodes, and gives equal ones the same address. The
// zero value is ready to use. It is not for concurrent use: take one each.
type Graph struct {
	nodes map[identity]*Node
}

type identity struct {
	op   Op
	args [3]*Node
	bits uint64
	name string
}

// intern returns the one node with this identity, and this many operands.
func (g *Graph) intern(id identity, operands int) *Node {
	if n, ok := g.nodes[id]; ok {
		return n
	}
	if g.nodes == nil {
		g.nodes = map[identity]*Node{}
	}
	n := &Node{Op: id.op, Args: make([]*Node, operands), Name: id.name}
	copy(n.Args, id.args[:])
	if id.op == Const {
		n.Value = math.Float64frombits(id.bits)
	} else {
		n.Slot = int(id.bits)
	}
	g.nodes[id] = n
	return n
}

// Const returns a number.
func (g *Graph) Const(v float64) *Node {
	if v == 0 {
		v = 0 // one zero, whatever its sign
	}
	return g.intern(identity{op: Const, bits: math.Float64bits(v)}, 0)
}

// Var returns the variable with this name and slot.
func (g *Graph) Var(name string, slot int) *Node {
	return g.intern(identity{op: Var, name: name, bits: uint64(slot)}, 0)
}

// Add returns a + b.
func (g *Graph) Add(a, b *Node) *Node { return g.Op(Add, a, b) }

// Sub returns a - b.
func (g *Graph) Sub(a, b *Node) *Node { return g.Op(Sub, a, b) }

// Mul returns a * b.
func (g *Graph) Mul(a, b *Node) *Node { return g.Op(Mul, a, b) }

// Div returns a / b.
func (g *Graph) Div(a, b *Node) *Node { return g.Op(Div, a, b) }

// Op returns op applied to args. It simplifies only in ways that leave finite
// results unchanged to the last bit.
func (g *Graph) Op(op Op, args ...*Node) *Node {
	var values [3]float64
	constant := true
	for i, a := range args {
		values[i], constant = a.Value, constant && a.Op == Const
	}
	if constant {
		return g.Const(Apply(op, values[0], values[1], values[2]))
	}
	if n := g.simplify(op, args); n != nil {
		return n
	}
	if op == Add || op == Mul {
		if n, ok := g.nodes[identity{op: op, args: [3]*Node{args[1], args[0]}}]; ok {
			return n
		}
	}
	id := identity{op: op}
	copy(id.args[:], args)
	return g.intern(id, len(args))
}

// simplify returns a simpler form of the operation, or nil.
func (g *Graph) simplify(op Op, args []*Node) *Node {
	a, b := args[0], args[len(args)-1]
	switch op {
	case Add, Sub:
		return g.simplifySum(op, a, b)
	case Mul, Div:
		return g.simplifyProduct(op, a, b)
	case Neg:
		if a.Op == Neg {
			return a.Args[0]
		}
	case Pow:
		if b.Is(1) || a.Is(1) {
			return a
		}
		if b.Is(0) {
			return g.Const(1)
		}
	case If:
		if a.Is(0) || args[1] == b {
			return b
		}
		if a.Op == Const {
			return args[1]
		}
	case Min, Max:
		if a == b {
			return a
		}
	case Mod:
		return g.Sub(a, g.Mul(b, g.Op(Floor, g.Div(a, b))))
	case Total:
		return a
	}
	return nil
}

func (g *Graph) simplifySum(op Op, a, b *Node) *Node {
	switch {
	case b.Is(0):
		return a
	case a.Is(0) && op == Add:
		return b
	case a.Is(0):
		return g.Op(Neg, b)
	case a == b && op == Sub:
		return g.Const(0)
	case b.Op == Neg && op == Add:
		return g.Sub(a, b.Args[0])
	case b.Op == Neg:
		return g.Add(a, b.Args[0])
	}
	return nil
}

func (g *Graph) simplifyProduct(op Op, a, b *Node) *Node {
	switch {
	case a.Is(0) || b.Is(1):
		return a
	case op == Mul && (b.Is(0) || a.Is(1)):
		return b
	case b.Is(-1):
		return g.Op(Neg, a)
	case op == Mul && a.Is(-1):
		return g.Op(Neg, b)
	case a.Op == Neg:
		return g.Op(Neg, g.Op(op, a.Args[0], b))
	case b.Op == Neg:
		return g.Op(Neg, g.Op(op, a, b.Args[0]))
	}
	return nil
}

// Rewriter returns a function that copies expressions into g. Each node is
// first offered to replace, whose answer stands in for it unless it is nil.
// The function remembers its work, so shared nodes are visited once.
func (g *Graph) Rewriter(replace func(*Node) *Node) func(*Node) *Node {
	done := map[*Node]*Node{}
	var rewrite func(*Node) *Node
	rewrite = func(n *Node) *Node {
		if r, ok := done[n]; ok || n == nil {
			return r
		}
		r := replace(n)
		if r == nil {
			r = g.Rebuild(n, rewrite)
		}
		done[n] = r
		return r
	}
	return rewrite
}

// Rebuild returns n's operation on what operand makes of each of its operands.
func (g *Graph) Rebuild(n *Node, operand func(*Node) *Node) *Node {
	switch n.Op {
	case Const:
		return g.Const(n.Value)
	case Var:
		return g.Var(n.Name, n.Slot)
	}
	var args [3]*Node
	for i, a := range n.Args {
		args[i] = operand(a)
	}
	return g.Op(n.Op, args[:len(n.Args)]...)
}
