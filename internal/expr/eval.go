package expr

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/fracsweep/fracsweep/solver"
)

var unary = [...]func(float64) float64{
	Abs: math.Abs, Floor: math.Floor, Sqrt: math.Sqrt, Exp: math.Exp, Log: math.Log,
	Sin: math.Sin, Cos: math.Cos, Tan: math.Tan, Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh,
	Gamma: math.Gamma, Digamma: digamma,
}

// Apply returns op of its operands. Those that op does not take are ignored.
func Apply(op Op, a, b, c float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Neg:
		return -a
	case Pow:
		return power(a, b)
	case Less:
		return truth(a < b)
	case LessEq:
		return truth(a <= b)
	case Equal:
		return truth(a == b)
	case If:
		if a != 0 {
			return b
		}
		return c
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Mod:
		return a - float64(b*math.Floor(a/b))
	case ML:
		return real(solver.MittagLeffler(a, b, complex(c, 0)))
	case Total:
		return a
	}
	return unary[op](a)
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// power is math.Pow at half the cost for a fractional exponent, where it loses
// about |y log x| units in the last place. Whole powers and roots stay exact.
func power(x, y float64) float64 {
	if x > 0 && 2*y != math.Trunc(2*y) {
		return math.Exp(y * math.Log(x))
	}
	return math.Pow(x, y)
}

// digamma reflects negative arguments, which gonum would count up from.
func digamma(x float64) float64 {
	if x < 0 {
		return mathext.Digamma(1-x) - math.Pi/math.Tan(math.Pi*x)
	}
	return mathext.Digamma(x)
}

// Eval returns the value of n, given the value of each name. For many
// evaluations of one expression a Tape is faster.
func Eval(n *Node, value func(name string) float64) float64 {
	var g Graph
	return g.Rewriter(func(v *Node) *Node {
		if v.Op != Var {
			return nil
		}
		return g.Const(value(v.Name))
	})(n).Value
}

// Tape evaluates a list of expressions without allocating. It is not for
// concurrent use.
type Tape struct {
	steps  []step
	values []float64
	ranges []Interval // as values, for Bound
	roots  []int
}

type step struct {
	op   Op
	to   int
	args [3]int // for a Var, its slot
}

// NewTape returns a tape for the roots. A nil root has the value 0.
func NewTape(roots ...*Node) *Tape {
	order := Sorted(roots...)
	t := &Tape{values: make([]float64, len(order)+1)}
	index := make(map[*Node]int, len(order))
	for i, n := range order {
		index[n] = i + 1
		if n.Op == Const {
			t.values[i+1] = n.Value
			continue
		}
		s := step{op: n.Op, to: i + 1, args: [3]int{n.Slot}}
		for k, a := range n.Args {
			s.args[k] = index[a]
		}
		t.steps = append(t.steps, s)
	}
	for _, n := range roots {
		t.roots = append(t.roots, index[n])
	}
	return t
}

// Eval sets out[i] to the value of root i, where a variable v is slots[v.Slot].
func (t *Tape) Eval(slots, out []float64) {
	v := t.values
	for _, s := range t.steps {
		if s.op == Var {
			v[s.to] = slots[s.args[0]]
		} else {
			v[s.to] = Apply(s.op, v[s.args[0]], v[s.args[1]], v[s.args[2]])
		}
	}
	for i, r := range t.roots {
		out[i] = v[r]
	}
}
