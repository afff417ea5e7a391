package coordinator

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/fracsweep/fracsweep/coordinator/internal/plan"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/table"
)

// merger runs a plan's Merge beside the collecting of results.
type merger struct {
	// start begins the merge, unless it has begun.
	start   func()
	running sync.WaitGroup
	summary plan.Summary
}

func newMerger(p plan.Plan, results plan.Results, out plan.Sink, fail func(error)) *merger {
	m := &merger{}
	m.start = sync.OnceFunc(func() {
		m.running.Go(func() {
			var err error
			if m.summary, err = p.Merge(results, out); err != nil {
				fail(err)
			}
		})
	})
	return m
}

func (m *merger) wait() plan.Summary {
	m.running.Wait()
	return m.summary
}

// commit gives the tables their names, and then writes the manifest.
func (r *run) commit(tables *output.Writer, s plan.Summary, abandoned int64) (*output.Manifest, error) {
	m, err := output.NewManifest(r.study)
	if err != nil {
		return nil, err
	}
	m.Jobs, m.Summary = r.jobs, output.Summary{Points: s.Points, Failed: s.Failed, Warnings: s.Warnings, Text: s.Text}
	if m.AbandonedJobs = abandoned; abandoned > 0 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("No worker could finish %s. Running the same command again retries just those.", layout.Count(abandoned, "job")))
	}
	if builds := r.folder.State.Builds; len(builds) > 1 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("The results come from different builds or processors (%s), so their last digits may differ in another run.",
			strings.Join(slices.Sorted(slices.Values(builds)), "; ")))
	}
	return m, r.replaceTables(tables, m)
}

// replaceTables commits tables and m, and removes the files that only an earlier manifest lists.
func (r *run) replaceTables(tables *output.Writer, m *output.Manifest) (err error) {
	old, _ := output.ReadManifest(r.Dir) // Without one there is nothing to remove.
	m.Format = r.format
	if m.Tables, err = tables.Commit(); err != nil {
		return err
	}
	if err := m.Write(r.Dir); err != nil || old == nil {
		return err
	}
	for _, before := range old.Tables {
		now, _ := m.Table(before.Name)
		for _, name := range before.Files {
			if filepath.IsLocal(name) && !slices.Contains(now.Files, name) {
				_ = os.Remove(filepath.Join(r.Dir, name)) // If it stays, it still holds the same rows.
			}
		}
	}
	return nil
}

// finished returns the manifest if the folder holds the whole run already. It
// rewrites the tables if they are in another format or a copy is missing.
func (r *run) finished() (*output.Manifest, error) {
	if _, err := os.Stat(r.folder.Journal()); !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	m, err := output.ReadManifest(r.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	rewrite := m.Format != r.format
	for _, t := range m.Tables {
		if err := t.Read(r.Dir, func(*table.Batch) error { return nil }); err != nil {
			r.Log.Warn("a finished table is missing or damaged, so the study runs again", "table", t.Name)
			return nil, nil
		}
		for _, name := range t.Files {
			_, err := os.Stat(filepath.Join(r.Dir, name))
			rewrite = rewrite || err != nil
		}
	}
	if !rewrite {
		return m, nil
	}
	tables := output.NewWriter(r.Dir, r.format)
	defer tables.Abort()
	for _, t := range m.Tables {
		if err := errors.Join(tables.Write(table.New(t.Schema())), t.Read(r.Dir, tables.Write)); err != nil {
			return nil, err
		}
	}
	return m, r.replaceTables(tables, m)
}
