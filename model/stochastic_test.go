package model_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/solver"
)

// formulas reads "a = 1; b = 2*a".
func formulas(text string) (list []model.Named) {
	for entry := range strings.SplitSeq(text, ";") {
		if name, value, ok := strings.Cut(entry, "="); ok {
			list = append(list, model.Named{Name: strings.TrimSpace(name), Formula: model.Formula{Text: value}})
		}
	}
	return list
}

// specOf takes a built-in's name, or a model file's text.
func specOf(t testing.TB, source, parameters, initial string) model.Spec {
	t.Helper()
	text, builtin := model.Builtin(source)
	if !builtin {
		text = []byte(source)
	}
	definition, err := model.Parse("model.yaml", text)
	if err != nil {
		t.Fatal(err)
	}
	return model.Spec{Definition: definition, Parameters: formulas(parameters), Initial: formulas(initial)}
}

func samplerOf(t testing.TB, spec model.Spec, p model.Process) (*model.Sampler, error) {
	t.Helper()
	m, err := model.Compile(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m.NewSampler(p)
}

// drawPaths returns [observable][time][path], and the share of paths extinct at the end.
func drawPaths(t *testing.T, spec model.Spec, p model.Process, paths int) (draws [][][]float64, extinct float64) {
	t.Helper()
	sampler, err := samplerOf(t, spec, p)
	for seed := 0; seed < paths && err == nil; seed++ {
		err = sampler.Sample(t.Context(), uint64(seed), func(now model.Snapshot) {
			for o, v := range now.Observed {
				if o == len(draws) {
					draws = append(draws, make([][]float64, len(p.Times)))
				}
				draws[o][now.Index] = append(draws[o][now.Index], v)
			}
			if now.Extinct && now.Index == len(p.Times)-1 {
				extinct++
			}
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return draws, extinct / float64(paths)
}

func expectPathMean(t *testing.T, what string, draws []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(draws, nil)
	if se := sd / math.Sqrt(float64(len(draws))); !(math.Abs(mean-want) <= 4.5*se+1e-12) {
		t.Errorf("%s: %.7g +- %.2g, want %.7g", what, mean, se, want)
	}
}

func relaxation(order, z float64) float64 { return real(solver.MittagLeffler(order, 1, complex(z, 0))) }

const decayModel = "{states: [X], rates: [k], scaling: power, flows: [{from: X, rate: k*X}]}"

func TestMeanOfLinearPathsUnderEachOperator(t *testing.T) {
	rate := math.Pow(2, 0.6)
	for operator, survival := range map[string]func(t float64) float64{
		"caputo":      func(t float64) float64 { return relaxation(0.6, -rate*math.Pow(t, 0.6)) },
		"ode":         func(t float64) float64 { return math.Exp(-rate * t) },
		"time-change": func(t float64) float64 { return math.Exp(-rate * math.Pow(t, 0.6) / math.Gamma(1.6)) },
	} {
		spec := specOf(t, decayModel, "alpha = 0.6", "X = 0.5")
		spec.Operator, spec.Inputs = operator, []string{"k"}
		spec.Observe = []model.Observable{{Named: formulas("deaths = -X")[0], Increase: true}}
		draws, _ := drawPaths(t, spec, model.Process{Point: []float64{2}, Population: 60, Start: 10, Times: []float64{10.5, 12}}, 5000)
		expectPathMean(t, operator+", first report", draws[0][0], 0.5*(1-survival(0.5)))
		expectPathMean(t, operator+", second report", draws[0][1], 0.5*(survival(0.5)-survival(2)))
		if slices.Min(draws[0][1]) < 0 {
			t.Errorf("%s: the clock ran backwards", operator)
		}
	}
}

func TestPathsWithRatesThatVaryInTime(t *testing.T) {
	for rate, hazard := range map[string]float64{
		"1 + sin(20*t)":                         2 + (1-math.Cos(40))/20,
		"if(t < 1/3, 3, 0)":                     1,
		"t*t":                                   8.0 / 3,
		"if(abs(t - 0.71234) < 1e-6, 5e5, 0)":   1,
		"1e5*exp(-((t - 1.23456)/1e-5)^2)":      math.SqrtPi,
		"if(t < 1 + 1e-30*X, 0.5, 0.25) + 0.25": 1.25,
	} {
		for _, population := range []float64{100, 1e5} {
			spec := specOf(t, "{states: [X], flows: [{from: X, rate: '("+rate+")*X'}]}", "alpha = 1", "X = 1")
			draws, _ := drawPaths(t, spec, model.Process{Population: population, Times: []float64{0, 2}}, 200)
			expectPathMean(t, rate, draws[0][1], math.Exp(-hazard))
		}
	}
}

func TestPathsThatTravel(t *testing.T) {
	for travel, want := range map[string]float64{
		"0.5": (1 - relaxation(0.7, -1.5)) / 3,
		"t":   (1 - math.Exp(-1.5)) / 3,
	} {
		for _, population := range []float64{20, 1e6} {
			spec := specOf(t, "{states: [X], flows: [{from: X, rate: 0}]}", "alpha = 0.7", "X = 0; X_A = 1")
			spec.Patches = &model.Patches{Names: []string{"A", "B", "C"}, Travel: model.Travel{Formula: model.Formula{Text: travel}}}
			if travel == "t" {
				spec.Operator = "ode"
			}
			draws, _ := drawPaths(t, spec, model.Process{Population: population, Times: []float64{1}}, 1000)
			expectPathMean(t, travel, draws[2][0], want)
			if total := draws[0][0][0] + draws[1][0][0] + draws[2][0][0]; math.Abs(total-1) > 1e-12 {
				t.Errorf("travel changed the total to %v", total)
			}
		}
	}
}

// Whittle: an outbreak from n cases stays minor with the chance R0^-n. A major one lasts past t = 12.
func TestChanceOfAMinorOutbreakAmongMillions(t *testing.T) {
	spec := specOf(t, "sir", "alpha = 1; beta = 2; gamma = 1", "S = 1 - I; I = 2e-7; R = 0")
	const paths = 4000
	if _, got := drawPaths(t, spec, model.Process{Population: 1e7, Times: []float64{12}}, paths); math.Abs(got-0.25) > 4.5*math.Sqrt(0.25*0.75/paths) {
		t.Errorf("%v of the outbreaks died out, want 1/4", got)
	}
}

// The chances of a small SIS epidemic obey a forward equation with a Caputo
// derivative, which the deterministic solver can follow with no clock at all.
func TestPathsObeyTheFractionalForwardEquation(t *testing.T) {
	const people, paths = 8, 20000
	up := func(i int) float64 { return 2 * float64(i*(people-i)) / people }
	states, flows, initial := []string{"p0"}, []string{}, "p0 = 0; p1 = 1"
	for i := 1; i <= people; i++ {
		states = append(states, fmt.Sprint("p", i))
		flows = append(flows, fmt.Sprintf("{from: p%d, to: p%d, rate: %[1]d*p%[1]d}", i, i-1))
		if i < people {
			flows = append(flows, fmt.Sprintf("{from: p%d, to: p%d, rate: %g*p%[1]d}", i, i+1, up(i)))
			initial += fmt.Sprintf("; p%d = 0", i+1)
		}
	}
	forward := fmt.Sprintf("{states: [%s], flows: [%s]}", strings.Join(states, ", "), strings.Join(flows, ", "))
	chances, err := solveAbout(t, specOf(t, forward, "alpha = 0.7", initial), "", 0.5, 4)
	if err != nil {
		t.Fatal(err)
	}
	const sis = "{states: [S, I], infected: [I], flows: [{from: S, to: I, rate: 2*S*I}, {from: I, to: S, rate: I}]}"
	draws, extinct := drawPaths(t, specOf(t, sis, "alpha = 0.7", "S = 7/8; I = 1/8"), model.Process{Population: people, Times: []float64{0.5, 4}}, paths)
	expect := func(what string, got, want float64) {
		if !(math.Abs(got-want) <= 4.5*math.Sqrt(want*(1-want)/paths)) {
			t.Errorf("the chance of %s is %v, want %v", what, got, want)
		}
	}
	expect("extinction", extinct, chances[0][1])
	for k, infected := range draws[1] {
		for i := range chances {
			found := floats.Count(func(share float64) bool { return share*people == float64(i) }, infected)
			expect(fmt.Sprintf("%d infected at report %d", i, k), float64(found)/paths, chances[i][k])
		}
	}
}

func TestDerivedShareRunsOutExactly(t *testing.T) {
	spec := specOf(t, "mseir", "alpha = 1; beta = 300; gamma = 0.1; epsilon = 5; delta = 2; b = 0.01", "m = 0.111; e = 0; i = 0.111; r = 0.111")
	spec.Observe = []model.Observable{{Named: formulas("left = s")[0]}}
	for _, population := range []float64{77, 30011} {
		draws, _ := drawPaths(t, spec, model.Process{Population: population, Times: []float64{2}}, 200)
		if least := slices.Min(draws[0][0]); math.Abs(least) > 1e-15 {
			t.Errorf("the least susceptible share is %v, want 0", least)
		}
	}
}

func TestInitialCountsKeepTheirTotal(t *testing.T) {
	sampler, err := samplerOf(t, specOf(t, "sir", "alpha = 1; beta = 2; gamma = 1", "S = 0.95; I = 0.05; R = 0"), model.Process{Population: 10, Times: []float64{1}})
	if err != nil {
		t.Fatal(err)
	}
	if _, got := sampler.Initial(); !slices.Equal(got, []float64{9, 1, 0}) {
		t.Errorf("9.5 and 0.5 became %v", got)
	}
}

func TestProcessesThatAreRefused(t *testing.T) {
	for want, spec := range map[string]model.Spec{
		"written as flows":          specOf(t, "{states: [X], equations: {X: -X}}", "alpha = 1", "X = 1"),
		"one clock, so give":        specOf(t, "{states: [X, Y], flows: [{from: X, to: Y, rate: X}], orders: {X: 1, Y: 0.5}}", "", "X = 1; Y = 0"),
		"a rate depends on t":       specOf(t, decayModel, "alpha = 0.9; k = 1 + t", "X = 1"),
		"is not finite near t":      specOf(t, decayModel, "alpha = 1; k = 1/t", "X = 1"),
		"rounds to none":            specOf(t, decayModel, "alpha = 1; k = 1", "X = 1e-4"),
		"a count must lie between":  specOf(t, decayModel, "alpha = 1; k = 1", "X = -1"),
		"rate -0.5 at the start":    specOf(t, "{states: [X], flows: [{to: X, rate: 0.5 - X}]}", "alpha = 1", "X = 1"),
		"the flow to X came to a r": specOf(t, "{states: [X], flows: [{to: X, rate: 1.1 - X}, {to: X, rate: 1}]}", "alpha = 1", "X = 1"),
	} {
		sampler, err := samplerOf(t, spec, model.Process{Population: 100, Times: []float64{1}})
		if err == nil {
			err = sampler.Sample(t.Context(), 1, func(model.Snapshot) {})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
