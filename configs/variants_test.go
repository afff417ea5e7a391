package configs

import (
	"fmt"
	"testing"
)

func TestVariantsAreLaidOverDatasets(t *testing.T) {
	s := load(t, decay+`
data: {time: t}
datasets:
  north: {data: {file: n.csv}, parameters: {r: 3, alpha: {fit: [0.2, 1]}}}
  south: {data: {file: s.csv}}
variants:
  classical: {parameters: {alpha: 1}}
  alpha-0.x:
`, files{"n.csv": "t,y\n0,1\n1,2\n", "s.csv": "t,y\n0,3\n1,4\n"},
		"task=fit", "time={from: 0}", "parameters.alpha={fit: [0.1, 0.9], scale: log, guess: 0.5}", "variants.alpha-0.x.parameters.r=5")
	var got []string
	for _, c := range s.Cases {
		got = append(got, fmt.Sprint(c.Dataset, " ", c.Variant, " ", valueOf(c, "r"), c.Data.Observations[0].Value, c.Fitted))
	}
	expect(t, "cases", got, []string{
		"north classical 3 1 []",
		"north alpha-0.x 5 1 [{{alpha 0.2 1 false} true []}]",
		"south classical 2 3 []",
		"south alpha-0.x 5 3 [{{alpha 0.1 0.9 true} true [0.5]}]",
	})
}

func TestAVariantNeedNotUseEverything(t *testing.T) {
	s := load(t, `
task: fit
model: {states: [x, y], equations: {x: -q*x, y: w*x - r*y}}
parameters: {alpha: 1, r: {fit: [0, 1]}, p: {fit: [0, 1]}, q: 2*p, w: {values: [1, 2]}}
initial: {x: {fit: [0, 9]}, y: 1}
data: {file: d.csv, time: t}
variants:
  full: {}
  small: {model: {states: [y], equations: {y: -r*y}}}
`, files{"d.csv": "t,y\n0,1\n1,2\n"})
	expect(t, "full", s.Cases[0].Model.Inputs(), []string{"w", "r", "p", "x_initial"})
	expect(t, "small", s.Cases[1].Model.Inputs(), []string{"w", "r"})
	expect(t, "fitted in small", len(s.Cases[1].Fitted), 1)
}

func TestPartOfANamedModelCanBeChanged(t *testing.T) {
	models := files{"models/m.yaml": "states: [y]\nequations: {y: -r*y}"}
	s := load(t, decay+"variants: {a: {}, b: {model: {equations: {y: -r*y^2}}}}", models, `model=models\m.yaml`)
	expect(t, "as it is", s.Cases[0].Model.Definition().Equations[0].Text, "-r*y")
	expect(t, "by a variant", s.Cases[1].Model.Definition().Equations[0].Text, "-r*y^2")
	s = load(t, decay, models, "model=models/m.yaml", "model.equations.y=r")
	expect(t, "by a setting", s.Cases[0].Model.Definition().Equations[0].Text, "r")
}

func TestAKeyDisplacesItsRivalsAndNullRemoves(t *testing.T) {
	s := load(t, decay+"observe: {a: y, b: 2*y}\nvariants: {v: {time: {step: 0.25}, observe: {a: null}}}", nil,
		"parameters.r={from: 1, to: 2, points: 9}", "parameters.r.step=1")
	expect(t, "times", s.Cases[0].Times, []float64{0, 0.25, 0.5, 0.75, 1})
	expect(t, "points", pointsOf(s.Cases[0]), [][]float64{{1}, {2}})
	expect(t, "observables", s.Cases[0].Model.Observables(), []string{"b"})
}

func TestASettingThatEveryVariantReplacesGetsAWarning(t *testing.T) {
	const variants = "variants: {a: {parameters: {r: 3, alpha: 1}}, b: {parameters: {r: 4}}}"
	expectWarning(t, load(t, decay+variants, nil, "parameters.alpha=0.9", "parameters.r=5"), "--set parameters.r: this has no effect")
}

func TestADatasetMayChangePartOfAParameter(t *testing.T) {
	s := load(t, decay+"data: d.csv\ndatasets: {north: {parameters: {r: {guess: 3}, alpha: {points: 3}}}}", files{"d.csv": "t,y\n0,1\n1,2\n"},
		"task=fit", "time={from: 0}", "parameters.r={fit: [1, 9], guess: 2}", "parameters.alpha={from: 0.5, to: 1, step: 0.1}")
	expect(t, "the first start", s.Cases[0].StartingPoint(1, 0), []float64{3})
	expect(t, "the points", pointsOf(s.Cases[0]), [][]float64{{0.5}, {0.75}, {1}})
}
