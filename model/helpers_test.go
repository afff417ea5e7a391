package model

import (
	"math"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/solver"
)

// formulas reads "a = 1; b = 2*a", as if each stood on its own line of a study.
func formulas(text string) []Named {
	var list []Named
	for i, entry := range strings.Split(text, ";") {
		if name, formula, ok := strings.Cut(entry, " = "); ok {
			list = append(list, Named{strings.TrimSpace(name), Formula{formula, "study.yaml", i + 1}})
		}
	}
	return list
}

func observing(text string) []Observable {
	var list []Observable
	for _, n := range formulas(text) {
		list = append(list, Observable{Named: n})
	}
	return list
}

// specOf takes a built-in model's name or a model's YAML.
func specOf(t testing.TB, model, parameters, initial string, inputs ...string) Spec {
	t.Helper()
	yaml, ok := Builtin(model)
	if !ok {
		yaml = []byte(model)
	}
	d, err := Parse("model.yaml", yaml)
	if err != nil {
		t.Fatal(err)
	}
	return Spec{Definition: d, Parameters: formulas(parameters), Initial: formulas(initial), Inputs: inputs}
}

func mustCompile(t testing.TB, spec Spec) *Model {
	t.Helper()
	m, err := Compile(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func runnerOf(t testing.TB, spec Spec) *Runner {
	t.Helper()
	r, err := mustCompile(t, spec).NewRunner(solver.Options{Tolerance: 1e-8})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// observed solves a run, and returns values[lane][observable][time].
func observed(t testing.TB, r *Runner, run Run) (values [][][]float64, errs [solver.Lanes]error) {
	if run.Points == nil {
		run.Points = [][]float64{{}}
	}
	values = make([][][]float64, len(run.Points))
	for l := range values {
		for range r.model.Observables() {
			values[l] = append(values[l], make([]float64, len(run.Times)))
		}
	}
	errs = r.Solve(t.Context(), run, func(o Output) {
		for l := range values {
			for i := 0; i < len(o.Observed) && o.Lanes>>l&1 != 0; i++ {
				for k := range o.Count {
					values[l][i][o.First+k] = o.Observed[i][k][l]
				}
			}
		}
	})
	return values, errs
}

func solved(t testing.TB, spec Spec, run Run) [][][]float64 {
	t.Helper()
	values, errs := observed(t, runnerOf(t, spec), run)
	for l, err := range errs {
		if err != nil {
			t.Fatalf("lane %d: %v", l, err)
		}
	}
	return values
}

// agree checks a series to within a share of its peak.
func agree(t testing.TB, what string, got, want []float64, within float64) {
	t.Helper()
	peak := 0.0
	for _, v := range want {
		peak = max(peak, math.Abs(v))
	}
	for k := range want {
		if !(math.Abs(got[k]-want[k]) <= within*peak) {
			t.Errorf("%s, value %d: got %.12g, want %.12g", what, k, got[k], want[k])
			return
		}
	}
}

func tabulate(times []float64, f func(t float64) float64) []float64 {
	values := make([]float64, len(times))
	for k, t := range times {
		values[k] = f(t)
	}
	return values
}

func evenly(from, to float64, n int) []float64 {
	times := make([]float64, n)
	for k := range times {
		times[k] = from + (to-from)*float64(k)/float64(n-1)
	}
	return times
}

const (
	decay         = "{states: [y], equations: {y: -k*y}}"
	measlesRates  = "mu = 0.0027; delta = 16.7301; sigma = 10.1873"
	measlesStart  = "S = 0.9999; E = 0; I = 1e-4; R = 0"
	measlesFigure = "alpha = 0.85; beta = 119.2257; " + measlesRates
)

func fourCities(travel string) *Patches {
	return &Patches{
		Names:     []string{"A", "B", "W", "D"},
		Distances: [][]float64{{0, 200, 650, 1060}, {200, 0, 470, 1020}, {650, 470, 0, 610}, {1060, 1020, 610, 0}},
		Travel:    Travel{Formula: Formula{Text: travel}},
	}
}
