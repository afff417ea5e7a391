package datafile

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// maxReports bounds the zeros that a line list may be filled with.
const maxReports = 1_000_000

// report is what a file says of one observable at one time.
type report struct {
	at            float64
	value, weight float64 // the value is NaN if there is none
	row, column   int     // the column matters in a wide table only
	explained     bool    // a note already says why there is no value
}

// listReports returns a source's reports in time order, without their values.
func (o *observer) listReports(s *source) []report {
	var reports []report
	for _, row := range s.rows {
		switch {
		case o.Wide:
			for column, at := range o.clock.at {
				if !math.IsNaN(at) {
					reports = append(reports, report{at: at, row: row, column: column})
				}
			}
		case o.totals[row]:
		case math.IsNaN(o.clock.at[row]):
			o.timeless.add(o.table.lines[row])
		default:
			reports = append(reports, report{at: o.clock.at[row], row: row})
		}
	}
	slices.SortStableFunc(reports, func(a, b report) int { return cmp.Compare(a.at, b.at) })
	return reports
}

// cut keeps the reports in the window, and for running totals the time before it.
func (o *observer) cut(reports []report) []report {
	from := func(at float64) int {
		i, _ := slices.BinarySearchFunc(reports, at, func(r report, at float64) int { return cmp.Compare(r.at, at) })
		return i
	}
	first := from(o.window.start)
	if o.Cumulative && first > 0 {
		first = from(reports[first-1].at)
	}
	return reports[first:from(o.window.end)]
}

func (o *observer) readValues(s *source) error {
	for i := range s.reports {
		r := &s.reports[i]
		var err error
		if o.Wide {
			r.value, err = o.wideNumbers.at(r.row, r.column)
		} else {
			r.value, err = s.value.at(o.table, r.row)
		}
		if err != nil {
			return err
		}
		if r.value == -99 || r.value == -999 || r.value == -9999 {
			o.table.warn(0, "%s holds %v; if that stands for no value, list it under missing", s.Name, r.value)
		}
		if err := o.readWeight(s, r); err != nil {
			return err
		}
	}
	return nil
}

func (o *observer) readWeight(s *source, r *report) (err error) {
	if r.weight = 1; s.weight == nil || math.IsNaN(r.value) {
		return nil
	}
	if r.weight, err = s.weight.at(o.table, r.row); err == nil && !(r.weight >= 0) {
		return fault.At(o.table.Place(r.row), "the weight of %s (%s) is missing or negative here; a weight of 0 leaves a value out", s.Name, s.weight.Text)
	}
	return err
}

// eachTime calls f on every run of reports that share a time.
func eachTime(reports []report, f func([]report) error) error {
	for len(reports) > 0 {
		n := 1
		for n < len(reports) && reports[n].at == reports[0].at {
			n++
		}
		if err := f(reports[:n]); err != nil {
			return err
		}
		reports = reports[n:]
	}
	return nil
}

// join leaves one report a time, unless the user keeps replicates.
func (o *observer) join(s *source) error {
	if o.Combine == Keep {
		return nil
	}
	var joined []report
	var partial tally
	sums, withTotal := 0, 0
	err := eachTime(s.reports, func(same []report) error {
		given := slices.DeleteFunc(slices.Clone(same), func(r report) bool { return math.IsNaN(r.value) })
		if len(given) == 0 {
			joined = append(joined, same[0])
			return nil
		}
		if len(given) > 1 && o.Combine != Sum {
			return o.twoValues(s, given[0], given[1])
		}
		r, largest := given[0], given[0].value
		for _, other := range given[1:] {
			if other.weight != r.weight {
				return fault.At(o.table.Place(other.row), "this row is summed with line %d, but its weight differs", o.table.lines[r.row])
			}
			r.value, largest = r.value+other.value, max(largest, other.value)
		}
		if o.Combine == Sum && len(given) < len(same) {
			partial.add(o.table.lines[same[slices.IndexFunc(same, func(r report) bool { return math.IsNaN(r.value) })].row])
			if o.Cumulative { // a part of a running total would look like a fall
				r.value = math.NaN()
			}
		}
		if len(given) > 1 && r.value > 0 {
			sums++
			if math.Abs(2*largest-r.value) <= 0.01*r.value {
				withTotal++
			}
		}
		joined = append(joined, r)
		return nil
	})
	s.reports = joined
	if partial.n > 0 {
		o.table.warn(partial.line, "%s lacks a row's value in %s, the first here", s.Name, count(partial.n, "sum"))
	}
	if withTotal >= 3 && 10*withTotal >= 9*sums {
		o.table.warn(0, "one row of %s equals the sum of the others, so a total may be counted twice; leave it out with where: {COLUMN: {not: VALUE}}", s.Name)
	}
	return err
}

