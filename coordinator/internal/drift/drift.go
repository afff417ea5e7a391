// Package drift compares the tables of finished runs. It streams them, pairs
// their rows by key, and tells a change in the results from the differences that
// another processor or build is bound to leave.
package drift

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
)

// Report is the outcome of comparing one or more pairs of runs.
type Report []Run

// Run is the outcome for one pair of output folders.
type Run struct {
	Name   string
	Notes  []string
	Tables []Table
}

// Table is the outcome for one table, or for a run that is absent as a whole.
type Table struct {
	Name        string
	Rows        int64 // that were paired
	Differences []string
	Notes       []string
	// Used is the largest share of its allowance that an accepted difference took.
	Used float64
}

// Same reports whether no table differs.
func (r Report) Same() bool {
	return !slices.ContainsFunc(r, func(run Run) bool { return run.failures() > 0 })
}

func (r Run) failures() (n int) {
	for _, t := range r.Tables {
		n += min(1, len(t.Differences))
	}
	return n
}

// folder is a finished run.
type folder struct {
	dir string
	*output.Manifest
}

// Compare compares two output folders, or two folders of output folders.
func Compare(ctx context.Context, oldDir, newDir string, tol Tolerance) (Report, error) {
	if err := tol.check(); err != nil {
		return nil, err
	}
	oldRuns, err := runsIn(oldDir)
	if err != nil {
		return nil, err
	}
	newRuns, err := runsIn(newDir)
	if err != nil {
		return nil, err
	}
	switch single := slices.Contains(oldRuns, "."); {
	case len(oldRuns) == 0:
		return nil, unfinished(oldDir)
	case single && !slices.Contains(newRuns, "."):
		return nil, unfinished(newDir)
	case !single && slices.Contains(newRuns, "."):
		return nil, unfinished(oldDir)
	}
	var report Report
	for _, name := range oldRuns {
		run := Run{Name: name, Tables: []Table{{Name: "run", Differences: []string{"NEW has no finished run of this name"}}}}
		if slices.Contains(newRuns, name) {
			if run, err = compareRuns(ctx, filepath.Join(oldDir, name), filepath.Join(newDir, name), tol); err != nil {
				return nil, err
			}
		}
		if name != "." {
			run.Name = name
		}
		report = append(report, run)
	}
	for _, name := range newRuns {
		if !slices.Contains(oldRuns, name) {
			report = append(report, Run{Name: name, Notes: []string{"OLD has no finished run of this name, so it is not checked"}})
		}
	}
	return report, nil
}

func unfinished(dir string) error {
	return fault.At(fault.Place{File: dir}, "there is no %s here, so this is not the output folder of a finished run", output.ManifestFile)
}

// runsIn returns "." if dir holds a finished run, else its subfolders that do.
func runsIn(dir string) ([]string, error) {
	place := fault.Place{File: dir}
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return nil, fault.At(place, "there is no such folder")
	} else if err == nil && !info.IsDir() {
		return nil, fault.At(place, "this is a file; name the output folder of a run")
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fault.At(place, "cannot read the folder: %v", err)
	}
	var names []string
	for _, e := range entries {
		if e.Name() == output.ManifestFile {
			return []string{"."}, nil
		}
		// A folder that cannot be entered counts, so that it is not passed over in silence.
		if _, err := os.Stat(filepath.Join(dir, e.Name(), output.ManifestFile)); err == nil || errors.Is(err, fs.ErrPermission) && e.Name() != "lost+found" {
			names = append(names, e.Name())
		}
	}
	return names, nil
}

func openFolder(dir string) (folder, error) {
	m, err := output.ReadManifest(dir)
	switch {
	case err != nil && !fault.Is(err):
		err = fault.At(fault.Place{File: dir}, "cannot read the manifest: %v", err)
	case err == nil && len(m.Tables) == 0:
		err = fault.At(fault.Place{File: dir}, "the manifest lists no table")
	}
	return folder{dir, m}, err
}

func compareRuns(ctx context.Context, oldDir, newDir string, tol Tolerance) (Run, error) {
	before, err := openFolder(oldDir)
	if err != nil {
		return Run{}, err
	}
	after, err := openFolder(newDir)
	if err != nil {
		return Run{}, err
	}
	p := pair{before: before, after: after, limits: tol.limitsFor(before.Manifest)}
	if p.errors, err = readStandardErrors(before); err != nil {
		return Run{}, err
	}
	run := Run{Name: before.Name, Notes: p.circumstances()}
	for _, t := range before.Tables {
		result := Table{Name: t.Name, Differences: []string{"NEW lacks this table"}}
		if other, ok := after.Table(t.Name); ok && after.hasFile(other) {
			if result, err = p.compareTable(ctx, t, other, windowCells); err != nil {
				return Run{}, err
			}
		}
		run.Tables = append(run.Tables, result)
	}
	for _, t := range after.Tables {
		if _, ok := before.Table(t.Name); !ok {
			result := Table{Name: t.Name}
			p.addition(&result, "only NEW has this table")
			run.Tables = append(run.Tables, result)
		}
	}
	return run, nil
}

func (f folder) hasFile(t output.Table) bool {
	if len(t.Files) == 0 {
		return false
	}
	_, err := os.Stat(filepath.Join(f.dir, t.Files[0]))
	return !errors.Is(err, fs.ErrNotExist)
}

// pair is two runs to compare.
type pair struct {
	before, after folder
	limits
	errors standardErrors
}

// addition records a table or column that only NEW has. If the study is the
// same, a later release has added it, and no result has changed.
func (p *pair) addition(t *Table, text string) {
	if p.before.Hash == p.after.Hash && !p.exact() {
		t.Notes = append(t.Notes, text)
	} else {
		t.Differences = append(t.Differences, text)
	}
}

// circumstances lists what differs in how the runs were made.
func (p *pair) circumstances() (notes []string) {
	a, b := p.before, p.after
	if x, err := os.Stat(a.dir); err == nil {
		if y, err := os.Stat(b.dir); err == nil && os.SameFile(x, y) {
			notes = append(notes, "OLD and NEW are the same folder")
		}
	}
	if a.Hash != b.Hash {
		notes = append(notes, "the study or its files differ between the runs")
	}
	if a.Build != b.Build {
		notes = append(notes, fmt.Sprintf("OLD is from %s, and NEW from %s", a.describeBuild(), b.describeBuild()))
	}
	return notes
}

func (f folder) describeBuild() string {
	b := f.Build
	version := strings.TrimSpace(b.Version + " " + b.Commit[:min(12, len(b.Commit))])
	return fmt.Sprintf("%s (%s, %s, %s kernel)", version, b.Go, b.Platform, b.Kernel)
}
