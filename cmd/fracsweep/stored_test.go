package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestStoredFoldersStillOpen(t *testing.T) {
	shown := map[string][]string{
		"simulate":   {"figures/states.svg", "The peak of I ranges"},
		"sweep":      {"figures/sweep-map.svg", "Closest to the 14 observations"},
		"fit":        {"figures/fit.svg", "figures/profiles.svg", "comparison.tex", "fractional ranks first"},
		"stability":  {"figures/eigenvalues.svg", "ranges from 0.5 "}, // R0 is 0.3/(0.5 + 0.1).
		"stochastic": {"figures/paths.svg", "2 sample paths"},
	}
	versions, _ := filepath.Glob("testdata/stored/version-*")
	if len(versions) == 0 {
		t.Fatal("no folder is stored")
	}
	for _, version := range versions {
		for task, words := range shown {
			t.Run(filepath.Base(version)+"/"+task, func(t *testing.T) {
				t.Parallel()
				d := newDesk(t)
				d.copyIn(".", version)
				d.ok("report", task)
				wantWords(t, d.read(task+"/report.html"), words...)

				d.copyIn("copy", filepath.Join(version, task))
				if o := d.ok("run", task+".yaml", "--out", "copy", "--report=false"); !strings.Contains(o.stderr, "run before") {
					t.Errorf("the finished study was not recognised: %v", o)
				}
				d.ok("compare", task, "copy", "--rtol", "0")

				d.ok("run", task+".yaml", "--out", "changed", "--set", "parameters.gamma=0.4", "--report=false")
				d.exits(1, "compare", task, "changed")
				if task != "stochastic" { // Rounding on another processor can turn a random path.
					d.ok("run", task+".yaml", "--out", "new", "--report=false")
					d.ok("compare", task, "new")
				}
			})
		}
	}
}
