package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver"
)

func evaluate(sys solver.System) {
	if sys.Prepare != nil {
		sys.Prepare()
	}
	sys.Eval()
	sys.EvalJacobian()
}

// randomFormula draws a formula that is finite for all values of its names.
func randomFormula(random *rand.Rand, depth int, earlier *[]string) string {
	leaves := []string{"x", "y", "z", "x", "y", "t", "a", "b", "w", "2", "0.5", "1"}
	switch {
	case depth == 0:
		return leaves[random.IntN(len(leaves))]
	case len(*earlier) > 0 && random.IntN(5) == 0:
		return (*earlier)[random.IntN(len(*earlier))]
	}
	forms := []string{
		"(# + #)", "(# - #)", "(#*#)", "(#*#)", "(# - #*#)", "(# + #*#)", "(-#)", "(#/(2 + sin(#)))", "(#/b)", "tanh(#)^3", "(1 + #^2)^-1.5",
		"(2 + cos(#))^a", "if(# < 0.3, #, #)", "min(#, # + 0.1)", "max(# - 0.1, #)", "abs(# - 0.2)", "exp(-#^2)", "sqrt(1 + #^2)", "(# >= 0.7)", "(# == 2)",
	}
	text := ""
	for i, piece := range strings.Split(forms[random.IntN(len(forms))], "#") {
		if i > 0 {
			text += "(" + randomFormula(random, random.IntN(depth), earlier) + ")"
		}
		text += piece
	}
	*earlier = append(*earlier, text)
	return text
}

// plainRates evaluates the system as it was flattened, term by term, in one lane.
func plainRates(m *Model) func(point []float64, t float64, state []float64) []float64 {
	var g expr.Graph
	sys, size := m.system, len(m.system.Patches)
	inline := sys.Inliner(&g)
	var roots []*expr.Node
	for _, s := range sys.States {
		roots = append(roots, inline(s.Equation))
	}
	for _, travel := range sys.Travel {
		for i, rate := range travel.Rates {
			from, to := travel.First+i/size, travel.First+i%size
			flow := inline(g.Mul(rate, sys.States[from].Var))
			roots[from], roots[to] = g.Sub(roots[from], flow), g.Add(roots[to], flow)
		}
	}
	tape := expr.NewTape(roots...)
	return func(point []float64, t float64, state []float64) []float64 {
		slots, rates := sys.Point(point, t), make([]float64, len(state))
		copy(slots[1:], state)
		tape.Eval(slots, rates)
		return rates
	}
}

// checkProgram holds the vector program against plain evaluation, and its
// Jacobian against differences, at random points, times and states.
func checkProgram(t *testing.T, spec Spec, random *rand.Rand) {
	t.Helper()
	r := runnerOf(t, spec)
	sys, plain := r.machine.System, plainRates(r.model)
	for l := range solver.Lanes {
		r.run.Points = append(r.run.Points, []float64{0.1 + random.Float64(), 0.1 + random.Float64()})
		for k := range sys.Time {
			sys.Time[k][l] = random.Float64()
			for s := range sys.State {
				sys.State[s][k][l] = random.Float64()
			}
		}
	}
	r.machine.Load((*[solver.Lanes][]float64)(r.run.Points), 0)
	evaluate(sys)
	k, l, state := random.IntN(8), random.IntN(8), make([]float64, len(sys.State))
	var rates []float64
	for s := range state {
		state[s], rates = sys.State[s][k][l], append(rates, sys.Rate[s][k][l])
	}
	at := func(col int, shift float64) []float64 {
		moved := slices.Clone(state)
		moved[col] += shift
		return append(plain(r.run.Points[l], sys.Time[k][l], moved), 1)
	}
	what := fmt.Sprint(r.model.Equations())
	agree(t, what, append(rates, 1), at(0, 0), 1e-12)
	if spec.Patches != nil && !r.model.system.Autonomous() {
		return // its couplings are only means
	}
	const h = 1e-6
	for col := range state {
		want, below := at(col, h), at(col, -h)
		for row := range state {
			want[row] = (want[row] - below[row]) / (2 * h)
		}
		agree(t, "Jacobian of "+what, append(jacobianColumn(sys, col, k, l), 1), want, 1e-6)
	}
}

func jacobianColumn(sys solver.System, col, node, lane int) []float64 {
	column := make([]float64, len(sys.State))
	for i, e := range sys.Pattern {
		if e.Col == col {
			column[e.Row] += sys.Jacobian[i][node][lane]
		}
	}
	for _, c := range sys.Couplings {
		for i := 0; i < c.Size && c.First <= col && col < c.First+c.Size; i++ {
			column[c.First+i] += c.Matrix[i*c.Size+col-c.First][lane]
		}
	}
	return column
}

