package model

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/fault"
)

func wantFault(t *testing.T, err error, want string) {
	t.Helper()
	if !fault.Is(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a fault with %q", err, want)
	}
}

func TestBuiltinsDescribeEveryParameter(t *testing.T) {
	if got := Builtins(); !slices.Equal(got, []string{"mseir", "msir", "seir", "seir-births", "sir", "svir"}) {
		t.Fatalf("the built-in models are %v", got)
	}
	for _, name := range Builtins() {
		spec := specOf(t, name, "alpha = 0.9", "")
		spec.InitialOptional = true
		for _, p := range spec.Definition.Parameters {
			if spec.Inputs = append(spec.Inputs, p.Name); p.Meaning == "" || p.Unit == "" {
				t.Errorf("%s: %s lacks a meaning or a unit", name, p.Name)
			}
		}
		if m := mustCompile(t, spec); len(m.whyUnused) > 0 || spec.Definition.Source == "" || spec.Definition.Name != name {
			t.Errorf("%s: unused %v, source %q", name, m.whyUnused, spec.Definition.Source)
		}
	}
}

func TestParseRefusals(t *testing.T) {
	for yaml, want := range map[string]string{
		"version: 2\nfuture: 1":                                     "m.yaml:1: the model is of version 2",
		"states: [y]\nequation: {y: 1}":                             `m.yaml:2: unknown key "equation"; did you mean "equations"`,
		"equations: {y: 1}":                                         "no states",
		"states: [y]":                                               "needs equations or flows",
		"states: [y, y]\nequations: {y: 1}":                         "listed twice",
		"states: [t]\nequations: {t: 1}":                            `"t" is time`,
		"states: [a b]\nequations: {a b: 1}":                        "cannot name a state",
		"states: [x, y]\nequations: {y: 1}":                         `m.yaml:2: the state "x" has no equation`,
		"states: [y]\nequations:\n  y: 1\n  Y: 2":                   `m.yaml:4: "Y" in equations is not one of the states`,
		"states: [y]\nequations:\n  y: 2 y":                         "m.yaml:3: equations.y: in",
		"states: [y]\nflows:\n- {from: z, rate: 1}":                 `m.yaml:3: "z" in flows`,
		"states: [y]\nflows:\n- {from: y}":                          `needs the key "rate"`,
		"states: [y]\nflows:\n- {rate: 1}":                          `needs "from", "to" or both`,
		"states: [y]\nflows: [{to: y, rate: 1}]\nequations: {y: 1}": "both flows and equations",
		"states: [y]\nequations: {y: 1}\nrates: [y]":                "both states and rates",
		"states: [y]\nequations: {y: 1}\ninfections: {y: 1}":        "not listed in infected",
		"states: [y]\nequations: {y: k}\nparameters: {k: 1}":        "in the study's parameters",
	} {
		_, err := Parse("m.yaml", []byte(yaml))
		wantFault(t, err, want)
	}
}

