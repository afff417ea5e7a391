package model

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/fracsweep/fracsweep/solver"
)

var draws = flag.Uint64("draws", 60, "random models in the accuracy test")

func (d *draw) solve(t *testing.T, options solver.Options) ([][][]float64, [solver.Lanes]error) {
	t.Helper()
	r, err := mustCompile(t, specOf(t, d.model(), "", d.initial, d.inputs...)).NewRunner(options)
	if err != nil {
		t.Fatal(err)
	}
	return observed(t, r, Run{Points: d.points[:], Times: d.times})
}

// distance returns the largest difference in any state, as a share of its peak in want.
func distance(got, want [][]float64) float64 {
	worst := 0.0
	for s := range want {
		for k := range want[s] {
			worst = max(worst, math.Abs(got[s][k]-want[s][k])/max(slices.Max(want[s]), 1e-300))
		}
	}
	return worst
}

func TestRandomModelsMeetTheTolerance(t *testing.T) {
	worst, compared := 0.0, 0
	seeds := []uint64{1127, 1404} // where the two meshes err alike across a kink
	for seed := range *draws {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := newDraw(seed, false)
			tolerance := []float64{1e-6, 1e-3, 1e-6, 1e-8, 1e-6, 1e-4}[seed%6]
			got, errs := d.solve(t, solver.Options{Tolerance: tolerance})
			want, unknown := d.solve(t, solver.Options{Tolerance: min(tolerance/100, 1e-9)})
			for l := range got {
				if errs[l] != nil {
					t.Fatalf("tolerance %g: %v\n%s", tolerance, errs[l], d.describe(l))
				}
				for s, y := range got[l] {
					if slices.Min(y) < -3*tolerance*slices.Max(y) {
						t.Fatalf("%s falls to %g\n%s", d.states[s], slices.Min(y), d.describe(l))
					}
				}
				if unknown[l] != nil {
					t.Log(unknown[l])
					continue
				}
				miss := distance(got[l], want[l]) / tolerance
				if worst, compared = max(worst, miss), compared+1; !(miss <= 3) {
					t.Fatalf("the error is %.3g times the tolerance %g\n%s", miss, tolerance, d.describe(l))
				}
			}
		})
	}
	t.Logf("%d points compared; the worst error is %.2g tolerances", compared, worst)
	if !t.Failed() && float64(compared) < 0.98*solver.Lanes*float64(*draws) {
		t.Errorf("only %d points have a tighter solve to be compared with", compared)
	}
}

// PECE shares no arithmetic with collocation. Its error is a series in the
// step, whose first three powers extrapolation removes.
func TestRandomModelsAgreeWithExtrapolatedPECE(t *testing.T) {
	worst := 0.0
	for seed := range max(*draws/15, 1) {
		d := newDraw(seed, true)
		var levels [4][][][]float64
		for i := range levels {
			levels[i], _ = d.solve(t, solver.Options{Method: solver.PECE, Step: d.times[1] / float64(int(16)<<i)})
		}
		got, errs := d.solve(t, solver.Options{})
		for l, point := range d.points {
			for round, power := range []float64{1 + point[0], 2, 1 + 2*point[0]} {
				for i := range 3 - round {
					for s, coarse := range levels[i][l] {
						for k, fine := range levels[i+1][l][s] {
							coarse[k] = fine + (fine-coarse[k])/(math.Exp2(power)-1)
						}
					}
				}
			}
			miss := distance(got[l], levels[0][l])
			if worst = max(worst, miss); errs[l] != nil || !(miss <= 3e-6) {
				t.Errorf("the methods differ by %.2g (%v)\n%s", miss, errs[l], d.describe(l))
			}
		}
	}
	t.Logf("the worst difference is %.2g", worst)
}
