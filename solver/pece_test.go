package solver

import (
	"math"
	"testing"
)

// textbookPECE is the scheme as Diethelm, Ford and Freed print it, for y(0) = 1.
func textbookPECE(a, h float64, steps int, f func(t, y float64) float64) []float64 {
	powers := func(p float64) (list []float64) {
		for k := range steps + 2 {
			list = append(list, math.Pow(float64(k), p))
		}
		return list
	}
	low, high := powers(a), powers(a+1)
	y, rates := []float64{1}, []float64{f(0, 1)}
	for n := 1; n <= steps; n++ {
		predictor, corrector := 0.0, (high[n-1]-(float64(n-1)-a)*low[n])*rates[0]
		for j, rate := range rates {
			if predictor += (low[n-j] - low[n-j-1]) * rate; j > 0 {
				corrector += (high[n-j+1] - 2*high[n-j] + high[n-j-1]) * rate
			}
		}
		t, scale := float64(n)*h, math.Pow(h, a)/math.Gamma(a+1)
		y = append(y, 1+scale/(a+1)*(corrector+f(t, 1+scale*predictor)))
		rates = append(rates, f(t, y[n]))
	}
	return y
}

func TestPECEIsTheTextbookScheme(t *testing.T) {
	const h = 1.0 / 256
	f := func(t, y float64) float64 { return math.Sin(3*t) - 0.2*y*y*y }
	system := FromFunc(1, func(_ int, t float64, y, rate []float64) { rate[0] = f(t, y[0]) })
	solver := mustNew(t, system, Options{Method: PECE, Step: h})
	for _, steps := range []int{7, nearSteps, 4 * nearSteps, 5 * nearSteps, 7*nearSteps + 3} {
		got, errs := collect(solver, Problem{Lanes: Lanes, Orders: []Vector{someOrders}, Initial: []Vector{splat(1)}, Times: evenly(0, float64(steps)*h, steps+1)})
		for l, a := range someOrders {
			if miss := errorOf(got[l], [][]float64{textbookPECE(a, h, steps, f)}); errs[l] != nil || !(miss < 1e-9) {
				t.Errorf("order %g, %d steps: the difference is %g; %v", a, steps, miss, errs[l])
			}
		}
	}
}
