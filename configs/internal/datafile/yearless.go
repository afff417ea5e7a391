package datafile

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// A file without years is read as if from one of these.
const commonYear, leapYear = 2001, 2004

// monthDay is a date without its year. Its day is 0 if it names a whole month.
type monthDay struct{ month, day int }

// scanMonthDay reads "March", "13-Mar" and "March 13", and in a given order 13/03.
func scanMonthDay(cell, order string) (monthDay, bool) {
	if m := monthIn(cell); m != 0 {
		return monthDay{m, 0}, true
	}
	w, ok := takeApart(cell)
	var d monthDay
	switch p := w.parts; {
	case !ok || w.clock != 0 || w.week || w.quarter || slices.ContainsFunc(p, func(p part) bool { return p.digits > 2 }):
	case w.month != 0 && len(p) == 1:
		d = monthDay{w.month, p[0].value}
	case w.month == 0 && len(p) == 2 && order == dayFirst:
		d = monthDay{p[1].value, p[0].value}
	case w.month == 0 && len(p) == 2 && order == monthFirst:
		d = monthDay{p[0].value, p[1].value}
	}
	_, ok = calendarDate(leapYear, d.month, d.day, day)
	return d, ok
}

// monthIn returns the month that a cell names and holds nothing but, or 0.
func monthIn(cell string) int { return monthNamed(strings.TrimSuffix(fold(cell), ".")) }

// ordinal is the number of days since 1 January, in a leap year.
func (d monthDay) ordinal() int {
	return civil(dayNumber(leapYear, d.month, max(d.day, 1))).YearDay() - 1
}

// after returns the date's first occurrence from another on, which is in the given year.
func (d monthDay) after(first monthDay, year int) (date, bool) {
	if d.ordinal() < first.ordinal() {
		year++
	}
	if d.day == 0 {
		return calendarDate(year, d.month, 1, month)
	}
	return calendarDate(year, d.month, d.day, day)
}

// earliest returns the first of dates that run one way round the year for less
// than a year, or that lie in any order within half a year.
func earliest(dates []monthDay) (monthDay, bool) {
	const days = 366
	gap := func(from, to monthDay) int { return (to.ordinal() - from.ordinal() + days) % days }
	var ahead, back int
	for i := 1; i < len(dates); i++ {
		ahead, back = ahead+gap(dates[i-1], dates[i]), back+gap(dates[i], dates[i-1])
	}
	switch {
	case back < min(ahead, days):
		return dates[len(dates)-1], true
	case ahead < days:
		return dates[0], true
	}
	sorted := slices.SortedFunc(slices.Values(dates), func(a, b monthDay) int { return a.ordinal() - b.ordinal() })
	for i, d := range sorted {
		if next := sorted[(i+1)%len(sorted)]; gap(d, next) > days/2 {
			return next, true
		}
	}
	return monthDay{}, false
}

// monthDays returns the cells' dates if none has a year, and the different ones in the file's order.
func (o *observer) monthDays(c timeCells) (all map[int]monthDay, distinct []monthDay) {
	all = map[int]monthDay{}
	var written []writtenDate
	for i, cell := range c.cells {
		if !c.used[i] || isMissing(cell) {
			continue
		}
		d, ok := scanMonthDay(cell, o.Dates)
		if !ok || len(distinct) > 0 && (d.day == 0) != (distinct[0].day == 0) {
			return nil, nil
		}
		if all[i] = d; !slices.Contains(distinct, d) {
			distinct = append(distinct, d)
			if w, ok := scanDate(cell); ok {
				written = append(written, w)
			}
		}
	}
	if len(written) > 0 && (o.Dates == yearMonth || o.Dates == "" && o.Year == 0 && likelyOrders(written, "")[0] == yearMonth) {
		return nil, nil // Mar-20 is a month of 2020
	}
	return all, distinct
}

// yearlessClock reads dates that have no year, as a spreadsheet shows them. It
// reports false for other cells. The year matters only for the length of February.
func (o *observer) yearlessClock(c timeCells) (clock, bool, error) {
	all, distinct := o.monthDays(c)
	if len(distinct) == 0 {
		return clock{}, false, nil
	}
	top := slices.IndexFunc(c.used, func(used bool) bool { return used })
	first, ok := earliest(distinct)
	if !ok {
		return clock{}, true, fault.At(o.table.at(c.line(top)),
			"%s has no year, and the rows are out of order or span more than one; write the years, or take them from a column, as in time: {year: year, month: %s}", quote(c.cells[top]), c.name)
	}
	out := clock{at: slices.Repeat([]float64{math.NaN()}, len(c.cells)), dated: true, style: dateStyle{order: o.Dates, firstYear: 1940}}
	out.yearless = &yearless{first: first, year: cmp.Or(o.Year, commonYear), assumed: o.Year == 0}
	leapDay := monthDay{2, 29}
	if o.Year == 0 && slices.Contains(distinct, leapDay) {
		if out.yearless.year = leapYear; leapDay.ordinal() < first.ordinal() {
			out.yearless.year--
		}
	}
	byDays := first.day != 0 || o.Unit == "day" || o.Unit == "week"
	february, _ := monthDay{2, 28}.after(first, commonYear)
	for i := range c.cells {
		d, dated := all[i]
		if !dated {
			continue
		}
		at, ok := d.after(first, out.yearless.year)
		switch {
		case !ok:
			return out, true, fault.At(o.table.at(c.line(i)), "%s is not in the calendar if the dates start in %d; mend it, or year", quote(c.cells[i]), o.Year)
		case byDays && o.Year == 0 && out.yearless.year == commonYear && at.at > february.at:
			return out, true, fault.At(o.table.at(c.line(i)), "%s has no year, so the length of February is unknown; give that of the earliest date, as in year: 2020", quote(c.cells[i]))
		}
		out.at[i], out.grain = at.at, at.grain
	}
	if o.Combine != "" && slices.Contains([]int{12, 365, 366}, len(distinct)) {
		o.table.warn(c.line(top), "the dates have no year, so combine would join those of different years; if there are several, take the year from a column")
	}
	if first.day != 0 && o.Year == 0 {
		o.table.warn(c.line(top), "%s is read as a day without its year; set year to confirm that, or dates: year-month if it is a month", quote(c.cells[top]))
	}
	return out, true, nil
}

// yearless says how the dates of a file were given their years.
type yearless struct {
	first   monthDay
	year    int  // of first
	assumed bool // the year is only a stand-in
}

// setting reads a date of the study that has no year either. One before the
// file's first is taken to be so if it is nearer that than the file's last.
func (y *yearless) setting(text string, c *clock) (date, bool) {
	d, ok := scanMonthDay(text, c.style.order)
	if !ok {
		return date{}, false
	}
	last := slices.Max(slices.DeleteFunc(slices.Clone(c.at), math.IsNaN))
	start, _ := y.first.after(y.first, y.year)
	later, ok := d.after(y.first, y.year)
	if earlier, valid := d.after(y.first, y.year-1); valid && start.at-earlier.at < later.at-last {
		return earlier, true
	}
	return later, ok
}

func isDayAndMonth(cell string) bool {
	return slices.ContainsFunc([]string{dayFirst, monthFirst}, func(order string) bool {
		_, ok := scanMonthDay(cell, order)
		return ok && !strings.ContainsFunc(cell, unicode.IsLetter)
	})
}