func (o *observer) twoValues(s *source, a, b report) error {
	t := o.table
	if a.row == b.row {
		return fault.At(t.at(t.headerLine), "columns %d and %d are both for %s; remove one, or set combine: sum", a.column+1, b.column+1, o.describe(a.at))
	}
	choose := "choose rows with where"
	for column, cell := range t.Rows[b.row] {
		if other := t.Rows[a.row][column]; cell != other && !isValue(cell) && !isValue(other) {
			choose += ", as in where: {" + t.Names[column] + ": " + quote(other) + "}"
			break
		}
	}
	if o.clock.yearless != nil {
		choose = "take the year from a column, as in time: {year: year, month: month}, " + choose
	}
	return fault.At(t.Place(b.row), "a second value of %s for %s, after line %d; %s, add them up with combine: sum, or keep replicates with combine: keep",
		s.Name, o.describe(a.at), t.lines[a.row], choose)
}

// countRows turns a line list into counts. A time with no row had no case.
func (o *observer) countRows() error {
	for i := range o.sources {
		for k := range o.sources[i].reports {
			if r := &o.sources[i].reports[k]; o.clock.dated {
				r.at = math.Floor(r.at)
			}
		}
	}
	times, err := o.everyTime(o.reportTimes())
	if err != nil {
		return err
	}
	for i := range o.sources {
		s := &o.sources[i]
		counts := make([]report, len(times))
		for k, at := range times {
			counts[k] = report{at: at, row: s.rows[0]}
		}
		for _, r := range s.reports {
			k, _ := slices.BinarySearch(times, r.at)
			counts[k].value++
			counts[k].row = r.row
		}
		if s.weight != nil && len(s.weight.inputs) > 0 {
			return fault.At(s.weight.Place, "with combine: count a weight must be a number; to add up a column, use combine: sum")
		}
		for k := range counts {
			if err := o.readWeight(s, &counts[k]); err != nil {
				return err
			}
		}
		s.reports = counts
	}
	return nil
}

// everyTime fills the gaps between the times of a line list.
func (o *observer) everyTime(times []float64) ([]float64, error) {
	if len(times) == 0 {
		return nil, nil
	}
	first, last := times[0], times[len(times)-1]
	all := func(f func(float64) bool) bool {
		return !slices.ContainsFunc(times, func(at float64) bool { return !f(at) })
	}
	step := o.clock.grain
	switch {
	case !all(func(at float64) bool { return at == math.Floor(at) && math.Abs(at) < 1e15 }):
		o.table.warn(0, "the times are not whole numbers, so times without a case could not be filled with zeros")
		return times, nil
	case last-first > maxReports:
		return nil, fault.At(o.table.at(0), "the rows run from %s to %s, too long a span to count at every step", o.describe(first), o.describe(last))
	case o.clock.dated && step == day && len(times) > 3 && all(func(at float64) bool { return math.Mod(at-first, 7) == 0 }):
		step = week
	case o.clock.dated && step == day && len(times) > 3 && all(func(at float64) bool { return civil(at).Day() == 1 }):
		step = month
	}
	if o.clock.dated && step == day && o.Unit != "" && o.Unit != "day" {
		o.table.note(0, "the rows are counted by day, and unit only scales the times")
	}
	filled := slices.Clone(times)
	for at := first; at < last; at = (date{at, step}).end() {
		filled = append(filled, at)
	}
	slices.Sort(filled)
	return slices.Compact(filled), nil
}

// tally counts rows and remembers the first.
type tally struct {
	n, line int
}

func (t *tally) add(line int) {
	if t.n++; t.n == 1 || line < t.line {
		t.line = line
	}
}
