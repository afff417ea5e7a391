package solver

import (
	"math"
	"testing"
)

// logarithmic solves an ODE of positive states by classical Runge-Kutta steps in
// their logarithms, which keeps its relative accuracy in any trough.
func logarithmic(f func(t float64, y, rate []float64), initial, times []float64, steps int) [][]float64 {
	n := len(initial)
	values, u, y := make([][]float64, n), make([]float64, n), make([]float64, n)
	slopes := make([][]float64, 5)
	for i := range slopes {
		slopes[i] = make([]float64, n)
	}
	for s, v := range initial {
		u[s], values[s] = math.Log(v), []float64{v}
	}
	for k := range times[1:] {
		h := (times[k+1] - times[k]) / float64(steps)
		for step := range steps {
			for i, c := range []float64{0, 0.5, 0.5, 1} {
				for s := range y {
					y[s] = math.Exp(u[s] + c*h*slopes[i][s])
				}
				f(times[k]+(float64(step)+c)*h, y, slopes[i+1])
				for s := range y {
					slopes[i+1][s] /= y[s]
				}
			}
			for s := range u {
				u[s] += h / 6 * (slopes[1][s] + 2*slopes[2][s] + 2*slopes[3][s] + slopes[4][s])
			}
		}
		for s := range u {
			values[s] = append(values[s], math.Exp(u[s]))
		}
	}
	return values
}

func againstRungeKutta(t *testing.T, f func(lane int, t float64, y, rate []float64), initial, times []float64, steps int) {
	t.Helper()
	p := Problem{Lanes: Lanes, Times: times}
	for _, y := range initial {
		p.Orders, p.Initial = append(p.Orders, splat(1)), append(p.Initial, splat(y))
	}
	got, errs := collect(mustNew(t, FromFunc(len(initial), f), Options{}), p)
	for l := range got {
		want := logarithmic(func(t float64, y, rate []float64) { f(l, t, y, rate) }, initial, times, steps)
		if miss := errorOf(got[l], want); errs[l] != nil || !(miss <= 3e-6) {
			t.Errorf("lane %d: the error is %.2g; %v", l, miss, errs[l])
		}
	}
}

// Twenty years of seasonal measles amplify an early error a thousandfold.
func TestDecadesOfSeasonalForcing(t *testing.T) {
	if testing.Short() {
		t.Skip("the reference solution takes a second")
	}
	againstRungeKutta(t, func(l int, t float64, y, rate []float64) {
		infections := (780 + 60*float64(l)) * (1 + 0.2*math.Cos(2*math.Pi*t)) * y[0] * y[2]
		rate[0], rate[1], rate[2] = 0.02-infections-0.02*y[0], infections-35.02*y[1], 35*y[1]-73.02*y[2]
	}, []float64{0.06, 0.001, 0.001}, evenly(0, 20, 241), 800)
}

// An implicit step that is long enough would damp the one case away.
func TestOneCaseInABillion(t *testing.T) {
	againstRungeKutta(t, func(l int, _ float64, y, rate []float64) {
		infections := (0.25 + 0.25*float64(l)) * y[0] * y[1] / 1e9
		rate[0], rate[1] = -infections, infections-0.2*y[1]
	}, []float64{1e9, 1}, evenly(0, 900, 4), 15_000)
}

// At a small order the outbreak is over within the first instant.
func TestNoCompartmentTurnsNegative(t *testing.T) {
	for _, beta := range []float64{3, 30, 300} {
		system := FromFunc(2, func(_ int, _ float64, y, rate []float64) {
			rate[0], rate[1] = -beta*y[0]*y[1], beta*y[0]*y[1]-y[1]
		})
		p := Problem{Lanes: 6, Orders: []Vector{someOrders, someOrders}, Initial: []Vector{splat(1), splat(1e-9)}, Times: []float64{100, 200}}
		got, errs := collect(mustNew(t, system, Options{}), p)
		for l, y := range got[:p.Lanes] {
			if s, i := y[0][1], y[1][1]; errs[l] != nil || !(s > 0 && s < 0.7 && i > 1e-5) {
				t.Errorf("beta %g, order %g: S = %g and I = %g; %v", beta, someOrders[l], s, i, errs[l])
			}
		}
	}
}
