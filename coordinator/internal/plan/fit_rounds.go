package plan

import (
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/fitwork"
)

// fitState is what is known of one fit between stages.
type fitState struct {
	c     int
	point int64
	// best is the best point so far, or the first failure. Stage changed found it.
	best    fitting.Result
	changed int
	// origin says where best came from, if not from the fit's own starts.
	origin string
	// tried is the last stage that polished the fit.
	tried int
	// polished is the job that holds best's uncertainty, and profiled the first
	// of those that hold its profiles. A stage of 0 means that there is none.
	polished, profiled jobRef
	// toProfile lists the parameters of best that get a profile.
	toProfile []int
	// lead is a point that a profile found to be better than best.
	lead *fitting.Result
}

func (f *fitState) solved() bool { return f.best.Exit != fitting.Failed }

// fitJob is a job of a stage after the first.
type fitJob struct {
	fit     int
	request fitwork.Request
	origins []string // of each seed
}

func (j *fitJob) add(role fitwork.Role, values []float64, score fitting.Score, origin string) {
	j.request.Seeds = append(j.request.Seeds, fitwork.NewSeed(role, values, score))
	j.origins = append(j.origins, origin)
}

// foldUpTo makes fits hold what the stages before n found.
func (p *fitPlan) foldUpTo(n int, results Results) error {
	if p.folded > n {
		p.folded = 0
	}
	for ; p.folded < n; p.folded++ {
		fold := p.foldRound
		if p.folded == 0 {
			fold = p.foldStarts
		}
		if err := fold(results); err != nil {
			p.folded = 0
			return err
		}
	}
	return nil
}

func (p *fitPlan) foldStarts(results Results) error {
	p.fits = make([]fitState, 0, len(p.groupOf))
	for c := range p.study.Cases {
		for point := range p.study.Cases[c].Design.Len() {
			f := fitState{c: c, point: point}
			ends, err := p.readStarts(&f, results)
			if err != nil {
				return err
			}
			f.best = ends[bestStart(ends)]
			p.fits = append(p.fits, f)
		}
	}
	return nil
}

// bestStart returns the index of the most likely end, or 0 if all failed. Of
// ends that are level it takes the first, so that between mirror images of one
// minimum the user's guess decides, and not rounding.
func bestStart(ends []fitting.Result) int {
	const level = 1e-4 // in log-likelihood
	best := math.Inf(-1)
	for _, end := range ends {
		if end.LogLik > best {
			best = end.LogLik
		}
	}
	return max(0, slices.IndexFunc(ends, func(end fitting.Result) bool { return end.LogLik >= best-level }))
}

func (p *fitPlan) foldRound(results Results) error {
	for number, job := range p.jobsOf(p.folded) {
		f, at := &p.fits[job.fit], jobRef{p.folded, int64(number)}
		reply, err := p.readReply(f, at, results)
		if err != nil {
			return err
		}
		if job.request.Profile == nil {
			f.takePolish(reply, at, job.origins, p.study.Cases[f.c].Fit.Intervals)
		} else {
			f.takeProfile(reply, at, p.merge[f.c])
		}
	}
	return nil
}

func (f *fitState) takePolish(reply *fitwork.Reply, at jobRef, origins []string, intervals string) {
	end, first := reply.Results[0], f.polished.stage == 0
	f.tried = at.stage
	switch {
	case reply.Predictions == nil || reply.Seed < 0 || reply.Seed >= len(origins):
		if first && f.solved() {
			f.best = fitwork.Failure(len(end.Values), end.Reason)
		}
	case first || reply.Seed > 0 && end.LogLik > f.best.LogLik:
		f.best, f.changed, f.origin = end, at.stage, origins[reply.Seed]
		f.polished, f.profiled, f.lead = at, jobRef{}, nil
		f.toProfile = toProfile(intervals, reply.Uncertainty)
	}
}

// mostUnaskedProfiles keeps the profiles that a study did not ask for to a part of its cost.
const mostUnaskedProfiles = 8

// toProfile picks parameters. The curvature can be flat at a minimum that has
// steep sides, so by default a profile decides whether a vague one is determined.
// The curvature then says little of the others either, so if they are few they get one too.
func toProfile(intervals string, u fitting.Uncertainty) []int {
	having := func(doubts ...fitting.Doubt) (picked []int) {
		for j, e := range u.Estimates {
			if doubts == nil || slices.Contains(doubts, e.Doubt) {
				picked = append(picked, j)
			}
		}
		return picked
	}
	switch vague, all := having(fitting.Vague), having(fitting.Vague, ""); {
	case intervals == "profile":
		return having()
	case intervals == "wald" || len(vague) == 0 || len(vague) > mostUnaskedProfiles:
		return nil
	case len(all) > mostUnaskedProfiles:
		return vague
	default:
		return all
	}
}

func (f *fitState) takeProfile(reply *fitwork.Reply, at jobRef, merge fitting.Closeness) {
	if f.profiled.stage != at.stage {
		f.profiled = at
	}
	for _, point := range reply.Results {
		better := point.LogLik > f.best.LogLik && !merge.Tied(point.Score, f.best.Score)
		if better && (f.lead == nil || point.LogLik > f.lead.LogLik) {
			f.lead = &point
		}
	}
}

