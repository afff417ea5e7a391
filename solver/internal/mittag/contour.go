package mittag

import (
	"math"
	"math/cmplx"
)

// The function is the inverse Laplace transform, at time 1, of
//
//	F(s) = s^(alpha-beta) / (s^alpha - z).
//
// With s = w^2 the cut plane becomes Re w > 0, and the line w = c + iu gives
//
//	E(z) = 1/pi * integral of w exp(w^2) F(w^2) du + residues right of the line.
//
// The integrand falls like exp(-u^2), so the trapezoidal rule with step h
// converges geometrically (Weideman and Trefethen 2007). A pole p spoils that by
// a known amount: on either side of the line, its residue counts with the weight
// 1 / (1 + exp(-2 pi (p-c)/h)) when the nodes lie at half steps. The line is thus
// free to pass where rounding is least, through the saddle of exp(s) s^(alpha-beta).
//
// Where F is nearly a rational function G (alpha-beta near a whole number, and
// alpha near 0 or 1 or z large), E is far smaller than the integrand. The rule
// is then applied to F - G, formed without cancellation, and G's share is exact.

// contour is the line Re w = centre, with nodes step apart.
type contour struct {
	centre, step float64
	margin       float64 // singularities further left than this do not matter
}

// pole is a pole of the transform in the w plane.
type pole struct{ at, residue complex128 }

// transform is F, and the rational G(s) = s^whole / (s^degree - z) if one is near.
type transform struct {
	alpha, power float64 // power is alpha - beta
	z, logZ      complex128
	near         bool
	degree       float64 // 0 or 1
	whole, rest  float64 // power = whole + rest
}

func invert(alpha, beta float64, z complex128) complex128 {
	f := newTransform(alpha, beta, z)
	line := newContour(f.power)
	var room [4]pole
	poles := appendPoles(room[:0], alpha, beta, z, line)
	own := len(poles)
	if f.near && f.degree == 1 {
		poles = append(poles, pole{cmplx.Sqrt(z), cmplx.Exp(z + scale(f.whole, f.logZ))})
	}
	line.avoid(poles)
	value := line.integrate(&f)
	for i, p := range poles {
		side := scale(2*math.Pi/line.step, complex(line.centre, 0)-p.at)
		if i >= own {
			side = -side // what the rule makes of G is the rest of G's residue
		}
		switch {
		case real(side) < -45:
			value += p.residue
		case real(side) < 700:
			value += p.residue / (1 + cmplx.Exp(side))
		}
	}
	return value
}

func newTransform(alpha, beta float64, z complex128) transform {
	power := sum(alpha, -beta)
	f := transform{alpha: alpha, power: power.hi, z: z, logZ: cmplx.Log(z), whole: math.Round(power.hi)}
	f.rest = power.hi - f.whole + power.lo
	switch {
	case f.whole < 0 || math.Abs(f.rest) > 0.1:
	case math.Abs(alpha-1) < 0.1 && real(z) < -1:
		f.near, f.degree = true, 1
	case cmplx.Abs(z-1) > 0.3:
		f.near = alpha < 0.2 || real(f.logZ) > alpha*math.Log(3+f.whole)
	}
	return f
}

// at returns F(s), or F(s) - G(s), divided by s^power or s^whole.
func (f *transform) at(s, logS complex128) complex128 {
	gap := f.z * expm1(scale(f.alpha, logS)-f.logZ) // s^alpha - z
	if real(f.logZ) < -1 {
		gap = cmplx.Exp(scale(f.alpha, logS)) - f.z
	}
	if !f.near {
		return 1 / gap
	}
	lead := complex(1, 0)
	if f.degree == 1 {
		lead = s
	}
	return (expm1(scale(f.rest, logS)) - lead*expm1(scale(f.alpha-f.degree, logS))/(lead-f.z)) / gap
}

func newContour(power float64) contour {
	centre := math.Sqrt(max(0.7, -power))
	margin := min(0.8*centre, 2.5)
	// The step pays for the integrand's growth at the margin, and for 18 digits.
	growth := max(0, margin*(margin-2*centre)+2*min(power, 0)*math.Log(1-margin/centre))
	return contour{centre: centre, step: 2 * math.Pi * margin / (42 + growth), margin: margin}
}

// avoid moves the line right until no pole can fall next to a node.
func (c *contour) avoid(poles []pole) {
	for i := 0; i < len(poles); i++ {
		if math.Abs(real(poles[i].at)-c.centre) < c.step/4 {
			c.centre += c.step / 2
			i = -1
		}
	}
}

func (c *contour) integrate(f *transform) complex128 {
	power := f.power
	if f.near {
		power = f.whole
	}
	// Sizes are taken relative to the integrand's peak, so that none overflows early.
	peak := max(c.centre*c.centre, power)
	height := peak
	if power > c.centre*c.centre {
		height = -peak
	}
	node := func(u float64) complex128 {
		w := complex(c.centre, u)
		s := w * w
		logRatio := cmplx.Log(scale(1/peak, s))
		return w * cmplx.Exp(s-complex(height, 0)+scale(power, logRatio)) * f.at(s, logRatio+complex(math.Log(peak), 0))
	}
	var total complex128
	reach := 6.7 + math.Sqrt(max(0, f.power+1))
	for k := math.Ceil(reach/c.step) - 0.5; k > 0; k-- {
		if upper := node(k * c.step); imag(f.z) == 0 {
			total += complex(2*real(upper), 0)
		} else {
			total += upper + node(-k*c.step)
		}
	}
	if total == 0 {
		return 0
	}
	half := wide{height, 0}
	logPeak, _ := wideLog(complex(peak, 0))
	half = half.plus(logPeak.by(power)).by(0.5)
	root := math.Exp(half.hi) * (1 + half.lo)
	return scale(root, scale(root*c.step/math.Pi, total))
}

// appendPoles adds the roots of s^alpha = z that lie right of the line's margin,
// with the residues exp(s) s^(1-beta) / alpha.
func appendPoles(poles []pole, alpha, beta float64, z complex128, line contour) []pole {
	phase := cmplx.Phase(z)
	for turn := math.Ceil(-alpha/2 - phase/(2*math.Pi)); phase+2*math.Pi*turn < alpha*math.Pi; turn++ {
		root := math.Exp(min(math.Log(cmplx.Abs(z))/alpha, 700) / 2)
		at := cmplx.Rect(root, (phase+2*math.Pi*turn)/(2*alpha))
		if real(at) > line.centre-line.margin {
			poles = append(poles, pole{at, residue(alpha, beta, z, turn)})
		}
	}
	return poles
}

func residue(alpha, beta float64, z complex128, turn float64) complex128 {
	logSize, phase := wideLog(z)
	logRadius, angle := logSize.over(alpha), phase.plus(widePi.by(2*turn)).over(alpha)
	radius := wide{1e300, 0}
	if logRadius.hi < 690 {
		radius = logRadius.exp()
	}
	sin, cos := angle.sincos()
	exponent := sum(1, -beta)
	growth := radius.times(cos).plus(logRadius.times(exponent)).plus(wide{-math.Log(alpha), 0})
	switch {
	case growth.hi < -750:
		return 0
	case growth.hi > 750:
		return complex(math.Inf(1), 0)
	}
	spin := radius.times(sin).plus(angle.times(exponent))
	if math.Abs(spin.hi) > 1e17 {
		return cmplx.NaN() // no digit of the phase is known
	}
	spin = spin.plus(widePi.by(-2 * math.Round(spin.hi/(2*math.Pi))))
	return cmplx.Rect(math.Exp(growth.hi)*(1+growth.lo), spin.hi)
}
