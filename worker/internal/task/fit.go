package task

import (
	"cmp"
	"context"
	"fmt"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/fitwork"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/solver"
)

// fitTask computes the jobs that package fitwork describes.
type fitTask struct {
	study *configs.Study
	last  *fitter // jobs of one case tend to come in a row
}

func newFit(study *configs.Study) (Task, error) { return &fitTask{study: study}, nil }

func (t *fitTask) Memory(w schemas.Work) int64 {
	c, err := caseOf(t.study, w)
	if err != nil {
		return 0
	}
	// Each descent holds two Jacobians, and predictions for every lane.
	columns := int64(4*len(c.Fitted) + solver.Lanes*(solver.Lanes+2))
	return 2*solverMemory(c) + 8*columns*int64(len(c.Data.Observations))
}

func (t *fitTask) Run(ctx context.Context, w schemas.Work, emit func(*table.Batch) error) error {
	c, err := caseOf(t.study, w)
	if err != nil {
		return err
	}
	if w.Part < 0 || w.Part >= c.Design.Len() {
		return fmt.Errorf("the job names point %d of a case with %d", w.Part, c.Design.Len())
	}
	if t.last == nil || t.last.c != c {
		if t.last, err = newFitter(c); err != nil {
			return err
		}
	}
	t.last.moveTo(w.Part)
	reply, err := t.compute(ctx, w)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	for _, b := range reply.Batches(len(c.Fitted)) {
		if err := emit(b); err != nil {
			return err
		}
	}
	return nil
}

func (t *fitTask) compute(ctx context.Context, w schemas.Work) (fitwork.Reply, error) {
	f := t.last
	if w.Stage == 0 {
		results, err := t.search(ctx, w)
		return fitwork.Reply{Results: results}, err
	}
	request, err := fitwork.Decode(w.Input)
	if err != nil {
		return fitwork.Reply{}, err
	}
	if request.Profile == nil {
		reply, err := f.polish(ctx, request.Seeds)
		if err == nil && request.Curves && reply.Predictions != nil {
			reply.Curves, err = f.curves(ctx, reply.Results[0].Values, reply.Predictions)
		}
		return reply, err
	}
	profile, err := f.Profile(ctx, request.Seeds[0].Result(), request.Profile.Parameter, request.Profile.Side, f.c.Fit.Search)
	return fitwork.Reply{Results: profile.Points, Profile: &profile}, err
}

func (t *fitTask) search(ctx context.Context, w schemas.Work) ([]fitting.Result, error) {
	c := t.last.c
	if w.First < 0 || w.Count < 1 || w.Count > c.Fit.Starts-w.First {
		return nil, fmt.Errorf("the job names %d starts from %d, of a fit with %d", w.Count, w.First, c.Fit.Starts)
	}
	starts := make([][]float64, w.Count)
	for i := range starts {
		starts[i] = c.StartingPoint(t.study.Seed, w.First+int64(i))
	}
	return t.last.Search(ctx, starts, c.Fit.Search)
}
