package datafile

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// headerClock reads the times across a header: dates, or else numbers that may
// follow a word, as in "week 1" or "B44".
func (o *observer) headerClock() (clock, error) {
	t := o.table
	cells := t.Names
	isTime := isValue
	if months := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return monthIn(cell) == 0 }); len(months) > 1 {
		isTime = func(cell string) bool { return monthIn(cell) != 0 }
	} else if !slices.ContainsFunc(cells, isValue) {
		cells = withoutPrefix(cells)
	}
	first := slices.IndexFunc(cells, isTime)
	if first < 0 {
		return clock{}, fault.At(t.at(t.headerLine), "layout is wide, but none of %s is a date or a number; set header to the line that holds the times", list(t.Names))
	}
	last := len(cells) - 1
	for !isTime(cells[last]) {
		last--
	}
	used := make([]bool, len(cells))
	numbers := &numbers{table: t}
	var columns []int
	for i := first; i <= last; i++ {
		used[i], columns = !isTotal(cells[i]), append(columns, i)
		numbers.votes.add(cells[i])
	}
	if after := t.Names[last+1:]; len(after) > 0 {
		t.note(t.headerLine, "passed over %s, after the last time", list(after))
	}
	o.wideNumbers = t.numbersIn(o.Missing, columns...)
	return o.clockOf(timeCells{cells: cells, used: used, name: "the header",
		line:   func(int) int { return t.headerLine },
		number: func(i int) (float64, error) { return numbers.read(cells[i], t.headerLine, i) }})
}

// withoutPrefix strips the commonest word that stands before a number.
func withoutPrefix(names []string) []string {
	split := func(name string) (word, number string) {
		word = strings.TrimRight(name, "0123456789")
		return word, name[len(word):]
	}
	seen, commonest := map[string]int{}, ""
	for _, name := range names {
		if word, number := split(name); number != "" {
			if seen[word]++; seen[word] > seen[commonest] {
				commonest = word
			}
		}
	}
	cells := slices.Clone(names)
	for i, name := range names {
		if word, number := split(name); word == commonest && seen[word] > 1 {
			cells[i] = number
		}
	}
	return cells
}

// calendarClock puts dates together from the columns of their parts.
func (o *observer) calendarClock(used []bool) (clock, error) {
	t, c := o.table, o.Calendar
	out := clock{at: make([]float64, len(t.Rows)), dated: true, grain: year, style: dateStyle{firstYear: 1940}}
	var formulas [5]*formula
	for k, s := range []Setting{c.Year, c.Month, c.Day, c.Week, c.Epiweek} {
		if s.Text != "" {
			var err error
			if formulas[k], err = t.formula(s, nil); err != nil {
				return out, err
			}
			if k == 1 {
				formulas[k].readMonths()
			}
		}
	}
	for row := range t.Rows {
		out.at[row] = math.NaN()
		if !used[row] {
			continue
		}
		p, complete, err := t.dateParts(row, formulas)
		if err != nil {
			return out, err
		}
		if !complete {
			continue
		}
		d, why := c.date(p)
		if why != "" {
			return out, fault.At(t.Place(row), "%s", why)
		}
		out.at[row], out.grain = d.at, d.grain
	}
	return out, nil
}

// dateParts returns a row's year, month, day, week and epiweek. Those that have
// no formula are 1.
func (t *Table) dateParts(row int, formulas [5]*formula) (parts [5]int, complete bool, err error) {
	for k, f := range formulas {
		parts[k] = 1
		if f == nil {
			continue
		}
		v, err := f.at(t, row)
		if err != nil || math.IsNaN(v) {
			return parts, false, err
		}
		if v != math.Floor(v) || math.Abs(v) > 9999 {
			return parts, false, fault.At(t.Place(row), "%s is %v, which cannot be part of a date", f.Text, v)
		}
		parts[k] = int(v)
	}
	return parts, true, nil
}

// date returns the date with the given parts, or why there is none.
func (c Calendar) date(p [5]int) (d date, why string) {
	var ok bool
	why = "this row's date is not in the calendar"
	switch {
	case p[0] < 100:
		return d, "the year needs its century, as in year: 1900 + " + c.Year.Text
	case c.Week.Text != "":
		d, ok = weekDate(p[0], p[3], time.Monday)
		why = "this year has no such ISO week; for weeks from Sunday (MMWR) write epiweek in place of week, and for others an expression such as 52*year + week"
	case c.Epiweek.Text != "":
		d, ok = weekDate(p[0], p[4], time.Sunday)
	case c.Day.Text != "":
		d, ok = calendarDate(p[0], p[1], p[2], day)
	case c.Month.Text != "":
		d, ok = calendarDate(p[0], p[1], 1, month)
	default:
		d, ok = calendarDate(p[0], 1, 1, year)
	}
	if ok {
		return d, ""
	}
	return d, why
}
