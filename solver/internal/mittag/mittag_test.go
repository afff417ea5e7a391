package mittag

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"strings"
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

func TestHighPrecisionValues(t *testing.T) {
	text, err := os.ReadFile("testdata/values.csv")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[2:] {
		var alpha, beta, x, y, u, v float64
		if _, err := fmt.Sscanf(line, "%g,%g,%g,%g,%g,%g", &alpha, &beta, &x, &y, &u, &v); err != nil {
			t.Fatal(err)
		}
		got, want := Leffler(alpha, beta, complex(x, y)), complex(u, v)
		if !(cmplx.Abs(got-want) <= 1e-13*cmplx.Abs(want)) {
			t.Errorf("E(%v, %v, %v) = %v, want %v", alpha, beta, complex(x, y), got, want)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, c := range []struct{ alpha, beta, z, want float64 }{
		{0.5, 1, 0, 1},
		{0.5, -2, 0, 0},
		{0.5, 1, 1e-320, 1},
		{0.5, 1, -1e300, 1e-300 / math.SqrtPi},
		{0.5, 1, 30, math.Inf(1)},
		{0.001, 1, 1e300, math.Inf(1)},
		{1e-300, 1, -3, 0.25},
		{1e300, 1, 1e300, 1},
		{1, 1, -1e300, 0},
		{0.5, 1e5, -1e4, 0},
		{0, 1, 1, math.NaN()},
		{1, -1e300, 1, math.NaN()},
		{1, 1, math.NaN(), math.NaN()},
	} {
		got := real(Leffler(c.alpha, c.beta, complex(c.z, 0)))
		if fmt.Sprintf("%.12g", got+0) != fmt.Sprintf("%.12g", c.want) {
			t.Errorf("E(%v, %v, %v) = %v, want %v", c.alpha, c.beta, c.z, got, c.want)
		}
	}
}

func BenchmarkLeffler(b *testing.B) {
	for _, z := range []complex128{-0.5, -30, -3 + 20i} {
		b.Run(fmt.Sprint(z), func(b *testing.B) {
			for b.Loop() {
				Leffler(0.8, 1, z)
			}
		})
	}
}
