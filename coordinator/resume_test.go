package coordinator_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/studytest"
)

// interrupted returns the folder of a run that was stopped after a puppet's first three jobs.
func interrupted(t *testing.T, study *configs.Study) string {
	run, p := puppetShow(t, study, "")
	p.answer(3)
	run.Stop()
	if err := run.Err(); !errors.Is(err, context.Canceled) {
		t.Fatalf("the run ended with %v", err)
	}
	if visible, _ := filepath.Glob(filepath.Join(run.Dir, "[^.]*")); visible != nil {
		t.Fatalf("an unfinished run left %v", visible)
	}
	return run.Dir
}

func TestAResumedRunRepeatsOnlyWhatItsJournalLacks(t *testing.T) {
	t.Parallel()
	study := studytest.Load(t, clustertest.Decay(40))
	for name, c := range map[string]struct {
		harm func([]byte) []byte
		kept []int
	}{
		"whole":            {func(j []byte) []byte { return j }, []int{0, 1, 2}},
		"torn":             {func(j []byte) []byte { return j[:len(j)-1] }, []int{0, 1}},
		"ending in zeros":  {func(j []byte) []byte { return append(j, make([]byte, 5000)...) }, []int{0, 1, 2}},
		"with a wrong bit": {func(j []byte) []byte { j[len(j)/2] ^= 1; return j }, []int{0, 2}},
		"empty":            {func([]byte) []byte { return nil }, nil},
	} {
		t.Run(name, func(t *testing.T) {
			dir := interrupted(t, study)
			path := filepath.Join(dir, ".checkpoint", "journal")
			journal, err := os.ReadFile(path)
			if err != nil || os.WriteFile(path, c.harm(journal), 0o600) != nil {
				t.Fatal("cannot harm the journal", err)
			}
			result := undisturbed(t, study, 2, coordinator.Options{Dir: dir}).Result()
			if kept := madeUp(t, dir); !slices.Equal(kept, c.kept) || result.Reused != int64(len(kept)) || result.Points != 40 {
				t.Errorf("kept the jobs %v, want %v: %+v", kept, c.kept, result)
			}
		})
	}
}

// refused returns the error of a run that must not get as far as a broker.
func refused(t *testing.T, study *configs.Study, dir string) error {
	t.Helper()
	err := clustertest.Start(t, nil, study, coordinator.Options{Dir: dir}).Err()
	if err == nil {
		t.Fatal("the run was not refused")
	}
	return err
}

func TestAFolderServesOneStudyAndOneCoordinator(t *testing.T) {
	t.Parallel()
	study, other := studytest.Load(t, clustertest.Decay(40)), studytest.Load(t, clustertest.Decay(41))
	dir := interrupted(t, study)
	refusesOther := func(when string) {
		if err := refused(t, other, dir); !fault.Is(err) || !strings.Contains(err.Error(), "another study") {
			t.Errorf("another study %s: %v", when, err)
		}
	}
	refusesOther("after an interruption")
	run, p := puppetShow(t, study, dir)
	if err := refused(t, study, dir); !strings.Contains(err.Error(), "another coordinator") {
		t.Errorf("a second coordinator: %v", err)
	}
	p.answer(2)
	if result := run.Result(); result.Reused != 3 {
		t.Errorf("%+v", result)
	}
	refusesOther("after the end")
	if err := os.RemoveAll(filepath.Join(dir, ".checkpoint")); err != nil {
		t.Fatal(err)
	}
	refusesOther("in a copy without hidden files")
}

func TestARunStopsWhenItsFolderIsTakenAway(t *testing.T) {
	t.Parallel()
	study, parent := studytest.Load(t, clustertest.Decay(40)), t.TempDir()
	run, p := puppetShow(t, study, filepath.Join(parent, "here"))
	p.answer(3)
	moved := filepath.Join(parent, "there")
	if err := os.Rename(run.Dir, moved); err != nil {
		t.Skip("this system does not move a folder that is in use:", err)
	}
	if err := run.Err(); err == nil || err.Error() != "the output folder was deleted or moved during the run" {
		t.Errorf("the run ended with %v", err)
	}
	if result := undisturbed(t, study, 1, coordinator.Options{Dir: moved}).Result(); result.Reused != 3 {
		t.Errorf("in its new place: %+v", result)
	}
}

func TestAFinishedRunIsComputedAgainOnlyIfATableIsLost(t *testing.T) {
	t.Parallel()
	study := studytest.Load(t, clustertest.Decay(40))
	dir, want := undisturbed(t, study, 1, coordinator.Options{}).Dir, undisturbed(t, study, 1, coordinator.Options{Format: "arrow"}).Dir
	// Without a connection, nothing can be computed.
	if result := clustertest.Start(t, nil, study, coordinator.Options{Dir: dir, Format: "arrow"}).Result(); result.Reused != 5 {
		t.Errorf("%+v", result)
	}
	clustertest.SameTables(t, want, dir)
	if err := os.Truncate(filepath.Join(dir, "points.arrow"), 100); err != nil {
		t.Fatal(err)
	}
	undisturbed(t, study, 1, coordinator.Options{Dir: dir, Format: "arrow"})
	clustertest.SameTables(t, want, dir)
}

// Each folder below testdata is a run that a release left unfinished, with three
// of its five jobs done. Never remake one: a new format gets a new folder.
func TestStoredCheckpointsResume(t *testing.T) {
	t.Parallel()
	stored, _ := filepath.Glob("testdata/checkpoint-*")
	if stored == nil {
		t.Fatal("there is no stored checkpoint")
	}
	for _, folder := range stored {
		study, err := configs.Load(folder)
		dir := t.TempDir()
		if err = errors.Join(err, os.CopyFS(filepath.Join(dir, ".checkpoint"), os.DirFS(filepath.Join(folder, "checkpoint")))); err != nil {
			t.Fatal(err)
		}
		if result := undisturbed(t, study, 1, coordinator.Options{Dir: dir}).Result(); result.Reused != 3 || result.Points != 40 {
			t.Errorf("%s: %+v", folder, result)
		}
		for point, got := range clustertest.Table(t, dir, "points").Column("y_final").Floats {
			if want := math.Exp(-1 - float64(point)/39); !(math.Abs(got-want) < 3e-6) {
				t.Errorf("%s: point %d ends at %g, not %g", folder, point, got, want)
			}
		}
	}
}
