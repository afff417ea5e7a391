package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/layout"
)

// doubts says in sentences what a reader should know before trusting a fit.
func (o *fitOutcome) doubts() []string {
	if !o.solved() {
		return []string{"No start led to a fit: " + o.best.Reason + "."}
	}
	sentences := []string{
		o.searchDoubt(), o.finishDoubt(), o.orderDoubt(), o.boundDoubt(), o.parameterDoubt(),
		o.rivalDoubt(), o.profileDoubt(), o.failureDoubt(), o.likelihoodDoubt(), o.fallDoubt(),
	}
	return slices.DeleteFunc(sentences, func(s string) bool { return s == "" })
}

// names lists the parameters that meet a test, as "a, b and c".
func (o *fitOutcome) names(test func(*fitEstimate) bool) string {
	var names []string
	for i := range o.estimates {
		if test(&o.estimates[i]) {
			names = append(names, o.estimates[i].bounds.Name)
		}
	}
	return inWords(names)
}

func inWords(items []string) string {
	const most = 8
	if len(items) > most+1 {
		items = append(items[:most:most], fmt.Sprintf("%d more", len(items)-most))
	}
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

func (o *fitOutcome) searchDoubt() string {
	const mend = ", so a better one may exist; raise fit.starts."
	starts := layout.Count(int64(len(o.starts)), "start")
	switch reached := o.reached(); {
	case len(o.estimates) == 0:
		return ""
	case reached == 0:
		return fmt.Sprintf("The best fit came from %s and from none of the %s%s", o.origin, starts, mend)
	case reached == 1:
		return fmt.Sprintf("The best fit was reached only once in %s%s", starts, mend)
	}
	return ""
}

// rivalDoubt finds a minimum that the data do not reject, and that the intervals around the best leave out.
func (o *fitOutcome) rivalDoubt() string {
	for m, rival := range o.minima[1:] {
		if o.best.LogLik-rival.LogLik > profileFall && !o.merge.Tied(rival.Score, o.best.Score) {
			break
		}
		for j := range o.estimates {
			e, value := &o.estimates[j], rival.Values[j]
			lower, upper := e.interval()
			if slack := (upper-lower)/10 + 1e-3*math.Abs(e.value); value < lower-slack || value > upper+slack {
				return fmt.Sprintf("Minimum %d fits about as well as the best with %s = %s, outside its interval; see the minima table.",
					m+1, e.bounds.Name, layout.Short(value))
			}
		}
	}
	return ""
}

func (o *fitOutcome) orderDoubt() string {
	names := o.names(func(e *fitEstimate) bool { return e.classical(e.value) })
	if names == "" {
		return ""
	}
	return "The best fit has " + names + " on its bound of 1, the classical order: no lower one was found to fit better."
}

func (o *fitOutcome) finishDoubt() string {
	switch o.best.Exit {
	case fitting.IterationLimit:
		return "The best fit was still improving at the limit on iterations; raise fit.iterations."
	case fitting.TimeLimit:
		return "The best fit was still improving at the limit on time; raise fit.seconds."
	case fitting.Stalled:
		return "The best fit lies next to values at which the model cannot be solved, and may not be a minimum."
	}
	return ""
}

func (o *fitOutcome) boundDoubt() string {
	var on []string
	for _, e := range o.estimates {
		if e.pressed(e.value) {
			on = append(on, e.bounds.Name+" = "+layout.Short(e.value))
		}
	}
	if on == nil {
		return ""
	}
	return "The best fit lies on a bound (" + inWords(on) + "), so its intervals are rough; widen any bound that is not a natural limit."
}

func (o *fitOutcome) parameterDoubt() string {
	if len(o.estimates) > 0 && o.estimates[0].Doubt == fitting.TooFewData {
		return fmt.Sprintf("%d parameters cannot be determined from %s; fit fewer.", len(o.estimates), layout.Count(int64(o.n), "observation"))
	}
	if o.lead != nil { // The curvature was taken away from the minimum.
		return ""
	}
	var clauses []string
	for _, kind := range []struct {
		doubt fitting.Doubt
		why   string
	}{
		{fitting.NoEffect, "no effect on the fitted values"},
		{fitting.Confounded, "only a combination matters"},
		{fitting.Vague, "the interval would be wider than the bounds"},
		{bounded, "bounds, and not the data, end the interval"},
	} {
		if names := o.names(func(e *fitEstimate) bool { return e.Doubt == kind.doubt }); names != "" {
			clauses = append(clauses, names+" ("+kind.why+")")
		}
	}
	if clauses == nil {
		return ""
	}
	return "The data do not determine " + strings.Join(clauses, ", nor ") + "; fix what is known from other sources."
}

func (o *fitOutcome) profileDoubt() string {
	if o.profiled.stage == 0 {
		return ""
	}
	if o.lead != nil {
		return fmt.Sprintf("Profiles still found a better fit (log-likelihood %s against %s), so they give no intervals; raise fit.starts.",
			layout.Short(o.lead.LogLik), layout.Short(o.best.LogLik))
	}
	var sentences []string
	if names := o.names(func(e *fitEstimate) bool { return e.Doubt == "" && e.reachesBound() }); names != "" {
		sentences = append(sentences, "A bound, and not the data, sets one end of the profile interval of "+names+".")
	}
	broken := func(side fitting.Profile) bool { return math.IsNaN(side.Limit) && !side.Open }
	if names := o.names(func(e *fitEstimate) bool {
		return e.profiled && e.Doubt != fitting.TooFewData && (broken(e.below) || broken(e.above))
	}); names != "" {
		sentences = append(sentences, "The profile of "+names+" could not be followed to its end.")
	}
	return strings.Join(sentences, " ")
}

// failureDoubt speaks up when so many starts failed that part of the range went unsearched.
func (o *fitOutcome) failureDoubt() string {
	failed := slices.DeleteFunc(slices.Clone(o.starts), func(r fitting.Result) bool { return r.Exit != fitting.Failed })
	if 4*len(failed) < len(o.starts) {
		return ""
	}
	return fmt.Sprintf("%d of %s failed; the first: %s.", len(failed), layout.Count(int64(len(o.starts)), "start"), failed[0].Reason)
}

// fallDoubt finds a fitted incidence below zero. A Caputo derivative forgets, so
// a total of cases falls back once few new ones come.
func (o *fitOutcome) fallDoubt() string {
	observations := o.of.Data.Observations
	if o.of.Model.Operator() != "caputo" || slices.ContainsFunc(observations, func(seen configs.Observation) bool { return seen.Value < 0 }) {
		return ""
	}
	floor := -1e-5 * slices.Max(o.reply.Predictions)
	for i, seen := range observations {
		if o.of.Model.IsIncrease(seen.Observable) && o.reply.Predictions[i] < floor {
			return "The fitted " + o.of.Model.Observables()[seen.Observable] + " turns negative. Below order 1 a state that counts cases can fall; " +
				"for a true running total, give it order 1 in the model, as in orders: {C: 1}."
		}
	}
	return ""
}

func (o *fitOutcome) likelihoodDoubt() string {
	noise, pearson := o.of.Fit.Noise, 0.0
	for i, seen := range o.of.Data.Observations {
		mean := o.reply.Predictions[i]
		if noise.Family != fitting.Gaussian && mean+noise.Offset <= 0 && (seen.Value > 0 || mean < -0.01) {
			return fmt.Sprintf("The fitted value at t = %s is %s, which the likelihood cannot hold against the data; its figures are not to be trusted.",
				layout.Short(o.of.Times[seen.Time]), layout.Short(mean))
		}
		if mean > 0 {
			pearson += seen.Weight * (seen.Value - mean) * (seen.Value - mean) / mean
		}
	}
	freedom := float64(o.n - o.k)
	switch {
	case freedom < 2 && o.n > o.k:
		return "There are too few observations for AICc, so the fit is not ranked."
	case freedom > 0 && math.Sqrt(o.best.SSE) < o.merge.RootSSE:
		return "The fit is exact to within the solver's error, so its criteria and intervals measure that error and not the data."
	case noise.Family == fitting.Poisson && freedom > 0 && pearson > max(1.5*freedom, freedom+4*math.Sqrt(2*freedom)):
		return fmt.Sprintf("The counts vary %.3g times as much as Poisson counts would, so the intervals are too narrow; try likelihood: negative-binomial.", pearson/freedom)
	case o.k > len(o.estimates) && o.reply.Uncertainty.Dispersion.Doubt != "":
		return "The counts vary no more than Poisson counts would, so they do not determine the dispersion; try likelihood: poisson."
	}
	return ""
}
