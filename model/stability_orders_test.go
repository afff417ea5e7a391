package model_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model"
)

const brusselator = "{states: [x, y], equations: {x: 1 - 4*x + x^2*y, y: 3*x - x^2*y}}"

func TestMatignonDependsOnTheOperator(t *testing.T) {
	s := newSubject(t, brusselator, "alpha", model.Spec{})
	got := s.at(0.6)
	s.pattern(got, "O", "other")
	s.rests(got.Equilibria[0], 1e-14, 1, 3)
	s.near("the critical order", got.Equilibria[0].CriticalOrder, 2.0/3, 1e-14)
	s.near("the period", got.Equilibria[0].Period, 4*math.Pi/math.Sqrt(3), 1e-14)
	s.pattern(s.at(0.7), "o", "none")
	s.pattern(s.noted("cannot decide", 2.0/3), "?", "")
	for _, operator := range []string{"ode", "time-change"} {
		s = newSubject(t, brusselator, "alpha", model.Spec{Operator: operator})
		s.pattern(s.at(0.6), "o", "none")
	}
	s = newSubject(t, brusselator, "alpha", model.Spec{Scaling: "tau", Parameters: formulasOf("tau=16")})
	s.near("the scaled period", s.at(0.5).Equilibria[0].Period, math.Pi/math.Sqrt(3), 1e-14)
}

func TestEquilibriaOfAnySign(t *testing.T) {
	spec := model.Spec{Parameters: formulasOf("alpha=1")}
	s := newSubject(t, "{states: [x, y, z], equations: {x: 10*(y - x), y: x*(rho - z) - y, z: x*y - 8/3*z}}", "rho", spec)
	eachDraw(50, func(d draws) {
		rho := 1 + d.between(1e-6, 1e4)
		side := math.Sqrt(8.0 / 3 * (rho - 1))
		got := s.at(rho)
		s.hasExactly(got, [][]float64{{-side, -side, rho - 1}, {0, 0, 0}, {side, side, rho - 1}})
		if rho < 470.0/19 {
			s.pattern(got, "OoO", "bistable")
		} else {
			s.pattern(got, "ooo", "none")
		}
	})

	s = newSubject(t, "{states: [x], equations: {x: c - (x - at)^2}}", "c at", spec)
	s.hasExactly(s.at(1e-10, -5), [][]float64{{-5.00001}, {-4.99999}})
	s.hasExactly(s.at(1e12, 3e6), [][]float64{{2e6}, {4e6}})
	s.pattern(s.noted("cannot decide", 0, 0), "?", "")
	s.pattern(s.noted("cannot decide", 0, 3), "?", "")
	s.pattern(s.noted("no equilibrium was found", -1, 0), "", "none")

	s = newSubject(t, "{states: [x, y], equations: {x: x*(a - y), y: y*(x - 3)}}", "alpha a", model.Spec{})
	s.pattern(s.at(0.9, 2), "oO", "other")
	s.pattern(s.noted("cannot decide", 1, 2), "o?", "")
}

// With orders that are multiples of 1/10, D^(k/10) is a chain of k derivatives
// of order 1/10, and Matignon's test applies to the longer system.
func stableAsChain(jacobian []float64, tenths []int) bool {
	n, first := len(tenths), []int{0}
	for i, k := range tenths {
		first = append(first, first[i]+k)
	}
	chain := mat.NewDense(first[n], first[n], nil)
	for i := range n {
		for r := first[i]; r < first[i+1]-1; r++ {
			chain.Set(r, r+1, 1)
		}
		for j := range n {
			chain.Set(first[i+1]-1, first[j], jacobian[i*n+j])
		}
	}
	var eigen mat.Eigen
	eigen.Factorize(chain, mat.EigenNone)
	for _, lambda := range eigen.Values(nil) {
		if math.Abs(cmplx.Phase(lambda)) < math.Pi/20 {
			return false
		}
	}
	return true
}

func TestUnequalOrdersAgreeWithTheCommensurateTest(t *testing.T) {
	text, inputs := "states: [x0, x1, x2]\norders: {x0: q0, x1: q1, x2: q2}\nequations:\n", "q0 q1 q2"
	for i := range 3 {
		text += fmt.Sprintf("  x%[1]d: 1 + a%[1]d0*x0 + a%[1]d1*x1 + a%[1]d2*x2\n", i)
		inputs += fmt.Sprintf(" a%[1]d0 a%[1]d1 a%[1]d2", i)
	}
	s, stable := newSubject(t, text, inputs, model.Spec{}), 0
	eachDraw(400, func(d draws) {
		tenths, values, size := make([]int, 3), make([]float64, 12), d.between(0.03, 30)
		for i := range 3 {
			tenths[i] = 1 + d.IntN(10)
			values[i] = float64(tenths[i]) / 10
			for j := range 3 {
				values[3+3*i+j] = size * d.NormFloat64()
			}
			values[3+4*i] -= size / 2
		}
		if stableAsChain(values[3:], tenths) {
			s.pattern(s.at(values...), "O", "other")
			stable++
		} else {
			s.pattern(s.at(values...), "o", "none")
		}
	})
	if stable < 50 || stable > 350 {
		t.Errorf("%d of 400 draws were stable, which tests one side too little", stable)
	}
}

func TestStabilitySaysWhereItDoesNotApply(t *testing.T) {
	seasonal := compileForStability(t, "sir", "", model.Spec{Parameters: formulasOf("alpha=1; gamma=1; beta=2 + cos(t)")})
	if _, err := seasonal.NewAnalyser(); !fault.Is(err) || !strings.Contains(err.Error(), "beta depends on t") {
		t.Errorf("a seasonal rate gave %v", err)
	}
	const sis = "states: [S, I]\ninfected: [I]\norders: {S: 0.9, I: alpha}\nflows: [{from: S, to: I, rate: S*I}, {from: I, to: S, rate: I}]"
	for _, c := range []struct {
		initial, want string
		alpha         float64
	}{
		{"", "under initial", 0.9},
		{"S=3; I=1", "their orders differ", 0.8},
		{"S=3; I=1", "an order must lie in (0, 1]", 1.2},
	} {
		s := newSubject(t, sis, "alpha", model.Spec{Initial: formulasOf(c.initial)})
		if _, err := s.analyser.Analyse(t.Context(), []float64{c.alpha}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestAnalyseStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := newSubject(t, brusselator, "alpha", model.Spec{})
	if _, err := s.analyser.Analyse(ctx, []float64{1}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func ExampleAnalyser() {
	text, _ := model.Builtin("sir")
	definition, _ := model.Parse("sir", text)
	m, _ := model.Compile(model.Spec{Definition: definition, Inputs: []string{"alpha", "beta", "gamma", "mu"}, InitialOptional: true})
	analyser, _ := m.NewAnalyser()
	result, _ := analyser.Analyse(context.Background(), []float64{1, 4, 0.9, 0.1})
	fmt.Printf("R0 = %.3g, %s\n", result.R0, result.Regime)
	for _, e := range result.Equilibria {
		fmt.Printf("%s %.3g stable: %v\n", e.Kind, e.States, e.Stable)
	}
	// Output:
	// R0 = 4, endemic
	// disease-free [1 0 0] stable: false
	// endemic [0.25 0.075 0.675] stable: true
}
