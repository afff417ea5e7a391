package model_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/solver"
)

// solveAbout returns [state][time] for one point.
func solveAbout(t *testing.T, spec model.Spec, equilibrium string, times ...float64) ([][]float64, error) {
	t.Helper()
	spec.Linearise = equilibrium
	m, err := model.Compile(spec)
	if err != nil {
		t.Fatal(err)
	}
	runner, err := m.NewRunner(solver.Options{Tolerance: 1e-11})
	if err != nil {
		return nil, err
	}
	states := make([][]float64, len(m.States()))
	return states, runner.Solve(t.Context(), model.Run{Points: [][]float64{nil}, Times: times}, func(out model.Output) {
		for i := range states {
			states[i] = states[i][:out.First]
			for k := range out.Count {
				states[i] = append(states[i], out.Observed[i][k][0])
			}
		}
	})[0]
}

// The gap between the linearised and the full solution goes as the square of the disturbance.
func TestLinearisedSolutionIsTheLimitOfSmallDisturbances(t *testing.T) {
	const counted = "{states: [S, I, C], infected: [I], equations: {S: 0.2 - 4*S*I - 0.2*S, I: 4*S*I - I, C: 4*S*I}, infections: {I: 4*S*I}"
	times := []float64{0, 0.5, 1, 2, 3, 4, 5, 6, 7, 8}
	for _, c := range []struct{ model, operator string }{
		{counted + "}", "caputo"}, {counted + "}", "time-change"}, {counted + ", orders: {S: 0.6}}", "caputo"},
	} {
		var gaps [2]float64
		for n, disturbance := range []string{"1e-3", "1e-4"} {
			spec := specOf(t, c.model, "alpha = 0.85", "S = 0.25; C = 0; I = 0.15 + "+disturbance)
			spec.Operator = c.operator
			linear, err := solveAbout(t, spec, "endemic", times...)
			full, err2 := solveAbout(t, spec, "", times...)
			if err != nil || err2 != nil {
				t.Fatal(err, err2)
			}
			for i := range full {
				for k := range times {
					gaps[n] = max(gaps[n], math.Abs(full[i][k]-linear[i][k]))
				}
			}
		}
		if ratio := gaps[0] / gaps[1]; !(ratio > 90 && ratio < 110) {
			t.Errorf("%v: the gaps are %v, which do not fall a hundredfold", c, gaps)
		}
	}
}

func TestLinearisedGrowthFromTheDiseaseFreeState(t *testing.T) {
	spec := specOf(t, "sir", "alpha = 0.6; beta = 3; gamma = 1; mu = 0.1", "S = 0.99; I = 0.01; R = 0")
	got, err := solveAbout(t, spec, "disease-free", 5)
	if err != nil {
		t.Fatal(err)
	}
	growth := math.Pow(3, 0.6) - 1 - math.Pow(0.1, 0.6)
	if want := 0.01 * relaxation(0.6, growth*math.Pow(5, 0.6)); math.Abs(got[1][0]/want-1) > 1e-10 {
		t.Errorf("I(5) = %v, want %v", got[1][0], want)
	}
}

func TestLinearisedAboutTheNearestEquilibrium(t *testing.T) {
	spec := specOf(t, "{states: [y], equations: {y: y*(1 - y)}}", "alpha = 0.5", "y = 0.9")
	got, err := solveAbout(t, spec, "nearest", 4)
	if want := 1 - 0.1*math.Exp(4)*math.Erfc(2); err != nil || math.Abs(got[0][0]-want) > 1e-13 {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestWhatCannotBeLinearised(t *testing.T) {
	for want, spec := range map[string]model.Spec{
		"no endemic equilibrium":    specOf(t, "sir", "alpha = 1; beta = 0.5; gamma = 1; mu = 0.1", "S = 1; I = 0; R = 0"),
		"rates that depend on t":    specOf(t, "sir", "alpha = 1; beta = 3 + t; gamma = 1", "S = 1; I = 0; R = 0"),
		"lists its infected states": specOf(t, decayModel, "alpha = 1; k = 1", "X = 1"),
	} {
		if _, err := solveAbout(t, spec, "endemic", 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