func TestCompileRefusals(t *testing.T) {
	const mixed = "{states: [x, y], rates: [k], scaling: power, orders: {x: 0.5}, equations: {x: -k*x, y: -k*y}}"
	inCities := func(change func(*Patches)) func(*Spec) {
		return func(s *Spec) { s.Patches = fourCities("1/distance"); change(s.Patches) }
	}
	for _, c := range []struct {
		model, parameters, initial, want string
		change                           func(*Spec)
	}{
		{model: "seir", parameters: "alpha = 1; beta = 1; mu = 0; sigma = 1", want: `needs the parameter "delta" (rate at which`},
		{model: "seir", parameters: "alpha = 1; bta = 1; " + measlesRates, want: `study.yaml:2: the model needs the parameter "beta" (transmission rate), and the study gives "bta"`},
		{model: "seir", parameters: "alpha = 1; beta = 2*contact; " + measlesRates, want: `study.yaml:2: unknown name "contact" in the parameter beta`},
		{model: "seir", parameters: "alpha = 0.5; beta = -1; " + measlesRates, initial: measlesStart, want: "study.yaml:2: the rate beta is -1"},
		{parameters: "k = 1", want: `needs the parameter "alpha"`},
		{parameters: "k = 1; alpha = -0.5", want: "study.yaml:2: the order alpha is -0.5"},
		{parameters: "k = 1; alpha = 1/(1 + t)", want: "must be constant in time"},
		{parameters: "alpha = 1; k = a; a = 2*b; b = k", want: "cycle k > a > b > k"},
		{parameters: "alpha = 1; k = 1/0", want: "the parameter k is +Inf"},
		{parameters: "alpha = 1; k = y", want: "changes with the states"},
		{parameters: "alpha = 1; k = 1; y = 2", want: "has the name of a state"},
		{parameters: "alpha = 1; k = 1; t = 2", want: `"t" is time`},
		{parameters: "alpha = 1; k = 1; spare = 1 +", want: "study.yaml:3: the parameter spare"},
		{initial: "Y = 1", want: `initial gives Y, which is no state; did you mean "y"`},
		{initial: "y = y", want: "depends on itself"},
		{initial: "y = log(-k)", want: "the initial value of y is NaN"},
		{want: `needs the parameter "tau"`, change: func(s *Spec) { s.Scaling = "tau" }},
		{parameters: "alpha = 1; k = 1; tau = 0", want: "must be above 0", change: func(s *Spec) { s.Scaling = "tau" }},
		{model: "{states: [y], rates: [gama], scaling: power, equations: {y: -gamma*y}}", parameters: "alpha = 1; gamma = 1", want: `"gama" in rates is not a parameter of the model; did you mean "gamma"?`},
		{model: "{states: [y], equations: {y: -ky}}", want: "write the product as k*y"},
		{parameters: "alpha = 1; k = e^-t", want: "write exp(x)"},
		{want: "lists no rates", change: func(s *Spec) { s.Scaling = "power" }},
		{want: "unknown operator", change: func(s *Spec) { s.Operator = "riesz" }},
		{model: mixed, want: "one clock", change: func(s *Spec) { s.Operator = "time-change" }},
		{model: mixed, initial: "x = 1; y = 1", want: "different orders", change: func(s *Spec) { s.Observe = observing("loss = k*x") }},
		{want: "ragged", change: inCities(func(p *Patches) { p.Distances[2] = p.Distances[2][:3] })},
		{want: "from A to B is -1", change: inCities(func(p *Patches) { p.Distances[0][1] = -1 })},
		{want: "divides by a distance of 0", change: inCities(func(p *Patches) { p.Distances[0][1] = 0 })},
		{want: "has no distances", change: inCities(func(p *Patches) { p.Distances = nil })},
		{want: "repeated", change: inCities(func(p *Patches) { p.Names[1] = "A" })},
		{want: "travel from A to B is -1", change: inCities(func(p *Patches) { p.Travel.Text = "-1" })},
		{want: "changes with the states", change: inCities(func(p *Patches) { p.Travel.Text = "y" })},
		{want: `"z" in travel`, change: inCities(func(p *Patches) { p.TravelByState = []StateTravel{{State: "z"}} })},
		{parameters: "alpha = 1; k_A = 1", want: "no value in the patch B", change: inCities(func(*Patches) {})},
		{initial: "y_A = 1", want: `"y_B" has no initial value`, change: inCities(func(*Patches) {})},
	} {
		spec := specOf(t, orElse(c.model, decay), orElse(c.parameters, "alpha = 1; k = 1"), orElse(c.initial, "y = 1"))
		if c.change != nil {
			c.change(&spec)
		}
		_, err := Compile(spec)
		wantFault(t, err, c.want)
	}
}

func TestUnused(t *testing.T) {
	spec := specOf(t, decay, "alpha = 1; k = 1; k_Z = 2; K = 3", "y = 1; y_Q = 2", "spare")
	spec.Patches = fourCities("")
	m := mustCompile(t, spec)
	if got := slices.Sorted(maps.Keys(m.whyUnused)); !slices.Equal(got, []string{"K", "k_Z", "spare", "y_Q"}) {
		t.Fatalf("unused: %v", got)
	}
	wantFault(t, m.WhyUnused("k_Z"), `study.yaml:3: the parameter "k_Z" is not used: unknown patch "Z"`)
	wantFault(t, m.WhyUnused("y_Q"), `unknown patch "Q"`)
	wantFault(t, m.WhyUnused("K"), `did you mean "k"`)
}

func TestAnOrderWithNoEffect(t *testing.T) {
	fixed, varied := specOf(t, decay, "alpha = 0.5; k = 1", "y = 1"), specOf(t, decay, "k = 1", "y = 1", "alpha")
	fixed.Operator, varied.Operator = "ode", "ode"
	if m := mustCompile(t, fixed); len(m.whyUnused) > 0 || len(m.Notes()) != 1 {
		t.Errorf("fixed: unused %v, notes %v", m.whyUnused, m.Notes())
	}
	wantFault(t, mustCompile(t, varied).WhyUnused("alpha"), "varying it changes nothing")
}

func TestSlipsThatCanBeSolvedGetANote(t *testing.T) {
	for _, c := range []struct{ model, initial, want string }{
		{"{states: [y], rates: [k], equations: {y: -k*y}}", "y = 1", "model.yaml:1: the model lists rates but no scaling"},
		{"{states: [y], rates: [k0], scaling: power, equations: {y: -k*y}}", "y = 1", "the rate k0 stands in no equation"},
		{"{states: [y], rates: [k, waning], scaling: power, equations: {y: -k*y}}", "y = 1", `"waning" in rates`},
		{"{states: [y], flows: [{from: y, rate: k}]}", "y = 1", "for a rate a head write (k)*y"},
		{"{states: [x, y], flows: [{from: y, to: x, rate: k*y}]}", "y = 100; x = 1 - y", "study.yaml:2: x starts at -99"},
		{"{states: [x, y], flows: [{from: y, to: x, rate: k*y}]}", "y = 1; x = 1 - 0.9 - 0.1", ""},
		{decay, "y = -1", ""},
	} {
		notes := mustCompile(t, specOf(t, c.model, "alpha = 0.9; k = 2*k0; k0 = 1", c.initial)).Notes()
		if got := strings.Join(notes, "\n"); len(notes) > 1 || (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.model, notes, c.want)
		}
	}
}

