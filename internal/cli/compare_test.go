package cli

import (
	"encoding/xml"
	"os"
	"strings"
	"testing"
)

const decayToCompare = `task: sweep
model: {states: [y], flows: [{from: y, rate: r*y}]}
parameters: {alpha: {values: [0.6, 0.9]}, r: 1}
initial: {y: 10}
data: cases.csv
`

// runInto runs the decay study with some settings.
func runInto(t *testing.T, out string, settings ...string) {
	t.Helper()
	writeFile(t, "study.yaml", decayToCompare)
	writeFile(t, "cases.csv", "t,y\n0,10\n1,4.4\n2,2.6\n3,2.1\n4,1.4\n5,1.3\n")
	args := []string{"run", "study.yaml", "--out", out, "--report=false", "--workers", "1"}
	for _, s := range settings {
		args = append(args, "--set", s)
	}
	exits(t, exitFinished, args...)
}

func TestCompareTellsDriftFromNoiseInEveryTask(t *testing.T) {
	for task, c := range map[string]struct{ study, noise, drift string }{
		"simulate":   {"task=simulate", "solver.tolerance=1e-9", "parameters.r=1.001"},
		"sweep":      {"task=sweep", "solver.tolerance=1e-9", "parameters.r=1.001"},
		"fit":        {"task=fit;parameters.r={fit: [0.1, 5]};fit={starts: 8, intervals: [profile]}", "solver.tolerance=1e-9", "initial.y=10.05"},
		"stability":  {"task=stability;data=null", "parameters.r=1.000000001", "parameters.r=1.001"},
		"stochastic": {"task=stochastic;data=null;time={to: 1};stochastic={population: 10, paths: 20}", "name=other", "seed=2"},
	} {
		t.Run(task, func(t *testing.T) {
			inEmptyFolder(t)
			runInto(t, "old", strings.Split(c.study, ";")...)
			runInto(t, "near", strings.Split(c.study+";"+c.noise, ";")...)
			runInto(t, "far", strings.Split(c.study+";"+c.drift, ";")...)
			stdout, _ := exits(t, exitFinished, "compare", "old", "near")
			wantWords(t, stdout, "no drift in")
			stdout, _ = exits(t, 1, "compare", "old", "far")
			wantWords(t, stdout, "DIFFERS", " became ", "the study or its files differ")
		})
	}
}

func TestCompareWritesJUnitForFoldersOfRuns(t *testing.T) {
	inEmptyFolder(t)
	for _, out := range []string{"old/same", "new/same", "old/moved", "old/lost"} {
		runInto(t, out)
	}
	runInto(t, "new/moved", "parameters.r=2")
	for _, c := range []struct {
		against                         string
		status, tests, failures, errors int
	}{{"old", exitFinished, 6, 0, 0}, {"new", 1, 5, 2, 0}, {"absent", exitBadInput, 1, 0, 1}} {
		exits(t, c.status, "compare", "old", c.against, "--junit", "reports/drift.xml")
		var got struct {
			Cases []struct {
				Failure []string `xml:"failure"`
				Error   []string `xml:"error"`
			} `xml:"testsuite>testcase"`
			Failures int `xml:"failures,attr"`
		}
		text, err := os.ReadFile("reports/drift.xml")
		if err == nil {
			err = xml.Unmarshal(text, &got)
		}
		failures, errors := 0, 0
		for _, c := range got.Cases {
			failures, errors = failures+len(c.Failure), errors+len(c.Error)
		}
		if err != nil || len(got.Cases) != c.tests || failures != c.failures || got.Failures != c.failures || errors != c.errors {
			t.Errorf("want %+v, got %v\n%s", c, err, text)
		}
	}
	for _, flag := range []string{"--rtol=-1", "--atol=NaN", "--rtol=tight"} {
		exits(t, exitBadInput, "compare", "old", "old", flag)
	}
}
