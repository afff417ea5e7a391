package configs

import (
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/fault"
)

var sampleFiles = files{
	"d.csv": "t,y\n1,5\n2,4\n", "e.csv": "t,y\n1,6\n2,4\n", "p.csv": "r\n1\n9\n", "a.csv": "alpha\n0.5\n1.5\n", "gap.csv": "r,s\n1,1\nNA,1\n",
	"folder/x": "", "bad.yaml": "states: [y]\nequatons: {y: -y}",
}

func expectRefusal(t *testing.T, study string, settings []string, want string) {
	t.Helper()
	if _, err := Load(write(t, study, sampleFiles), settings...); !fault.Is(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("%q: got %v, want %q", settings, err, want)
	}
}

func TestRefusalsNameTheLine(t *testing.T) {
	for _, c := range []struct{ old, typed, want string }{
		{"version: 1", "version: 2\nnovelty: 1", ":1: the study has version 2"},
		{"task: simulate", "", `needs the key "task"`},
		{"task: simulate", "task: Simulate", `:2: task must be one of simulate, sweep, fit, stability, stochastic, not "Simulate"; did you mean "simulate"?`},
		{"initial:", "intial:", `:7: unknown key "intial"; did you mean "initial"?`},
		{"r: 2", "r: 2\n  r: 3", `:7: repeated key "r"`},
		{"r: 2", "r: 2\n  q: 3", `:7: the parameter "q"`},
		{"r: 2", "r: 2,5", ":6: parameters.r is 2,5; write numbers with a decimal point"},
		{"r: 2", "r:", ":6: parameters.r has no value"},
		{"r: 2", "r: [1, 2]", ":6: parameters.r is a bare list"},
		{"alpha: 0.5", "alpha: 0", ":5: the order alpha is 0"},
		{"alpha: 0.5", "alpha: {values: [0.5, 1.01, 1]}", ":5: the order alpha reaches 1.01"},
		{"alpha: 0.5", "alpha: a\n  a: {from: 0, to: 1, points: 3}", ":6: the order a reaches 0"},
		{"  r: 2", "r: 2", `:6: unknown key "r"; does it belong under "parameters"`},
		{"r: 2", "r: {from: 0, to: 1, steps: 4}", `:6: unknown key "steps" in parameters.r; did you mean "points"?`},
		{"r: 2", "r: {from: 0, to: 1, step: 4}", ":6: parameters.r.step is longer than the span"},
		{"r: 2", "r: {A: 1, B: 2}\npatches: {names: [A, B]}", ":6: parameters.r is given by patch; give each its own key, as in r_A"},
		{decay, decay + "patches:\n  names: A, B", ":10: patches.names must be a list"},
		{decay, decay + "solver: {method: pece, step: 100}", ":9: solver.step is 100, longer than the span"},
		{decay, decay + "solver: pece", `:9: solver must be "key: value" pairs, not "pece"; the keys here are method`},
		{decay, "", "this is not a study"},
		{decay, "states: [y]\nequations: {y: -y}", "this is a model"},
		{decay, decay + "variants:\n  a: {}\n  b: {parameters: {q: 1}}", `:11: the parameter "q"`},
		{decay, decay + "variants:\n  a: {alpha: 1}", `:10: unknown key "alpha" in variants.a; did you mean parameters: {alpha: ...}?`},
		{decay, decay + "variants:\n  a: {seed: 1}", `:10: "seed" holds for the whole study`},
		{decay, decay + "variants:\n  a: {parameters: {r: q}}\n  b:", "(variant a)"},
		{decay, decay + "samples: {file: p.csv}", ":6: r is given here and is a column of"},
	} {
		expectRefusal(t, strings.Replace(decay, c.old, c.typed, 1), nil, c.want)
	}
}

