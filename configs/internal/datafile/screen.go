package datafile

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// screen leaves out the values that are to be left out, and refuses those that
// the likelihood cannot take.
func (o *observer) screen(s *source) error {
	var empty, weightless, negative tally
	for i := range s.reports {
		r := &s.reports[i]
		line := o.table.lines[r.row]
		switch {
		case math.IsNaN(r.value) && !r.explained:
			empty.add(line)
		case r.weight == 0:
			weightless.add(line)
			r.value = math.NaN()
		case r.value < 0:
			negative.add(line)
			switch o.Negative {
			case Skip:
				r.value = math.NaN()
			case Zero:
				r.value = 0
			}
		}
		if math.IsNaN(r.value) {
			o.skipped++
		} else if err := o.checkValue(s, r); err != nil {
			return err
		}
	}
	o.noteLeftOut(s, empty, "empty or NA value")
	o.noteLeftOut(s, weightless, "weightless value")
	switch {
	case o.Negative == Skip:
		o.noteLeftOut(s, negative, "negative value")
	case negative.n == 0 || o.Negative == Keep:
	case o.Negative == Zero:
		o.table.note(negative.line, "set %s of %s to 0, the first here", count(negative.n, "negative value"), s.Name)
	case o.Cumulative || s.Increase || o.clock.dated:
		o.table.warn(negative.line, "%s has %s, the first here; set negative to keep, skip or zero", s.Name, count(negative.n, "negative value"))
	}
	return nil
}

func (o *observer) noteLeftOut(s *source, t tally, what string) {
	if t.n > 0 {
		o.table.note(t.line, "left out %s of %s, the first here", count(t.n, what), s.Name)
	}
}

func (o *observer) checkValue(s *source, r *report) error {
	var why string
	whole := math.Round(r.value)
	switch {
	case math.IsInf(r.value, 0):
		why = "which is too large"
	case o.use.Values == AnyValues:
	case r.value < 0:
		why = "but the likelihood takes no negative value; set negative: skip or negative: zero"
	case o.use.Values == Positive && r.value == 0:
		why = "which has no logarithm; give the fit an offset, use a likelihood for counts, or leave zeros out with missing: [0]"
	case o.use.Values == Counts && math.Abs(r.value-whole) > 1e-12*max(1, whole):
		why = "but the likelihood is for whole counts; use the column of counts, or likelihood: gaussian"
	case o.use.Values == Counts:
		r.value = whole // an expression may have rounded it
	}
	if why == "" {
		return nil
	}
	verb := "is"
	if o.Cumulative {
		verb = "changes by"
	}
	return fault.At(o.table.Place(r.row), "%s %s %v at %s, %s", s.Name, verb, r.value, o.describe(r.at), why)
}

// checkTimes makes sure that the model can be compared with a source's reports,
// and above all that an increase covers the same time in both.
func (o *observer) checkTimes(s *source, at, times []float64) error {
	start := times[0]
	if o.use.HasStart {
		start = o.use.Start
	}
	r := s.reports[0]
	if r.at == at[0] && times[0] < start {
		return fault.At(o.table.Place(r.row), "this row is at time %v, before time.from (%v); start earlier, or cut the data with data.from", times[0], start)
	}
	if !s.Increase || len(times) < 2 {
		return nil
	}
	usual := usualStep(times)
	if r.at == at[0] && !math.IsNaN(r.value) {
		switch lead := times[0] - start; {
		case lead == 0 && r.value > 0:
			const text = "%s is %v here, but the run starts at this time, so its increase is 0; start one report earlier, with time: {from: %v}"
			if o.use.Values != AnyValues {
				return fault.At(o.table.Place(r.row), text, s.Name, r.value, times[0]-usual)
			}
			o.table.warn(o.table.lines[r.row], text, s.Name, r.value, times[0]-usual)
		case lead > 1.5*usual:
			o.table.warn(o.table.lines[r.row], "this value of %s is taken as the whole rise since time.from (%v), though reports are %v apart; if it is not, put a row with NA before it",
				s.Name, start, usual)
		}
	}
	o.warnOfHoles(s, at, times, usual)
	return nil
}

func usualStep(times []float64) float64 {
	steps := make([]float64, len(times)-1)
	for i := range steps {
		steps[i] = times[i+1] - times[i]
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

// warnOfHoles warns where a row is absent rather than NA, because the file then
// does not show how much time the next value covers.
func (o *observer) warnOfHoles(s *source, at, times []float64, usual float64) {
	if o.Cumulative {
		return
	}
	var long, shared tally
	for i, r := range s.reports {
		k, _ := slices.BinarySearch(at, r.at)
		switch {
		case i == 0 || math.IsNaN(r.value) || s.reports[i-1].at == r.at:
		case s.reports[i-1].at != at[k-1]:
			shared.add(o.table.lines[r.row])
		case times[k]-times[k-1] > 1.75*usual:
			long.add(o.table.lines[r.row])
		}
	}
	if long.n > 0 {
		o.table.warn(long.line, "the times skip before %s of %s, the first here; each is taken as the rise over its whole gap, unless you add the absent rows with NA",
			count(long.n, "value"), s.Name)
	}
	if shared.n > 0 {
		o.table.warn(shared.line, "%s has no row at some times that others have; %s, the first here, is taken as the rise since the last of those times",
			s.Name, count(shared.n, "value"))
	}
}
