package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/fitting"
)

// profileFall is the fall in log-likelihood at the ends of a 95% interval, rounded up.
const profileFall = 1.93

// bounded marks a parameter whose profile ends only where it, or another, meets a bound.
const bounded fitting.Doubt = "bounded"

// fitEstimate is all that is known of one parameter at a best fit.
type fitEstimate struct {
	bounds fitting.Parameter
	order  bool
	fitting.Estimate
	value    float64
	profiled bool
	// below and above are the sides of the profile. Without one, their limits are NaN.
	below, above fitting.Profile
}

func newFitEstimate(q fitting.Parameter, e fitting.Estimate, value float64) fitEstimate {
	none := fitting.Profile{Limit: math.NaN()}
	return fitEstimate{bounds: q, Estimate: e, value: value, below: none, above: none}
}

func (p *fitPlan) readProfiles(o *fitOutcome, results Results) error {
	at := o.profiled
	if at.stage == 0 {
		return nil
	}
	for _, j := range o.toProfile {
		e := &o.estimates[j]
		for _, side := range []*fitting.Profile{&e.below, &e.above} {
			reply, err := p.readReply(o.fitState, at, results)
			if err != nil {
				return err
			}
			*side = *reply.Profile
			side.Points = reply.Results
			at.job++
		}
		e.profiled = true
		o.judge(e)
	}
	return nil
}

// judge lets a profile, which knows more than the curvature does, settle whether a parameter is determined.
func (o *fitOutcome) judge(e *fitEstimate) {
	nan := math.NaN()
	switch {
	case o.lead != nil || e.Doubt == fitting.TooFewData:
		e.below.Limit, e.above.Limit, e.below.Open, e.above.Open = nan, nan, false, false
	case e.below.Open && e.above.Open:
		e.below.Limit, e.above.Limit, e.Lower, e.Upper = nan, nan, nan, nan
		e.Doubt = cmp.Or(e.Doubt, fitting.Vague)
	case e.Doubt != fitting.Vague || math.IsNaN(e.below.Limit+e.above.Limit):
	case e.reachesBound() || slices.ContainsFunc(slices.Concat(e.below.Points, e.above.Points), o.leansOnBound):
		e.Doubt = bounded
	default:
		e.Lower, e.Upper, e.Doubt = e.below.Limit, e.above.Limit, ""
	}
}

// leansOnBound reports whether a point within a profile's interval has run into
// a bound that the best fit is clear of. Confounded parameters stand in for each
// other, so their bounds hold nothing back until all are on one.
func (o *fitOutcome) leansOnBound(point fitting.Result) bool {
	var alone, together, slack bool
	for j := range o.estimates {
		e := &o.estimates[j]
		pressed := e.pressed(point.Values[j])
		switch arrived := pressed && !e.pressed(e.value); e.Doubt {
		case fitting.NoEffect:
		case fitting.Confounded:
			together, slack = together || arrived, slack || !pressed
		default:
			alone = alone || arrived
		}
	}
	return (alone || together && !slack) && o.best.LogLik-point.LogLik <= profileFall
}

func (e *fitEstimate) onBound() bool {
	return e.bounds.Upper > e.bounds.Lower && e.bounds.OnBound(e.value)
}

// classical reports whether a value is the order 1, a bound that no user can widen.
func (e *fitEstimate) classical(value float64) bool { return e.order && value >= 1-1e-6 }

// pressed reports whether a value lies on a bound that could be wider.
func (e *fitEstimate) pressed(value float64) bool {
	return e.bounds.OnBound(value) && !e.classical(value)
}

func (e *fitEstimate) reachesBound() bool {
	return e.below.Open || e.above.Open && !e.classical(e.above.Limit)
}

// open names the sides on which the profile reached a bound.
func (e *fitEstimate) open() string {
	switch {
	case e.below.Open && e.above.Open:
		return "both"
	case e.below.Open:
		return "lower"
	case e.above.Open:
		return "upper"
	}
	return ""
}

// hasProfile reports whether the profile gave an interval that means something.
func (e *fitEstimate) hasProfile() bool {
	return (e.Doubt == "" || e.Doubt == bounded) && !math.IsNaN(e.below.Limit+e.above.Limit)
}

// interval returns the interval to trust most, or NaNs.
func (e *fitEstimate) interval() (lower, upper float64) {
	if e.hasProfile() {
		return e.below.Limit, e.above.Limit
	}
	return e.Lower, e.Upper
}
