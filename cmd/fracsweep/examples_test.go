package main

import (
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/output"
)

func TestEveryExampleChecksAndRuns(t *testing.T) {
	list, _, _ := strings.Cut(newDesk(t).ok("init").stdout, "\n\n")
	wantWords(t, list, "\nvaricella ", "\nmeasles-sweep ")
	for line := range strings.Lines(list) {
		name := strings.Fields(line)[0]
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			d.ok("init", name, "my study")
			if !strings.HasPrefix(name, "measles-") { // A check of those computes for a second.
				wantWords(t, d.ok("check", "my study").stdout, "jobs", "time", "memory")
			}
			args := []string{"run", "my study/study.yaml", "--out", "out", "--strict"}
			if name == "measles-fit" { // Package tasktest runs it in full.
				args = append(args, "--set", "fit.starts=4", "--set", "datasets.london=null", "--set", "datasets.portsmouth=null")
			}
			o := d.ok(args...)
			wantWords(t, d.read("out/report.html"), "<figure", "figures/")
			manifest, err := output.ReadManifest(d.path("out"))
			if err != nil {
				t.Fatal(err)
			}
			if manifest.Text == "" || !strings.Contains(o.stdout, manifest.Text) || len(manifest.Tables) == 0 {
				t.Errorf("the run has %d tables, and the summary %q: %v", len(manifest.Tables), manifest.Text, o)
			}
		})
	}
}
