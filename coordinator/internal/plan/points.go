package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/sweep"
)

const (
	// lanes is the number of points that a worker solves at once.
	lanes = 8
	// A summary shows at most so many rows, and columns of values.
	shownRows, shownColumns = 12, 6
)

// pointTask describes a task whose points are independent: each job computes a
// run of one case's points, and the final tables are the jobs' rows end to end.
type pointTask struct {
	// tables starts with the points table, which has one row for each point.
	tables []table.Schema
	// perJob returns the points in a job of a case, in a study of so many; see pointsPerJob.
	perJob func(c *configs.Case, points int64) int64
	// complete, if set, checks a job's row counts in the other tables.
	complete func(w schemas.Work, rows map[string]int64) error
	// digest returns an empty digest.
	digest func() digest
}

// digest sees each batch as it is merged, and then adds to the summary.
type digest interface {
	see(c int, b *table.Batch)
	finish(*Summary)
}

// pointPlan is the Plan of a pointTask, and its only Stage.
type pointPlan struct {
	pointTask
	study *configs.Study
	lead  *layout.Lead
	// cuts[c] divides the points of case c, and ends[c] is the jobs in cases 0 to c.
	cuts []taperedCut
	ends []int64
}

func newPointPlan(study *configs.Study, task pointTask) *pointPlan {
	p := &pointPlan{pointTask: task, study: study, lead: layout.NewLead(study)}
	jobs, points := int64(0), allPoints(study)
	for i := range study.Cases {
		c := &study.Cases[i]
		cut := taper(c.Design.Len(), task.perJob(c, points), i == len(study.Cases)-1)
		jobs += cut.Len()
		p.cuts, p.ends = append(p.cuts, cut), append(p.ends, jobs)
	}
	return p
}

// taperedCut is jobs of one size, and then a tail of shorter ones.
type taperedCut struct {
	body, tail sweep.Jobs
	tailStart  int64
}

// taper cuts points into jobs. If they are the study's last, the final sixteenth
// goes into jobs a quarter as long, so that the workers finish close together.
func taper(points, perJob int64, last bool) taperedCut {
	start, short := points, perJob/4/lanes*lanes
	if last && short > 0 {
		start = (points - points/16) / perJob * perJob
	}
	return taperedCut{sweep.Cut(start, perJob), sweep.Cut(points-start, short), start}
}

func (c taperedCut) Len() int64 { return c.body.Len() + c.tail.Len() }

func (c taperedCut) Span(job int64) (first, count int64) {
	if job < c.body.Len() {
		return c.body.Span(job)
	}
	first, count = c.tail.Span(job - c.body.Len())
	return c.tailStart + first, count
}

// allPoints counts the points of every case. Jobs are sized by the whole study,
// or one of many small cases would have far too many.
func allPoints(study *configs.Study) (points int64) {
	for i := range study.Cases {
		points += study.Cases[i].Design.Len()
	}
	return points
}

// pointsPerJob is itemsPerJob for points that are solved eight at once.
func pointsPerJob(points int64, microseconds float64) int64 {
	return itemsPerJob(points, microseconds, lanes)
}

// itemsPerJob sizes jobs from a rough cost of one item, in whole
// groups. A job lasts about 25 ms in a study of a second and grows as the square
// root of the study's cost, up to 2 s, so that both the queue's share of the
// time and the wait for the last job stay small. A cheap study is still cut
// into 32 jobs, in case the guess is low.
func itemsPerJob(items int64, microseconds float64, group int64) int64 {
	const fewestJobs = 32
	total := float64(items) * microseconds
	job := min(max(25e3, 25*math.Sqrt(total)), 2e6)
	size := min(job/microseconds, float64(items)/fewestJobs)
	return group * max(1, int64(math.Ceil(size/float64(group))))
}

// solveCost guesses the microseconds that one point of a case takes to solve.
// Only the size of jobs depends on it.
func solveCost(c *configs.Case) float64 {
	states, times := float64(len(c.Model.States())), float64(len(c.Times))
	perState := 2.5 + 0.01*times
	if c.Solver.Step > 0 { // pece, whose steps grow dearer until its FFT takes over
		steps := (c.Times[len(c.Times)-1] - c.Start) / c.Solver.Step
		perState += steps * min(2e-4*steps, 0.5)
	}
	return perState * states * (1 + states/64)
}

