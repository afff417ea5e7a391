package program

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/model/internal/system"
	"github.com/fracsweep/fracsweep/solver"
)

// arena hands out aligned memory one item at a time.
type arena[T simd.Vector | simd.Block] struct {
	free  []T
	alloc func(int) []T
}

func (a *arena[T]) take() *T {
	if len(a.free) == 0 {
		a.free = a.alloc(16)
	}
	item := &a.free[0]
	a.free = a.free[1:]
	return item
}

// call applies an operation lane by lane. It remembers its last operands:
// neighbouring lanes mostly share them, and exp or pow costs far more than the test.
type call struct {
	op              expr.Op
	a, b, c, result float64
}

func newCall(op expr.Op) call { return call{op: op, a: math.NaN()} }

func (f *call) apply(to, a, b, c *simd.Vector) {
	for l := range to {
		if a[l] != f.a || b[l] != f.b || c[l] != f.c {
			f.a, f.b, f.c = a[l], b[l], c[l]
			f.result = expr.Apply(f.op, f.a, f.b, f.c)
		}
		to[l] = f.result
	}
}

// constants computes what depends only on the point, for all lanes.
type constants struct {
	sys     *system.System
	vectors map[*expr.Node]*simd.Vector
	memory  arena[simd.Vector]
	inputs  []input
	start   simd.Vector
	steps   []constantStep
	// spread copies constants to blocks, for instructions that take no vector.
	spread simd.Program
}

type input struct {
	index int
	to    *simd.Vector
}

type constantStep struct {
	call
	to   *simd.Vector
	args [3]*simd.Vector
}

func newConstants(sys *system.System) *constants {
	return &constants{sys: sys, vectors: map[*expr.Node]*simd.Vector{}, memory: arena[simd.Vector]{alloc: simd.Vectors}}
}

// vector returns where load will leave the value of n.
func (c *constants) vector(n *expr.Node) *simd.Vector {
	if v, ok := c.vectors[n]; ok {
		return v
	}
	v := c.memory.take()
	switch {
	case n.Op == expr.Const:
		fill(v, n.Value)
	case n.Op == expr.Var && n.Slot == startSlot:
		v = &c.start
	case n.Op == expr.Var:
		c.inputs = append(c.inputs, input{c.sys.ParameterOf(n).Input, v})
	default:
		s := constantStep{call: newCall(n.Op), to: v}
		for i := range s.args {
			s.args[i] = c.vector(n.Args[min(i, len(n.Args)-1)])
		}
		c.steps = append(c.steps, s)
	}
	c.vectors[n] = v
	return v
}

func fill(v *simd.Vector, x float64) { *v = simd.Vector{x, x, x, x, x, x, x, x} }

func (c *constants) load(points *[solver.Lanes][]float64, start float64) {
	fill(&c.start, start)
	for _, in := range c.inputs {
		for l, point := range points {
			in.to[l] = point[in.index]
		}
	}
	for i := range c.steps {
		c.steps[i].run()
	}
	c.spread.Run()
}

func (s *constantStep) run() {
	to, a, b := s.to, s.args[0], s.args[1]
	switch s.op {
	case expr.Add:
		for l := range to {
			to[l] = a[l] + b[l]
		}
	case expr.Sub:
		for l := range to {
			to[l] = a[l] - b[l]
		}
	case expr.Mul:
		for l := range to {
			to[l] = a[l] * b[l]
		}
	case expr.Div:
		for l := range to {
			to[l] = a[l] / b[l]
		}
	case expr.Neg:
		for l := range to {
			to[l] = -a[l]
		}
	default:
		s.apply(to, a, b, s.args[2])
	}
}
