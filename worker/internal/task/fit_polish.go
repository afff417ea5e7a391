package task

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/fitwork"
)

const (
	// mostHints bounds the descents from other fits' points, for a study with many variants.
	mostHints = 8
	// leastGain is the rise in log-likelihood by which another point displaces the fit's own.
	leastGain = 1e-5
)

// candidate is a point, scored by this fit, and the seed that it came from.
type candidate struct {
	fitting.Result
	seed      int
	predicted []float64
}

// polish returns the best fit that the seeds lead to.
func (f *fitter) polish(ctx context.Context, seeds []fitwork.Seed) (fitwork.Reply, error) {
	scored, failure := f.scoreSeeds(ctx, seeds)
	if len(scored) == 0 {
		return fitwork.Reply{Results: []fitting.Result{fitwork.Failure(len(f.Parameters), failure.Error())}}, nil
	}
	best, err := f.descend(ctx, seeds, scored)
	if err != nil {
		return fitwork.Reply{}, err
	}
	for _, c := range scored {
		if seed := seeds[c.seed]; seed.Role == fitwork.Nested && float64(seed.LogLik) > best.LogLik && f.reproduces(c, seed) {
			best = c
			best.Score = seed.Result().Score
		}
	}
	uncertainty, err := f.Uncertainty(ctx, best.Values)
	if err != nil {
		reason := "the model fails next to the best fit: " + err.Error()
		return fitwork.Reply{Results: []fitting.Result{fitwork.Failure(len(f.Parameters), reason)}}, nil
	}
	return fitwork.Reply{Results: []fitting.Result{best.Result}, Seed: best.seed, Uncertainty: uncertainty, Predictions: best.predicted}, nil
}

// scoreSeeds returns the seeds at which the model works, best first, and a failure if there was one.
func (f *fitter) scoreSeeds(ctx context.Context, seeds []fitwork.Seed) (scored []candidate, failure error) {
	for i, seed := range seeds {
		c, err := f.score(ctx, seed.Result(), i)
		if err != nil {
			failure = cmp.Or(failure, err)
			continue
		}
		scored = append(scored, c)
	}
	slices.SortStableFunc(scored, func(a, b candidate) int { return cmp.Compare(b.LogLik, a.LogLik) })
	return scored, failure
}

// score solves a result's point on a mesh of its own, so that the score and the predictions agree to the last digit.
func (f *fitter) score(ctx context.Context, r fitting.Result, seed int) (candidate, error) {
	predicted, err := f.Predict(ctx, r.Values)
	if err != nil {
		return candidate{}, err
	}
	r.Score = f.Likelihood.Score(predicted)
	return candidate{r, seed, predicted}, nil
}

// descend polishes the fit's own point, and the best that the others lead to if that is better.
func (f *fitter) descend(ctx context.Context, seeds []fitwork.Seed, scored []candidate) (candidate, error) {
	own := func(c candidate) bool {
		role := seeds[c.seed].Role
		return role == fitwork.Found || role == fitwork.Polished
	}
	best := candidate{Result: fitting.Result{Score: fitting.Score{LogLik: math.Inf(-1)}}}
	var err error
	if i := slices.IndexFunc(scored, own); i >= 0 {
		if best = scored[i]; seeds[best.seed].Role == fitwork.Found {
			best, err = f.settle(ctx, best)
		}
	}
	others := slices.DeleteFunc(slices.Clone(scored), own)
	if err != nil || len(others) == 0 {
		return best, err
	}
	rival, err := f.bestFrom(ctx, others[:min(len(others), mostHints)])
	if err != nil || best.predicted != nil && rival.LogLik <= best.LogLik+leastGain {
		return best, err
	}
	return f.settle(ctx, rival)
}

// bestFrom descends from candidates that come best first, and returns the best point met.
func (f *fitter) bestFrom(ctx context.Context, from []candidate) (candidate, error) {
	starts := make([][]float64, len(from))
	for i, c := range from {
		starts[i] = c.Values
	}
	ends, err := f.Search(ctx, starts, f.c.Fit.Search)
	best := from[0]
	for i, end := range ends {
		if end.LogLik > best.LogLik {
			if c, err := f.score(ctx, end, from[i].seed); err == nil {
				best = c
			}
		}
	}
	return best, err
}

// settle polishes a candidate, or leaves it if the model fails on the way.
func (f *fitter) settle(ctx context.Context, c candidate) (candidate, error) {
	end, err := f.Polish(ctx, c.Values, f.c.Fit.Search)
	if err != nil {
		return c, err
	}
	if polished, err := f.score(ctx, end, c.seed); err == nil {
		return polished, nil
	}
	c.Exit = fitting.Stalled
	return c, nil
}

// reproduces reports whether a nested variant's score is one that the solver's
// own error allows at the same point of this variant. The two are then one fit,
// and taking that score keeps the error from ranking the larger variant lower.
func (f *fitter) reproduces(c candidate, seed fitwork.Seed) bool {
	observations := f.c.Data.Observations
	peaks := make([]float64, len(f.c.Model.Observables()))
	for i, o := range observations {
		peaks[o.Observable] = max(peaks[o.Observable], math.Abs(c.predicted[i]))
	}
	share := 6 * min(max(f.Model.Accuracy, 1e-12), defaultTolerance)
	kindest := make([]float64, len(observations))
	for i, o := range observations {
		slack := share * peaks[o.Observable]
		kindest[i] = min(max(o.Value, c.predicted[i]-slack), c.predicted[i]+slack)
	}
	return float64(seed.LogLik) <= f.Likelihood.Score(kindest).LogLik
}
