package datafile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// clock holds the time of each row, or in a wide table of each column.
type clock struct {
	at       []float64 // days since 1970 if dated; NaN where there is none
	dated    bool
	grain    grain // the finest among the dates
	style    dateStyle
	yearless *yearless // nil if the dates have years
	name     string    // what the model's times count, once they are known
}

// timeCells are the cells that hold times.
type timeCells struct {
	cells  []string
	used   []bool // the others may help to settle the order, but cannot be at fault
	name   string
	line   func(i int) int
	number func(i int) (float64, error)
}

func (o *observer) readClock() (clock, error) {
	t := o.table
	if o.Wide {
		return o.headerClock()
	}
	used := make([]bool, len(t.Rows))
	for _, s := range o.sources {
		for _, row := range s.rows {
			used[row] = true
		}
	}
	if o.Calendar != (Calendar{}) {
		return o.calendarClock(used)
	}
	f, err := t.formula(o.Time, nil)
	if err != nil {
		return clock{}, err
	}
	c := timeCells{cells: make([]string, len(t.Rows)), used: used, name: f.Text,
		line:   func(row int) int { return t.lines[row] },
		number: func(row int) (float64, error) { return f.at(t, row) }}
	for _, in := range f.inputs {
		for row, cells := range t.Rows {
			if c.cells[row] = cells[in.column]; used[row] && isTotal(cells[in.column]) {
				used[row] = false
				o.totals[row] = true
			}
		}
	}
	if f.tree != nil {
		f.readMonths()
		return c.numeric()
	}
	out, err := o.clockOf(c)
	if row := slices.IndexFunc(out.at, func(at float64) bool { return at > math.Floor(at) }); row >= 0 && slices.Contains(t.inUTC, t.Names[f.inputs[0].column]) {
		t.warn(t.lines[row], "%s is in UTC, and may be another day where it was reported; if the times stand for days, save them as dates, or without a zone", quote(c.cells[row]))
	}
	return out, err
}

// isTotal knows the label of a row or column of totals, which has no time.
func isTotal(cell string) bool {
	if cell == "" || isDigit(cell[0]) {
		return false
	}
	return slices.Contains([]string{"total", "totals", "total:", "grand total", "sum", "all", "gesamt", "summe", "insgesamt", "totale", "totaal"}, fold(cell))
}

// defaultTime returns the name of the one column that is plainly the time.
func (o *observer) defaultTime() (Setting, error) {
	t := o.table
	names := slices.DeleteFunc(timeNames(), func(name string) bool { return t.Find(name) < 0 })
	if len(names) != 1 {
		return Setting{}, fault.At(o.Place, "say which column of %s holds the time, as in time: %s; it has %s", t.File, t.Names[0], list(t.Names))
	}
	return Setting{names[0], o.Place}, nil
}

func timeNames() []string { return []string{"t", "time", "date", "day", "week", "month", "year"} }

func (c timeCells) numeric() (clock, error) {
	at := make([]float64, len(c.cells))
	for i := range at {
		at[i] = math.NaN()
		if c.used[i] {
			var err error
			if at[i], err = c.number(i); err != nil {
				return clock{}, err
			}
		}
	}
	return clock{at: at}, nil
}

// clockOf reads cells as dates if any is one, else as numbers.
func (o *observer) clockOf(c timeCells) (clock, error) {
	if o.Dates == noDates {
		return c.numeric()
	}
	if out, ok, err := o.yearlessClock(c); ok {
		return out, err
	}
	compact := o.compactDates(c)
	if slices.Contains([]string{dayFirst, monthFirst, yearFirst}, o.Dates) && c.allShortDates(o.Dates) {
		c.cells = slices.Clone(c.cells)
		for i, cell := range c.cells {
			c.cells[i] = cmp.Or(inPairs(cell), cell)
		}
	} else if compact && o.Dates == "" && !namesWeeks(c.name) && !strings.Contains(fold(c.name), "mon") && c.allShortDates(yearFirst) {
		o.table.warn(0, "times of six digits are read as a year and a week or month; set dates to year-week or year-month, or to year-first if they are days")
	}
	var written []writtenDate
	var firstCell []int
	index := map[string]int{}
	for i, cell := range c.cells {
		if _, seen := index[cell]; !seen {
			index[cell] = -1
			if w, ok := scanTime(cell, compact); ok {
				index[cell] = len(written)
				written, firstCell = append(written, w), append(firstCell, i)
			}
		}
	}
	if len(written) == 0 {
		return o.numberClock(c)
	}
	r, err := o.chooseReading(written, c.name, func(k int) (string, int) { return c.cells[firstCell[k]], c.line(firstCell[k]) })
	if err != nil {
		return clock{}, err
	}
	out := clock{at: make([]float64, len(c.cells)), dated: true, grain: year, style: r.dateStyle}
	for i, cell := range c.cells {
		out.at[i] = math.NaN()
		k := index[cell]
		switch {
		case !c.used[i] || isMissing(cell):
		case k < 0:
			return clock{}, fault.At(o.table.at(c.line(i)), "%s is not a date, as %s is; mend it, or leave its row out with where", quote(cell), quote(c.cells[firstCell[0]]))
		case math.IsNaN(r.dates[k].at):
			return clock{}, fault.At(o.table.at(c.line(i)), "%s %s", quote(cell), whyNoDate(written[k], r.order))
		default:
			out.at[i], out.grain = r.dates[k].at, min(out.grain, r.dates[k].grain)
		}
	}
	return out, nil
}

