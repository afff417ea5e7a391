package program

import (
	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
)

// store says where in memory each computed node is, for one time and state.
type store struct {
	constants *constants
	levels    levels
	g         expr.Graph
	time      *simd.Block
	state     []simd.Block
	blocks    map[*expr.Node]*simd.Block
	memory    arena[simd.Block]
	timely    *emitter // takes all that depends on time but on no state
	readsTime bool
}

func newStore(c *constants, time *simd.Block, state []simd.Block) *store {
	s := &store{
		constants: c, levels: newLevels(c.sys), time: time, state: state,
		blocks: map[*expr.Node]*simd.Block{}, memory: arena[simd.Block]{alloc: simd.Blocks},
	}
	s.timely = &emitter{store: s, level: perTime}
	return s
}

// emitter writes a program for the nodes of one level. An operation runs on
// the accumulator and an operand in memory, so it puts the second operand in
// memory first, and then computes the first.
type emitter struct {
	*store
	code  simd.Program
	level level
	uses  map[*expr.Node]int
	holds *expr.Node // what is in the accumulator, if known
}

// emitter returns a new program in which to compute the roots.
func (s *store) emitter(roots []*expr.Node) *emitter {
	uses := countUses(roots)
	for _, n := range expr.Sorted(roots...) {
		// A constant factor is free in a multiply-add, so share only the rest.
		if n.Op == expr.Mul && uses[n] > 1 && min(s.levels.of(n.Args[0]), s.levels.of(n.Args[1])) == perPoint {
			uses[n.Args[0]]++
			uses[n.Args[1]]++
			uses[n] = 1
		}
	}
	s.timely.uses = uses
	return &emitter{store: s, level: perState, uses: uses}
}

func (e *emitter) constant(n *expr.Node) bool { return e.levels.of(n) == perPoint }

// pending reports whether this program has yet to compute n, for one user only.
func (e *emitter) pending(n *expr.Node) bool {
	return e.levels.of(n) == e.level && n.Op != expr.Var && e.blocks[n] == nil && e.uses[n] <= 1 && !isCall(n.Op)
}

func isCall(op expr.Op) bool { return op == expr.Pow || op >= expr.Exp }

// block returns the memory that holds n, computing it if need be.
func (e *emitter) block(n *expr.Node) *simd.Block {
	if b, ok := e.blocks[n]; ok {
		return b
	}
	switch level := e.levels.of(n); {
	case level == perPoint:
		e.blocks[n] = e.memory.take()
		e.constants.spread.LoadV(e.constants.vector(n))
		e.constants.spread.Store(e.blocks[n])
	case n.Op == expr.Var && level == perTime:
		e.blocks[n], e.readsTime = e.time, true
	case n.Op == expr.Var:
		e.blocks[n] = &e.state[e.constants.sys.StateOf(n)]
	case level < e.level:
		return e.timely.block(n)
	case isCall(n.Op):
		e.blocks[n] = e.call(n)
	default:
		e.compute(n)
		e.blocks[n], e.holds = e.memory.take(), n
		e.code.Store(e.blocks[n])
	}
	return e.blocks[n]
}

func (e *emitter) call(n *expr.Node) *simd.Block {
	var args [3]*simd.Block
	for i := range args {
		args[i] = e.block(n.Args[min(i, len(n.Args)-1)])
	}
	to := e.memory.take()
	switch n.Op {
	case expr.Exp:
		e.code.Exp(to, args[0])
	case expr.Log:
		e.code.Log(to, args[0])
	case expr.Tanh:
		e.code.Tanh(to, args[0])
	case expr.Pow:
		e.code.Pow(to, args[0], args[1])
	default:
		f := newCall(n.Op)
		e.code.Call(func() {
			for k := range to {
				f.apply(&to[k], &args[0][k], &args[1][k], &args[2][k])
			}
		})
	}
	e.holds = nil
	return to
}

// load leaves n in the accumulator, for the caller to change.
func (e *emitter) load(n *expr.Node) {
	switch {
	case e.constant(n):
		e.code.LoadV(e.constants.vector(n))
	case e.pending(n):
		e.compute(n)
	default:
		if b := e.block(n); e.holds != n {
			e.code.Load(b)
		}
	}
	e.holds = nil
}

func (e *emitter) compute(n *expr.Node) {
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	switch n.Op {
	case expr.Add, expr.Sub:
		e.sum(a, b, n.Op == expr.Sub)
	case expr.Mul:
		e.product(a, b)
	case expr.Div:
		if e.pending(b) && !e.pending(a) {
			e.operate(b, a, e.code.DivInto)
		} else {
			e.operate(a, b, e.code.Div)
		}
	case expr.Neg:
		e.negate(a)
	case expr.If:
		then, otherwise := e.block(n.Args[1]), e.block(b)
		e.load(a)
		e.code.Select(then, otherwise)
	case expr.Abs:
		e.load(a)
		e.code.Abs()
	case expr.Sqrt:
		e.load(a)
		e.code.Sqrt()
	default:
		e.operate(a, b, map[expr.Op]func(*simd.Block){
			expr.Less: e.code.Less, expr.LessEq: e.code.LessEq, expr.Equal: e.code.Equal, expr.Min: e.code.Min, expr.Max: e.code.Max,
		}[n.Op])
	}
	e.holds = nil
}

func (e *emitter) operate(a, b *expr.Node, instruction func(*simd.Block)) {
	operand := e.block(b)
	e.load(a)
	instruction(operand)
}

// factors returns the operands of a product, with any constant second.
func (e *emitter) factors(a, b *expr.Node) (x, y *expr.Node) {
	if e.constant(a) || e.pending(b) {
		return b, a
	}
	return a, b
}

func (e *emitter) product(a, b *expr.Node) {
	switch a, b = e.factors(a, b); {
	case e.constant(b) && e.pending(a):
		e.load(a)
		e.code.MulV(e.constants.vector(b))
	case e.constant(b):
		e.code.ProductV(e.block(a), e.constants.vector(b))
	case e.pending(a):
		e.operate(a, b, e.code.Mul)
	default:
		e.code.Product(e.block(a), e.block(b))
	}
}

// negate moves the sign into a constant factor where there is one.
func (e *emitter) negate(n *expr.Node) {
	x, factor := n, e.g.Const(1)
	if n.Op == expr.Mul && e.pending(n) {
		if a, b := e.factors(n.Args[0], n.Args[1]); e.constant(b) {
			x, factor = a, b
		}
	}
	e.product(x, e.g.Op(expr.Neg, factor))
}

func (e *emitter) sum(a, b *expr.Node, subtract bool) {
	add, fused, fusedV := e.code.Add, e.code.MulAdd, e.code.MulAddV
	if subtract {
		add, fused, fusedV = e.code.Sub, e.code.MulSub, e.code.MulSubV
	}
	switch {
	case e.constant(b):
		if subtract {
			b = e.g.Op(expr.Neg, b)
		}
		e.load(a)
		e.code.AddV(e.constants.vector(b))
	case b.Op == expr.Mul && e.pending(b):
		x, y := e.factors(b.Args[0], b.Args[1])
		if first := e.block(x); e.constant(y) {
			e.load(a)
			fusedV(first, e.constants.vector(y))
		} else {
			e.operate(a, y, func(second *simd.Block) { fused(first, second) })
		}
	case e.pending(b) && !e.pending(a) && subtract:
		e.operate(b, a, e.code.SubFrom)
	case e.pending(b) && !e.pending(a):
		e.operate(b, a, e.code.Add)
	default:
		e.operate(a, b, add)
	}
}