func TestProgramsMatchPlainEvaluation(t *testing.T) {
	for _, path := range simd.Paths() {
		restore, err := simd.Force(path)
		if err != nil {
			t.Fatal(err)
		}
		random := rand.New(rand.NewPCG(1, 2))
		for range 300 {
			var earlier []string
			d := &Definition{States: []string{"x", "y", "z"}}
			for _, s := range d.States {
				d.Equations = append(d.Equations, Named{s, Formula{Text: randomFormula(random, 5, &earlier)}})
			}
			checkProgram(t, Spec{Definition: d, Inputs: []string{"a", "b"}, Parameters: formulas("alpha = 1; w = a*cos(t)"), Initial: formulas("x = 0; y = 0; z = 0")}, random)
		}
		restore()
	}
}

func TestTravelMatchesPlainEvaluation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, travel := range []string{
		"k/distance", "k*exp(-distance/500)", "k*(1 + sin(t))/distance", "if(t < 0.5, k/distance, 0.1)", "k + t*distance/1000 - t/10",
		"(k*(1 + t)/distance)^0.7", "if(distance < 500, k, 0)", "if(t*1000 < distance, k, t)", "gamma*t*t*k",
	} {
		spec := specOf(t, "sir", "alpha = 0.8; k_B = 3*k; gamma = 1; gamma_W = 2; beta_A = 2*beta", "S = 1; I = 0; R = 0", "beta", "k")
		spec.Patches = fourCities(travel)
		spec.Patches.TravelByState = []StateTravel{{"I", Travel{Formula: Formula{Text: "k/2"}}}}
		checkProgram(t, spec, random)
	}
}

func TestMeaslesProgramIsShort(t *testing.T) {
	r := runnerOf(t, specOf(t, "seir", measlesRates, measlesStart, "alpha", "beta"))
	if n := r.machine.Instructions(); n > 15 || r.machine.System.Prepare != nil {
		t.Errorf("the rates take %d instructions, or depend on time", n)
	}
}

func TestSwitches(t *testing.T) {
	for forcing, want := range map[string][]float64{
		"if(t < 1.3, 1, 0)":                      {1.3},
		"(2*t >= a)*(t < 10)":                    {1},
		"abs(t - a) + max(0, t/2 - 0.25)":        {0.5, 2},
		"min(t^2, a)":                            {math.Sqrt2},
		"if(sin(2*pi*t) > 0, 1, 2)":              {0.5, 1, 1.5, 2, 2.5},
		"abs(t - a) < 1e-9":                      {2 - 1e-9, 2, 2 + 1e-9},
		"cos(t - a) > 1 - 5e-9":                  {2 - 1e-4, 2 + 1e-4},
		"exp(-((t - a)/0.01)^2) + tanh(9*t - 9)": {1, 2 - 0.01*math.Sqrt(30), 2, 2 + 0.01*math.Sqrt(30)},
		"1/cosh(1000*(t - a))":                   {1.97, 2, 2.03},
		"1/(1e-6 + (t - a)*(t - a))":             {2},
		"gamma(1 + t) < a":                       {2},
		"t*t*t - t^3 + t > a":                    {2},
		"max(t - a, 0) > 0":                      {2},
		"exp(-t)*sin(t - a)^2 + if(y < t, 1, 0)": nil,
	} {
		r := runnerOf(t, specOf(t, `{states: [y], equations: {y: "`+forcing+`"}}`, "alpha = 1", "y = 0", "a"))
		for _, a := range []float64{0.7, 2} { // the first must not be remembered
			r.run.Points = [][]float64{{a}}
			r.load(2.9)
		}
		slices.Sort(r.merged)
		got := slices.CompactFunc(r.merged, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 })
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-11 }) {
			t.Errorf("%s switches at %v, want %v", forcing, got, want)
		}
	}
}

func TestDecadesOfSwitches(t *testing.T) {
	r := runnerOf(t, specOf(t, `{states: [y], equations: {y: "sin(a*t + 1) > 0.999999"}}`, "alpha = 1", "y = 0", "a"))
	r.run.Points = [][]float64{{2 * math.Pi}, {1e6}}
	if r.load(100); len(r.merged) != 200 || r.errs[0] != nil || r.errs[1] == nil {
		t.Errorf("%d switches, want 200; errors %v", len(r.merged), r.errs)
	}
}
