package expr

import "math"

// Interval is a closed range of numbers.
type Interval struct{ Low, High float64 }

var anything = Interval{math.Inf(-1), math.Inf(1)}

// Bound returns a range that holds the first root's value wherever each
// variable is within its slot's range. The ends are rounded as Eval rounds, not
// outwards. Where the value may be NaN, the range is unbounded.
func (t *Tape) Bound(slots []Interval) Interval {
	if t.ranges == nil {
		for _, v := range t.values {
			t.ranges = append(t.ranges, Interval{v, v})
		}
	}
	r := t.ranges
	for _, s := range t.steps {
		if s.op == Var {
			r[s.to] = slots[s.args[0]]
		} else if r[s.to] = bound(s.op, r[s.args[0]], r[s.args[1]], r[s.args[2]]); !(r[s.to].Low <= r[s.to].High) {
			r[s.to] = anything
		}
	}
	return r[t.roots[0]]
}

func (x Interval) has(v float64) bool { return x.Low <= v && v <= x.High }

func (x Interval) point() bool { return x.Low == x.High }

func (x Interval) with(v float64) Interval { return Interval{min(x.Low, v), max(x.High, v)} }

// corners bounds an operation that is monotone in each operand.
func corners(op Op, a, b Interval) Interval {
	v := Apply(op, a.Low, b.Low, 0)
	x := Interval{v, v}.with(Apply(op, a.High, b.Low, 0))
	if b.point() {
		return x
	}
	return x.with(Apply(op, a.Low, b.High, 0)).with(Apply(op, a.High, b.High, 0))
}

func bound(op Op, a, b, c Interval) Interval {
	if a.point() && b.point() && c.point() {
		v := Apply(op, a.Low, b.Low, c.Low)
		return Interval{v, v}
	}
	switch op {
	case Equal:
		return Interval{0, truth(a.Low <= b.High && b.Low <= a.High)}
	case If:
		return boundIf(a, b, c)
	case Div:
		if b.has(0) {
			return anything
		}
	case Pow:
		return boundPower(a, b)
	case Abs, Cosh:
		if a.has(0) {
			return corners(op, a, b).with(Apply(op, 0, 0, 0))
		}
	case Sin:
		return boundWave(op, a, math.Pi/2)
	case Cos:
		return boundWave(op, a, 0)
	case Tan:
		if passes(a, math.Pi/2, math.Pi) {
			return anything
		}
	case Gamma, Digamma, ML, Mod:
		return anything
	}
	return corners(op, a, b)
}

func boundIf(condition, then, otherwise Interval) Interval {
	switch {
	case !condition.has(0):
		return then
	case condition.point():
		return otherwise
	}
	return then.with(otherwise.Low).with(otherwise.High)
}

func boundPower(base, exponent Interval) Interval {
	whole := exponent.point() && exponent.Low == math.Trunc(exponent.Low)
	switch {
	case base.Low >= 0 || whole && base.High < 0:
		return corners(Pow, base, exponent)
	case whole && exponent.Low > 0:
		return corners(Pow, base, exponent).with(0)
	}
	return anything
}

func boundWave(op Op, x Interval, crest float64) Interval {
	y := corners(op, x, Interval{})
	if passes(x, crest, 2*math.Pi) {
		y.High = 1
	}
	if passes(x, crest+math.Pi, 2*math.Pi) {
		y.Low = -1
	}
	return y
}

// passes reports whether x holds phase plus a whole number of periods.
func passes(x Interval, phase, period float64) bool {
	return math.Ceil((x.Low-phase)/period) <= (x.High-phase)/period
}
