package configs_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/fault"
)

func TestLineariseIsRefusedAtItsLine(t *testing.T) {
	const study = "version: 1\ntask: simulate\nlinearise: endemic\nparameters: {alpha: 1}\ninitial: {y: 1}\ntime: {values: [1]}\nmodel: "
	for model, want := range map[string]string{
		"{states: [y], equations: {y: t - y}}": "study.yaml:3: linearise needs an equilibrium",
		"{states: [y], equations: {y: 1 - y}}": "study.yaml:3: linearise: endemic needs a model that lists its infected states",
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "study.yaml"), []byte(study+model), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := configs.Load(dir); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
