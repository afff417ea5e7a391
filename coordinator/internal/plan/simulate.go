package plan

import (
	"fmt"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

// jobCells bounds the result of a simulation's job, unless one point exceeds it.
const jobCells = 2 << 20

func newSimulate(study *configs.Study) (Plan, error) {
	l := layout.NewSimulate(study)
	return newPointPlan(study, pointTask{
		tables: []table.Schema{l.Points, l.Trajectories},
		perJob: func(c *configs.Case, points int64) int64 {
			cells := int64(len(c.Times)) * int64(len(l.Trajectories.Fields))
			most := jobCells / cells
			if most > lanes {
				most -= most % lanes
			}
			return min(most, pointsPerJob(points, solveCost(c)+0.02*float64(cells)))
		},
		complete: func(w schemas.Work, rows map[string]int64) error {
			// A point has a row for every time, or it failed and has none.
			times, got := int64(len(study.Cases[w.Case].Times)), rows[layout.TrajectoriesTable]
			if got%times != 0 || got/times > w.Count {
				return fmt.Errorf("a job of %d points and %d times returned %d rows", w.Count, times, got)
			}
			return nil
		},
		digest: func() digest { return &simulateDigest{study: study, layout: l, finals: table.New(l.Trajectories)} },
	}), nil
}

// simulateDigest keeps the last row of the first few points.
type simulateDigest struct {
	study  *configs.Study
	layout *layout.Simulate
	finals *table.Batch
}

func (d *simulateDigest) see(c int, b *table.Batch) {
	if b.Name != layout.TrajectoriesTable || d.finals.Rows() == shownRows {
		return
	}
	times := d.study.Cases[c].Times
	for row, t := range b.Columns[d.layout.Width()].Floats {
		if t == times[len(times)-1] && d.finals.Rows() < shownRows {
			d.finals.Append(b, row, row+1)
		}
	}
}

func (d *simulateDigest) finish(summary *Summary) {
	if d.finals.Rows() == 0 {
		return
	}
	summary.Text = "At the last time:\n"
	if int64(d.finals.Rows()) < summary.Points-summary.Failed {
		summary.Text = fmt.Sprintf("At the last time, for the first %d points:\n", d.finals.Rows())
	}
	// The observables are what the user asked to see, so they go before the states.
	columns, states := d.finals.Columns, d.layout.Width()+1
	shown := &table.Batch{Columns: columns[:states:states]}
	shown.Columns = append(shown.Columns, columns[states+len(d.layout.States):]...)
	shown.Columns = append(shown.Columns, columns[states:][:len(d.layout.States)]...)
	shown.Columns = shown.Columns[:min(len(columns), states+shownColumns)]
	summary.Text += layout.Render(shown)
}
