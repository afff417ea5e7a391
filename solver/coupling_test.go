package solver

import (
	"math"
	"testing"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// Fifty patches mix at a rate r and decay at rate 1. The mean decays at rate 1,
// and each patch's difference from it at rate 1 + r.
func TestFastTravelCostsFewSteps(t *testing.T) {
	const n = 50
	matrix, evaluations := simd.Vectors(n*n), 0
	system := System{State: simd.Blocks(n), Rate: simd.Blocks(n), Couplings: []Coupling{{Matrix: matrix, Size: n}}}
	p := Problem{Lanes: Lanes, Initial: make([]Vector, n), Times: evenly(0, 3, 7)}
	var eval simd.Program
	for i := range n {
		eval.Zero()
		eval.Dot(matrix[i*n:][:n], system.State)
		eval.Store(&system.Rate[i])
		p.Orders, p.Initial[i] = append(p.Orders, someOrders), splat(float64(i+1))
	}
	system.Eval = func() { eval.Run(); evaluations++ }
	s := mustNew(t, system, Options{})
	for _, r := range []float64{1e5, 0.3} {
		for k := range matrix {
			if matrix[k] = splat(r / n); k%(n+1) == 0 {
				matrix[k] = splat(r/n - r - 1)
			}
		}
		evaluations = 0
		got, errs := collect(s, p)
		if errs != [Lanes]error{} || evaluations > 2000 {
			t.Fatalf("rate %g: %d evaluations; %v", r, evaluations, errs)
		}
		for l, a := range someOrders {
			for k, at := range p.Times {
				want := 25.5*ml(a, 1, -math.Pow(at, a)) + 24.5*ml(a, 1, -(1+r)*math.Pow(at, a))
				if y := got[l][n-1][k]; !(math.Abs(y-want) < 3e-6*n) {
					t.Errorf("rate %g, order %g, t = %g: got %g, want %g", r, a, at, y, want)
				}
			}
		}
	}
}
