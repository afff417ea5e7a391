package datafile

import (
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// votes is what a set of cells says of its decimal mark.
type votes struct {
	point, comma int // cells that can be read with only that mark
	small        int // bare whole numbers from 1 to 99
	hundreds     int // bare whole numbers from 100 to 999
	thousands    int // bare whole numbers from 1000 up
}

func (v *votes) add(cell string) {
	if !strings.ContainsAny(cell, ".,") {
		switch digits := strings.TrimLeft(cell, "+-0"); {
		case !allDigits(digits):
		case len(digits) == 3:
			v.hundreds++
		case len(digits) > 3:
			v.thousands++
		default:
			v.small++
		}
		return
	}
	_, point := parseNumber(cell, '.')
	_, comma := parseNumber(cell, ',')
	switch {
	case point && !comma:
		v.point++
	case comma && !point:
		v.comma++
	}
}

func (v *votes) whole() int { return v.small + v.hundreds + v.thousands }

// mark returns the decimal mark, if the cells agree on one.
func (v *votes) mark() rune {
	switch {
	case v.point > 0 && v.comma == 0:
		return '.'
	case v.comma > 0 && v.point == 0:
		return ','
	}
	return 0
}

// numbers reads the cells of columns that share one way of writing numbers.
// Every row has a say in which way that is, whether or not a study keeps it.
type numbers struct {
	table   *Table
	missing []string // the user's own marks for no value
	votes   votes
	warned  bool
	months  bool // a month's name stands for its number
}

func (t *Table) numbersIn(missing []string, columns ...int) *numbers {
	n := &numbers{table: t, missing: missing}
	for _, cells := range t.Rows {
		for _, c := range columns {
			n.votes.add(cells[c])
		}
	}
	return n
}

func (n *numbers) at(row, column int) (float64, error) {
	return n.read(n.table.Rows[row][column], n.table.lines[row], column)
}

func (n *numbers) read(cell string, line, column int) (float64, error) {
	t := n.table
	if isMissing(cell) || slices.ContainsFunc(n.missing, func(mark string) bool { return sameCell(cell, mark) }) {
		return math.NaN(), nil
	}
	withPoint, point := parseNumber(cell, '.')
	withComma, comma := parseNumber(cell, ',')
	if point && comma && withPoint == withComma {
		return withPoint, nil
	}
	refuse := func(format string, args ...any) (float64, error) {
		return 0, fault.At(t.at(line), "%s in column %s "+format, append([]any{quote(cell), quote(t.Names[column])}, args...)...)
	}
	mark := t.format.Decimal
	switch {
	case !point && !comma && n.months && monthIn(cell) != 0:
		return float64(monthIn(cell)), nil
	case !point && !comma && isValue(cell):
		return refuse("is a date, where a number is needed; to count dates, give time as that column alone, with a unit")
	case !point && !comma:
		return refuse("is not a number; correct it or, in a data block, list it under missing if it stands for no value")
	case mark != 0:
	case n.votes.point > 0 && n.votes.comma > 0:
		if rarer := point == (n.votes.point <= n.votes.comma); rarer || point && comma {
			return refuse("stands among numbers with the other decimal mark; write them all one way")
		}
		mark = map[bool]rune{true: '.', false: ','}[point]
	case n.votes.mark() != 0:
		mark = n.votes.mark()
	case point != comma:
		mark = map[bool]rune{true: '.', false: ','}[point]
	default:
		if mark = n.likelyMark(cell, line, column); mark == 0 {
			return refuse(`could be %v or %v; set decimal to "." or ","`, withPoint, withComma)
		}
	}
	switch {
	case mark == '.' && point:
		return withPoint, nil
	case mark == ',' && comma:
		return withComma, nil
	}
	return refuse("is not a number when decimal is %q", string(mark))
}

// likelyMark settles a column in which every marked cell is like 1,234 or
// 1.234. It returns 0 unless the rest of the file points one way.
func (n *numbers) likelyMark(cell string, line, column int) rune {
	t := n.table
	written, other := ',', '.'
	if strings.Contains(cell, ".") {
		written, other = other, written
	}
	// 980 beside 1.020 suggests thousands. 1980 beside it speaks against them, though
	// a column that was typed by hand may have both.
	grouped := n.votes.hundreds > 0 && n.votes.thousands == 0
	delimiter, elsewhere := t.format.Delimiter, t.fileVotes().mark()
	var mark rune
	switch {
	case written == '.' && (elsewhere == '.' || delimiter == ',' && n.votes.whole() == 0):
		return '.'
	case elsewhere != 0:
		return elsewhere
	case n.votes.thousands > 0 && (written == '.') == (delimiter == ';'):
		return 0
	case n.votes.thousands > 0:
		mark = written
	case written == '.' && delimiter != ';' && n.votes.whole() == 0:
		return '.'
	case written == '.' && (delimiter == ',' || delimiter != ';' && n.votes.hundreds <= 1):
		mark = written
	case written == ',' && (delimiter == ',' || grouped && delimiter != ';'), written == '.' && delimiter == ';' && grouped:
		mark = other
	case written == ',' && delimiter == ';' && !grouped:
		mark = written
	default:
		return 0
	}
	meaning := map[bool]string{true: "the decimal mark", false: "a separator of thousands"}[mark == written]
	if !n.warned {
		n.warned = true
		t.warn(line, "%q in %s, column %s, is read as %s; set decimal to confirm or change that", string(written), quote(cell), quote(t.Names[column]), meaning)
	}
	return mark
}

func (t *Table) fileVotes() *votes {
	if t.votes == nil {
		t.votes = &votes{}
		for _, cells := range t.Rows {
			for _, cell := range cells {
				// A workbook's stored numbers have points, whatever its text cells have.
				if t.format.Delimiter != 0 || strings.Contains(cell, ",") {
					t.votes.add(cell)
				}
			}
		}
	}
	return t.votes
}

// sameCell reports whether a cell is what the user typed: the same text in any
// letter case, or the same number, so that 7 finds 07 and 7.0.
func sameCell(cell, typed string) bool {
	if cell == typed {
		return true
	}
	if want, ok := parseNumber(typed, '.'); ok {
		have, ok := parseNumber(cell, '.')
		if !ok {
			have, ok = parseNumber(cell, ',')
		}
		return ok && have == want
	}
	return fold(cell) == fold(typed)
}
