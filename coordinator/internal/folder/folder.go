// Package folder claims an output folder for one study and one coordinator.
package folder

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/wire"
)

const (
	// version numbers the checkpoint's format: its state file and its journal.
	version       = 1
	checkpointDir = ".checkpoint"
	stateFile     = "state.json"
)

// State is what a checkpoint knows besides its results.
type State struct {
	Version int    `json:"version"`
	Study   string `json:"study"`
	Name    string `json:"name"`
	ID      string `json:"id"`
	// Builds lists the builds whose results are in the journal.
	Builds []string `json:"builds"`
}

// Folder is an output folder that no other coordinator may use until Close.
type Folder struct {
	Dir   string
	State State
	lock  *lock
}

// Open claims dir for the study with the given hash. It refuses a folder that
// holds another study or somebody's own files, and changes nothing in it.
func Open(ctx context.Context, dir, study, name string, log *slog.Logger) (*Folder, error) {
	f := &Folder{Dir: dir}
	if err := f.inspect(study); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(f.path(""), 0o777); err != nil {
		return nil, f.refuse("cannot make the output folder: %v", errors.Unwrap(err))
	}
	var err error
	if f.lock, err = acquire(ctx, f.path("lock"), log); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	// Another coordinator may have come and gone since the first look.
	if err = f.inspect(study); err == nil && f.State.ID == "" {
		f.State = State{Version: version, Study: study, Name: name, ID: wire.NewID()}
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *Folder) refuse(format string, args ...any) error {
	return fault.At(fault.Place{File: f.Dir}, format, args...)
}

func (f *Folder) path(name string) string { return filepath.Join(f.Dir, checkpointDir, name) }

// inspect reads the state, and finds out whose folder this is.
func (f *Folder) inspect(study string) error {
	entries, err := os.ReadDir(f.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return f.refuse("cannot use it as the output folder: %v", errors.Unwrap(err))
	}
	if err := f.readState(); err != nil {
		return err
	}
	owner := f.State.Study
	if owner == "" {
		manifest, err := output.ReadManifest(f.Dir)
		if err == nil {
			owner = manifest.Hash
		}
	}
	if owner != "" && owner != study {
		return f.refuse("this folder holds another study, or this one before it or its data changed (%.8s, not %.8s); choose another --out, or delete the folder", owner, study)
	}
	// Nothing in a journal says whose results it holds.
	if _, err := os.Stat(f.Journal()); owner == "" && err == nil {
		return fault.At(fault.Place{File: f.path(stateFile)}, "this file is missing, so the study of the folder's results is unknown; restore it, or choose another --out")
	}
	if i := slices.IndexFunc(entries, isForeign); owner == "" && i >= 0 {
		return f.refuse("this folder holds files that are not a run's, such as %s; choose a new or empty folder for --out", entries[i].Name())
	}
	return nil
}

// isForeign passes over what a run can never write over: the file system's own
// entries, hidden files, and the logs that a shell or Slurm opens before the run starts.
func isForeign(entry fs.DirEntry) bool {
	name := entry.Name()
	return !strings.HasPrefix(name, ".") && name != "lost+found" && !slices.Contains([]string{".log", ".out", ".err"}, filepath.Ext(name))
}

func (f *Folder) readState() error {
	content, err := os.ReadFile(f.path(stateFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	err = json.Unmarshal(content, &f.State)
	switch {
	case f.State.Version > version:
		return f.refuse("its checkpoint is of version %d and this fracsweep reads version %d; resume it with a newer one", f.State.Version, version)
	case err != nil || f.State.Study == "" || f.State.ID == "":
		return fault.At(fault.Place{File: f.path(stateFile)}, "this file is damaged, so the folder's study is unknown; restore it, or choose another --out")
	}
	return nil
}

// Save puts State on disk.
func (f *Folder) Save() error {
	content, err := json.MarshalIndent(f.State, "", "  ")
	if err != nil {
		return err
	}
	return output.WriteFile(f.path(stateFile), append(content, '\n'), 0o666)
}

// Run returns the run's name on the broker. It lasts through resumes, and a
// copy of the folder has another.
func (f *Folder) Run() string {
	place, _ := filepath.Abs(f.Dir) // Without it, the ID still tells runs apart.
	if real, err := filepath.EvalSymlinks(place); err == nil {
		place = real
	}
	sum := sha256.Sum256([]byte(f.State.ID + place))
	return hex.EncodeToString(sum[:6])
}

// Journal returns the path of the file of results.
func (f *Folder) Journal() string { return f.path("journal") }

// Check fails if the folder has been deleted or moved, or another coordinator has
// taken it, as one on another machine may when this one has been frozen.
func (f *Folder) Check() error { return f.lock.check() }

// Lost is closed soon after Check begins to fail.
func (f *Folder) Lost() <-chan struct{} { return f.lock.lost }

// Close lets the folder go.
func (f *Folder) Close() error { return f.lock.release() }
