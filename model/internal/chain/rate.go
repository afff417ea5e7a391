package chain

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/expr"
)

// deepest bounds how far products and sums are unfolded, for shared nodes unfold exponentially.
const deepest = 10

// product is a rate as a constant, times cells, times and over other factors.
// Nearly every rate of a compartment model has this form, which is several
// times faster to evaluate than a tape.
type product struct {
	cells        []float64
	constant     float64
	plain        []int
	above, below []func() float64
}

// compile returns a function for n, whose variables index cells, or nil if n is always zero.
func compile(n *expr.Node, cells []float64) func() float64 {
	p := &product{cells: cells, constant: 1}
	p.take(n, false, 0)
	c := p.constant
	switch simple := len(p.above)+len(p.below) == 0; {
	case c == 0:
		return nil
	case simple && len(p.plain) == 1:
		x := &cells[p.plain[0]]
		return func() float64 { return c * *x }
	case simple && len(p.plain) == 2:
		x, y := &cells[p.plain[0]], &cells[p.plain[1]]
		return func() float64 { return c * *x * *y }
	}
	return p.value
}

func (p *product) take(n *expr.Node, inverse bool, depth int) {
	switch {
	case n.Op == expr.Const && inverse:
		p.constant /= n.Value
	case n.Op == expr.Const:
		p.constant *= n.Value
	case n.Op == expr.Var && !inverse:
		p.plain = append(p.plain, n.Slot)
	case (n.Op == expr.Mul || n.Op == expr.Div) && depth < deepest:
		p.take(n.Args[0], inverse, depth+1)
		p.take(n.Args[1], inverse != (n.Op == expr.Div), depth+1)
	case inverse:
		p.below = append(p.below, factor(n, p.cells))
	default:
		p.above = append(p.above, factor(n, p.cells))
	}
}

// value takes 0/0 as 0: nobody is infected at the rate S*I/N once a patch has emptied.
func (p *product) value() float64 {
	v := p.constant
	for _, i := range p.plain {
		v *= p.cells[i]
	}
	for _, f := range p.above {
		v *= f()
	}
	if v == 0 {
		return 0
	}
	for _, f := range p.below {
		v /= f()
	}
	return v
}

func factor(n *expr.Node, cells []float64) func() float64 {
	if s := (&sum{cells: cells}); s.take(n, 1) {
		return s.value
	}
	tape, out := expr.NewTape(n), make([]float64, 1)
	return func() float64 {
		tape.Eval(cells, out)
		return out[0]
	}
}

// sum is a constant plus a weighted sum of cells.
type sum struct {
	cells    []float64
	constant float64
	slots    []int
	weights  []float64
	visited  int
}

// take adds weight*n, and reports whether n is linear.
func (s *sum) take(n *expr.Node, weight float64) bool {
	if s.visited++; s.visited > 8*len(s.cells)+1<<deepest {
		return false
	}
	switch a := n.Args; {
	case n.Op == expr.Const:
		s.constant += weight * n.Value
	case n.Op == expr.Var:
		s.slots, s.weights = append(s.slots, n.Slot), append(s.weights, weight)
	case n.Op == expr.Neg:
		return s.take(a[0], -weight)
	case n.Op == expr.Add:
		return s.take(a[0], weight) && s.take(a[1], weight)
	case n.Op == expr.Sub:
		return s.take(a[0], weight) && s.take(a[1], -weight)
	case n.Op == expr.Mul && a[0].Op == expr.Const:
		return s.take(a[1], weight*a[0].Value)
	case n.Op == expr.Mul && a[1].Op == expr.Const:
		return s.take(a[0], weight*a[1].Value)
	case n.Op == expr.Div && a[1].Op == expr.Const:
		return s.take(a[0], weight/a[1].Value)
	default:
		return false
	}
	return true
}

// value takes what is left by rounding as 0, so that a share such as 1 - i - r runs out exactly.
func (s *sum) value() float64 {
	total, gross := s.constant, math.Abs(s.constant)
	for k, i := range s.slots {
		term := s.weights[k] * s.cells[i]
		total += term
		gross += math.Abs(term)
	}
	if math.Abs(total) < 1e-14*gross {
		return 0
	}
	return total
}
