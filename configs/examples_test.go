package configs

import (
	"os"
	"strings"
	"testing"
)

func TestEveryExampleLoads(t *testing.T) {
	for _, e := range Examples() {
		dir := t.TempDir()
		if err := os.CopyFS(dir, e.Files); err != nil {
			t.Fatal(err)
		}
		if s, err := Load(dir); err != nil {
			t.Errorf("%s: %v", e.Name, err)
		} else if len(s.Warnings) > 1 || len(s.Warnings) == 1 && !strings.Contains(s.Warnings[0], "method pece") {
			t.Errorf("%s warns: %q", e.Name, s.Warnings)
		}
		if !strings.HasSuffix(e.Description, ".") || len(e.Description) > 120 {
			t.Errorf("%s must open with a comment of one short sentence, not %q", e.Name, e.Description)
		}
	}
}

func TestUnknownExampleSuggestsTheNearest(t *testing.T) {
	if _, err := FindExample("varicela"); err == nil || !strings.Contains(err.Error(), `did you mean "varicella"`) {
		t.Errorf("got %v", err)
	}
}
