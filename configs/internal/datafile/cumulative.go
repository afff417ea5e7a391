package datafile

import (
	"math"
	"slices"
)

// takeDifferences turns running totals into rises since the previous report.
func (o *observer) takeDifferences() {
	o.bridgeGaps()
	times := o.reportTimes()
	for i := range o.sources {
		s := &o.sources[i]
		var afterGap tally
		for k := len(s.reports) - 1; k >= 0; k-- {
			r := &s.reports[k]
			if math.IsNaN(r.value) || r.at < o.window.start {
				continue
			}
			n, _ := slices.BinarySearch(times, r.at)
			switch {
			case k == 0:
				o.table.note(o.table.lines[r.row], "the first total of %s has none before it, so it gives no difference", s.Name)
				r.value, r.explained = math.NaN(), true
			case math.IsNaN(s.reports[k-1].value) || s.reports[k-1].at < times[n-1] && times[n-1] >= o.window.start:
				afterGap.add(o.table.lines[r.row])
				r.value, r.explained = math.NaN(), true
			default:
				r.value -= s.reports[k-1].value
			}
		}
		if afterGap.n > 0 {
			o.table.note(afterGap.line, "left out %s of %s after a gap, the first here", count(afterGap.n, "difference"), s.Name)
		}
		s.reports = slices.DeleteFunc(s.reports, func(r report) bool { return r.at < o.window.start })
	}
}

// bridgeGaps drops the times at which no total is given, if every observable is
// an increase. The model's rise then spans the gap just as the difference does.
func (o *observer) bridgeGaps() {
	given := map[float64]bool{}
	first := math.Inf(1)
	for _, s := range o.sources {
		if !s.Increase {
			return
		}
		for _, r := range s.reports {
			if !math.IsNaN(r.value) && r.at >= o.window.start {
				given[r.at], first = true, min(first, r.at)
			}
		}
	}
	for i := range o.sources {
		s := &o.sources[i]
		var gaps tally
		s.reports = slices.DeleteFunc(s.reports, func(r report) bool {
			gap := r.at > first && !given[r.at]
			if gap {
				gaps.add(o.table.lines[r.row])
			}
			return gap
		})
		if gaps.n > 0 {
			o.skipped += gaps.n
			o.table.note(gaps.line, "%s lacks %s, the first here; the next difference spans the gap", s.Name, count(gaps.n, "total"))
		}
	}
}
