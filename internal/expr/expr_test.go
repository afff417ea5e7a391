package expr

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// inXY parses text into g, with x in slot 0 and y in slot 1.
func inXY(t testing.TB, g *Graph, text string) *Node {
	t.Helper()
	tree, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return bindXY(g, tree)
}

func bindXY(g *Graph, tree *Node) *Node {
	return g.Rewriter(func(n *Node) *Node {
		switch {
		case n.Op != Var:
			return nil
		case n.Name == "y":
			return g.Var("y", 1)
		}
		return g.Var("x", 0)
	})(tree)
}

func at(n *Node, x, y float64) float64 {
	var out [1]float64
	NewTape(n).Eval([]float64{x, y}, out[:])
	return out[0]
}

func TestValues(t *testing.T) {
	values := map[string]float64{"x": 3, "gamma": 2, "β₁": 5, "N": 7, "n": 11}
	for text, want := range map[string]float64{
		"-x^2": -9, "2^-1": 0.5, "2^3^2": 512, "-2^-x": -0.125, "1 - 2 - 3": -4, "8/4/2": 1, "2*-x": -6, "+x": 3,
		"1e3 + .5 + 2. + 1E-1": 1002.6, "10^6": 1e6, "x − 1": 2, "β₁*N - n": 24, "gamma*gamma(1 + x)": 12,
		"1 + 1 < 3": 1, "x >= 3": 1, "x > 3": 0, "x <= 2": 0, "x == 3": 1, "x != 3": 0, "(1 < x)*(x < 4)": 1,
		"if(x < 1, 1/0, 4)": 4, "min(4, x, 5)": 3, "max(1, x)": 3, "abs(-x)": 3, "log(exp(x))": 3, "sqrt(x^2)": 3,
		"floor(-x/2)": -2, "mod(N, x)": 1, "mod(-N, x)": 2,
		"sin(x)^2 + cos(x)^2": 1, "tan(x)*cos(x)/sin(x)": 1, "tanh(x)*cosh(x)/sinh(x)": 1, "(-2)^3": -8,
		"ml(1, x)": math.Exp(3), "ml(1, 2, x)": math.Expm1(3) / 3, "ml(0.5, -1)": math.E * math.Erfc(1), "x^0.3": math.Pow(3, 0.3),
	} {
		n, err := Parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := Eval(n, func(name string) float64 { return values[name] }); !(math.Abs(got-want) <= 1e-13*math.Abs(want)) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		" ": "empty", "2 x": "write a product with *", "2x": "at character 2", "β*": "at character 3", "x**2": "x^2", "(x": "never closed",
		"x)": "closes no", "1 < x < 2": "do not chain", "epx(x)": `did you mean "exp"`, "b(1 - x)": "write a product with *",
		"if(x, 1)": "if(condition, then, otherwise)", "exp(1, 2)": "exp(x)", "min(1)": "min(a, b", "ml(1)": "ml(a, z)", "ln(x)": `"log"`,
		"0,5": "decimals with a point", "1e999": "too large", "x = 1": "==", "x and y": "(a)*(b)", "\xff": "unexpected",
		strings.Repeat("(", 300) + "x": "limit of 200", strings.Repeat("-", 300) + "x": "limit of 200",
		strings.Repeat("x+", MaxLength) + "x": "over the limit",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 300 {
			t.Errorf("%.20q gives %v, want a short message with %q", text, err, want)
		}
	}
}

func TestNamesSurviveWhatSimplifyingWouldDrop(t *testing.T) {
	n, _ := Parse("0*typo + gamma(x)*x")
	if got := Names(n); !slices.Equal(got, []string{"typo", "x"}) {
		t.Errorf("names are %v", got)
	}
}

func TestSimplifiesAndPrints(t *testing.T) {
	for text, want := range map[string]string{
		"0 + x*1 - 0*y": "x", "x*y - y*x": "0", "x + -y": "x - y", "(2*3)*x^1": "6*x", "if(1 < 2, x, y)": "x", "-x*-y": "x*y",
		"x - (y - 1)": "x - (y - 1)", "x/(y*x)": "x/(y*x)", "(x^y)^2": "(x^y)^2", "(-x)^2": "(-x)^2", "(0-2)^x": "(-2)^x",
		"-(x + y)": "-(x + y)", "x^(-x*y)": "x^(-x*y)", "(x > y) < 1": "(y < x) < 1", "ml(x, y)": "ml(x, 1, y)",
	} {
		if got := inXY(t, new(Graph), text).String(); got != want {
			t.Errorf("%s prints as %s, want %s", text, got, want)
		}
	}
}