func TestValueAndCheck(t *testing.T) {
	spec := specOf(t, decay, "k = a*pi*(1 + t); a = 2*alpha; N = 100", "y = N", "alpha")
	spec.Also = formulas("size = N*a")
	m := mustCompile(t, spec)
	for name, want := range map[string]float64{"alpha": 0.25, "a": 0.5, "N": 100, "size": 50, "k": math.NaN(), "none": math.NaN()} {
		if got, ok := m.Value(name, []float64{0.25}); ok == math.IsNaN(want) || ok && got != want {
			t.Errorf("%s = %v, %v; want %v", name, got, ok, want)
		}
		if _, fixed := m.Value(name, nil); fixed != (name == "N") {
			t.Errorf("%s is fixed: %v", name, fixed)
		}
	}
	if err := m.checkPoint([]float64{1}); err != nil {
		t.Error(err)
	}
	wantFault(t, m.checkPoint([]float64{1.5}), "the order alpha is 1.5")
}

func TestEquations(t *testing.T) {
	const own = `{states: [x, y], rates: [k, j], orders: {x: 0.5}, flows: [{from: x, to: y, rate: k*x}]}`
	for scaling, want := range map[string][]string{
		"none":  {"D^0.5 x = -k*x", "D^alpha y = k*x"},
		"power": {"D^0.5 x = -k^0.5*x", "D^alpha y = k^alpha*x"},
		"tau":   {"D^0.5 x = -tau^0.5*(k*x)", "D^alpha y = tau^(1 - alpha)*(k*x)"},
	} {
		spec := specOf(t, own, "alpha = 0.9; k = 2; tau = 3", "x = 1; y = 0")
		spec.Scaling = scaling
		if got := mustCompile(t, spec).Equations(); !slices.Equal(got, want) {
			t.Errorf("scaling %s: %q, want %q", scaling, got, want)
		}
	}
}

func TestWhichFlowsAreNewInfections(t *testing.T) {
	const water = `{states: [S, I, W], infected: [I, W], flows: [{from: S, to: I, rate: S*W}, {to: W, rate: I}, {from: I, to: S, rate: I}]`
	for model, want := range map[string]string{
		water + "}":                     "I: S*W;",
		water + ", infections: {W: I}}": "W: I;",
		"{states: [i], infected: [i], outputs: {s: 1 - i}, flows: [{to: i, rate: i*s}]}": "i: i*(1 - i);",
	} {
		spec := specOf(t, model, "alpha = 1", "")
		spec.InitialOptional = true
		got := ""
		for _, s := range mustCompile(t, spec).system.States {
			if s.Infection != nil {
				got += s.Name + ": " + s.Infection.String() + ";"
			}
		}
		if got != want {
			t.Errorf("%s: new infections are %q, want %q", model, got, want)
		}
	}
}

// FuzzModel checks that no model file panics on its way to a program.
func FuzzModel(f *testing.F) {
	for _, name := range Builtins() {
		yaml, _ := Builtin(name)
		f.Add(yaml, false)
	}
	f.Add([]byte(`{states: [x, y], orders: {x: b}, outputs: {u: total(x)}, equations: {x: "if(t < b, u, y_A)^b", y: "max(sin(t), 0)/x"}}`), true)
	f.Fuzz(func(t *testing.T, yaml []byte, patches bool) {
		d, err := Parse("m.yaml", yaml)
		if err != nil {
			return
		}
		spec := Spec{Definition: d, Inputs: []string{"alpha", "b"}, Parameters: formulas("beta = 2 + sin(t); gamma = 1; delta = b; mu = 0; sigma = 1")}
		for _, s := range d.States {
			spec.Initial = append(spec.Initial, Named{s, Formula{Text: "b"}})
		}
		if patches {
			spec.Patches = fourCities("beta/distance")
		}
		m, err := Compile(spec)
		if err != nil {
			wantFault(t, err, "")
			return
		}
		m.Equations()
		r := runnerOf(t, spec)
		r.run = Run{Points: [][]float64{{0.5, 0.5}}}
		if r.load(1) {
			evaluate(r.machine.System)
		}
	})
}

func TestFormulas(t *testing.T) {
	spec := specOf(t, `{states: [x], equations: {x: -k*x}}`, "alpha = 0.9; c = 2; k = c + cos(t)", "x = 3*c")
	spec.Observe = []Observable{{Named: worded("x", "x")}, {Named: worded("lost", "-x"), Increase: true}}
	want := []Named{worded("k", "c + cos(t)"), worded("lost", "increase of -x"), worded("initial x", "3*c")}
	if got := mustCompile(t, spec).Formulas(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
