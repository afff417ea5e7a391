package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fracsweep/fracsweep/solver"
)

func collect(into [][]float64) func(int, []float64) {
	return func(k int, x []float64) { into[k] = slices.Clone(x) }
}

func TestModesAgreeWithTheCaputoSolver(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		n := 1 + r.IntN(5)
		p := Problem{Orders: slices.Repeat([]float64{0.5 + r.Float64()/2}, n), Times: []float64{0, 0.1, 1}}
		for range n * n {
			p.Matrix = append(p.Matrix, r.NormFloat64())
		}
		for range n {
			p.Forcing = append(p.Forcing, r.NormFloat64())
		}
		got, want := make([][]float64, 3), make([][]float64, 3)
		if _, ok := p.modes(); !ok {
			t.Fatalf("%v has no modes", p.Matrix)
		}
		options := solver.Options{Tolerance: 1e-9}
		if a, b := p.Solve(t.Context(), options, collect(got)), p.integrate(t.Context(), options, collect(want)); a != nil || b != nil {
			t.Fatal(a, b)
		}
		for k := range got {
			if !slices.EqualFunc(got[k], want[k], func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*(1+math.Abs(b)) }) {
				t.Errorf("at %v the modes give %v and the solver %v", p.Times[k], got[k], want[k])
			}
		}
	}
}

// A Jordan block at order a gives t^a E(a, a, -t^a) / a, which no sum of modes can.
func TestRepeatedEigenvalue(t *testing.T) {
	const a = 0.7
	for _, gap := range []float64{0, 1e-12} {
		p := Problem{Matrix: []float64{-1, 0, 1, -1 - gap}, Forcing: []float64{-1, 1}, Orders: []float64{a, a}, Times: []float64{0.5, 3}}
		got := make([][]float64, 2)
		if err := p.Solve(t.Context(), solver.Options{Tolerance: 1e-9}, collect(got)); err != nil {
			t.Fatal(err)
		}
		for k, now := range p.Times {
			s := math.Pow(now, a)
			if want := s * real(solver.MittagLeffler(a, a, complex(-s, 0))) / a; !(math.Abs(got[k][1]-want) < 1e-8) {
				t.Errorf("x(%v) = %v, want %v", now, got[k][1], want)
			}
		}
	}
}
