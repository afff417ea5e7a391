package datafile

import (
	"math"
	"time"
)

// grain is the stretch of time that one written date names.
type grain int

const (
	day grain = iota
	week
	month
	quarter
	year
)

// date is the start of a day, week, month, quarter or year, or a moment of a day.
type date struct {
	at    float64 // days since 1970
	grain grain
}

func dayNumber(y, m, d int) float64 {
	return float64(time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC).Unix() / secondsADay)
}

func civil(at float64) time.Time {
	return time.Unix(int64(math.Round(at*secondsADay)), 0).UTC()
}

func calendarDate(y, m, d int, g grain) (date, bool) {
	at := dayNumber(y, m, d)
	return date{at, g}, y >= 1 && y <= 9999 && m >= 1 && m <= 12 && d >= 1 && d <= 31 && civil(at).Day() == d
}

// weekDate returns the first day of a week. Week 1 is the one that holds 4
// January, both for ISO 8601 (from Monday) and for MMWR (from Sunday).
func weekDate(y, w int, first time.Weekday) (date, bool) {
	weekOne := func(y int) float64 {
		fourth := dayNumber(y, 1, 4)
		return fourth - float64((civil(fourth).Weekday()-first+7)%7)
	}
	at := weekOne(y) + 7*float64(w-1)
	return date{at, week}, y >= 1 && y <= 9999 && w >= 1 && at < weekOne(y+1)
}

// spreadsheetDate converts a spreadsheet's day number, which counts from 30
// December 1899, to the second.
func spreadsheetDate(serial float64) date {
	return date{dayNumber(1899, 12, 30) + math.Round(serial*secondsADay)/secondsADay, day}
}

// end returns the start of the next day, week, month, quarter or year.
func (d date) end() float64 {
	t := civil(d.at)
	switch {
	case d.grain == week:
		return d.at + 7
	case d.grain >= month:
		return dayNumber(t.Year(), int(t.Month())+[]int{1, 3, 12}[d.grain-month], 1)
	case d.at == math.Floor(d.at):
		return d.at + 1
	}
	return d.at + 0.5/secondsADay
}

func formatDate(at float64) string {
	if at == math.Floor(at) {
		return civil(at).Format(time.DateOnly)
	}
	return civil(at).Format(time.DateTime)
}

// monthly reports whether dates lie whole months apart: all on one day of the
// month, or on the last day of a month that is too short for it.
func monthly(dates []float64) bool {
	latest := 0
	for _, at := range dates {
		latest = max(latest, civil(at).Day())
	}
	for _, at := range dates {
		if at != math.Floor(at) || civil(at).Day() != latest && civil(at+1).Day() != 1 {
			return false
		}
	}
	return true
}

// Units lists what dates may be counted in.
func Units() []string { return []string{"day", "week", "month", "year"} }

// elapsed counts dates from an origin. Months and years are those of the
// calendar if the dates lie whole months apart, else a year is 365.25 days.
func elapsed(dates []float64, origin float64, unit string) []float64 {
	days := map[string]float64{"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}[unit]
	months := map[string]float64{"month": 1, "year": 12}[unit]
	byCalendar := months != 0 && monthly(append([]float64{origin}, dates...))
	times := make([]float64, len(dates))
	for i, at := range dates {
		times[i] = math.Round((at-origin)*secondsADay) / secondsADay / days
		if byCalendar {
			from, to := civil(origin), civil(at)
			times[i] = float64(12*(to.Year()-from.Year())+int(to.Month()-from.Month())) / months
		}
	}
	return times
}
