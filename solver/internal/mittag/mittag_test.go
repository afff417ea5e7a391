package mittag

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestClosedForms(t *testing.T) {
	forms := []struct {
		alpha, beta float64
		exact       func(z complex128) complex128
	}{
		{1, 1, cmplx.Exp},
		{1, 0, func(z complex128) complex128 { return z * cmplx.Exp(z) }},
		{1, -2, func(z complex128) complex128 { return z * z * z * cmplx.Exp(z) }},
		{1, 2, func(z complex128) complex128 { return expm1(z) / z }},
		{2, 1, func(z complex128) complex128 { return cmplx.Cosh(cmplx.Sqrt(z)) }},
		{2, 2, func(z complex128) complex128 { return cmplx.Sinh(cmplx.Sqrt(z)) / cmplx.Sqrt(z) }},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, form := range forms {
		for range 2000 {
			z := cmplx.Rect(math.Exp(11*random.Float64()-5), math.Pi*(2*random.Float64()-1))
			got, want := Leffler(form.alpha, form.beta, z), form.exact(z)
			if !(cmplx.Abs(got-want) <= 1e-13*cmplx.Abs(want)) {
				t.Fatalf("E(%v, %v, %v) = %v, want %v", form.alpha, form.beta, z, got, want)
			}
		}
	}
}

func TestOrderOneHalfIsTheScaledErrorFunction(t *testing.T) {
	for x := -25.0; x < 25; x += 0.125 {
		got, want := Leffler(0.5, 1, complex(x, 0)), math.Exp(x*x)*math.Erfc(-x)
		if imag(got) != 0 || !(math.Abs(real(got)-want) <= 1e-13*want) {
			t.Errorf("E(1/2, 1, %v) = %v, want %v", x, got, want)
		}
	}
}
