package model

import (
	"context"
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/solver"
)

// reference returns the columns of a solution computed by other software.
func reference(t *testing.T, name string) (header []string, columns [][]float64) {
	t.Helper()
	text, err := os.ReadFile("testdata/reference/" + name + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	columns = make([][]float64, len(rows[0]))
	for _, row := range rows[1:] {
		for c, cell := range row {
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			columns[c] = append(columns[c], v)
		}
	}
	return rows[0], columns
}

func TestReferenceSolutions(t *testing.T) {
	for name, c := range map[string]struct {
		model, parameters, initial, operator, scaling string
		patches                                       *Patches
	}{
		"seir":        {model: "seir", parameters: "alpha = 0.85; beta = 180; " + measlesRates, initial: measlesStart},
		"alpha-ode":   {model: "seir", parameters: measlesFigure, initial: measlesStart, operator: "ode"},
		"time-change": {model: "seir", parameters: measlesFigure, initial: measlesStart, operator: "time-change"},
		"tau":         {model: "seir", parameters: measlesFigure + "; tau = 0.25", initial: measlesStart, scaling: "tau"},
		"msir":        {model: "msir", parameters: "alpha = 0.6; b = 0.065; delta = 1; gamma = 1; beta = 0.11715", initial: "m = 0.2; i = m; r = 0.1"},
		"svir": {model: "svir", parameters: "alpha = 0.7; theta = 10; mu = 1; beta = 10; gamma = 4; gamma1 = 8; beta1 = 2",
			initial: "S = 1 - V - I; V = 0.1; I = 0.2; R = 0"},
		"patches": {model: "seir-births", parameters: "alpha = 0.9; k = 20; b = 0; mu = 0; beta = 0.1; sigma = 0.09; zeta = 0.14", patches: fourCities("k/distance"),
			initial: "S_A = 14.179; S_B = 1.241; S_W = 3.975; S_D = 1.1825; E = 0; I = 0; R = 0; E_A = 1; I_A = 0.01; R_A = 0.02"},
		"seasonal": {model: "{states: [x, X], equations: {x: r*x*(1 - x/N) - gamma*x, X: gamma*gamma(1 + alpha)*x - n*X}}",
			parameters: "alpha = 0.7; r = 0.8*(1 + 0.5*cos(2*pi*t)); gamma = 0.2; N = 100; n = 3", initial: "x = t - 3; X = 0"},
		"mixed-orders": {model: "{states: [S, I, R], orders: {S: 0.9, I: a2, R: 1}, flows: [{from: S, to: I, rate: 0.4*S*I}, {from: I, to: R, rate: 0.04*I}]}",
			parameters: "a2 = 0.8", initial: "S = 0.999; I = 0.001; R = 0"},
		"singular": {model: `{states: [y], equations: {y: 40320/gamma(9 - alpha)*t^(8 - alpha) - 3*gamma(5 + alpha/2)/gamma(5 - alpha/2)*t^(4 - alpha/2)
			+ 9/4*gamma(alpha + 1) + (1.5*t^(alpha/2) - t^4)^3 - abs(y)^1.5}}`, parameters: "alpha = 0.25", initial: "y = 0"},
	} {
		t.Run(name, func(t *testing.T) {
			spec := specOf(t, c.model, c.parameters, c.initial)
			spec.Operator, spec.Scaling, spec.Patches = c.operator, c.scaling, c.patches
			header, want := reference(t, name)
			if got := mustCompile(t, spec).States(); !slices.Equal(got, header[1:]) {
				t.Fatalf("the states are %v, want %v", got, header[1:])
			}
			for s, got := range solved(t, spec, Run{Start: want[0][0], Times: want[0]})[0] {
				agree(t, header[s+1], got, want[s+1], 2e-7)
			}
		})
	}
}

func TestReducedModelMatchesTheFullOne(t *testing.T) {
	const full = `{states: [m, s, e, i, r], rates: [b, delta, epsilon, gamma, beta], scaling: power, equations: {
		m: b*(1 - s) - (delta + b)*m, s: delta*m - beta*s*i, e: beta*s*i - (epsilon + b)*e, i: epsilon*e - (gamma + b)*i, r: gamma*i - b*r}}`
	var solutions [2][][]float64
	for i, model := range []string{"mseir", full} {
		spec := specOf(t, model, "alpha = 0.6; b = 0.05; delta = 1/26; epsilon = 1/2; gamma = 1; beta = 9", "m = 0.1; e = 0; i = 0.01; r = 0.4; s = 0.49")
		spec.Observe = observing("s = s; m = m; incidence = beta*s*i")
		solutions[i] = solved(t, spec, Run{Times: evenly(0, 20, 11)})[0]
	}
	for o := range solutions[0] {
		agree(t, "mseir", solutions[0][o], solutions[1][o], 1e-7)
	}
	agree(t, "a scaled rate in an observable", solutions[0][2][:1], []float64{math.Pow(9, 0.6) * 0.49 * 0.01}, 1e-14)
}

func TestIncreaseAndTimeInObservables(t *testing.T) {
	spec := specOf(t, decay, "alpha = 1", "y = 3", "k")
	spec.Observe = observing("fall = -y; flat = y*exp(k*(t - 1)); rate = k")
	spec.Observe[0].Increase = true
	times, points := evenly(1.25, 6, 20), [][]float64{{0.5}, {1}}
	for l, got := range solved(t, spec, Run{Points: points, Start: 1, Times: times}) {
		k := points[l][0]
		agree(t, "increase", got[0], tabulate(times, func(t float64) float64 { return 3 * math.Exp(-k*(t-1)) * math.Expm1(k/4) }), 1e-6)
		agree(t, "with time", got[1], slices.Repeat([]float64{3}, len(times)), 1e-5)
		agree(t, "constant", got[2], slices.Repeat([]float64{k}, len(times)), 0)
	}
}

func TestBadLanesFailAlone(t *testing.T) {
	spec := specOf(t, "{states: [y], rates: [k], scaling: power, equations: {y: c*y^2 - k*y}}", "c = sqrt(u)", "y = 1/v", "alpha", "k", "u", "v")
	spec.Observe = observing("y = y; root = sqrt(y - 0.1)")
	times := evenly(0, 2, 17)
	values, errs := observed(t, runnerOf(t, spec), Run{Times: times, Points: [][]float64{
		{1.5, 1, 0, 1}, {0.5, -1, 0, 1}, {1, 1, 0, 1}, {1, 1, -1, 1}, {1, 1, 0, 0}, {1, 5, 0, 1}, {1, 0, 4, 1}, {1},
	}})
	for l, want := range []string{"the order alpha is 1.5", "the rate k is -1", "", "the parameter c is NaN", "initial value of y is +Inf", "the observable root is NaN at t = 0.5", " ", "1 values"} {
		if (errs[l] == nil) != (want == "") || errs[l] != nil && !strings.Contains(errs[l].Error(), want) {
			t.Errorf("lane %d: %v, want %q", l, errs[l], want)
		}
	}
	agree(t, "the sound lane", values[2][0], tabulate(times, func(t float64) float64 { return math.Exp(-t) }), 1e-7)
}

func TestPulsesAreNeverMissed(t *testing.T) {
	for forcing, area := range map[string]float64{
		"if(abs(t - at) < 1e-4, 1, 0)": 2e-4, "exp(-((t - at)/0.01)^2)": 0.01 * math.SqrtPi, "cos(2*pi*(t - at)) > cos(0.002*pi)": 0.2,
		"exp(-(t - at)^2/1e-10)": 1e-5 * math.SqrtPi, "if(t > at, exp(-1e4*(t - at)), 0)": 1e-4, "1/cosh(1e3*(t - at))^2": 2e-3,
		"mod(t - at, 5) < 1e-3": 0.02, "floor(t/30) + 0*at": 120, "mod(t, 10)*(mod(t - at, 1) < 2)": 500,
		// The mean of exp(-k sin^2) is exp(-k/2) I0(k/2), here by its asymptotic series.
		"exp(-1e6*sin(pi*(t - at))^2)": 100 * (1 + 0.25e-6) / (1e3 * math.SqrtPi),
	} {
		t.Run(forcing, func(t *testing.T) {
			spec := specOf(t, `{states: [y], equations: {y: "`+forcing+`"}}`, "alpha = 1", "y = 0", "at")
			for _, got := range solved(t, spec, Run{Points: [][]float64{{50.3}, {17.77}}, Times: []float64{100}}) {
				agree(t, "area", got[0], []float64{area}, 1e-6)
			}
		})
	}
}

func TestOnlyCompartmentsAreFlooredUnderARoot(t *testing.T) {
	for model, floored := range map[string]bool{"flows: [{from: y, rate: y^0.9}]": true, "equations: {y: -y^0.9}": false} {
		_, errs := observed(t, runnerOf(t, specOf(t, "{states: [y], "+model+"}", "alpha = 1", "y = -1e-20")), Run{Times: []float64{1}})
		if (errs[0] == nil) != floored {
			t.Errorf("%s: %v", model, errs[0])
		}
	}
}

func TestTimeChangeGivesEachLaneItsClock(t *testing.T) {
	points := [][]float64{{0.05}, {0.15}, {0.3}, {0.5}, {0.5}, {0.85}, {0.999}, {1}}
	times := evenly(2, 6, 11)
	for equation, exact := range map[string]func(a, span float64) float64{
		"-y": func(a, span float64) float64 { return math.Exp(-math.Pow(span, a) / math.Gamma(1+a)) },
		// With no y on the right, eq. 22 is the fractional integral itself.
		"t - 2":        func(a, span float64) float64 { return 1 + math.Pow(span, 1+a)/math.Gamma(2+a) },
		"-y*(t > 3.1)": func(a, span float64) float64 { return math.Exp(-math.Pow(max(span-1.1, 0), a) / math.Gamma(1+a)) },
	} {
		spec := specOf(t, "{states: [y], equations: {y: "+equation+"}}", "", "y = 1", "alpha")
		spec.Operator = "time-change"
		for l, got := range solved(t, spec, Run{Points: points, Start: 2, Times: times}) {
			agree(t, equation, got[0], tabulate(times, func(t float64) float64 { return exact(points[l][0], t-2) }), 1e-7)
		}
	}
}

func TestAsymmetricTravel(t *testing.T) {
	spec := specOf(t, "{states: [y, z], equations: {y: 0, z: 0}}", "alpha = 0.7", "y = 0; z = 0; y_A = 1; z_A = 1", "out")
	matrix := [][]Formula{{{Text: "9"}, {Text: "out"}}, {{Text: "1"}, {}}}
	spec.Patches = &Patches{Names: []string{"A", "B"}, TravelByState: []StateTravel{{"y", Travel{Matrix: matrix}}}}
	spec.Observe = observing("y = y; stays = z_A")
	times, points := evenly(0, 3, 7), [][]float64{{3}, {1e5}}
	if got := mustCompile(t, spec).Observables(); !slices.Equal(got, []string{"y_A", "y_B", "stays"}) {
		t.Fatalf("the observables are %v", got)
	}
	for l, got := range solved(t, spec, Run{Points: points, Times: times}) {
		out := points[l][0]
		agree(t, "y_B", got[1], tabulate(times, func(t float64) float64 {
			return out / (1 + out) * (1 - real(solver.MittagLeffler(0.7, 1, complex(-(1+out)*math.Pow(t, 0.7), 0))))
		}), 1e-7)
		agree(t, "z_A", got[2], slices.Repeat([]float64{1}, len(times)), 1e-13)
	}
}

func TestTravelConservesPeople(t *testing.T) {
	for _, operator := range operators {
		spec := specOf(t, "sir", "alpha = 0.8; gamma = 0.2; beta = R0*gamma; R0 = 2; R0_W = 5; N = 1; N_B = 2; k = if(t < 7, 50, 5)", "S = N - I; I = 0; I_A = 0.01; R = 0")
		spec.Operator, spec.Patches, spec.Observe = operator, fourCities("k/distance"), observing("all = total(S + I + R); sum = total(N); ratio = beta_W/beta_A")
		spec.Parameters = append(spec.Parameters, formulas("beta_W = beta; beta_A = beta")...)
		got := solved(t, spec, Run{Times: evenly(0, 30, 4)})[0]
		agree(t, operator, got[0], []float64{5, 5, 5, 5}, 1e-9)
		agree(t, "total of a parameter", got[1], []float64{5}, 0)
		agree(t, "a patch's own R0", got[2], []float64{math.Pow(2.5, 0.8)}, 1e-14)
	}
}

func measlesRun() Run {
	run := Run{Times: evenly(0, 2, 65)}
	for l := range solver.Lanes {
		run.Points = append(run.Points, []float64{0.85, 100 + float64(l)})
	}
	return run
}

func TestSolveDoesNotAllocate(t *testing.T) {
	r, run := runnerOf(t, specOf(t, "seir", measlesRates, measlesStart, "alpha", "beta")), measlesRun()
	if n := testing.AllocsPerRun(3, func() { r.Solve(t.Context(), run, func(Output) {}) }); n > 0 {
		t.Errorf("%v allocations a solve", n)
	}
}

// idle reports the initial state at every time.
type idle struct{ state []solver.Block }

func (s idle) Solve(_ context.Context, p solver.Problem, out func(solver.Output)) (errs [solver.Lanes]error) {
	for first := 0; first < len(p.Times); first += 8 {
		out(solver.Output{First: first, Count: min(8, len(p.Times)-first), Lanes: 0xff, State: s.state})
	}
	return errs
}

// BenchmarkOverhead times all but the solver, for eight points of the measles sweep.
func BenchmarkOverhead(b *testing.B) {
	spec := specOf(b, "seir", measlesRates, measlesStart, "alpha", "beta")
	spec.Observe = observing("infected = I")
	r, run := runnerOf(b, spec), measlesRun()
	r.integrator = idle{r.machine.System.State}
	for b.Loop() {
		r.Solve(b.Context(), run, func(Output) {})
	}
}

func TestExtinctionInFiniteTime(t *testing.T) {
	spec := specOf(t, "{states: [y], flows: [{from: y, rate: sqrt(y)}]}", "alpha = 1", "y = 1")
	agree(t, "y", solved(t, spec, Run{Times: evenly(0, 4, 5)})[0][0], []float64{1, 0.25, 0, 0, 0}, 3e-8)
}

func TestARatioMayStartAsZeroOverZero(t *testing.T) {
	spec := specOf(t, "{states: [C, D], equations: {C: 4, D: 1}}", "alpha = 0.5", "C = 0; D = 0")
	spec.Observe = observing("fatality = D/C")
	got := solved(t, spec, Run{Times: evenly(0, 2, 3)})[0][0]
	if !math.IsNaN(got[0]) {
		t.Errorf("the ratio starts at %g", got[0])
	}
	agree(t, "fatality", got[1:], []float64{0.25, 0.25}, 1e-7)
}

// The lockdown is strong enough to hold I at the threshold.
func TestAThresholdFailsWithAMendThatWorks(t *testing.T) {
	const mend = "(1 + tanh(1e5*(I/c - 1)))/2"
	lockdown := func(condition string) ([][][]float64, [solver.Lanes]error) {
		spec := specOf(t, "{states: [S, I], flows: [{from: S, to: I, rate: 0.5*(1 - 0.8*("+condition+"))*S*I}, {from: I, rate: I/7}]}", "c = 0.05", "S = 0.999; I = 0.001", "alpha")
		runner, err := mustCompile(t, spec).NewRunner(solver.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return observed(t, runner, Run{Points: [][]float64{{0.5}, {0.7}, {1}}, Times: []float64{40, 60}})
	}
	_, sharp := lockdown("I > c")
	values, smooth := lockdown(mend)
	for l := range values {
		if sharp[l] == nil || !strings.Contains(sharp[l].Error(), mend) || smooth[l] != nil {
			t.Fatalf("lane %d: sharp: %v; smooth: %v", l, sharp[l], smooth[l])
		}
		agree(t, "I", values[l][1], []float64{0.05, 0.05}, 3e-5)
	}
}

func TestASmoothWindowReachesATightTolerance(t *testing.T) {
	spec := specOf(t, "{states: [y], equations: {y: 1 + tanh(1e4*(t - 3.3)) - tanh(1e4*(t - 3.302))}}", "alpha = 1", "y = 0")
	agree(t, "y", solved(t, spec, Run{Times: []float64{1.9, 4.3, 10}})[0][0], []float64{1.9, 4.304, 10.004}, 3e-8)
}
