package datafile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// numberClock reads times that are not written as dates.
func (o *observer) numberClock(c timeCells) (clock, error) {
	if at, ok := c.counted(); ok {
		return clock{at: at}, nil
	}
	for i, cell := range c.cells {
		switch {
		case !c.used[i] || isMissing(cell) || isNumber(cell):
		case isDayAndMonth(cell):
			return clock{}, fault.At(o.table.at(c.line(i)), "%s may be a date without its year; set dates: day-first or dates: month-first, and year", quote(cell))
		default:
			return clock{}, fault.At(o.table.at(c.line(i)), "%s in %s is neither a number nor a date with its year", quote(cell), quote(c.name))
		}
	}
	out, err := c.numeric()
	if err != nil {
		return out, err
	}
	if i := c.dottedDates(); i >= 0 && o.Dates == "" {
		o.table.warn(c.line(i), "times such as %s look like dates, but are read as decimal numbers; write them in full, or set dates: none", quote(c.cells[i]))
	}
	if o.Dates == "" && (c.allShortDates(dayFirst) || c.allShortDates(monthFirst) || c.allShortDates(yearFirst)) {
		o.table.warn(0, "the times look like dates of six digits, but are read as numbers; set dates to their order, or to none")
	}
	return o.spreadsheetClock(c, out)
}

// counted reads times such as "Week 1" or "W01", if all start with the same word.
func (c timeCells) counted() ([]float64, bool) {
	at, word := make([]float64, len(c.cells)), ""
	for i, cell := range c.cells {
		if at[i] = math.NaN(); !c.used[i] || isMissing(cell) {
			continue
		}
		start := strings.TrimRight(cell, "0123456789")
		n, err := strconv.Atoi(cell[len(start):])
		start = fold(strings.TrimRight(start, " ._"))
		if word = cmp.Or(word, start); err != nil || start == "" || start != word {
			return nil, false
		}
		at[i] = float64(n)
	}
	return at, word != "" && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && r != ' ' })
}

// dottedDates returns the first time if all look like 31.03 or 2020.12, else -1.
func (c timeCells) dottedDates() int {
	first, short, padded := -1, false, false
	for i, cell := range c.cells {
		if !c.used[i] || isMissing(cell) {
			continue
		}
		left, right, _ := strings.Cut(cell, ".")
		a, _ := strconv.Atoi(left)
		b, _ := strconv.Atoi(right)
		dayAndMonth, yearAndPeriod := a >= 1 && a <= 31 && b <= 12, a >= 1600 && a <= 2200 && b <= 53
		if len(right) > 2 || b < 1 || !dayAndMonth && !yearAndPeriod {
			return -1
		}
		if first < 0 {
			first = i
		}
		short, padded = short || len(right) == 1, padded || b%10 == 0
	}
	// No decimal is written 2020.10 beside 2020.9.
	if short && !padded {
		return -1
	}
	return first
}

// allShortDates reports whether every time is a date such as 300320, in the given order.
func (c timeCells) allShortDates(order string) bool {
	long := false
	for i, cell := range c.cells {
		if !c.used[i] || isMissing(cell) {
			continue
		}
		w, ok := scanDate(inPairs(cell))
		if ok {
			_, ok = dateStyle{order: order, firstYear: 1940}.read(w)
		}
		if long = long || len(cell) == 6; !ok {
			return false
		}
	}
	return long
}

// spreadsheetClock takes numbers as a spreadsheet's dates if they lie between
// 1954 and 2064 when so read, and the study expects dates.
func (o *observer) spreadsheetClock(c timeCells, out clock) (clock, error) {
	outside := func(low, high float64) int {
		return slices.IndexFunc(out.at, func(at float64) bool { return at < low || at > high })
	}
	switch _, windowed := scanDate(cmp.Or(o.From.Text, o.To.Text, o.Origin.Text)); {
	case o.Dates == spreadsheet:
		if i := outside(61, 2958465); i >= 0 {
			return out, fault.At(o.table.at(c.line(i)), "%s is not the number of a day in a spreadsheet", quote(c.cells[i]))
		}
	case outside(20000, 60000) >= 0:
		return out, nil
	case o.Unit == "" && !windowed && fold(c.name) != "date":
		o.table.warn(0, "the times look like a spreadsheet's dates, but are read as numbers; set dates: spreadsheet, or dates: none")
		return out, nil
	default:
		o.table.warn(0, "the times are read as a spreadsheet's dates; set dates: spreadsheet to confirm that, or dates: none")
	}
	out.dated = true
	for i, serial := range out.at {
		out.at[i] = spreadsheetDate(serial).at
	}
	return out, nil
}
