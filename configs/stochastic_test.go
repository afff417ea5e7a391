package configs_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/fault"
)

func TestStochasticBlock(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study.yaml")
	err := os.WriteFile(path, []byte(`
version: 1
task: stochastic
model: sir
parameters: {alpha: 0.8, beta: 2, gamma: 1}
initial: {S: 0.4, I: 0.6, R: 0}
time: {values: [1]}
stochastic: {population: 100}`), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		settings, want string
		refused        bool
	}{
		{"stochastic.pahts=3", `did you mean "paths"`, true},
		{"stochastic.paths=0", "paths", true},
		{"stochastic.population=0", "between 1 and", true},
		{"stochastic.population=1+t", "depends on t", true},
		{"stochastic=null", "look like shares", true},
		{"parameters.beta=2+t", "a rate depends on t", true},
		{"initial.I=1e-4", "rounds to none", true},
		{"model={states: [S, I, R], equations: {S: -beta, I: -gamma, R: 0}}", "written as flows", true},
		{"initial.I=0.014", "1.4 individuals, and is rounded to 1", false},
		{"initial.S=99;initial.I=1", "already counts", false},
	} {
		study, err := configs.Load(path, strings.Split(c.settings, ";")...)
		switch {
		case fault.Is(err) != c.refused || err != nil && !strings.Contains(err.Error(), c.want):
			t.Errorf("%s: got %v, want %q", c.settings, err, c.want)
		case err == nil && !strings.Contains(strings.Join(study.Warnings, "\n"), c.want):
			t.Errorf("%s: warned of %q, want %q", c.settings, study.Warnings, c.want)
		}
	}
}
