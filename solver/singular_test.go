package solver

import (
	"math"
	"strings"
	"testing"
)

// The forcing (t - start)^-q is cut off by the spacing of times, which is wide in the year 2020.
func TestSingularForcingIsRightOrFails(t *testing.T) {
	orders, shares := Vector{1, 1, 1, 0.9, 0.9, 0.6, 0.6, 0.3}, Vector{0.1, 0.5, 0.7, 0.5, 0.8, 0.5, 0.9, 0.9}
	for _, start := range []float64{0, 5, 2020} {
		for _, tolerance := range []float64{1e-4, 1e-6, 1e-10} {
			system := FromFunc(1, func(l int, t float64, _, rate []float64) { rate[0] = math.Pow(t-start, -shares[l]*orders[l]) })
			times := evenly(start, start+8, 9)
			got, errs := collect(mustNew(t, system, Options{Tolerance: tolerance}),
				Problem{Lanes: Lanes, Orders: []Vector{orders}, Initial: []Vector{{}}, Start: start, Times: times})
			for l, a := range orders {
				q, want := shares[l]*a, make([]float64, len(times))
				for k, t := range times {
					want[k] = math.Gamma(1-q) / math.Gamma(1-q+a) * math.Pow(t-start, a-q)
				}
				if errs[l] != nil && start > 0 && q > 0.1 && strings.Contains(errs[l].Error(), "cannot reach the tolerance") {
					continue
				}
				if miss := errorOf(got[l], [][]float64{want}); errs[l] != nil || !(miss <= 3*tolerance) {
					t.Errorf("order %g, power %g from %g, tolerance %g: the error is %g; %v", a, -q, start, tolerance, miss, errs[l])
				}
			}
		}
	}
}

func TestAForcingWithNoIntegralFails(t *testing.T) {
	system := FromFunc(1, func(_ int, t float64, _, rate []float64) { rate[0] = 1 / t })
	_, errs := collect(mustNew(t, system, Options{}), Problem{Lanes: 2, Orders: []Vector{{1, 0.5}}, Initial: []Vector{{}}, Times: []float64{1, 2}})
	if errs[0] == nil || errs[1] == nil {
		t.Errorf("the failures are %v", errs[:2])
	}
}

func TestLogarithmicForcing(t *testing.T) {
	system := FromFunc(1, func(_ int, t float64, _, rate []float64) { rate[0] = math.Log(t) })
	got, errs := collect(mustNew(t, system, Options{Tolerance: 1e-10}), Problem{Lanes: 1, Orders: []Vector{{1}}, Initial: []Vector{{}}, Times: []float64{1, 4}})
	if miss := errorOf(got[0], [][]float64{{-1, 4*math.Log(4) - 4}}); errs[0] != nil || !(miss <= 3e-10) {
		t.Errorf("the error is %g; %v", miss, errs[0])
	}
}
