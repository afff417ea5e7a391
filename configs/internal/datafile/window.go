package datafile

import (
	"cmp"
	"math"
	"strconv"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// window holds the times from its start up to, and not including, its end.
type window struct{ start, end float64 }

func (o *observer) readWindow() (window, error) {
	w := window{math.Inf(-1), math.Inf(1)}
	if o.From.Text != "" {
		from, err := o.stretch(o.From)
		if err != nil {
			return w, err
		}
		w.start = from.start
	}
	if o.To.Text != "" {
		to, err := o.stretch(o.To)
		if err != nil {
			return w, err
		}
		if w.end = to.end; w.end <= w.start {
			return w, fault.At(o.To.Place, "to (%s) comes before from (%s)", o.To.Text, o.From.Text)
		}
	}
	return w, nil
}

// stretch returns the times that a setting names: all of a day, week, month or
// year, or a number give or take the rounding of an expression.
func (o *observer) stretch(s Setting) (window, error) {
	if !o.clock.dated {
		v := constant(s.Text)
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return window{}, fault.At(s.Place, "%q must be a number, as the times in %s are", s.Text, o.table.File)
		}
		slack := 1e-14*math.Abs(v) + 1e-300
		return window{v - slack, v + slack}, nil
	}
	d, err := o.dateSetting(s)
	if err == nil && o.Calendar.Epiweek.Text != "" && d.grain == week {
		y, n := civil(d.at).ISOWeek()
		d, _ = weekDate(y, n, 0)
	}
	return window{d.at, d.end()}, err
}

// constant returns a number, or arithmetic on numbers such as 10/52, or else NaN.
func constant(text string) float64 {
	tree, err := expr.Parse(text)
	if _, dated := scanDate(text); dated || err != nil {
		return math.NaN()
	}
	return expr.Eval(tree, func(string) float64 { return math.NaN() })
}

// dateSetting reads a date of the study, in ISO form or as the file writes them.
func (o *observer) dateSetting(s Setting) (date, error) {
	if y := o.clock.yearless; y != nil {
		if d, ok := y.setting(s.Text, &o.clock); ok {
			return d, nil
		} else if y.assumed {
			return d, fault.At(s.Place, "%q must have no year, as the dates in %s have none; or give theirs, as in year: 2020", s.Text, o.table.File)
		}
	}
	if y, err := strconv.Atoi(s.Text); err == nil && y >= 1000 && y <= 9999 {
		return date{dayNumber(y, 1, 1), year}, nil
	}
	if w, ok := scanTime(s.Text, true); ok {
		style := o.clock.style
		if o.Dates == "" && !style.shown {
			// The file's dates say nothing of the order, so this one must.
			if all := readings([]writtenDate{w}, ""); len(all) == 1 && all[0].fails == 0 {
				return all[0].dates[0], nil
			}
		} else if d, ok := style.read(w); ok {
			return d, nil
		}
	}
	return date{}, fault.At(s.Place, "%q must be a date such as 2020-03-01 or 2020-W09, since the times in %s are dates", s.Text, o.table.File)
}

// modelTimes turns the times of the reports into the model's.
func (o *observer) modelTimes(at []float64) ([]float64, error) {
	if !o.clock.dated {
		if o.Origin.Text != "" {
			return nil, fault.At(o.Origin.Place, "origin is for dates; shift numbers in an expression, as in time: %s - 1", cmp.Or(o.Time.Text, "t"))
		}
		if o.Unit != "" {
			o.table.warn(0, "the times are numbers, not dates, so unit changes nothing; to scale them, write time as an expression")
		}
		o.clock.name = o.Time.Text
		return at, nil
	}
	origin := at[0]
	if o.Origin.Text != "" {
		w, err := o.stretch(o.Origin)
		if err != nil {
			return nil, err
		}
		origin = w.start
	}
	unit := cmp.Or(o.Unit, [...]string{day: "day", week: "week", month: "month", quarter: "month", year: "year"}[o.clock.grain])
	o.clock.name = unit + "s from " + o.describe(origin)
	tell := o.table.note
	if o.Unit == "" && !o.everyUnit(at, unit) {
		tell = o.table.warn
	}
	tell(0, "time counts in %ss (unit: %s) from %s", unit, unit, o.describe(origin))
	return elapsed(at, origin, unit), nil
}

// everyUnit reports whether some reports are just one unit apart. If none are,
// as with weekly dates counted in days, the default unit may be a surprise.
func (o *observer) everyUnit(at []float64, unit string) bool {
	times := elapsed(at, at[0], unit)
	for i := 1; i < len(times); i++ {
		if times[i]-times[i-1] < 1.5 {
			return true
		}
	}
	return false
}

// describe writes a time as the user knows it.
func (o *observer) describe(at float64) string {
	switch y := o.clock.yearless; {
	case y != nil && y.assumed && y.first.day == 0:
		return civil(at).Format("January")
	case y != nil && y.assumed:
		return civil(at).Format("2 January")
	case o.clock.dated:
		return formatDate(at)
	}
	return "time " + strconv.FormatFloat(at, 'g', -1, 64)
}
