package history

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver/internal/radau"
)

func TestModesAddUpToTheKernel(t *testing.T) {
	const length = 40
	weights := simd.Vectors(MaxModes)
	for digits := 4; digits <= MaxDigits; digits++ {
		k := New(digits)
		for _, a := range []float64{0.01, 0.3, 0.7, 0.99, 1 - 1e-12, 1} {
			k.Weights(weights, 0, a, length)
			worst := 0.0
			for at := 1.0; at > 1e-20; at *= 0.83 {
				sum := 0.0
				for j, rate := range k.rates {
					sum += weights[j][0] * math.Exp(-rate*at)
				}
				worst = max(worst, math.Abs(sum/length*math.Gamma(a)/math.Pow(length*at, a-1)-1))
			}
			if !(worst < 20*math.Pow10(-digits)) {
				t.Errorf("%d digits, order %g: the relative error is %.2g", digits, a, worst)
			}
		}
	}
}

func TestThereAreModesForTheShortestStep(t *testing.T) {
	if n := New(MaxDigits).Table(Shortest).Count; n >= MaxModes {
		t.Errorf("the shortest step takes all %d modes", n)
	}
}

func TestGainsAgreeWithQuadrature(t *testing.T) {
	for _, x := range []float64{0, 1e-9, 0.5, 7, 39.9, 40.1, 300} {
		for j, got := range mode(x, 1).Gain {
			want := quad.Fixed(func(s float64) float64 { return math.Exp(-x*(1-s)) * radau.Lagrange(s)[j] }, 0, 1, 90, nil, 0)
			if !(math.Abs(got-want) < 1e-14) {
				t.Errorf("decay %g, node %d: got %.16g, want %.16g", x, j, got, want)
			}
		}
	}
}
