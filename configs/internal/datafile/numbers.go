package datafile

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// Numbers returns a column as numbers, with NaN where a cell is empty or NA.
func (t *Table) Numbers(column int) ([]float64, error) {
	r := t.numbersIn(nil, column)
	values := make([]float64, len(t.Rows))
	for i := range values {
		var err error
		if values[i], err = r.at(i, column); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Filled is Numbers for a column that may have no gaps.
func (t *Table) Filled(column int) ([]float64, error) {
	values, err := t.Numbers(column)
	for i, v := range values {
		if math.IsNaN(v) {
			return nil, fault.At(t.Place(i), "column %s has no value here, and needs one in every row", quote(t.Names[column]))
		}
	}
	return values, err
}

func isMissing(cell string) bool {
	if cell != "" && (isDigit(cell[0]) || len(cell) > 8) {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "n.a.", "<na>", "#n/a", "#na", "#nv", "nan", "nat", "null", `\n`, "none", "nil", "missing",
		"-", "--", "–", "—", ".", "..", "...", "…", ":", "?":
		return true
	}
	return false
}

// isValue reports whether a cell could be a number or a date.
func isValue(cell string) bool {
	if !strings.ContainsAny(cell, "0123456789") {
		return false
	}
	if isNumber(cell) {
		return true
	}
	_, ok := scanDate(cell)
	return ok
}

func isNumber(cell string) bool {
	_, ok := parseNumber(cell, '.')
	if !ok {
		_, ok = parseNumber(cell, ',')
	}
	return ok
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return s != ""
}

// parseNumber reads a finite number with the given decimal mark. The other
// mark, a blank or an apostrophe may separate thousands.
func parseNumber(cell string, decimal rune) (float64, bool) {
	text := cell
	if !allDigits(cell) {
		var ok bool
		if text, ok = plainNumber(cell, decimal); !ok {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil
}

func plainNumber(cell string, decimal rune) (string, bool) {
	valid, separator := true, rune(0)
	text := strings.Map(func(r rune) rune {
		switch {
		case r == decimal:
			return '.'
		case '0' <= r && r <= '9', r == '+', r == '-':
			return r
		case r == '−', r == '–':
			return '-'
		case strings.ContainsRune("eEdD", r): // Fortran writes 1.5D+03
			return 'e'
		case strings.ContainsRune(".,'’ \u00a0\u2009\u202f", r):
			// In 1 430,111 the comma cannot separate thousands too.
			if separator = cmp.Or(separator, r); r != separator && strings.ContainsAny(string(r)+string(separator), ".,") {
				valid = false
			}
			return ','
		}
		valid = false
		return r
	}, cell)
	if !valid || !strings.Contains(text, ",") {
		return text, valid
	}
	whole, fraction, _ := strings.Cut(strings.TrimLeft(text, "+-"), ".")
	return strings.ReplaceAll(text, ",", ""), isGrouped(whole) && !strings.Contains(fraction, ",")
}

// isGrouped accepts 1,234,567 and the Indian 12,34,567.
func isGrouped(whole string) bool {
	groups := strings.Split(whole, ",")
	last := len(groups) - 1
	if last == 0 || len(groups[last]) != 3 || len(groups[0]) > 3 || strings.HasPrefix(whole, "0") {
		return false
	}
	for i, g := range groups {
		if !allDigits(g) || i > 0 && i < last && (len(g) != len(groups[1]) || len(g) < max(2, len(groups[0])) || len(g) > 3) {
			return false
		}
	}
	return true
}

// exact writes a stored number so that no reading of separators can change it.
func exact(v float64, bits int) string {
	text := strconv.FormatFloat(v, 'f', -1, bits)
	if len(text) > 24 {
		return strconv.FormatFloat(v, 'e', 16, 64)
	}
	if point := strings.IndexByte(text, '.'); point >= 0 && len(text)-point == 4 {
		return text + "0"
	}
	return text
}
