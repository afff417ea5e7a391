package fitting_test

import (
	"context"
	"math"
	"testing"

	"github.com/fracsweep/fracsweep/fitting"
)

type curve func(b []float64, x float64) float64

func saturation(b []float64, x float64) float64 { return b[0] * -math.Expm1(-b[1]*x) }
func line(b []float64, x float64) float64       { return b[0] + b[1]*x }
func decay(b []float64, x float64) float64      { return b[0] * math.Exp(-b[1]*x) }

func steps(first, step float64, count int) []float64 {
	x := make([]float64, count)
	for i := range x {
		x[i] = first + step*float64(i)
	}
	return x
}

func (f curve) at(b, x []float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(b, x[i])
	}
	return y
}

// regression returns the problem of fitting a curve. Its model fails the test
// if it is ever asked for a point outside the bounds.
func regression(t *testing.T, noise fitting.Noise, f curve, x, y []float64, parameters ...fitting.Parameter) *fitting.Problem {
	t.Helper()
	predict := func(_ context.Context, points, predicted [][]float64, _ []error) {
		for i, b := range points {
			for j, q := range parameters {
				if q.Clamp(b[j]) != b[j] {
					t.Errorf("parameter %d = %g is outside [%g, %g]", j, b[j], q.Lower, q.Upper)
				}
			}
			copy(predicted[i], f.at(b, x))
		}
	}
	return &fitting.Problem{Parameters: parameters, Likelihood: likelihood(t, noise, y, nil), Model: fitting.Model{Predict: predict}}
}

func likelihood(t *testing.T, noise fitting.Noise, observed, weights []float64) *fitting.Likelihood {
	t.Helper()
	l, err := fitting.NewLikelihood(noise, observed, weights)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func search(t *testing.T, p *fitting.Problem, o fitting.Options, starts ...[]float64) []fitting.Result {
	t.Helper()
	results, err := p.Search(t.Context(), starts, o)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// fit searches from one start and polishes the result.
func fit(t *testing.T, p *fitting.Problem, o fitting.Options, start []float64) fitting.Result {
	t.Helper()
	found := search(t, p, o, start)[0]
	best, err := p.Polish(t.Context(), found.Values, o)
	if err != nil || best.Exit != fitting.Converged {
		t.Fatalf("from %v: %+v, %v", start, best, err)
	}
	best.Iterations += found.Iterations
	return best
}

func uncertainty(t *testing.T, p *fitting.Problem, best fitting.Result) fitting.Uncertainty {
	t.Helper()
	u, err := p.Uncertainty(t.Context(), best.Values)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g within a share of %g", what, got, want, share)
	}
}
