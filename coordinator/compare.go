package coordinator

import (
	"context"
	"errors"
	"io"

	"github.com/fracsweep/fracsweep/coordinator/internal/drift"
)

// CompareOptions says how close two runs must be, and where the findings go.
// The zero value takes its tolerances from the old run and writes nothing.
type CompareOptions struct {
	// A number passes if |new - old| <= ATol + RTol |old|. A nil RTol is ten times
	// the old run's solver tolerance, and a nil ATol suits each column, such as
	// that share of a curve's peak. An RTol of 0 alone allows no difference at all.
	RTol, ATol *float64
	// Text receives a report for people.
	Text io.Writer
	// JUnit receives a JUnit XML report, even if the runs cannot be read.
	JUnit io.Writer
}

// Compare reports whether the run in newDir has the results of the one in oldDir.
// Both are output folders, or folders of output folders that are paired by name.
// Tables may be in any format and of any size.
func Compare(ctx context.Context, oldDir, newDir string, o CompareOptions) (same bool, err error) {
	report, failed := drift.Compare(ctx, oldDir, newDir, drift.Tolerance{Relative: o.RTol, Absolute: o.ATol})
	if failed == nil && o.Text != nil {
		_, err = io.WriteString(o.Text, report.String())
	}
	if o.JUnit != nil {
		err = errors.Join(err, report.WriteJUnit(o.JUnit, failed))
	}
	return failed == nil && report.Same(), errors.Join(failed, err)
}