func whyNoDate(w writtenDate, order string) string {
	switch {
	case w.month != 0 && len(w.parts) == 1:
		return "may be a day without its year, among dates that are not; write the year in four digits, or set dates: year-month if it is a month"
	case w.month != 0 || w.week || w.quarter || w.parts[0].digits == 4 && len(w.parts) == 3:
		return "is not in the calendar"
	}
	return "is not in the calendar when dates are read " + order + "; mend it, or set dates"
}

func (o *observer) chooseReading(written []writtenDate, column string, cell func(k int) (string, int)) (reading, error) {
	if o.Dates != "" {
		return readAll(written, o.Dates), nil
	}
	if namesWeeks(column) && !slices.ContainsFunc(written, func(w writtenDate) bool { return !w.isPeriod() }) {
		return readAll(written, yearWeek), nil
	}
	all := readings(written, o.Unit)
	if len(all) == 1 {
		return all[0], nil
	}
	a, b := all[0], all[len(all)-1]
	if len(all) == 3 {
		b = all[1]
	}
	k := firstDifference(a, b)
	text, line := cell(k)
	if a.fails > 0 {
		return a, fault.At(o.table.at(line), "%s: no one order fits all the dates; mend them, and set dates to %s or %s", quote(text), a.order, b.order)
	}
	return a, fault.At(o.table.at(line), "%s could be %s or %s, and no other date settles it; set dates: %s or dates: %s",
		quote(text), formatDate(a.dates[k].at), formatDate(b.dates[k].at), a.order, b.order)
}

// namesWeeks reports whether a column's name says that it holds weeks.
func namesWeeks(name string) bool {
	return slices.ContainsFunc([]string{"week", "wk", "kw", "woche", "semaine", "semana", "settimana"},
		func(word string) bool { return strings.Contains(fold(name), word) })
}

// scanTime is scanDate, and if compact also knows dates that are all digits.
func scanTime(cell string, compact bool) (writtenDate, bool) {
	if text := separated(cell); compact && text != "" {
		return scanDate(text)
	}
	return scanDate(cell)
}

// separated puts the dashes into 20200301, 202009 or 01032020, and returns ""
// for what cannot be such a date.
func separated(cell string) string {
	if !allDigits(cell) || len(cell) < 6 || len(cell) > 8 {
		return ""
	}
	within := func(digits string, low, high int) bool {
		n, _ := strconv.Atoi(digits)
		return low <= n && n <= high
	}
	switch hasYear := within(cell[:4], 1600, 2200); {
	case len(cell) == 6 && hasYear && within(cell[4:], 1, 53):
		return cell[:4] + "-" + cell[4:]
	case len(cell) == 8 && hasYear && within(cell[4:6], 1, 12):
		return cell[:4] + "-" + cell[4:6] + "-" + cell[6:]
	}
	// A spreadsheet drops the zero of 01032020.
	if n := len(cell); n > 6 && within(cell[n-4:], 1800, 2100) && within(cell[:n-6], 1, 31) && within(cell[n-6:n-4], 1, 31) {
		return cell[:n-6] + "-" + cell[n-6:n-4] + "-" + cell[n-4:]
	}
	return ""
}

// inPairs puts the dashes into 300320, or into 10420 that has lost its zero. It
// returns "" for any other cell.
func inPairs(cell string) string {
	n := len(cell)
	if !allDigits(cell) || n != 5 && n != 6 {
		return ""
	}
	return strings.Repeat("0", 6-n) + cell[:n-4] + "-" + cell[n-4:n-2] + "-" + cell[n-2:]
}

// compactDates reports whether whole numbers are dates without separators.
// Read as numbers, those would leap at the end of each month or year.
func (o *observer) compactDates(c timeCells) bool {
	if o.Dates != "" {
		return o.Dates != spreadsheet
	}
	found := false
	for i, cell := range c.cells {
		if c.used[i] && !isMissing(cell) {
			if found = separated(cell) != ""; !found {
				break
			}
		}
	}
	return found
}