func (p *pointPlan) Stages() int { return 1 }

func (p *pointPlan) Stage(int, Results) (Stage, error) { return p, nil }

func (p *pointPlan) Jobs() int64 { return p.ends[len(p.ends)-1] }

func (p *pointPlan) Work(job int64) schemas.Work {
	c, job := locate(p.ends, job)
	first, count := p.cuts[c].Span(job)
	return schemas.Work{Case: c, First: first, Count: count}
}

// locate returns a job's case and its number there, given the jobs up to the end of each case.
func locate(ends []int64, job int64) (c int, within int64) {
	if c, _ = slices.BinarySearch(ends, job+1); c > 0 {
		job -= ends[c-1]
	}
	return c, job
}

func (p *pointPlan) Check(w schemas.Work, b *table.Batch) error {
	if err := layout.Match(b, p.tables...); err != nil {
		return err
	}
	for _, point := range b.Column("point").Ints {
		if point < w.First || point >= w.First+w.Count {
			return fmt.Errorf("table %s holds point %d in the job of points %d to %d", b.Name, point, w.First, w.First+w.Count-1)
		}
	}
	return nil
}

func (p *pointPlan) Complete(w schemas.Work, rows map[string]int64) error {
	if got := rows[layout.PointsTable]; got != w.Count {
		return fmt.Errorf("a job of %d points returned %d", w.Count, got)
	}
	if p.complete == nil {
		return nil
	}
	return p.complete(w, rows)
}

func (p *pointPlan) Failed(w schemas.Work, reason string) []*table.Batch {
	design := p.study.Cases[w.Case].Design
	b, values := table.New(p.tables[0]), make([]float64, len(design.Names()))
	for point := w.First; point < w.First+w.Count; point++ {
		design.Values(point, values)
		p.lead.Failed(b, w.Case, point, values, reason)
	}
	return []*table.Batch{b}
}

func (p *pointPlan) Merge(results Results, out Sink) (Summary, error) {
	for _, schema := range p.tables {
		if err := out.Write(table.New(schema)); err != nil {
			return Summary{}, err
		}
	}
	var summary Summary
	digest := p.digest()
	for job := range p.Jobs() {
		c := p.Work(job).Case
		err := results.Read(0, job, func(b *table.Batch) error {
			if b.Name == layout.PointsTable {
				p.count(&summary, c, b)
			}
			digest.see(c, b)
			return out.Write(b)
		})
		if err != nil {
			return Summary{}, err
		}
	}
	digest.finish(&summary)
	return summary, writeData(p.study, out)
}

// count adds a batch of the points table to the summary, and warns of the first failure.
func (p *pointPlan) count(summary *Summary, c int, b *table.Batch) {
	summary.Points += int64(b.Rows())
	for row, status := range b.Column("status").Texts {
		if status == layout.StatusOK {
			continue
		}
		if summary.Failed++; summary.Failed == 1 {
			where := describePoint(&p.study.Cases[c], b.Column("point").Ints[row])
			summary.Warnings = append(summary.Warnings, fmt.Sprintf("The first failure is at %s: %s.", where, b.Column("reason").Texts[row]))
		}
	}
}

// describePoint returns words such as "point 2 (variant a, beta = 60)".
func describePoint(c *configs.Case, point int64) string {
	var parts []string
	if c.Dataset != "" {
		parts = append(parts, "dataset "+c.Dataset)
	}
	if c.Variant != "" {
		parts = append(parts, "variant "+c.Variant)
	}
	names := c.Design.Names()
	values := make([]float64, len(names))
	c.Design.Values(point, values)
	for i, name := range names {
		parts = append(parts, name+" = "+layout.Short(values[i]))
	}
	if parts == nil {
		return fmt.Sprintf("point %d", point)
	}
	return fmt.Sprintf("point %d (%s)", point, strings.Join(parts, ", "))
}