var smooth = []string{
	"x*y/(1 + x^2) - x", "x^y", "y^x", "sqrt(x*y)", "exp(-x*y)", "log(x + y)", "sin(x*y)*cos(x)", "tan(x/2)", "sinh(x)/cosh(x*y)", "tanh(x - y)",
	"abs(x - y)^1.5", "min(x, y)*max(x^2, y)", "if(x < y, x^3, y/x)", "gamma(1 + x)", "gamma(-x)", "(x - y)^2", "(x - y)^-3", "(x - y)^3",
	"ml(0.6, -x*y)", "ml(0.6, 0.3, x)", "ml(x/2, -y)", "ml(0.8, x, -y)", "cosh(x - y)", "x == y",
	"x*floor(3*x)", "mod(3*x, y)",
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const h = 1e-5
	for _, text := range smooth {
		var g Graph
		f := inXY(t, &g, text)
		for degree := 1; degree <= 2; degree++ {
			d := g.Diff(f, g.Var("x", 0))
			for _, p := range [][2]float64{{0.4, 1.3}, {1.7, 0.6}} {
				want := (at(f, p[0]+h, p[1]) - at(f, p[0]-h, p[1])) / (2 * h)
				if got := at(d, p[0], p[1]); !(math.Abs(got-want) <= math.Pow(1e-7, 1/float64(degree))*(1+math.Abs(want))) {
					t.Errorf("derivative %d of %s at %v is %v, want %v", degree, text, p, got, want)
				}
			}
			f = d
		}
	}
}

func TestDerivativesAtZeroAreNotNaN(t *testing.T) {
	for _, text := range []string{"abs(x)^1.5", "abs(x)^0.5", "x*sqrt(x)", "y*x^0.5", "x^y", "y^(1 + x)", "sqrt(x^2 + y^2)", "max(x - 1, 0)^0.5", "x^(2 + x)", "sqrt(x)^3"} {
		var g Graph
		if got := at(g.Diff(inXY(t, &g, text), g.Var("x", 0)), 0, 0); got != 0 {
			t.Errorf("the slope of %s at 0 is %v", text, got)
		}
	}
}

func TestBoundHoldsEveryValue(t *testing.T) {
	for _, text := range smooth {
		n := inXY(t, new(Graph), text)
		tape := NewTape(n)
		for _, x := range []Interval{{0.1, 0.2}, {-1, 2}, {1, 6}, {-9, -3}} {
			bound := tape.Bound([]Interval{x, {1.25, 1.25}})
			for k := range 25 {
				if v := at(n, x.Low+(x.High-x.Low)*float64(k)/24.000001, 1.25); v < bound.Low || v > bound.High {
					t.Fatalf("%s over %v is bounded by %v, but reaches %v", text, x, bound, v)
				}
			}
		}
	}
	if got := NewTape(inXY(t, new(Graph), "sin(x) > 0")).Bound([]Interval{{0.1, 3}}); got != (Interval{1, 1}) {
		t.Errorf("sin(x) > 0 over (0.1, 3) is %v", got)
	}
}

// FuzzParse checks that no text panics, and that what is printed reads back
// with the same value.
func FuzzParse(f *testing.F) {
	for _, text := range smooth {
		f.Add(text)
	}
	f.Add("-β₁^-2 >= if(x != 1e-3, .5, max(1, 2, y))")
	f.Fuzz(func(t *testing.T, text string) {
		tree, err := Parse(text)
		if err != nil {
			return
		}
		var g Graph
		n := bindXY(&g, tree)
		at(g.Diff(n, g.Var("x", 0)), 0.3, 0.7)
		NewTape(n).Bound([]Interval{{0, 1}, {-1, 1}})
		again, err := Parse(tree.String())
		if err != nil {
			if strings.Contains(err.Error(), "limit") {
				return
			}
			t.Fatalf("%q prints as %q: %v", text, tree, err)
		}
		if a, b := at(n, 0.3, 0.7), at(bindXY(&g, again), 0.3, 0.7); a != b && !math.IsNaN(a-b) && !math.IsInf(a, 0) {
			t.Fatalf("%q is %v, but as printed, %q, it is %v", text, a, tree, b)
		}
	})
}
