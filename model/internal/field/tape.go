package field

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/expr"
)

// A step computes one node from its operands. All three index the same memory.
type step struct {
	op          expr.Op
	to, a, b, c int32
}

// tape is the memory of an expression graph: the variables by slot, then a cell
// for each other node. Several lists of steps share it, so what depends only on
// the parameters is computed once a point.
type tape struct {
	values []float64
	// aside holds a second number for each cell: its error bound or its adjoint.
	aside  []float64
	cells  map[*expr.Node]int32
	moving []bool // by cell: it depends on a state
	// constants are the steps that depend on no state.
	constants []step
	partials  map[partialKey]*expr.Tape
}

type partialKey struct {
	op      expr.Op
	operand int
}

// newTape returns a tape whose first slots, after time's, are the states.
func newTape(slots, states int) *tape {
	t := &tape{values: make([]float64, slots), moving: make([]bool, slots), cells: map[*expr.Node]int32{}, partials: map[partialKey]*expr.Tape{}}
	for i := range states {
		t.moving[1+i] = true
	}
	return t
}

// compile returns the cells of the roots, and the steps that bring them up to
// date after the states have changed.
func (t *tape) compile(roots ...*expr.Node) (cells []int32, steps []step) {
	for _, n := range expr.Sorted(roots...) {
		if n.Op == expr.Var {
			t.cells[n] = int32(n.Slot)
			continue
		}
		var args [3]int32
		moving := false
		for k, a := range n.Args {
			args[k] = t.cells[a]
			moving = moving || t.moving[args[k]]
		}
		cell, known := t.cells[n]
		if !known {
			cell = int32(len(t.values))
			t.cells[n], t.values, t.moving = cell, append(t.values, n.Value), append(t.moving, moving)
		}
		switch s := (step{n.Op, cell, args[0], args[1], args[2]}); {
		case moving:
			steps = append(steps, s)
		case !known && n.Op != expr.Const:
			t.constants = append(t.constants, s)
		}
	}
	for _, n := range roots {
		cells = append(cells, t.cells[n])
	}
	t.aside = make([]float64, len(t.values))
	return cells, steps
}

func (t *tape) run(steps []step) {
	v := t.values
	for i := range steps {
		switch s := &steps[i]; s.op {
		case expr.Mul:
			v[s.to] = v[s.a] * v[s.b]
		case expr.Add:
			v[s.to] = v[s.a] + v[s.b]
		case expr.Sub:
			v[s.to] = v[s.a] - v[s.b]
		default:
			v[s.to] = expr.Apply(s.op, v[s.a], v[s.b], v[s.c])
		}
	}
}

// bound is run with a running error analysis (Higham, "Accuracy and Stability
// of Numerical Algorithms", 3.3). It leaves in aside each cell's error, in
// units of the machine epsilon, given one unit in each operand that it does not compute.
func (t *tape) bound(steps []step) {
	v, e := t.values, t.aside
	of := func(cell int32) float64 { return max(math.Abs(v[cell]), e[cell]) }
	for i := range steps {
		switch s := &steps[i]; s.op {
		case expr.Mul:
			v[s.to] = v[s.a] * v[s.b]
			e[s.to] = math.Abs(v[s.a])*of(s.b) + math.Abs(v[s.b])*of(s.a)
		case expr.Add:
			v[s.to], e[s.to] = v[s.a]+v[s.b], of(s.a)+of(s.b)
		case expr.Sub:
			v[s.to], e[s.to] = v[s.a]-v[s.b], of(s.a)+of(s.b)
		default:
			v[s.to] = expr.Apply(s.op, v[s.a], v[s.b], v[s.c])
			e[s.to] = math.Abs(v[s.to])
			for k, cell := range [...]int32{s.a, s.b, s.c} {
				if size := of(cell); k < arity(s.op) && size > 0 {
					if d := t.partial(s, k); d != 0 {
						e[s.to] += math.Abs(d) * size
					}
				}
			}
		}
	}
}

// reverse carries the adjoints in aside back through steps that have been run.
func (t *tape) reverse(steps []step) {
	for i := len(steps) - 1; i >= 0; i-- {
		s := &steps[i]
		adjoint := t.aside[s.to]
		if adjoint == 0 {
			continue
		}
		operands := [...]int32{s.a, s.b, s.c}
		for k, cell := range operands[:arity(s.op)] {
			t.aside[cell] += adjoint * t.partial(s, k)
		}
	}
}

func arity(op expr.Op) int {
	switch op {
	case expr.If, expr.ML:
		return 3
	case expr.Add, expr.Sub, expr.Mul, expr.Div, expr.Pow, expr.Less, expr.LessEq, expr.Equal, expr.Min, expr.Max:
		return 2
	}
	return 1
}

// partial returns the derivative of a step by one operand.
func (t *tape) partial(s *step, operand int) float64 {
	a, b, value := t.values[s.a], t.values[s.b], t.values[s.to]
	var d [2]float64
	switch s.op {
	case expr.Add:
		return 1
	case expr.Sub:
		d = [2]float64{1, -1}
	case expr.Neg:
		return -1
	case expr.Mul:
		d = [2]float64{b, a}
	case expr.Div:
		d = [2]float64{1 / b, -value / b}
	case expr.Pow:
		switch {
		case operand == 0 && a != 0:
			return b * value / a
		case operand == 0 && b == 1:
			return 1
		case operand == 1 && a > 0:
			return value * math.Log(a)
		}
		// A rate of 0 stays 0 at any order and under any relative change.
		return 0
	default:
		return t.symbolicPartial(s, operand)
	}
	return d[operand]
}

// symbolicPartial takes a rarer operation's derivative from package expr.
func (t *tape) symbolicPartial(s *step, operand int) float64 {
	key := partialKey{s.op, operand}
	if t.partials[key] == nil {
		var g expr.Graph
		args := []*expr.Node{g.Var("a", 0), g.Var("b", 1), g.Var("c", 2)}[:arity(s.op)]
		t.partials[key] = expr.NewTape(g.Diff(g.Op(s.op, args...), args[operand]))
	}
	var out [1]float64
	t.partials[key].Eval([]float64{t.values[s.a], t.values[s.b], t.values[s.c]}, out[:])
	if s.op == expr.Sqrt && math.IsInf(out[0], 0) {
		return 0
	}
	return out[0]
}
