package report

import (
	"math"
	"slices"
)

// runs counts the stretches in which residuals keep their sign, for the test of Wald and Wolfowitz.
type runs struct {
	above, below, stretches float64
	last                    bool
}

func (r *runs) see(observed, fitted float64) {
	// A residual that the solver's error could turn has no sign.
	if !(math.Abs(observed-fitted) > 1e-5*math.Abs(observed)) {
		return
	}
	above := observed > fitted
	if above != r.last || r.stretches == 0 {
		r.stretches++
	}
	if r.last = above; above {
		r.above++
	} else {
		r.below++
	}
}

// tooFew reports whether independent errors would give so few stretches less than
// once in a hundred times, by the normal approximation with a continuity correction.
func (r *runs) tooFew() bool {
	const fewest, onePercent = 4, -2.326
	n := r.above + r.below
	mean := 1 + 2*r.above*r.below/n
	return min(r.above, r.below) >= fewest && (r.stretches+0.5-mean)/math.Sqrt((mean-1)*(mean-2)/(n-1)) < onePercent
}

// findRuns says where a dataset's best fit misses its data in a pattern. Small
// counts are passed over, since their zeros all lie below the fit.
func (f *fits) findRuns(contests []contest, all []series, signs map[series]*runs) {
	var names []string
	for _, s := range all {
		best := slices.ContainsFunc(contests, func(c contest) bool { return c.fits[0].at.c == s.c })
		if likelihood := f.Cases[s.c].Likelihood; best && likelihood != "poisson" && likelihood != "negative-binomial" && signs[s].tooFew() {
			names = append(names, symbol(s.name)+aside(f.Cases[s.c].Dataset))
		}
	}
	if len(names) > 0 {
		f.find("The best fit stays above or below the observed %s for longer than chance would have it (runs test, p < 0.01). "+
			"The model misses something there, so take the intervals and any ranking as optimistic.", list(names))
	}
}
