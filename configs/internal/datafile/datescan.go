package datafile

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// writtenDate is a date taken apart, before the order of its parts is known.
type writtenDate struct {
	parts   []part
	month   int     // if written as a word
	week    bool    // marked as a week
	quarter bool    // marked as a quarter
	clock   float64 // the time of day, in days
}

// isPeriod reports a date such as 2020-05, which may be a month or a week.
func (d *writtenDate) isPeriod() bool {
	return d.month == 0 && len(d.parts) == 2 && !d.week && !d.quarter
}

// part is a run of digits.
type part struct{ value, digits int }

// The zone is matched and dropped: reports follow the local calendar, and a
// change to summer time should not make a day 23 hours long.
var clockPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:t|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*(?:z|utc|gmt|[a-z]{1,3}t)?\s*(?:[+-]\d\d(?::?\d\d)?)?$`)
})

// scanDate takes a date apart. It knows the shapes of dates, not the calendar.
func scanDate(cell string) (d writtenDate, ok bool) {
	if len(cell) < 5 || len(cell) > 64 {
		return d, false
	}
	d, ok = takeApart(cell)
	return d, ok && d.hasShape(cell)
}

func takeApart(cell string) (d writtenDate, ok bool) {
	text := strings.ToLower(cell)
	if strings.Contains(text, ":") {
		if text, d.clock, ok = cutClock(text); !ok {
			return d, false
		}
	}
	for text != "" {
		digits := len(text) - len(strings.TrimLeft(text, "0123456789"))
		letters := len(text) - len(strings.TrimLeftFunc(text, unicode.IsLetter))
		switch rest := strings.TrimLeft(text, " \u00a0-–/.,'_"); {
		case digits > 4:
			return d, false
		case digits > 0:
			value, _ := strconv.Atoi(text[:digits])
			d.parts, text = append(d.parts, part{value, digits}), text[digits:]
		case letters > 0 && d.addWord(text[:letters]):
			text = text[letters:]
		case rest != text:
			text = rest
		default:
			return d, false
		}
	}
	return d, true
}

func (d *writtenDate) hasShape(cell string) bool {
	n := len(d.parts)
	hasYear := n >= 2 && (d.parts[0].digits == 4) != (d.parts[n-1].digits == 4)
	switch {
	case d.month != 0:
		return !d.week && !d.quarter && (n == 1 || n == 2)
	case d.quarter:
		return !d.week && n == 2 && hasYear
	case d.week:
		return hasYear && (n == 2 || n == 3 && d.parts[0].digits == 4)
	case n == 2:
		return hasYear && strings.ContainsAny(cell, "-/_Mm年") && !strings.ContainsAny(cell, ".,") && min(d.parts[0].digits, d.parts[1].digits) <= 2
	}
	// Blanks or commas alone separate three numbers, not the parts of a date.
	joined := strings.Count(cell, "-")+strings.Count(cell, "–") >= 2 || strings.Count(cell, "/") >= 2 ||
		strings.Count(cell, ".") >= 2 || strings.Count(cell, "_") >= 2 || strings.Contains(cell, "年")
	return n == 3 && joined && d.parts[1].digits <= 2 && d.parts[0].digits != 3 && d.parts[2].digits != 3
}

func cutClock(text string) (date string, clock float64, ok bool) {
	m := clockPattern().FindStringSubmatch(text)
	if m == nil {
		return "", 0, false
	}
	hour, _ := strconv.Atoi(m[1])
	minute, _ := strconv.Atoi(m[2])
	second, _ := strconv.ParseFloat(strings.Replace(m[3], ",", ".", 1), 64)
	if m[4] != "" {
		hour %= 12
	}
	if m[4] == "pm" {
		hour += 12
	}
	return text[:len(text)-len(m[0])], (float64(hour*3600+minute*60) + second) / secondsADay, hour <= 24 && minute < 60 && second < 61
}

func (d *writtenDate) addWord(word string) bool {
	switch word {
	case "w", "wk", "week", "kw", "cw":
		d.week = true
	case "q":
		d.quarter = true
	case "st", "nd", "rd", "th", "er", "of", "de", "x", "m", "年", "月", "日": // R puts X before a date in a header
	default:
		if m := monthNamed(word); m != 0 && d.month == 0 {
			d.month = m
			return true
		}
		return len(word) >= 3 && strings.Contains(weekdays, " "+word)
	}
	return true
}

const weekdays = " monday tuesday wednesday thursday friday saturday sunday"

// monthNames are English, German, French, Spanish, Italian, Portuguese and Dutch.
var monthNames = [12]string{
	" january januar jänner janvier enero gennaio janeiro januari",
	" february februar février fevrier febrero febbraio fevereiro februari",
	" march märz maerz mrz mars marzo março maart mrt",
	" april avril abril aprile",
	" may mai mayo maggio maio mei",
	" june juni juin junio giugno junho",
	" july juli juillet julio luglio julho",
	" august août aout agosto augustus",
	" september septembre septiembre settembre setembro",
	" october oktober octobre octubre ottobre outubro",
	" november novembre noviembre novembro",
	" december dezember décembre decembre diciembre dicembre dezembro",
}

// monthNamed returns the one month whose name starts with word, or 0.
func monthNamed(word string) int {
	month := 0
	for i, names := range monthNames {
		if len(word) >= 3 && strings.Contains(names, " "+word) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

const secondsADay = 86400
