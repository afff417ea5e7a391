package cli

import (
	"os"
	"testing"
)

// In decayStudy, y = 1/(1 - c t), which blows up within the span if c is above 1/2.
const decayStudy = `version: 1
name: decay
task: sweep
model: {states: [y], equations: {y: c*y^2}}
parameters: {alpha: 1, c: {values: [-1, 0.25]}}
initial: {y: 1}
time: {from: 0, to: 2, points: 5}
`

func TestCheckEstimatesAndWritesNothing(t *testing.T) {
	inEmptyFolder(t)
	writeFile(t, "study.yaml", decayStudy)
	stdout, stderr := exits(t, exitFinished, "check", "study.yaml")
	wantWords(t, stdout, "decay: sweep, 2 points\n", "jobs    1\n", "time    about", "memory  about")
	if entries, _ := os.ReadDir("."); len(entries) != 1 || stderr != "" {
		t.Errorf("check left %d files, and said %q", len(entries), stderr)
	}
}

func TestCheckWarnsOfPointsThatFail(t *testing.T) {
	inEmptyFolder(t)
	writeFile(t, "study.yaml", decayStudy)
	_, stderr := exits(t, exitFinished, "check", ".", "--set", "parameters.c={values: [-1, 2, 3]}")
	wantWords(t, stderr, "warning: 2 points failed in the trial")
}

func TestRoughFigures(t *testing.T) {
	for _, pair := range [][2]string{
		{roughly(0), "0.01 s"}, {roughly(4.26), "4.3 s"}, {roughly(600), "10 min"}, {roughly(9000), "2.5 h"}, {roughly(864000), "10 days"},
		{roughSize(10), "1 kB"}, {roughSize(1.26e6), "1.3 MB"}, {roughSize(345e9), "345 GB"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, not %q", pair[0], pair[1])
		}
	}
}
