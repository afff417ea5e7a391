package plan

import (
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/fitwork"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

// fitRun takes a plan of four fits through its stages, with made-up workers.
type fitRun struct {
	Plan
	works   [][]schemas.Work
	results map[jobRef][]*table.Batch
	tables  mergedTables
	summary Summary
}

func (r *fitRun) Read(stage int, job int64, each func(*table.Batch) error) error {
	for _, b := range r.results[jobRef{stage, job}] {
		if err := each(b); err != nil {
			return err
		}
	}
	return nil
}

// madeUpReply ends every descent at one point, and every profile at 1.5 on its side of zero.
func madeUpReply(w schemas.Work) fitwork.Reply {
	best := fitting.Result{Values: []float64{0}, Score: fitting.Score{SSE: 4, LogLik: -9}, Exit: fitting.Converged}
	reply := fitwork.Reply{Results: slices.Repeat([]fitting.Result{best}, int(w.Count))}
	if request, _ := fitwork.Decode(w.Input); request.Profile != nil {
		reply.Profile = &fitting.Profile{Limit: 1.5 * float64(request.Profile.Side)}
	} else if w.Stage > 0 {
		reply.Predictions = []float64{1, 1, 1, 1}
		reply.Uncertainty = fitting.Uncertainty{Estimates: []fitting.Estimate{{StdError: 1, Lower: -2, Upper: 2}}, Correlations: [][]float64{{1}}}
	}
	return reply
}

func runFits(t *testing.T, lost func(schemas.Work) bool) *fitRun {
	t.Helper()
	p, err := newFit(studytest.Load(t, `
task: fit
model: {states: [y], equations: {y: -rate*y}}
parameters: {alpha: {values: [0.5, 1]}, rate: {fit: [-5, 5]}}
initial: {y: 1}
data: {file: y.csv, time: day}
fit: {starts: 37, intervals: [profile]}
variants: {many: {}, few: {fit: {starts: 3}}}`, "y.csv", "day,y\n0,2\n1,0\n2,2\n3,0\n"))
	if err != nil {
		t.Fatal(err)
	}
	r := &fitRun{Plan: p, works: make([][]schemas.Work, p.Stages()), results: map[jobRef][]*table.Batch{}, tables: mergedTables{}}
	for n := range p.Stages() {
		stage, err := p.Stage(n, r)
		if err != nil {
			t.Fatal(err)
		}
		for job := range stage.Jobs() {
			w := stage.Work(job)
			reply := madeUpReply(w)
			batches, rows := reply.Batches(1), map[string]int64{}
			if lost(w) {
				batches = stage.Failed(w, "out of memory")
			}
			for _, b := range batches {
				if rows[b.Name] += int64(b.Rows()); stage.Check(w, b) != nil {
					t.Fatalf("job %+v: %v", w, stage.Check(w, b))
				}
			}
			if err := stage.Complete(w, rows); err != nil || stage.Complete(w, nil) == nil {
				t.Fatalf("job %+v: its result gives %v, and no result %v", w, err, stage.Complete(w, nil))
			}
			r.works[n], r.results[jobRef{n, job}] = append(r.works[n], w), batches
		}
	}
	if r.summary, err = p.Merge(r, r.tables); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestEveryStartRunsOnceAndEveryFitIsPolishedAndProfiledOnce(t *testing.T) {
	r := runFits(t, func(schemas.Work) bool { return false })
	var next [2][2]int64
	for _, w := range r.works[0] {
		if w.First != next[w.Case][w.Part] {
			t.Fatalf("job %+v does not follow start %d", w, next[w.Case][w.Part])
		}
		next[w.Case][w.Part] += w.Count
	}
	if later := slices.Concat(r.works[1:]...); next != [2][2]int64{{37, 37}, {3, 3}} || len(later) != 4*3 {
		t.Errorf("the starts are %v, and %d jobs follow them", next, len(later))
	}
	if weights := r.tables["comparison"].Column("weight").Floats; !slices.Equal(weights, []float64{0.5, 0.5, 0.5, 0.5}) {
		t.Errorf("equal rivals at each order weigh %v", weights)
	}
	if limits := r.tables["estimates"].Column("profile_lower").Floats; !slices.Equal(limits, []float64{-1.5, -1.5, -1.5, -1.5}) || r.summary.Warnings != nil {
		t.Errorf("the lower limits are %v, with the warnings %q", limits, r.summary.Warnings)
	}
}

func TestALostJobCostsOnlyItsOwnPartOfAFit(t *testing.T) {
	first := func(w schemas.Work) bool { return w.Case == 0 && w.Part == 0 }
	for _, c := range []struct {
		lost    func(schemas.Work) bool
		status  string
		warning string
	}{
		{func(w schemas.Work) bool { return first(w) && w.Stage == 0 && w.First < 16 }, layout.StatusOK, "16 of 37 starts failed; the first: out of memory"},
		{func(w schemas.Work) bool { return first(w) && w.Stage == 0 }, layout.StatusOK, "came from variant few"},
		{func(w schemas.Work) bool { return first(w) && w.Stage > 0 }, layout.StatusFailed, "out of memory"},
		{func(w schemas.Work) bool { return first(w) && isProfile(w) }, layout.StatusOK, "could not be followed to its end"},
	} {
		r := runFits(t, c.lost)
		statuses, warnings := r.tables["comparison"].Column("status").Texts, strings.Join(r.summary.Warnings, "\n")
		if !slices.Equal(statuses, []string{c.status, layout.StatusOK, layout.StatusOK, layout.StatusOK}) || !strings.Contains(warnings, c.warning) {
			t.Errorf("the fits are %v, want the first %s and a warning with %q in:\n%s", statuses, c.status, c.warning, warnings)
		}
		if rows := r.tables["starts"].Rows(); rows != 80 {
			t.Errorf("%d starts have a row", rows)
		}
	}
}
