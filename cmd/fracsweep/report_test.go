package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const decayStudy = `version: 1
task: simulate
model: {states: [y], equations: {y: -y}}
parameters: {alpha: {values: [0.5, 1]}}
initial: {y: 1}
time: {from: 0, to: 2, points: 21}
`

func TestRunWritesAReportThatCanBeRedrawn(t *testing.T) {
	d := newDesk(t)
	d.write("study.yaml", decayStudy)
	d.ok("run", "study.yaml", "--out", "bare", "--report=false")
	for _, name := range []string{"bare/report.html", "bare/figures"} {
		if _, err := os.Stat(d.path(name)); err == nil {
			t.Errorf("--report=false wrote %s", name)
		}
	}
	wantWords(t, d.ok("run", "study.yaml", "--out", "out").stdout, filepath.Join("out", "report.html"))
	if err := os.Remove(d.path("study.yaml")); err != nil {
		t.Fatal(err)
	}
	d.ok("report", "bare")
	for _, name := range []string{"report.html", "figures/states.svg"} {
		if d.read("bare/"+name) != d.read("out/"+name) {
			t.Errorf("%s differs when it is drawn from the tables alone", name)
		}
	}
	d.ok("report", "out", "--figures", "pdf,png")
	for format, start := range map[string]string{"svg": "<?xml", "pdf": "%PDF-", "png": "\x89PNG"} {
		if name := "figures/states." + format; !strings.HasPrefix(d.read("out/"+name), start) || !strings.Contains(d.read("out/report.html"), name) {
			t.Errorf("%s is not of its format, or the page has no link to it", name)
		}
	}
}

func TestStabilitySaysHowToGetR0(t *testing.T) {
	d := newDesk(t)
	d.write("study.yaml", decayStudy)
	wantWords(t, d.ok("run", "study.yaml", "--set", "task=stability").stdout, "infected: [I]")
}

func TestReportRefusesWhatIsNotAFinishedRun(t *testing.T) {
	d := newDesk(t)
	d.write("study.yaml", decayStudy)
	d.write("stopped/.checkpoint/state.json", "{}")
	d.write("later/manifest.json", `{"version": 99}`)
	d.ok("run", "study.yaml", "--out", "results/cut", "--report=false")
	d.write("results/cut/trajectories.parquet", "PAR1")
	for args, words := range map[string]string{
		"report nowhere":                         "no such folder",
		"report study.yaml":                      "this is a file",
		"report stopped":                         "no finished run",
		"report later":                           "use a later release",
		"report results":                         filepath.Join("results", "cut"),
		"report results/cut":                     "trajectories.parquet: cannot read the table",
		"run study.yaml --out new --figures pfd": `did you mean "pdf"`,
	} {
		wantWords(t, d.exits(2, strings.Fields(args)...).stderr, words)
	}
}
