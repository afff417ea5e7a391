package radau

import (
	"math"
	"testing"
)

func apply(m *Matrix, x [8]float64) (y [8]float64) {
	for j := range m {
		for i := range y {
			y[i] += m[j][i] * x[j]
		}
	}
	return y
}

func powers(n float64) (x [8]float64) {
	for i, c := range Nodes {
		x[i] = math.Pow(c, n)
	}
	return x
}

func TestIntegralOfPowers(t *testing.T) {
	for _, a := range []float64{0.001, 0.05, 0.5, 0.999, 1} {
		m := Integral(a)
		for n := 0.0; n < 8; n++ {
			for i, got := range apply(&m, powers(n)) {
				if want := math.Gamma(n+1) / math.Gamma(n+1+a) * math.Pow(Nodes[i], n+a); !(math.Abs(got-want) < 2e-14) {
					t.Errorf("order %g, s^%g, node %d: got %g, want %g", a, n, i, got, want)
				}
			}
		}
	}
}

func TestTheRuleIsExactToDegreeFourteen(t *testing.T) {
	m := Integral(1)
	if got := apply(&m, powers(14))[7]; !(math.Abs(got-1.0/15) < 1e-15) {
		t.Errorf("got %.17g, want 1/15", got)
	}
}

func TestInterpolation(t *testing.T) {
	for _, s := range []float64{0, 0.3, Nodes[4], 1} {
		lagrange, dense := Lagrange(s), Dense(s)
		seventh, eighth := 0.0, dense[8]
		for j, c := range Nodes {
			seventh, eighth = seventh+lagrange[j]*math.Pow(1-c, 7), eighth+dense[j]*math.Pow(1-c, 8)
		}
		if !(math.Abs(seventh-math.Pow(1-s, 7))+math.Abs(eighth-math.Pow(1-s, 8)) < 1e-13) {
			t.Errorf("s = %g: got %g and %g", s, seventh, eighth)
		}
	}
}

func TestEveryBasisDiagonalisesItsIntegral(t *testing.T) {
	for i := 1; i <= basisCount; i++ {
		b := Near(float64(i) / basisCount)
		m, x := Integral(b.Order), powers(2.5)
		z := apply(&b.Into, x)
		for j := range 4 {
			product := complex(z[j], z[j+4]) * b.Value(j, b.Order)
			z[j], z[j+4] = real(product), imag(product)
		}
		got := apply(&b.Back, z)
		for k, want := range apply(&m, x) {
			if !(math.Abs(got[k]-want) < 1e-9) {
				t.Fatalf("order %g, node %d: got %g, want %g", b.Order, k, got[k], want)
			}
		}
	}
}
