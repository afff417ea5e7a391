package folder

import (
	"encoding/json"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fracsweep/fracsweep/internal/fault"
)

func open(t *testing.T, dir string) (*Folder, error) {
	return Open(t.Context(), dir, "hash", "name", slog.New(slog.DiscardHandler))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, dir, name, content string) {
	path := filepath.Join(dir, name)
	must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)))
}

func TestAFolderThatIsNotThisRunsIsLeftAlone(t *testing.T) {
	for _, c := range []struct{ file, content, words string }{
		{"thesis.tex", "", "thesis.tex"},
		{"manifest.json", `{"version": 1, "hash": "other"}`, "another study"},
		{".checkpoint/state.json", `{"version": 1, "study": "other", "id": "a"}`, "another study"},
		{".checkpoint/state.json", `{"version": 2, "study": 7}`, "a newer one"},
		{".checkpoint/state.json", `{"version": 1, "stu`, "damaged"},
		{".checkpoint/journal", "", "is missing"},
		{"slurm-12.out", "", ""},
	} {
		dir := t.TempDir()
		put(t, dir, c.file, c.content)
		f, err := open(t, dir)
		if c.words == "" {
			must(t, err)
			must(t, f.Close())
		} else if !fault.Is(err) || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: %v", c.file, err)
		} else if _, err := os.Stat(filepath.Join(dir, checkpointDir, "lock")); err == nil {
			t.Errorf("%s: the folder was written to", c.file)
		}
	}
}

func TestARunKeepsItsNameAndACopyGetsAnother(t *testing.T) {
	name := func(dir string) string {
		f, err := open(t, dir)
		must(t, err)
		must(t, errors.Join(f.Save(), f.Close()))
		return f.Run()
	}
	dir, copied := t.TempDir(), t.TempDir()
	first := name(dir)
	must(t, os.CopyFS(copied, os.DirFS(dir)))
	if again, other := name(dir), name(copied); again != first || other == first {
		t.Errorf("%s, then %s, and %s for the copy", first, again, other)
	}
}

// pulse stands in for a coordinator on a machine whose file locks do not reach here.
func pulse(t *testing.T, dir, host string, count int64) {
	content, _ := json.Marshal(holder{ID: "other", Host: host, PID: 7, Pulse: count})
	put(t, dir, ".checkpoint/lock.holder", string(content))
}

func TestADeadHolderIsWaitedForOnlyIfItWasElsewhere(t *testing.T) {
	here, err := os.Hostname()
	must(t, err)
	for host, want := range map[string]time.Duration{here: 0, "elsewhere": quietPulses * pulseEvery} {
		synctest.Test(t, func(t *testing.T) {
			dir, began := t.TempDir(), time.Now()
			pulse(t, dir, host, 1)
			f, err := open(t, dir)
			must(t, err)
			if waited := time.Since(began); waited != want {
				t.Errorf("%s: waited %s", host, waited)
			}
			must(t, f.Close())
		})
	}
}

func TestALivingHolderElsewhereKeepsTheFolder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		pulse(t, dir, "elsewhere", 1)
		time.AfterFunc(5*pulseEvery/2, func() { pulse(t, dir, "elsewhere", 2) })
		if _, err := open(t, dir); err == nil || !strings.Contains(err.Error(), "process 7 on elsewhere") {
			t.Errorf("got %v", err)
		}
	})
}

func TestAHolderLearnsThatItWasReplaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		f, err := open(t, dir)
		must(t, err)
		pulse(t, dir, "elsewhere", 1)
		<-f.Lost()
		if must(t, f.Close()); f.lock.read().ID != "other" {
			t.Error("the new holder's pulse was removed")
		}
	})
}
