package plan

import (
	"fmt"
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/tally"
	"github.com/fracsweep/fracsweep/schemas"
)

// stochasticPlan is the Plan of the task stochastic, and its only Stage.
type stochasticPlan struct {
	study  *configs.Study
	layout *layout.Stochastic
	cuts   []pathCut // by case
	ends   []int64   // the jobs in cases 0 to c
	// heldBins bounds the memory of a merge.
	heldBins int64
}

// pathCut divides a case's points into groups, and each group's paths into
// jobs. Either a group is one point or it is one job.
type pathCut struct{ points, jobs int64 }

func newStochastic(study *configs.Study) (Plan, error) {
	p := &stochasticPlan{study: study, layout: layout.NewStochastic(study), heldBins: 4 << 20}
	var jobs int64
	for i := range study.Cases {
		c := &study.Cases[i]
		points, paths := c.Design.Len(), c.Stochastic.Paths
		size := min(p.layout.JobPaths(i), pointsPerJob(points*paths, pathCost(c, p.layout.Cells(i))))
		cut := pathCut{points: max(1, size/paths), jobs: (paths + size - 1) / size}
		jobs += (points + cut.points - 1) / cut.points * cut.jobs
		p.cuts, p.ends = append(p.cuts, cut), append(p.ends, jobs)
	}
	return p, nil
}

// pathCost guesses the microseconds of one path, as if everyone moved twice.
func pathCost(c *configs.Case, cells int64) float64 {
	values := make([]float64, len(c.Design.Names()))
	c.Design.Values(c.Design.Len()/2, values)
	events := 0.0
	if sampler, err := c.Sampler(values); err == nil {
		_, counts := sampler.Initial()
		for _, count := range counts {
			events += 2 * count
		}
	}
	if !c.Stochastic.Exact {
		events = min(events, 1e4*float64(len(c.Model.States())))
	}
	return 0.05*events + 0.3*float64(len(c.Times)) + 0.05*float64(cells)
}

func (p *stochasticPlan) Stages() int { return 1 }

func (p *stochasticPlan) Stage(int, Results) (Stage, error) { return p, nil }

func (p *stochasticPlan) Jobs() int64 { return p.ends[len(p.ends)-1] }

func (p *stochasticPlan) Work(job int64) schemas.Work {
	index, _ := slices.BinarySearch(p.ends, job+1)
	if index > 0 {
		job -= p.ends[index-1]
	}
	c, cut := &p.study.Cases[index], p.cuts[index]
	point, part := job/cut.jobs*cut.points, job%cut.jobs
	paths := min(cut.points, c.Design.Len()-point) * c.Stochastic.Paths
	from, to := paths*part/cut.jobs, paths*(part+1)/cut.jobs
	return schemas.Work{Case: index, First: point*c.Stochastic.Paths + from, Count: to - from}
}

// points returns the first point that a job touches, and how many it does.
func (p *stochasticPlan) points(w schemas.Work) (first, count int64) {
	paths := p.study.Cases[w.Case].Stochastic.Paths
	return w.First / paths, (w.Count + paths - 1) / paths
}

func (p *stochasticPlan) Check(w schemas.Work, b *table.Batch) error {
	if err := layout.Match(b, p.layout.Tallies, p.layout.Failures, p.layout.Paths); err != nil {
		return err
	}
	first, count := p.points(w)
	if slices.ContainsFunc(b.Column("point").Ints, func(point int64) bool { return point < first || point >= first+count }) {
		return fmt.Errorf("table %s holds another point in the job of points %d to %d", b.Name, first, first+count-1)
	}
	if b.Name != layout.TalliesTable {
		return nil
	}
	paths, cells := w.Count/count, p.layout.Cells(w.Case)
	for row, cell := range b.Column("cell").Ints {
		if t, err := tally.Decode(b.Column("tally").Texts[row]); err != nil || t.Count() != paths || cell < 0 || cell >= cells {
			return fmt.Errorf("cell %d of %d does not hold a tally of %d paths", cell, cells, paths)
		}
	}
	return nil
}

func (p *stochasticPlan) Complete(w schemas.Work, rows map[string]int64) error {
	c := &p.study.Cases[w.Case]
	_, count := p.points(w)
	done := count - rows[layout.FailuresTable]
	kept := max(0, min(w.Count/count, c.Stochastic.Keep-w.First%c.Stochastic.Paths))
	if rows[layout.TalliesTable] != done*p.layout.Cells(w.Case) || rows[layout.PathsTable] != done*kept*int64(len(c.Times)) {
		return fmt.Errorf("a job that finished %d points returned %d tallies and %d rows of paths", done, rows[layout.TalliesTable], rows[layout.PathsTable])
	}
	return nil
}

func (p *stochasticPlan) Failed(w schemas.Work, reason string) []*table.Batch {
	b := table.New(p.layout.Failures)
	first, count := p.points(w)
	for point := first; point < first+count; point++ {
		layout.NewRow(b).Int(point).Text(reason)
	}
	return []*table.Batch{b}
}
