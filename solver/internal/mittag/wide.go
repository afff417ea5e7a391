package mittag

import "math"

// wide is the unevaluated sum hi + lo, which carries about 32 digits. The
// function grows like exp(z^(1/alpha)), so one rounding of that power would
// cost as many digits as the power has before its decimal point.
type wide struct{ hi, lo float64 }

var (
	widePi  = wide{math.Pi, 1.2246467991473532e-16}
	wideLn2 = wide{math.Ln2, 2.3190468138462996e-17}
)

func sum(a, b float64) wide {
	s := a + b
	part := s - a
	return wide{s, (a - (s - part)) + (b - part)}
}

func product(a, b float64) wide {
	p := float64(a * b) // the conversion forbids fusing
	return wide{p, math.FMA(a, b, -p)}
}

func (a wide) plus(b wide) wide {
	s := sum(a.hi, b.hi)
	return sum(s.hi, s.lo+a.lo+b.lo)
}

func (a wide) times(b wide) wide {
	p := product(a.hi, b.hi)
	return sum(p.hi, p.lo+a.hi*b.lo+a.lo*b.hi)
}

func (a wide) by(c float64) wide { return a.times(wide{c, 0}) }

func (a wide) over(c float64) wide {
	q := a.hi / c
	return sum(q, (math.FMA(-q, c, a.hi)+a.lo)/c)
}

func (a wide) exp() wide {
	twos := math.Round(a.hi / math.Ln2)
	r := a.plus(wideLn2.by(-twos))
	e := wide{1, 0}
	for k := 21.0; k > 0; k-- {
		e = e.times(r).over(k).plus(wide{1, 0})
	}
	return wide{math.Ldexp(e.hi, int(twos)), math.Ldexp(e.lo, int(twos))}
}

func (a wide) sincos() (sin, cos wide) {
	quarters := math.Round(a.hi / (math.Pi / 2))
	r := a.plus(widePi.by(-quarters / 2))
	square := r.times(r)
	sin, cos = wide{1, 0}, wide{1, 0}
	for k := 26.0; k > 0; k -= 2 {
		sin = sin.times(square).over(-k * (k + 1)).plus(wide{1, 0})
		cos = cos.times(square).over(-k * (k - 1)).plus(wide{1, 0})
	}
	sin = sin.times(r)
	for range int(quarters) & 3 {
		sin, cos = cos, sin.by(-1)
	}
	return sin, cos
}

// wideLog returns log|z| and arg z, refined by one step of Newton's method.
func wideLog(z complex128) (logSize, phase wide) {
	_, twos := math.Frexp(max(math.Abs(real(z)), math.Abs(imag(z))))
	x, y := math.Ldexp(real(z), -twos), math.Ldexp(imag(z), -twos)
	logSize, phase = wide{math.Log(math.Hypot(x, y)), 0}, wide{math.Atan2(y, x), 0}
	sin, cos := phase.sincos()
	shrink := logSize.by(-1).exp()
	along := cos.by(x).plus(sin.by(y)).times(shrink).plus(wide{-1, 0})
	across := cos.by(y).plus(sin.by(-x)).times(shrink)
	return logSize.plus(along).plus(wideLn2.by(float64(twos))), phase.plus(across)
}
