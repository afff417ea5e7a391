package solver

import (
	"context"
	"math"
	"testing"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// seir is the measles model as vector programs, with beta^a and the other
// rates in rates.
type seir struct {
	System
	rates []Vector // mu, beta, delta, sigma, mu+delta, mu+sigma
}

func newSEIR() *seir {
	m := &seir{rates: simd.Vectors(6)}
	y, f, j, infect := simd.Blocks(4), simd.Blocks(4), simd.Blocks(9), &simd.Blocks(1)[0]
	mu, beta, delta, sigma, leaveE, leaveI := &m.rates[0], &m.rates[1], &m.rates[2], &m.rates[3], &m.rates[4], &m.rates[5]
	var eval, jacobian simd.Program
	eval.Product(&y[0], &y[2])
	eval.MulV(beta)
	eval.Store(infect)
	eval.MulSubV(&y[1], leaveE)
	eval.Store(&f[1])
	eval.LoadV(mu)
	eval.Sub(infect)
	eval.MulSubV(&y[0], mu)
	eval.Store(&f[0])
	for s, rates := range [][2]*Vector{{delta, leaveI}, {sigma, mu}} {
		eval.ProductV(&y[s+1], rates[0])
		eval.MulSubV(&y[s+2], rates[1])
		eval.Store(&f[s+2])
	}
	for k, s := range []int{2, 0} {
		jacobian.ProductV(&y[s], beta)
		jacobian.Store(&j[k])
		if s == 2 {
			jacobian.AddV(mu)
		}
		jacobian.Neg()
		jacobian.Store(&j[k+2])
	}
	for k, rate := range []*Vector{delta, sigma, leaveE, leaveI, mu} {
		jacobian.LoadV(rate)
		if k >= 2 {
			jacobian.Neg()
		}
		jacobian.Store(&j[k+4])
	}
	m.System = System{
		State: y, Rate: f, Jacobian: j, Eval: eval.Run, EvalJacobian: jacobian.Run,
		Pattern: []Entry{{1, 0}, {1, 2}, {0, 0}, {0, 2}, {2, 1}, {3, 2}, {1, 1}, {2, 2}, {3, 3}},
	}
	return m
}

// problem sets the measles rates for the given lanes.
func (m *seir) problem(alpha, beta Vector) Problem {
	for l, a := range alpha {
		for i, rate := range []float64{0.0027, beta[l], 16.7301, 10.1873} {
			m.rates[i][l] = math.Exp(a * math.Log(rate))
		}
		m.rates[4][l], m.rates[5][l] = m.rates[0][l]+m.rates[2][l], m.rates[0][l]+m.rates[3][l]
	}
	return Problem{
		Lanes: Lanes, Orders: []Vector{alpha, alpha, alpha, alpha},
		Initial: []Vector{splat(0.9999), {}, splat(1e-4), {}}, Times: measlesTimes,
	}
}

var measlesTimes = evenly(0, 2, 65)

func evenly(from, to float64, n int) []float64 {
	times := make([]float64, n)
	for i := range times {
		times[i] = from + (to-from)*float64(i)/float64(n-1)
	}
	return times
}

// A solution is indexed by lane, state and time.
type solution [Lanes][][]float64

func mustNew(t testing.TB, system System, o Options) *Solver {
	t.Helper()
	s, err := New(system, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func collect(s *Solver, p Problem) (y solution, errs [Lanes]error) {
	for l := range y {
		for range p.Initial {
			y[l] = append(y[l], make([]float64, len(p.Times)))
		}
	}
	errs = s.Solve(context.Background(), p, func(o Output) {
		for l := range laneSet(o.Lanes).all() {
			for state := range o.State {
				for k := range o.Count {
					y[l][state][o.First+k] = o.State[state][k][l]
				}
			}
		}
	})
	return y, errs
}

// errorOf returns the largest error in any state, as a share of that state's peak.
func errorOf(got, want [][]float64) float64 {
	worst := 0.0
	for s := range want {
		peak, gap := 1e-300, 0.0
		for k, y := range want[s] {
			peak, gap = max(peak, math.Abs(y)), max(gap, math.Abs(got[s][k]-y))
		}
		worst = max(worst, gap/peak)
	}
	return worst
}
