package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/model"
)

// subject is a model under analysis.
type subject struct {
	testing.TB
	*model.Model
	analyser *model.Analyser
	values   []float64
}

// formulasOf reads "a=1; b=a/2".
func formulasOf(text string) (list []model.Named) {
	for entry := range strings.SplitSeq(text, ";") {
		if name, formula, ok := strings.Cut(entry, "="); ok {
			list = append(list, model.Named{Name: strings.TrimSpace(name), Formula: model.Formula{Text: formula}})
		}
	}
	return list
}

// compileForStability compiles a built-in's name or a model's text.
func compileForStability(t testing.TB, source, inputs string, spec model.Spec) *model.Model {
	t.Helper()
	text, ok := model.Builtin(source)
	if !ok {
		text = []byte(source)
	}
	var err error
	if spec.Definition, err = model.Parse("model.yaml", text); err != nil {
		t.Fatal(err)
	}
	spec.Inputs, spec.InitialOptional = strings.Fields(inputs), true
	m, err := model.Compile(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func newSubject(t testing.TB, source, inputs string, spec model.Spec) *subject {
	t.Helper()
	m := compileForStability(t, source, inputs, spec)
	analyser, err := m.NewAnalyser()
	if err != nil {
		t.Fatal(err)
	}
	return &subject{TB: t, Model: m, analyser: analyser}
}

func (s *subject) fail(format string, args ...any) {
	s.Helper()
	s.Fatalf("at %v = %#v: %s", s.Inputs(), s.values, fmt.Sprintf(format, args...))
}

// noted analyses a point whose note must hold the given words.
func (s *subject) noted(words string, values ...float64) *model.Stability {
	s.Helper()
	s.values = values
	result, err := s.analyser.Analyse(s.Context(), values)
	if err != nil {
		s.fail("%v", err)
	}
	if !strings.Contains(result.Note, words) || words == "" && result.Note != "" {
		s.fail("the note is %q, want %q; result %+v", result.Note, words, result)
	}
	return result
}

func (s *subject) at(values ...float64) *model.Stability {
	s.Helper()
	return s.noted("", values...)
}

func (s *subject) near(what string, got, want, tolerance float64) {
	s.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) && !(math.IsNaN(got) && math.IsNaN(want)) {
		s.fail("%s is %.16g, want %.16g", what, got, want)
	}
}

func (s *subject) rests(e model.Equilibrium, tolerance float64, want ...float64) {
	s.Helper()
	for i, value := range want {
		s.near(e.Kind+" "+s.States()[i], e.States[i], value, tolerance)
	}
}

func (s *subject) index(result *model.Stability, parameter string, want float64) {
	s.Helper()
	got := result.Indices[slices.Index(s.IndexedParameters(), parameter)]
	if !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) && !(math.IsNaN(got) && math.IsNaN(want)) {
		s.fail("the index of %s is %.16g, want %.16g", parameter, got, want)
	}
}

// pattern checks the equilibria against one letter each: d, e or o for the
// kind, in capitals if stable, and ? if undecided.
func (s *subject) pattern(result *model.Stability, want, regime string) {
	s.Helper()
	var got string
	for _, e := range result.Equilibria {
		switch {
		case !e.Decided:
			got += "?"
		case e.Stable:
			got += strings.ToUpper(e.Kind[:1])
		default:
			got += e.Kind[:1]
		}
	}
	if got != want || result.Regime != regime {
		s.fail("equilibria %s in the regime %q, want %s in %q; result %+v", got, result.Regime, want, regime, result)
	}
}

// threshold checks a model with one stable endemic state just when R0 > 1, and
// reports whether there is one.
func (s *subject) threshold(result *model.Stability, r0 float64) bool {
	s.Helper()
	if s.near("R0", result.R0, r0, 1e-10); r0 < 1 {
		s.pattern(result, "D", "disease-free")
		return false
	}
	s.pattern(result, "dE", "endemic")
	return true
}

// draws gives seeded random parameters.
type draws struct{ *rand.Rand }

// eachDraw calls try the given number of times.
func eachDraw(times int, try func(draws)) {
	d := draws{rand.New(rand.NewPCG(2024, 3))}
	for range times {
		try(d)
	}
}

// between is uniform in the logarithm.
func (d draws) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d draws) order() float64 { return min(1, 0.3+0.8*d.Float64()) }

// raised returns the rates to the power alpha.
func raised(alpha float64, rates ...*float64) {
	for _, rate := range rates {
		*rate = math.Pow(*rate, alpha)
	}
}

// quadraticRoots returns the positive roots of a x² + b x + c, rising.
func quadraticRoots(a, b, c float64) []float64 {
	q := -(b + math.Copysign(math.Sqrt(b*b-4*a*c), b)) / 2
	roots := slices.DeleteFunc([]float64{q / a, c / q}, func(x float64) bool { return !(x > 0) })
	slices.Sort(roots)
	return roots
}
