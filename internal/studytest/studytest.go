// Package studytest loads studies that tests write in place.
package studytest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/fracsweep/fracsweep/configs"
)

// Load reads a study from its text. Files holds the name and then the content
// of each file that it names.
func Load(t testing.TB, text string, files ...string) *configs.Study {
	t.Helper()
	dir := t.TempDir()
	for files = append(files, "study.yaml", text); len(files) > 0; files = files[2:] {
		if err := os.WriteFile(filepath.Join(dir, files[0]), []byte(files[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	study, err := configs.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return study
}
