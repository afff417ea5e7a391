package report

import (
	"math"
	"strings"
	"testing"
)

func TestNamesStayTextInLaTeX(t *testing.T) {
	for text, want := range map[string]string{
		`\input{x}%`:  `\textbackslash{}input\{x\}\%`,
		"a_b & #1 $5": `a\_b \& \#1 \$5`,
		"[a]*":        `{[}a{]}{*}`,
		"^^5c~":       `\textasciicircum{}\textasciicircum{}5c\textasciitilde{}`,
		"a--b":        `a-{}-b`,
		"$β$":         `\$$\beta$\$`,
		"β₁₂":         `$\beta{}_{12}$`,
		"−2.5×10⁻¹²":  `$-$2.5${\times}$10$^{-12}$`,
	} {
		if got := escapeLaTeX(text); got != want {
			t.Errorf("%s is %s, not %s", text, got, want)
		}
	}
}

func TestASheetKeepsItsShapeInMarkdownAndLaTeX(t *testing.T) {
	s := newSheet("name", "unused", ">n")
	s.add("a|b\n<i>", "", "7")
	s.trim()
	const markdown = `| name           |   n |
| -------------- | --: |
| a\|b &lt;i&gt; |   7 |
`
	if got := s.markdown(); got != markdown {
		t.Errorf("got\n%s", got)
	}
	if got := s.latex(); !strings.Contains(got, "{lr}") || !strings.Contains(got, `a\textbar{}b \textless{}i\textgreater{} &   7 \\`) {
		t.Errorf("got\n%s", got)
	}
}

func TestTypesettingKeepsTheMeaning(t *testing.T) {
	for equation, want := range map[string]markup{
		"D^alpha S_A = -beta1^alpha*S_A": "D<sup>α</sup> S<sub>A</sub> = −β₁<sup>α</sup>·S<sub>A</sub>",
		"dy/dt = tau^(1 - alpha)*y":      "dy/dt = τ<sup>1 − α</sup>·y",
		"dy/dt = gamma(gamma)*1e-07":     "dy/dt = gamma(γ)·1e-07",
		"dy/dt = y^exp(t) + y^2^3":       "dy/dt = y^exp(t) + y^2<sup>3</sup>",
		"dy/dt = if(t < 1, y, y^-2)":     "dy/dt = if(t &lt; 1, y, y^−2)",
	} {
		if got := typeset(equation); got != want {
			t.Errorf("%s is %s, not %s", equation, got, want)
		}
	}
}

func TestTheCommandCanBePasted(t *testing.T) {
	got := shellLine([]string{"fracsweep", "it's here/s.yaml", "--set", "a.b={values: [1]}", "c=$HOME"})
	if want := `fracsweep 'it'\''s here/s.yaml' --set 'a.b={values: [1]}' 'c=$HOME'`; got != want {
		t.Errorf("got %s", got)
	}
}

// With ten of each sign, 5 runs or fewer have the chance 0.0045, and 6 or fewer 0.0185.
func TestRunsAgreeWithTheExactTest(t *testing.T) {
	for signs, want := range map[string]bool{
		"++++-----+++-----+++": true, "++++---+++---+++----": false, "+-+-+-+-+-+-+-+-+-+-": false, "++++++++++++++++++++": false,
	} {
		var r runs
		for _, sign := range signs {
			r.see(10, 10+float64(sign-','))
		}
		if r.tooFew() != want {
			t.Errorf("%s gives %v", signs, !want)
		}
	}
}

func TestAnIntervalShowsItsWidthAndItsOpenEnd(t *testing.T) {
	for want, e := range map[string]estimate{
		"2.60 to 2.99":         {value: 2.79, lower: 2.6036, upper: 2.9888},
		"1.000010 to 1.000030": {value: 1.00002, lower: 1.00001, upper: 1.00003},
		"above 4.58":           {value: 26, lower: 4.58, upper: 50, open: "upper"},
		"–":                    {value: 1, lower: math.NaN(), upper: math.NaN()},
	} {
		if got := e.interval(); got != want {
			t.Errorf("got %s, not %s", got, want)
		}
	}
}