func TestRefusals(t *testing.T) {
	const fit, sweep = "task=fit|data={file: d.csv, time: t}|", "task=sweep|data={file: d.csv, time: t}|"
	many := "{" + keyList(101) + "}"
	for settings, want := range map[string]string{
		"alpha":                 "write KEY=VALUE",
		"alpha=1":               `did you mean "parameters.alpha"?`,
		"parameters.r=":         "the value is empty",
		"parameters.R=null":     `no "R" to remove; did you mean "r"?`,
		"model.states.0=x":      "model.states is a list",
		"solver.tolerence=1e-8": `--set solver.tolerence: unknown key "tolerence" in solver; did you mean "tolerance"?`,
		"seed=-1":               "seed must be a whole number",
		"name=\"a\\nb\"":        "one line",
		"model=null":            "needs a model",
		"model=sier":            `did you mean "seir"?`,
		"model=bad.yml":         `no such file; did you mean "bad.yaml"?`,
		"model=bad.yaml":        `bad.yaml:2: unknown key "equatons"`,
		"model=study.yaml":      "not a model file",
		"operator=kaputo":       `did you mean "caputo"?`,

		"parameters.r={values: []}":                                "empty",
		"parameters.r={values: [1], to: 2}":                        `both "values" and "to"`,
		"parameters.r={from: 1, to: 2}":                            "needs points or step",
		"parameters.r={from: 1, points: 2}":                        `needs the key "to"`,
		"parameters.r={from: 1, to: 2, points: 2.5}":               "whole number",
		"parameters.r={from: 1, to: 2, points: 2, step: 1}":        `both "points" and "step"`,
		"parameters.r={from: 0, to: 2, points: 2, scale: log}":     "above 0",
		"parameters.r={from: 1, to: 2, step: 1, scale: log}":       "no fixed step",
		"parameters.r={from: 1, to: 2, step: 1e-300}":              "too many points",
		"parameters.r={from: 1, to: 2, step: 1e-12}":               "points, past the limit",
		"parameters.r={fit: [1, 2]}":                               "the task is simulate",
		"parameters.r={values: [1], guess: 1}":                     "not fitted",
		"parameters.r={sample: [1, 2]}":                            "needs samples",
		"parameters.r={sample: [2, 1]}":                            "must be below",
		"parameters.r={sample: 2}":                                 "two bounds",
		"samples.count=8":                                          "nothing to vary",
		"parameters.r={sample: [0, 5]}|samples.file=p.csv":         "p.csv:3: r is 9, outside",
		"parameters.r=null|samples.file=gap.csv":                   "gap.csv:3:",
		"parameters.alpha=null|samples.file=a.csv":                 "a.csv: the order alpha reaches 1.5",
		"parameters.r=path|parameters.path=1|observe.point=y":      `observable "point"`,
		sweep + "fit.starts=p.csv":                                 "starts: {file: p.csv}",
		sweep + "fit.weights=sd":                                   "belongs under data",
		sweep + "fit.method=fminsearch":                            `did you mean "nelder-mead"`,
		"parameters.r={sample: [0, .inf]}":                         "must be a finite number",
		"observe.y=2*y":                                            `observable "y"`,
		"observe=2*y":                                              "give each formula a name",
		"observe.increase=y":                                       "needs a name",
		"observe.c={incraese: y}":                                  `did you mean "increase"?`,
		"task=fit":                                                 "needs data",
		fit + "seed=1":                                             "nothing to fit",
		fit + "parameters.alpha={fit: [0.5, 2]}":                   "the order alpha reaches 2",
		fit + "parameters.r={fit: [0, 1], guess: [1, 2]}":          "outside the bounds",
		sweep + "variants={a: {}, b: {data: {file: e.csv}}}":       "different data",
		sweep + "observe.y={increase: y}|time.values=[1.5]":        "between the data's reports",
		"data={file: 'https://example.org/d.csv', time: t}":        "web address",
		"data={file: folder, time: t}":                             "not a file",
		"variants=" + many + "|datasets=" + many:                   "10201 cases",
		"time=null":                                                "needs output times",
		"time.to=0":                                                "must be after the start",
		"time.step=2":                                              "longer than the span",
		"time.values=[1, 1]":                                       "must increase",
		"time.values=[-1, 1]":                                      "before the start",
		"time.points=1e9":                                          "output times, past the limit",
		"time={from: 1e16, to: 1e16 + 2, points: 9}":               "must increase",
		"time.points=99|parameters.r={from: 1, to: 2, step: 1e-9}": "rows, past the limit",
		"solver.tolerance=0":                                       "must lie from",
		"solver.step=0.1":                                          "is for method: pece",
		"solver.method=pece":                                       "needs a step",
		"solver={method: pece, step: 0}":                           "above 0",
		"solver={method: pece, step: 1e-9}":                        "steps, past the limit",
		"solver={method: pece, step: 1, tolerance: 1e-3}":          "does not apply",

		"patches={names: [A, B], distances: [[0, 1], [1]], travel: 1}":     "ragged",
		"patches={names: [A, B], distances: [[0, -1], [1, 0]], travel: 1}": "negative",
		"patches={names: [A, B], distances: [[0, 1], [1, 0]]}":             "no travel",
		"patches={names: [A, B], travel: {z: 1}}":                          `"z" in travel`,
		"patches.names=[A, B]|parameters.r_C=1":                            "r_C",
		"patches.names=[A, B]|parameters.alpha_B={values: [2]}":            "the order alpha_B reaches 2",
	} {
		expectRefusal(t, decay, strings.Split(settings, "|"), want)
	}
}

func keyList(n int) string {
	var list strings.Builder
	for i := range n {
		list.WriteString(strings.Repeat("k", i+1) + ": {}, ")
	}
	return list.String()
}
