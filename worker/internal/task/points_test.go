package task

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

// The solution of y' = c y^2 from 1 is 1/(1 - c t), which blows up at t = 1/c.
const riccatiStudy = `
version: 1
model: {states: [y], equations: {y: c*y^2}}
parameters: {alpha: 1, c: {values: [-4, -3, 2, -2, -1, -0.5, -0.25, 0.125, 0.25, 1]}}
initial: {y: 1}
`

func taskOf(t *testing.T, text string, files ...string) Task {
	t.Helper()
	task, err := New(studytest.Load(t, text, files...))
	if err != nil {
		t.Fatal(err)
	}
	return task
}

// tablesOf computes a job and joins its batches.
func tablesOf(t *testing.T, task Task, w schemas.Work) map[string]*table.Batch {
	t.Helper()
	tables := make(map[string]*table.Batch)
	err := task.Run(t.Context(), w, func(b *table.Batch) error {
		if b.Rows()*len(b.Columns) > 2*batchCells {
			t.Errorf("a batch has %d rows", b.Rows())
		}
		if tables[b.Name] == nil {
			tables[b.Name] = table.New(b.Schema())
		}
		tables[b.Name].Append(b, 0, b.Rows())
		return b.Check()
	})
	if err != nil {
		t.Fatal(err)
	}
	return tables
}

func wantCell(t *testing.T, b *table.Batch, column string, row int, want, within float64) {
	t.Helper()
	if got := b.Column(column).Floats[row]; !(math.Abs(got-want) <= within) {
		t.Fatalf("%s in row %d is %v, want %v", column, row, got, want)
	}
}

func TestSweepMeasuresEachPointAndFailsOnlyBlowUps(t *testing.T) {
	task := taskOf(t, riccatiStudy+"task: sweep\ntime: {from: 0, to: 2, points: 21}\nobserve: {below: -y, hump: t*(2 - t), late: t*y/t}")
	points := tablesOf(t, task, schemas.Work{Count: 10})["points"]
	for row, c := range points.Column("c").Floats {
		if failed := points.Column("status").Texts[row] == "failed"; failed != (c > 0.5) || failed != (points.Column("reason").Texts[row] != "") || failed != points.Column("hump_peak").Empty(row) {
			t.Fatalf("row %d of\n%s", row, layout.Render(points))
		}
		if final := 1 / (1 - 2*c); c < 0.5 {
			wantCell(t, points, "below_final", row, -final, 6e-6)
			wantCell(t, points, "below_peak", row, max(-1, -final), 6e-6)
			wantCell(t, points, "hump_peak_time", row, 1, 0)
			wantCell(t, points, "late_peak", row, max(1/(1-0.1*c), final), 6e-6)
		}
	}
}

func TestSweepScoresAgainstData(t *testing.T) {
	task := taskOf(t, `
version: 1
task: sweep
model: {states: [y], equations: {y: c}}
parameters: {alpha: {values: [1]}, c: {values: [1, 2]}}
initial: {y: 0}
observe: {total: y, new: {increase: y}}
time: {from: 0}
data: {file: d.csv, time: t}`, "d.csv", "t,total,new\n1,1,NA\n2,3,2\n4,NA,5\n")
	points := tablesOf(t, task, schemas.Work{Count: 2})["points"]
	for row, sse := range []float64{0 + 1 + 1 + 9, 1 + 1 + 0 + 1} {
		loglik := -2 * (math.Log(2*math.Pi*sse/4) + 1)
		for column, want := range map[string]float64{"sse": sse, "loglik": loglik, "aic": 2 - 2*loglik, "aicc": 4 - 2*loglik, "bic": math.Log(4) - 2*loglik} {
			wantCell(t, points, column, row, want, 1e-4)
		}
	}
	if n := points.Column("n").Ints; !slices.Equal(n, []int64{4, 4}) {
		t.Errorf("n is %v", n)
	}
}

func TestSimulateHoldsOrStreamsTheSameRows(t *testing.T) {
	const times = 20_001
	for name, limit := range map[string]int{"eight lanes": heldCells, "three lanes": 3 * 2 * times, "streamed": 1} {
		t.Run(name, func(t *testing.T) {
			task := taskOf(t, riccatiStudy+"task: simulate\ntime: {from: 0, to: 2, points: 20001}\nobserve: {y: y, twice: 2*y}")
			task.(*simulateTask).limit = limit
			tables := tablesOf(t, task, schemas.Work{First: 1, Count: 9})
			rows, solved := tables["trajectories"], []int64{1, 3, 4, 5, 6, 7, 8}
			if tables["points"].Rows() != 9 || rows.Rows() != len(solved)*times || len(rows.Columns) != 5 {
				t.Fatalf("%d rows of %d columns for\n%s", rows.Rows(), len(rows.Columns), layout.Render(tables["points"]))
			}
			for row, point := range rows.Column("point").Ints {
				if point != solved[row/times] {
					t.Fatalf("row %d is of point %d", row, point)
				}
				at := float64(row%times) / 10_000
				y := 1 / (1 - rows.Column("c").Floats[row]*at)
				wantCell(t, rows, "t", row, at, 1e-15)
				wantCell(t, rows, "y", row, y, 6e-6)
				wantCell(t, rows, "twice", row, 2*y, 12e-6)
			}
			if err := task.Run(t.Context(), schemas.Work{Count: 2}, func(*table.Batch) error { return io.ErrClosedPipe }); !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("a failure to emit became %v", err)
			}
		})
	}
}

func TestCasesWithOtherStatesShareOneTable(t *testing.T) {
	task := taskOf(t, `
version: 1
task: simulate
parameters: {alpha: 1}
time: {from: 0, values: [2]}
variants:
  one: {model: {states: [x], equations: {x: 1}}, initial: {x: 0}}
  two: {model: {states: [y, x], equations: {x: 2, y: 3}}, initial: {x: 0, y: 0}, observe: {z: 10*x}}`)
	for c, want := range []string{
		"variant  point  t  x  y  z\none          0  2  2  -  -\n",
		"variant  point  t  x  y   z\ntwo          0  2  4  6  40\n",
	} {
		if got := layout.Render(tablesOf(t, task, schemas.Work{Case: c, Count: 1})["trajectories"]); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

func TestBadOrInterruptedJobsGiveNoRows(t *testing.T) {
	for _, name := range []string{"simulate", "sweep"} {
		task := taskOf(t, riccatiStudy+"time: {values: [1]}\ntask: "+name)
		emit := func(b *table.Batch) error {
			t.Errorf("%s emitted\n%s", name, layout.Render(b))
			return nil
		}
		for _, w := range []schemas.Work{{}, {Count: 11}, {First: -1, Count: 2}, {Case: 1, Count: 1}, {Stage: 1, Count: 1}, {First: math.MaxInt64, Count: 2}} {
			if task.Run(t.Context(), w, emit) == nil {
				t.Errorf("%s accepted %+v", name, w)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if err := task.Run(ctx, schemas.Work{Count: 10}, emit); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestMemoryCoversTheStepsOfPECE(t *testing.T) {
	task, w := taskOf(t, riccatiStudy+"task: sweep\ntime: {from: 0, to: 0.25, points: 2}\nsolver: {method: pece, step: 2.5e-6}"), schemas.Work{Count: 1}
	// A step keeps a block of rates and three vectors of weights.
	if got, least := task.Memory(w), int64(100_000*(512+3*64)); got < least {
		t.Errorf("the estimate is %d bytes, but the history alone takes %d", got, least)
	}
}
