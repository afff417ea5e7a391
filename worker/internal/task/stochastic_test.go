package task

import (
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

const pathStudy = `
version: 1
task: stochastic
model: {states: [X], flows: [{from: X, rate: k*X}]}
parameters: {alpha: 0.8, k: {values: [1, -1, 1.000001]}}
initial: {X: 1000}
time: {values: [1]}
observe: {twice: 2*X}
stochastic: {paths: 20, keep: 20}`

// drawRuns computes runs of paths, given by their edges, and joins their tables.
func drawRuns(t *testing.T, study string, edges ...int64) (map[string]*table.Batch, error) {
	t.Helper()
	task, err := New(studytest.Load(t, study))
	tables := map[string]*table.Batch{}
	for i := 1; i < len(edges) && err == nil; i++ {
		err = task.Run(t.Context(), schemas.Work{First: edges[i-1], Count: edges[i] - edges[i-1]}, func(b *table.Batch) error {
			if tables[b.Name] == nil {
				tables[b.Name] = table.New(b.Schema())
			}
			tables[b.Name].Append(b, 0, b.Rows())
			return b.Check()
		})
	}
	return tables, err
}

func TestAPathDependsOnItsSeedAndNotOnItsJob(t *testing.T) {
	paths := func(study string, edges ...int64) []float64 {
		tables, err := drawRuns(t, study, edges...)
		if err != nil {
			t.Fatal(err)
		}
		return tables[layout.PathsTable].Column("X").Floats
	}
	whole := paths(pathStudy, 0, 60)
	if cut := paths(pathStudy, 0, 7, 20, 40, 41, 60); len(whole) != 40 || !slices.Equal(whole, cut) {
		t.Fatalf("one job drew %v, and five drew %v", whole, cut)
	}
	if slices.Equal(whole[:20], whole[20:]) || slices.Equal(whole, paths(pathStudy+"\nseed: 2", 0, 60)) {
		t.Error("another point, or another seed, drew the same paths")
	}
}

func TestTalliesDescribeTheKeptPaths(t *testing.T) {
	tables, err := drawRuns(t, pathStudy, 0, 40)
	if err != nil {
		t.Fatal(err)
	}
	mean := 0.0
	for _, x := range tables[layout.PathsTable].Column("X").Floats {
		mean += x / 20
	}
	if twice, err := tally.Decode(tables[layout.TalliesTable].Column("tally").Texts[1]); err != nil || math.Abs(twice.Mean()-2*mean) > 1e-9 {
		t.Errorf("the tally of 2*X has the mean %v (%v), want %v", twice.Mean(), err, 2*mean)
	}
	failures := tables[layout.FailuresTable]
	if !slices.Equal(failures.Column("point").Ints, []int64{1}) || !strings.Contains(failures.Column("reason").Texts[0], "the flow from X") {
		t.Errorf("the negative rate gave the failures %+v", failures)
	}
}

func TestPathsOutsideTheStudyAreRefused(t *testing.T) {
	for _, edges := range [][]int64{{-1, 3}, {5, 5}, {59, 61}} {
		if _, err := drawRuns(t, pathStudy, edges...); err == nil {
			t.Errorf("paths %v were drawn", edges)
		}
	}
}
