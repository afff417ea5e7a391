package datafile

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// checkSequence looks at the order of the rows in the file. Sorting them by time
// would hide the slips that this order shows.
func (o *observer) checkSequence(s *source) error {
	firsts := slices.CompactFunc(slices.Clone(s.reports), func(a, b report) bool { return a.at == b.at })
	if len(firsts) < 4 || o.Dates == noDates || o.clock.yearless != nil {
		return nil
	}
	least, most := firsts[0], firsts[len(firsts)-1]
	slices.SortFunc(firsts, func(a, b report) int { return cmp.Or(a.row-b.row, a.column-b.column) })
	times := make([]float64, len(firsts))
	for i, r := range firsts {
		times[i] = r.at
	}
	if inOrder(times) {
		return nil
	}
	if i := stray(times); i >= 0 {
		o.table.warn(o.lineOfTime(firsts[i]), "%s is out of order and far from the other times; check it for a slip", o.describe(times[i]))
	}
	if o.clock.dated {
		return o.checkSwapped(firsts, times)
	}
	return o.checkRestart(firsts, least, most)
}

func (o *observer) lineOfTime(r report) int {
	if o.Wide {
		return o.table.headerLine
	}
	return o.table.lines[r.row]
}

// inOrder reports whether times run one way, oldest or newest first.
func inOrder(times []float64) bool {
	return slices.IsSorted(times) || slices.IsSortedFunc(times, func(a, b float64) int { return cmp.Compare(b, a) })
}

// stray returns the one time that breaks the order and lies far outside the
// others, as one with a mistyped year does, or -1.
func stray(times []float64) int {
	for _, at := range []float64{slices.Min(times), slices.Max(times)} {
		i := slices.Index(times, at)
		rest := slices.Delete(slices.Clone(times), i, i+1)
		if inOrder(rest) {
			slices.Sort(rest)
			if max(rest[0]-at, at-rest[len(rest)-1]) > 10*usualStep(rest) {
				return i
			}
		}
	}
	return -1
}

// checkSwapped catches the work of a spreadsheet that read 10/03 as 3 October
// but left 13/03 alone, as there is no month 13.
func (o *observer) checkSwapped(firsts []report, times []float64) error {
	swapped, first := slices.Clone(times), -1
	for i, at := range times {
		if d := civil(at); d.Day() <= 12 && d.Day() != int(d.Month()) {
			swapped[i] = dayNumber(d.Year(), d.Day(), int(d.Month()))
			if first < 0 {
				first = i
			}
		}
	}
	if o.Dates == yearFirst || !inOrder(swapped) || math.Abs(swapped[0]-swapped[len(swapped)-1]) >= slices.Max(times)-slices.Min(times) {
		return nil
	}
	const text = "%s may have its day and month swapped, as a spreadsheet leaves dates up to the 12th: the rows are in order only if it is %s; mend the dates, or if they are right set dates to their order"
	line, read, meant := o.lineOfTime(firsts[first]), formatDate(times[first]), formatDate(swapped[first])
	if o.Dates == "" {
		return fault.At(o.table.at(line), text, read, meant)
	}
	o.table.warn(line, text, read, meant)
	return nil
}

// checkRestart catches a count that starts again, as weeks do at New Year.
func (o *observer) checkRestart(firsts []report, least, most report) error {
	var rises, falls []int
	for i := 1; i < len(firsts); i++ {
		if firsts[i].at > firsts[i-1].at {
			rises = append(rises, i)
		} else {
			falls = append(falls, i)
		}
	}
	if len(falls) > len(rises) { // newest first
		falls = rises
	}
	if len(falls) != 1 {
		return nil
	}
	a, b := firsts[falls[0]-1], firsts[falls[0]]
	if min(a.at, b.at) != least.at || max(a.at, b.at) != most.at {
		return nil
	}
	const text = "the time jumps from %v to %v here; if the count starts again, add the year, as in time: {year: year, week: week}, or number the rows on; if not, set dates: none"
	if least.at == 1 && slices.Contains([]float64{12, 28, 29, 30, 31, 52, 53, 365, 366}, most.at) {
		return fault.At(o.table.at(o.lineOfTime(b)), text, a.at, b.at)
	}
	o.table.warn(o.lineOfTime(b), text, a.at, b.at)
	return nil
}
