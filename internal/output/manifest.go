package output

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/fracsweep/fracsweep/internal/build"
	"github.com/fracsweep/fracsweep/internal/fault"
)

const (
	// ManifestFile is written last, so a folder that has it holds a finished run.
	ManifestFile = "manifest.json"
	// Version numbers the layout of an output folder. Adding a key, table or
	// column does not raise it.
	Version = 1
)

// Manifest says what was run, by which build, and what came of it.
type Manifest struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	Task    string `json:"task"`
	Hash    string `json:"hash"`
	Seed    uint64 `json:"seed"`
	// Study is the study as YAML, with every --set applied and its model written in place.
	Study string `json:"study"`
	// Files lists the study file and then the files that it names.
	Files []File `json:"files"`
	// Set holds the run's --set values.
	Set   []string   `json:"set,omitempty"`
	Build build.Info `json:"build"`
	Cases []Case     `json:"cases"`

	Format Format  `json:"format"`
	Jobs   int64   `json:"jobs"`
	Tables []Table `json:"tables"`
	// AbandonedJobs counts those that no worker could finish, which the same command tries again.
	AbandonedJobs int64 `json:"abandoned_jobs,omitempty"`
	// StudyWarnings came from reading the study, and those of Summary from running it.
	StudyWarnings []string `json:"study_warnings,omitempty"`
	Summary
}

// Summary is what a finished run has to say.
type Summary struct {
	Points   int64    `json:"points"`
	Failed   int64    `json:"failed"`
	Warnings []string `json:"warnings,omitempty"`
	Text     string   `json:"summary"`
}

// File is an input of the study.
type File struct {
	Path   string `json:"path"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
}

// Table returns the table of the given name, if the run wrote one.
func (m *Manifest) Table(name string) (Table, bool) {
	i := slices.IndexFunc(m.Tables, func(t Table) bool { return t.Name == name })
	if i < 0 {
		return Table{}, false
	}
	return m.Tables[i], true
}

// Command returns the words of a command that runs the study again.
func (m *Manifest) Command() []string {
	words := []string{"fracsweep", "run", "study.yaml"}
	if len(m.Files) > 0 {
		words[2] = m.Files[0].Path
	}
	for _, setting := range m.Set {
		words = append(words, "--set", setting)
	}
	if m.Format != Parquet && m.Format != "" {
		words = append(words, "--format", string(m.Format))
	}
	return words
}

// Write puts the manifest in the folder dir.
func (m *Manifest) Write(dir string) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(m); err != nil {
		return fmt.Errorf("writing the manifest: %w", err)
	}
	return WriteFile(filepath.Join(dir, ManifestFile), text.Bytes(), 0o666)
}

// ReadManifest reads the manifest of the folder dir. The error is fs.ErrNotExist
// if there is none, and a fault if it is damaged or from a later release.
func ReadManifest(dir string) (*Manifest, error) {
	place := fault.Place{File: filepath.Join(dir, ManifestFile)}
	text, err := os.ReadFile(place.File)
	if err != nil {
		return nil, err
	}
	var m Manifest
	err = json.Unmarshal(text, &m)
	switch {
	case m.Version > Version:
		return nil, fault.At(place, "these results are of version %d and this fracsweep reads up to version %d; use a later release", m.Version, Version)
	case err != nil:
		return nil, fault.At(place, "this is not a manifest of fracsweep: %v", err)
	case m.Version < 1 || m.Hash == "":
		return nil, fault.At(place, "this is not a manifest of fracsweep: it has no version or no hash")
	}
	return &m, nil
}
