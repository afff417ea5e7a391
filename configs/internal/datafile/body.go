package datafile

import (
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// dropUnits drops a second line of the header: words alone, above values.
func (t *Table) dropUnits(body []row) []row {
	if !t.HasHeader || len(body) < 2 || body[0].hasValue() || slices.ContainsFunc(body[0].cells, startsWithDigit) {
		return body
	}
	for i, cell := range body[0].cells {
		if !isMissing(cell) && i < len(body[1].cells) && isValue(body[1].cells[i]) {
			t.note(body[0].line, "passed over this line of words below the header")
			return body[1:]
		}
	}
	return body
}

// checkCommas catches an unquoted 1,234 in a row whose last cell is empty, where
// the cell too many would otherwise pass for a trailing comma, and a 1,020 among
// rows that leave their last cell out.
func (t *Table) checkCommas(body []row) error {
	width := len(t.Names)
	if t.format.Delimiter != ',' || !slices.ContainsFunc(body, func(r row) bool { return len(r.cells) == width }) {
		return nil
	}
	ragged := slices.ContainsFunc(body, func(r row) bool { return len(r.cells) == width-1 })
	for _, r := range body {
		for i := 2; i < len(r.cells) && r.width() <= width && (ragged || len(r.cells) > width); i++ {
			switch joined := r.cells[i-1] + "," + r.cells[i]; {
			case !isGrouped(joined):
			case len(r.cells) == width && strings.HasPrefix(r.cells[i], "0"):
				return fault.At(t.at(r.line), "this row has a cell more than others; if %s is one number, put it in quotation marks, and if not, give every row all its commas", joined)
			case len(r.cells) > width:
				return fault.At(t.at(r.line), "this row has %d cells, but the table has %s; if %s is one number, put it in quotation marks, and if not, remove the last comma",
					len(r.cells), count(width, "column"), joined)
			}
		}
	}
	return nil
}

func startsWithDigit(cell string) bool { return cell != "" && isDigit(cell[0]) }

func (t *Table) dropFootnotes(body []row) []row {
	// Rows below the last that starts with a value are apart if a blank line comes between.
	apart := math.MaxInt
	for i := len(body) - 1; i > 0 && !isValue(body[i].cells[0]); i-- {
		if body[i].line > body[i-1].line+1 {
			apart = body[i].line - 1
		}
	}
	isFootnote := func(r row) bool {
		if r.isProse(len(t.Names)) {
			return true
		}
		words := !isValue(r.cells[0]) && !isMissing(r.cells[0])
		if words && isValue(body[0].cells[0]) && (strings.Contains(r.cells[0], ": ") || r.line > apart) {
			return true
		}
		return words && (!r.hasValue() && body[0].hasValue() || t.format.Delimiter == ' ' && len(r.cells) != len(t.Names) && isValue(body[0].cells[0]))
	}
	end := len(body)
	for end > 1 && isFootnote(body[end-1]) {
		end--
	}
	if end < len(body) {
		t.note(body[end].line, "passed over %s below the table", count(len(body)-end, "line"))
	}
	return body[:end]
}

// keep stores the rows, all at the header's width.
func (t *Table) keep(body []row) error {
	width := len(t.Names)
	if len(body)*width > maxCells {
		return t.tooLarge()
	}
	for _, r := range body {
		switch {
		case t.HasHeader && slices.Equal(r.cells[:r.width()], t.Names):
			t.note(r.line, "passed over a repeat of the header")
			continue
		case r.width() > width:
			return fault.At(t.at(r.line), "this row has %d cells, but the table has %s; quote any cell that holds the delimiter, or set delimiter or header",
				r.width(), count(width, "column"))
		case len(r.cells) < width && t.format.Delimiter == ' ':
			return fault.At(t.at(r.line), "this row has %s of %d, and blanks cannot show which is missing; write NA in its place",
				count(len(r.cells), "cell"), width)
		}
		cells := append(r.cells, make([]string, max(0, width-len(r.cells)))...)
		t.Rows, t.lines = append(t.Rows, cells[:width]), append(t.lines, r.line)
	}
	if len(t.Rows) == 0 {
		return fault.At(t.at(t.headerLine), "there are no rows of data below this line")
	}
	return nil
}
