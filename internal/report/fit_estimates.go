package report

import (
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// estimate is a row of the table estimates, with the interval that is most to be trusted.
type estimate struct {
	name            string
	value, stdError float64
	lower, upper    float64
	profiled        bool
	// open names the sides on which a profile met a bound, and doubt why the value is not determined.
	open, doubt string
	atBound     bool
}

// boundedDoubt marks a profile that ends only where a parameter meets a bound.
const boundedDoubt = "bounded"

func (f *fits) seeEstimates(all rows) {
	f.shown(all, func(r rows) {
		for i, name := range r.texts("parameter") {
			e := estimate{
				name: name, value: r.floats("value")[i], stdError: r.floats("std_error")[i],
				lower: r.floats("lower")[i], upper: r.floats("upper")[i], doubt: r.texts("undetermined")[i],
			}
			e.atBound, _ = r.truth("at_bound", i)
			if lower, upper := r.floats("profile_lower")[i], r.floats("profile_upper")[i]; !math.IsNaN(lower+upper) && (e.doubt == "" || e.doubt == boundedDoubt) {
				e.lower, e.upper, e.profiled, e.open = lower, upper, true, r.texts("profile_open")[i]
			}
			// An order cannot pass 1, so that end is a limit like any other.
			if e.open == "upper" && e.upper == 1 && isOrder(&f.Cases[r.c], name) {
				e.open = ""
			}
			if e.doubt != "" || e.profiled && e.stdError > e.upper-e.lower {
				e.stdError = math.NaN()
			}
			f.best[r.c].estimates = append(f.best[r.c].estimates, e)
		}
	})
}

// figures returns enough of them to tell the interval's ends apart.
func (e *estimate) figures() int {
	figures := 3
	for figures < 9 && e.upper-e.lower < math.Abs(e.value)*math.Pow10(2-figures) {
		figures++
	}
	return figures
}

func (e *estimate) interval() string {
	lower, upper := figure.Measured(e.lower, e.figures()), figure.Measured(e.upper, e.figures())
	switch {
	case math.IsNaN(e.lower + e.upper):
		return "–"
	case e.open == "lower":
		return "below " + upper
	case e.open == "upper":
		return "above " + lower
	}
	return lower + " to " + upper
}

func (e *estimate) remark() string {
	var remark string
	switch {
	case e.doubt == boundedDoubt:
		remark = "set by the bounds"
	case e.doubt != "":
		remark = "not determined"
	case e.profiled:
		remark = "by profile"
	}
	if e.atBound {
		return join(", ", remark, "on a bound")
	}
	return remark
}

const intervalMeaning = "An interval comes from the standard error, unless it is by profile or set by the bounds. All assume that the errors are independent."

func (f *fits) estimateSheet(contests []contest) *sheet {
	s := f.newPlacedSheet("parameter", ">estimate", "95% interval", ">std. error", "remark")
	for _, c := range contests {
		for _, of := range c.fits {
			for _, e := range of.estimates {
				s.add(append(f.leadCells(of.at), symbol(e.name), figure.Measured(e.value, e.figures()+1), e.interval(), figure.Measured(e.stdError, 3), e.remark())...)
			}
		}
	}
	return s
}

func (f *fits) findEstimates(best *fit) {
	var parts []string
	for _, e := range best.estimates {
		if e.doubt != "" {
			continue
		}
		interval := e.interval()
		if len(parts) == 0 {
			interval = "95% interval " + interval
		}
		if math.IsNaN(e.lower + e.upper) {
			interval = e.remark()
		}
		parts = append(parts, symbol(e.name)+" = "+figure.Measured(e.value, e.figures()+1)+aside(interval))
	}
	if name := f.variant(best); len(parts) > 0 && name != "" {
		f.find("The estimates for %s are %s.", name, list(parts))
	} else if len(parts) > 0 {
		f.find("The estimates are %s.", list(parts))
	}
}

// findDoubts names the parameters that any dataset's best fit leaves open.
func (f *fits) findDoubts(contests []contest) {
	var names []string
	for _, c := range contests {
		for _, e := range c.fits[0].estimates {
			if e.doubt != "" && !slices.Contains(names, symbol(e.name)) {
				names = append(names, symbol(e.name))
			}
		}
	}
	if len(names) > 0 {
		scope := map[bool]string{true: "In one or more datasets, the", false: "The"}[len(contests) > 1]
		f.find("%s data do not determine %s, so other values fit about as well.", scope, strings.Replace(list(names), " and ", " or ", 1))
	}
}
