package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/tally"
	"github.com/fracsweep/fracsweep/schemas"
)

func planPaths(t *testing.T, points, paths int) *stochasticPlan {
	t.Helper()
	p, err := newStochastic(studytest.Load(t, fmt.Sprintf(`
version: 1
task: stochastic
model: {states: [X], flows: [{from: X, rate: k*X}]}
parameters: {alpha: 0.8, k: {from: 1, to: 2, points: %d}}
initial: {X: 10}
time: {from: 0, to: 4, points: 5}
stochastic: {paths: %d}`, points, paths)))
	if err != nil {
		t.Fatal(err)
	}
	return p.(*stochasticPlan)
}

// numberedPaths stands for workers on whose paths X is the path's number within
// its case, plus t, and whose even paths are extinct. One job is lost.
type numberedPaths struct {
	plan *stochasticPlan
	lost int64
}

func (n numberedPaths) result(job int64) (schemas.Work, *table.Batch) {
	w := n.plan.Work(job)
	if job == n.lost {
		return w, n.plan.Failed(w, "out of memory")[0]
	}
	b := table.New(n.plan.layout.Tallies)
	first, points := n.plan.points(w)
	values := make([]float64, w.Count/points)
	for p := range points {
		for cell := range n.plan.layout.Cells(0) {
			for i := range values {
				path := w.First + p*int64(len(values)) + int64(i)
				values[i] = float64([]int64{path + cell/2, path % 2}[cell%2])
			}
			part := tally.Of(values)
			layout.NewRow(b).Int(first + p).Int(cell).Text(part.Encode())
		}
	}
	return w, b
}

func (n numberedPaths) Read(_ int, job int64, each func(*table.Batch) error) error {
	w, b := n.result(job)
	if err := n.plan.Check(w, b); err != nil {
		return err
	}
	if err := n.plan.Complete(w, map[string]int64{b.Name: int64(b.Rows())}); err != nil {
		return err
	}
	return each(b)
}

func TestEveryPathIsSummarisedOnce(t *testing.T) {
	for _, c := range []struct{ points, paths, heldBins int }{{2, 1000, 1 << 20}, {2, 1000, 5000}, {301, 6, 1}, {3, 50002, 1}} {
		p, tables := planPaths(t, c.points, c.paths), mergedTables{}
		p.heldBins = int64(c.heldBins)
		if summary, err := p.Merge(numberedPaths{p, -1}, tables); err != nil || summary.Points != int64(c.points) || p.Jobs() < 16 {
			t.Fatalf("%v: %d jobs gave %+v, %v", c, p.Jobs(), summary, err)
		}
		rows, n := tables[layout.SummaryTable], float64(c.paths)
		if rows.Rows() != 5*c.points {
			t.Fatalf("%v: %d rows", c, rows.Rows())
		}
		for row := range rows.Rows() {
			least := float64(row/5*c.paths + row%5)
			for name, want := range map[string]float64{
				"t": float64(row % 5), "X_mean": least + (n-1)/2, "X_sd": math.Sqrt(n * (n + 1) / 12), "X_q05": least + 0.05*(n-1), "extinction": 0.5,
			} {
				if got := rows.Column(name).Floats[row]; !(math.Abs(got-want) <= 1e-12*want) {
					t.Fatalf("%v: row %d has %s = %v, want %v", c, row, name, got, want)
				}
			}
		}
	}
}

func TestOneLostJobFailsItsPointAlone(t *testing.T) {
	p, tables := planPaths(t, 2, 1000), mergedTables{}
	summary, err := p.Merge(numberedPaths{p, 3}, tables)
	if err != nil || summary.Failed != 1 || !strings.Contains(summary.Warnings[0], "out of memory") {
		t.Fatalf("got %+v, %v", summary, err)
	}
	status, points := tables[layout.PointsTable].Column("status").Texts, tables[layout.SummaryTable].Column("point").Ints
	if !slices.Equal(status, []string{"failed", "ok"}) || !slices.Equal(points, []int64{1, 1, 1, 1, 1}) {
		t.Errorf("the points are %v, and the summary has rows for %v", status, points)
	}
}

func TestTalliesOfAnotherJobAreRefused(t *testing.T) {
	p := planPaths(t, 2, 1000)
	w, b := numberedPaths{p, -1}.result(0)
	if p.Check(p.Work(p.Jobs()-1), b) == nil || p.Complete(w, map[string]int64{b.Name: 9}) == nil {
		t.Error("another point's tallies, or too few, were accepted")
	}
	if w.Count++; p.Check(w, b) == nil {
		t.Error("tallies of too few paths were accepted")
	}
}
