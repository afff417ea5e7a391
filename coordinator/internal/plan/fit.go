package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/fitwork"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/sweep"
)

// maxFits bounds the fits of a study. The plan keeps each one's best point, and
// streams everything else.
const maxFits = 300_000

// fitPlan runs every fit's starts, and then rounds. A round polishes the
// variants in order of size, each seeded with its rivals' best points so that
// one that contains another cannot end up worse, and then profiles them. A
// later round has jobs only where a rival or a profile has since found a
// better point.
type fitPlan struct {
	study *configs.Study
	*contest
	// steps gives each stage after the first: a level to polish, or profileStep.
	steps []int
	// cuts[c] divides the starts of a fit of case c, and ends[c] is the jobs of stage 0 in cases 0 to c.
	cuts []sweep.Jobs
	ends []int64
	// merge says, for each case, which ends are one minimum.
	merge []fitting.Closeness

	// fits is what the first folded stages have found.
	fits   []fitState
	folded int
}

const profileStep = -1

func newFit(study *configs.Study) (Plan, error) {
	p := &fitPlan{study: study}
	var fits, jobs int64
	for i := range study.Cases {
		c := &study.Cases[i]
		p.cuts = append(p.cuts, sweep.Cut(c.Fit.Starts, startsPerJob(c)))
		p.merge = append(p.merge, closeness(c))
		fits += c.Design.Len()
		jobs += c.Design.Len() * p.cuts[i].Len()
		p.ends = append(p.ends, jobs)
	}
	if fits > maxFits {
		return nil, fault.At(fault.Place{File: study.Files()[0].Path},
			"the study asks for %s, one at each point of each variant and dataset, and the limit is %s; sweep fewer points, or fit a parameter in place of sweeping it",
			layout.Count(fits, "fit"), layout.Count(maxFits, "fit"))
	}
	p.contest = newContest(study)
	p.steps = p.schedule()
	return p, nil
}

func startsPerJob(c *configs.Case) int64 {
	const iterations, slowStart = 50, 2e5 // slow starts come only in as many as fill the lanes
	microseconds := solveCost(c) * float64(len(c.Fitted)+1) * iterations
	if microseconds > slowStart {
		return itemsPerJob(c.Design.Len()*c.Fit.Starts, microseconds, max(1, lanes/int64(len(c.Fitted)+1)))
	}
	return pointsPerJob(c.Design.Len()*c.Fit.Starts, microseconds)
}

// closeness adds the solver's error to a case's tolerances. Without it, fits to
// data that have no noise would all seem to differ.
func closeness(c *configs.Case) fitting.Closeness {
	share := 3 * min(max(cmp.Or(c.Solver.Tolerance, 1e-6), 1e-9), 1e-4)
	peaks := make(map[int]float64)
	for _, o := range c.Data.Observations {
		peaks[o.Observable] = max(peaks[o.Observable], math.Abs(o.Value))
	}
	merge := c.Fit.Merge
	for _, o := range c.Data.Observations {
		switch root := math.Sqrt(o.Weight); c.Fit.Noise.Family {
		case fitting.Gaussian:
			merge.RootSSE = math.Hypot(merge.RootSSE, root*share*peaks[o.Observable])
		case fitting.LogNormal:
			merge.RootSSE = math.Hypot(merge.RootSSE, root*share)
		}
	}
	return merge
}

func (p *fitPlan) schedule() []int {
	var round []int
	for level := range slices.Max(p.levels) + 1 {
		round = append(round, level)
	}
	switch {
	case slices.ContainsFunc(p.study.Cases, func(c configs.Case) bool { return c.Fit.Intervals != "wald" }):
		return slices.Repeat(append(round, profileStep), 3)
	case slices.ContainsFunc(p.groups, func(members []int) bool { return len(members) > 1 }):
		return slices.Repeat(round, 2)
	}
	return round
}

func (p *fitPlan) Stages() int { return 1 + len(p.steps) }

func (p *fitPlan) Stage(n int, earlier Results) (Stage, error) {
	if n == 0 {
		return &fitStage{p.study, p.ends[len(p.ends)-1], p.startsWork}, nil
	}
	if err := p.foldUpTo(n, earlier); err != nil {
		return nil, err
	}
	var works []schemas.Work
	for _, job := range p.jobsOf(n) {
		f := &p.fits[job.fit]
		works = append(works, schemas.Work{Stage: n, Case: f.c, Part: f.point, Count: 1, Input: job.request.Encode()})
	}
	return &fitStage{p.study, int64(len(works)), func(job int64) schemas.Work { return works[job] }}, nil
}

func (p *fitPlan) startsWork(job int64) schemas.Work {
	c, job := locate(p.ends, job)
	first, count := p.cuts[c].Span(job % p.cuts[c].Len())
	return schemas.Work{Case: c, Part: job / p.cuts[c].Len(), First: first, Count: count}
}

// readStarts returns the ends of one fit's starts.
func (p *fitPlan) readStarts(f *fitState, results Results) ([]fitting.Result, error) {
	jobs := p.cuts[f.c].Len()
	first := p.ends[f.c] - (p.study.Cases[f.c].Design.Len()-f.point)*jobs
	var ends []fitting.Result
	for job := range jobs {
		reply, err := p.readReply(f, jobRef{0, first + job}, results)
		if err != nil {
			return nil, err
		}
		ends = append(ends, reply.Results...)
	}
	return ends, nil
}

// jobRef names a job of a run.
type jobRef struct {
	stage int
	job   int64
}

func (p *fitPlan) readReply(f *fitState, at jobRef, results Results) (*fitwork.Reply, error) {
	var reply fitwork.Reply
	k := len(p.study.Cases[f.c].Fitted)
	return &reply, results.Read(at.stage, at.job, func(b *table.Batch) error { return reply.Take(k, b) })
}

// fitStage is any stage of a fitPlan.
type fitStage struct {
	study *configs.Study
	jobs  int64
	work  func(job int64) schemas.Work
}

func (s *fitStage) Jobs() int64 { return s.jobs }

func (s *fitStage) Work(job int64) schemas.Work { return s.work(job) }

func (s *fitStage) Check(w schemas.Work, b *table.Batch) error {
	return layout.Match(b, fitwork.Tables(len(s.study.Cases[w.Case].Fitted))...)
}

func isProfile(w schemas.Work) bool {
	request, err := fitwork.Decode(w.Input)
	return err == nil && request.Profile != nil
}

func (s *fitStage) Complete(w schemas.Work, rows map[string]int64) error {
	c := &s.study.Cases[w.Case]
	want := map[string]int64{fitwork.ResultsTable: w.Count}
	switch {
	case isProfile(w):
		want = map[string]int64{fitwork.LimitTable: 1}
	case rows[fitwork.EstimatesTable]+rows[fitwork.PredictionsTable] > 0:
		want[fitwork.EstimatesTable] = int64(len(c.Fitted)) + 1
		want[fitwork.PredictionsTable] = int64(len(c.Data.Observations))
	}
	for name, count := range want {
		if rows[name] != count {
			return fmt.Errorf("a job of a fit returned %d rows of %s, not %d", rows[name], name, count)
		}
	}
	return nil
}

func (s *fitStage) Failed(w schemas.Work, reason string) []*table.Batch {
	k := len(s.study.Cases[w.Case].Fitted)
	failure := fitwork.Failure(k, reason)
	reply := fitwork.Reply{Results: slices.Repeat([]fitting.Result{failure}, int(w.Count))}
	if isProfile(w) {
		reply = fitwork.Reply{Profile: &fitting.Profile{Limit: math.NaN()}}
	}
	return reply.Batches(k)
}
