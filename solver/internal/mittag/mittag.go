// Package mittag evaluates the Mittag-Leffler function: by its power series
// where that loses no digits, and elsewhere by inverting its Laplace transform.
package mittag

import (
	"math"
	"math/cmplx"
)

const (
	longestSeries = 120 // beyond this many terms the contour is cheaper
	mostCancelled = 30  // the series may be this much smaller than its terms
	widestBeta    = 1e6 // far past where 1/Gamma(beta) leaves the range of a float64
)

// Leffler returns the sum over k >= 0 of z^k / Gamma(alpha k + beta).
func Leffler(alpha, beta float64, z complex128) complex128 {
	if !(alpha > 0) || !(math.Abs(beta) <= widestBeta) || !finite(real(z)) || !finite(imag(z)) {
		return cmplx.NaN()
	}
	if z == 0 {
		return complex(overGamma(1, wide{beta, 0}), 0)
	}
	alpha = min(alpha, 2*widestBeta) // from here on every term but the first underflows
	value, ok := series(alpha, beta, z)
	if !ok {
		value = invert(alpha, beta, z)
	}
	if imag(z) == 0 {
		return complex(real(value), 0)
	}
	return value
}

// series sums the definition, and reports whether the sum can be trusted.
func series(alpha, beta float64, z complex128) (complex128, bool) {
	// The terms peak where alpha k + beta reaches the radius, and a negative z
	// cancels them by about exp(radius (1 - cos(pi/alpha))).
	size := cmplx.Abs(z)
	radius := math.Pow(size, 1/alpha)
	if radius > max(3, beta, alpha*alpha/2) {
		return 0, false
	}
	var (
		sum         complex128
		gross, last float64
		phase, turn = complex(1, 0), scale(1/size, z)
		power       = 1.0
	)
	if size < 1e-300 {
		turn = cmplx.Rect(1, cmplx.Phase(z))
	}
	for k := range longestSeries {
		x := product(alpha, float64(k)).plus(wide{beta, 0})
		term := overGamma(power, x)
		if x.hi > 170 || math.IsInf(power, 0) {
			logGamma, sign := math.Lgamma(x.hi)
			term = float64(sign) * math.Exp(float64(k)*math.Log(size)-logGamma)
		}
		sum += scale(term, phase)
		term = math.Abs(term)
		gross += term
		// Left of 1 a term may be small only because Gamma has a pole nearby.
		if k > 0 && (x.hi > 1 && term <= last && term <= 1e-18*gross || power == 0) {
			return sum, gross <= mostCancelled*cmplx.Abs(sum) || alpha > 4
		}
		last, phase, power = term, phase*turn, power*size
	}
	return 0, false
}

// overGamma returns c / Gamma(x), to full precision even next to a pole.
func overGamma(c float64, x wide) float64 {
	if x.hi >= 0.5 {
		return c / math.Gamma(x.hi) * (1 - x.lo*math.Log(x.hi))
	}
	nearest := math.Round(x.hi)
	sine := math.Sin(math.Pi * (x.hi - nearest + x.lo))
	if sine == 0 {
		return 0
	}
	if math.Mod(nearest, 2) != 0 {
		sine = -sine
	}
	return c * sine / math.Pi * math.Gamma(1-x.hi)
}

func finite(x float64) bool { return x-x == 0 }

func scale(c float64, z complex128) complex128 { return complex(c*real(z), c*imag(z)) }

// expm1 returns exp(z) - 1 without cancellation near z = 0.
func expm1(z complex128) complex128 {
	grown := math.Expm1(real(z))
	sin, cos := math.Sincos(imag(z) / 2)
	return complex(grown-2*sin*sin*(grown+1), 2*sin*cos*(grown+1))
}
