// Package configs reads and checks a study: the YAML file that says what to
// compute, with the model, data and other files that it names.
//
// [Load] returns a [Study] that is ready to run, or an error that gives the
// file, line, cause and mend. A study has one [Case] for each pair of a dataset
// and a variant, and each case has a compiled model, a design of points and its
// output times.
//
// [Study.Bundle] packs a study with all its files, and [FromBundle] reads and
// checks it again on a machine that shares no disk. [Examples] lists the studies
// that are built in, and [StudySchema] describes the file format to editors.
package configs

import (
	"slices"

	"github.com/fracsweep/fracsweep/configs/internal/source"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/solver"
	"github.com/fracsweep/fracsweep/sweep"
)

// Study is a checked study. Its cases share memory, so treat it as read-only.
type Study struct {
	Name     string // as given, or else from the file's path
	Task     string // simulate, sweep, fit, stability or stochastic
	Seed     uint64
	Cases    []Case   // datasets vary slowest, then variants
	Warnings []string // what is allowed, but may not be what was meant

	files    *source.Set
	hash     string
	resolved func() (string, error)
}

// Case is the study under one dataset and one variant. The inputs of its model
// are the names of its design, followed by the fitted parameters.
type Case struct {
	Dataset, Variant string // empty if the study has none

	Model  *model.Model
	Design *sweep.Design
	Fitted []Fitted

	Start float64   // where the initial values hold and the memory starts
	Times []float64 // increasing, and not before Start; nil for task stability
	Data  *Data     // nil without data

	Solver     solver.Options
	Fit        FitOptions
	Stochastic StochasticOptions
	Stability  StabilityOptions
}

// Fitted is a parameter that is fitted within bounds.
type Fitted struct {
	sweep.Range
	Order bool // whether it is the order of a derivative

	guesses []float64
}

// File is a file that a study was read from.
type File struct {
	Path   string // from the folder in which the study was loaded
	Size   int64
	SHA256 string
}

// Load reads the study file at path, or the study.yaml in the folder at path.
// Each setting is KEY=VALUE, such as parameters.alpha=0.9, and replaces what the
// file has at KEY.
func Load(path string, settings ...string) (*Study, error) {
	files, err := source.Open(path, settings)
	if err != nil {
		return nil, err
	}
	return readStudy(files)
}

// FromBundle reads and checks what Bundle returned. It never reads the disk,
// and keeps bundle, which the caller must not change.
func FromBundle(bundle []byte) (*Study, error) {
	files, err := source.Unpack(bundle)
	if err != nil {
		return nil, err
	}
	return readStudy(files)
}

// Bundle returns the study, its settings and all its files as one value.
func (s *Study) Bundle() []byte { return s.files.Pack() }

// Hash returns 64 hexadecimal digits that identify the study's content, model
// and data. Comments, layout, the name and the paths of files do not count.
func (s *Study) Hash() string { return s.hash }

// Resolved returns the study as YAML, with its settings applied, its aliases
// expanded, its seed stated and any model file written in place.
func (s *Study) Resolved() (string, error) { return s.resolved() }

// Settings returns the settings that Load was given. With the first of Files,
// they say how to run the study again.
func (s *Study) Settings() []string { return slices.Clone(s.files.Settings) }

// Files lists the study file, and then every file that it names.
func (s *Study) Files() []File {
	files := make([]File, len(s.files.Files))
	for i, f := range s.files.Files {
		files[i] = File{Path: f.Name, Size: int64(len(f.Content)), SHA256: f.SHA256}
	}
	return files
}
