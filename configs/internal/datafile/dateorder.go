package datafile

import (
	"math"
	"slices"
	"time"
)

// The ways to read a time. The last two are for cells that hold a plain number.
const (
	dayFirst    = "day-first"
	monthFirst  = "month-first"
	yearFirst   = "year-first"
	yearMonth   = "year-month"
	yearWeek    = "year-week"
	spreadsheet = "spreadsheet"
	noDates     = "none"
)

// DateOrders lists the values of Request.Dates.
func DateOrders() []string {
	return []string{dayFirst, monthFirst, yearFirst, yearMonth, yearWeek, spreadsheet, noDates}
}

// dateStyle is one way to read all the dates of a file.
type dateStyle struct {
	order     string
	firstYear int  // two-digit years lie in the century from this year
	shown     bool // the file's dates rule out some other order
}

func (s dateStyle) year(p part) int {
	switch p.digits {
	case 4:
		return p.value
	case 2:
		return s.firstYear + ((p.value-s.firstYear)%100+100)%100
	}
	return 0
}

// read resolves a date. One that shows its own order is read in that order.
func (s dateStyle) read(w writtenDate) (d date, ok bool) {
	p := w.parts
	switch {
	case w.month != 0:
		d, ok = s.readNamedMonth(w)
	case len(p) == 2:
		d, ok = s.readPeriod(w)
	case w.week:
		d, ok = weekDate(p[0].value, p[1].value, time.Monday)
		d, ok = date{d.at + float64(p[2].value-1), day}, ok && p[2].value >= 1 && p[2].value <= 7
	case p[0].digits == 4 || s.order == yearFirst:
		d, ok = calendarDate(s.year(p[0]), p[1].value, p[2].value, day)
	case s.order == dayFirst:
		d, ok = calendarDate(s.year(p[2]), p[1].value, p[0].value, day)
	case s.order == monthFirst:
		d, ok = calendarDate(s.year(p[2]), p[0].value, p[1].value, day)
	}
	d.at += w.clock
	return d, ok
}

func (s dateStyle) readNamedMonth(w writtenDate) (date, bool) {
	p := w.parts
	switch {
	case len(p) == 1: // Mar-20 may be a day without its year, so it needs leave
		d, ok := calendarDate(s.year(p[0]), w.month, 1, month)
		return d, ok && (p[0].digits == 4 || s.order == yearMonth)
	case p[0].digits == 4 || p[1].digits != 4 && s.order == yearFirst:
		return calendarDate(s.year(p[0]), w.month, p[1].value, day)
	}
	return calendarDate(s.year(p[1]), w.month, p[0].value, day)
}

// readPeriod reads a year with the number of a month, week or quarter.
func (s dateStyle) readPeriod(w writtenDate) (date, bool) {
	y, n := w.parts[0].value, w.parts[1].value
	if w.parts[0].digits != 4 {
		y, n = n, y
	}
	switch {
	case w.quarter:
		return calendarDate(y, 3*n-2, 1, quarter)
	case w.week || s.order == yearWeek:
		return weekDate(y, n, time.Monday)
	}
	return calendarDate(y, n, 1, month)
}

// reading is the outcome of one style on all of a file's dates.
type reading struct {
	dateStyle
	dates []date // NaN where the style fails
	fails int
	span  float64
}

// readAll reads dates in one order, in the century that brings two-digit years
// closest together. That century starts no earlier than 1940.
func readAll(written []writtenDate, order string) reading {
	r := readIn(written, dateStyle{order: order, firstYear: 1940})
	if other := readIn(written, dateStyle{order: order, firstYear: 1900}); other.span < r.span-366 {
		return other
	}
	return r
}

func readIn(written []writtenDate, s dateStyle) reading {
	r := reading{dateStyle: s, dates: make([]date, len(written))}
	first, last := math.Inf(1), math.Inf(-1)
	for i, w := range written {
		d, ok := s.read(w)
		if ok {
			first, last = min(first, d.at), max(last, d.at)
		} else {
			d.at = math.NaN()
			r.fails++
		}
		r.dates[i] = d
	}
	r.span = max(0, last-first)
	return r
}

// readings returns the styles that fit the most dates, and that differ from
// each other. More than one means that the file is ambiguous.
func readings(written []writtenDate, unit string) []reading {
	var best []reading
	shown := slices.ContainsFunc(written, func(w writtenDate) bool {
		return w.month == 0 && !w.week && (len(w.parts) == 2 || w.parts[0].digits != 4)
	})
	for _, order := range likelyOrders(written, unit) {
		r := readAll(written, order)
		r.shown = shown
		switch {
		case len(best) == 0 || r.fails < best[0].fails:
			best = []reading{r}
		case r.fails > best[0].fails || r.fails == len(written):
		case order == yearFirst && r.span > 10*best[0].span+31:
			// Read so, 13/03/20 and 14/03/20 would lie a year apart.
		case !slices.ContainsFunc(best, func(b reading) bool { return firstDifference(b, r) < 0 }):
			best = append(best, r)
		}
	}
	return best
}

func likelyOrders(written []writtenDate, unit string) []string {
	orders := []string{dayFirst, monthFirst, yearFirst}
	months, numbers := map[int]bool{}, map[int]bool{}
	for _, w := range written {
		if w.month != 0 && len(w.parts) == 1 {
			months[w.month], numbers[w.parts[0].value] = true, true
		}
		if w.isPeriod() {
			return periodOrders(written, unit)
		}
	}
	// Jan-20, Feb-20, Mar-20 are months: days would differ in the number instead.
	if len(months) > 2 && len(numbers) <= len(written)/12+2 && readAll(written, yearMonth).span < 93*float64(len(written)) && len(written) < 28*12 {
		return []string{yearMonth}
	}
	return orders
}

// periodOrders settles 2020-05, which is a month unless there is a sign of weeks.
func periodOrders(written []writtenDate, unit string) []string {
	if unit == "week" || readAll(written, yearMonth).fails > 1 {
		return []string{yearMonth, yearWeek}
	}
	return []string{yearMonth}
}

// firstDifference returns the first date that two readings take differently, or -1.
func firstDifference(a, b reading) int {
	for i, d := range a.dates {
		if d != b.dates[i] && (!math.IsNaN(d.at) || !math.IsNaN(b.dates[i].at)) {
			return i
		}
	}
	return -1
}