// jobsOf lists the jobs of a stage, once all before it are folded.
func (p *fitPlan) jobsOf(stage int) []fitJob {
	var jobs []fitJob
	if p.steps[stage-1] == profileStep {
		for i := range p.fits {
			jobs = append(jobs, p.profileJobs(i)...)
		}
		return jobs
	}
	for _, members := range p.groups {
		leaders := p.leaders(members)
		for _, i := range members {
			if p.levels[p.fits[i].c] != p.steps[stage-1] {
				continue
			}
			if job, needed := p.polishJob(i, leaders); needed {
				jobs = append(jobs, job)
			}
		}
	}
	return jobs
}

// profileJobs lists the two sides of each parameter in turn, unless the fit has its profiles.
func (p *fitPlan) profileJobs(i int) []fitJob {
	f := &p.fits[i]
	if f.profiled.stage > 0 {
		return nil
	}
	var jobs []fitJob
	for _, j := range f.toProfile {
		for _, side := range []fitting.Side{fitting.Below, fitting.Above} {
			job := fitJob{fit: i, request: fitwork.Request{Profile: &fitwork.Profile{Parameter: j, Side: side}}}
			job.add(fitwork.Polished, f.best.Values, f.best.Score, "")
			jobs = append(jobs, job)
		}
	}
	return jobs
}

// leaders returns the best fit of each variant in a group.
func (p *fitPlan) leaders(members []int) []*fitState {
	var leaders []*fitState
	for _, i := range members {
		switch f, last := &p.fits[i], len(leaders)-1; {
		case !f.solved():
		case last < 0 || leaders[last].c != f.c:
			leaders = append(leaders, f)
		case f.best.LogLik > leaders[last].best.LogLik:
			leaders[last] = f
		}
	}
	return leaders
}

// mostCurves is the most fits in a study that gets their curves between the data's times.
const mostCurves = 1000

// polishJob gathers a fit's seeds. The first time, every rival gives one: a
// larger variant's best fit may lie within a smaller one that missed it. Later,
// only news of a better point is worth a job.
func (p *fitPlan) polishJob(i int, leaders []*fitState) (job fitJob, needed bool) {
	f := &p.fits[i]
	job.fit, job.request.Curves = i, len(p.fits) <= mostCurves
	if f.polished.stage > 0 {
		job.add(fitwork.Polished, f.best.Values, f.best.Score, f.origin)
	} else if f.solved() {
		job.add(fitwork.Found, f.best.Values, f.best.Score, "")
	}
	own := len(job.origins)
	if f.lead != nil && f.profiled.stage > f.tried {
		job.add(fitwork.Hint, f.lead.Values, f.lead.Score, "a profile")
	}
	for _, rival := range leaders {
		news := rival.changed >= f.tried && !(rival.best.LogLik <= f.best.LogLik)
		if rival.c != f.c && (f.tried == 0 || news) {
			p.seedFrom(&job, f, rival)
		}
	}
	return job, len(job.origins) > own || f.tried == 0 && own > 0
}

// seedFrom carries a rival's best point over to a fit. A parameter that the
// rival lacks is tried both where the fit had it and where it is likeliest to
// switch its term off: at 1 for an order, else as near to 0 as its bounds allow.
func (p *fitPlan) seedFrom(job *fitJob, f, rival *fitState) {
	c, other := &p.study.Cases[f.c], &p.study.Cases[rival.c]
	inputs := p.inputs(rival, rival.best.Values)
	var off, kept []float64
	for j, q := range c.FitParameters() {
		value, known := valueIn(other, q.Name, inputs)
		if !known && c.Fitted[j].Order {
			value = 1
		}
		off = append(off, q.Clamp(value))
		if !known && f.solved() {
			value = f.best.Values[j]
		}
		kept = append(kept, q.Clamp(value))
	}
	role, origin := fitwork.Hint, "variant "+other.Variant
	if p.levels[rival.c] < p.levels[f.c] && other.Fit.Noise == c.Fit.Noise {
		role = fitwork.Nested
	}
	job.add(role, off, rival.best.Score, origin)
	if !slices.Equal(kept, off) {
		job.add(role, kept, rival.best.Score, origin)
	}
}

// valueIn returns a parameter's value in a case. One patch's beta_A falls back on beta.
func valueIn(c *configs.Case, name string, inputs []float64) (float64, bool) {
	for {
		if value, ok := c.Model.Value(name, inputs); ok && !math.IsNaN(value) {
			return value, true
		}
		cut := strings.LastIndexByte(name, '_')
		if cut < 0 {
			return 0, false
		}
		name = name[:cut]
	}
}

// inputs returns the inputs of a fit's model: its point of the design, then the fitted values.
func (p *fitPlan) inputs(f *fitState, fitted []float64) []float64 {
	design := p.study.Cases[f.c].Design
	inputs := make([]float64, len(design.Names()))
	design.Values(f.point, inputs)
	return append(inputs, fitted...)
}
