package datafile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// headerDepth is how many rows down a header is looked for.
const headerDepth = 100

// clues are what the caller knows of the header.
type clues struct {
	names  []string // likely column names
	labels []string // likely cells
	wide   bool     // it holds times
	// positional says that the caller names columns as c1, c2...
	positional bool
}

func (r row) filled() int {
	n := 0
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// width is the number of cells up to the last filled one.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

func (r row) hasValue() bool { return slices.ContainsFunc(r.cells, isValue) }

// hasGroups reports whether two cells after the first could be the parts of one number.
func (r row) hasGroups() bool {
	for i := 2; i < len(r.cells); i++ {
		if isGrouped(r.cells[i-1] + "," + r.cells[i]) {
			return true
		}
	}
	return false
}

// isProse reports a title or a footnote: a row that starts with words and is
// too short to be a row of the table.
func (r row) isProse(width int) bool {
	first := r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })]
	if width < 2 || isValue(first) || isMissing(first) {
		return false
	}
	return r.filled() == 1 || strings.HasSuffix(first, ":") || !r.hasValue() && r.filled() < width-1
}

// shape finds the header and keeps the rows of data below it.
func (t *Table) shape(all []row, c clues) error {
	all = slices.DeleteFunc(all, row.isRule)
	rows := slices.DeleteFunc(slices.Clone(all), func(r row) bool { return r.comment })
	if len(rows) == 0 {
		return fault.At(t.at(0), "the file holds no rows")
	}
	header, body, err := t.divide(all, rows, c)
	if err != nil {
		return err
	}
	t.HasHeader, t.headerLine, t.headerIsComment = header.cells != nil, header.line, header.comment
	if len(body) == 0 {
		return fault.At(t.at(header.line), "there are no rows of data below this line")
	}
	if above := slices.IndexFunc(rows, func(r row) bool { return r.line >= body[0].line || r.line == header.line }); above > 0 {
		t.note(rows[0].line, "passed over %s above the table", count(above, "line"))
	}
	t.noteComments(all, body)
	body = t.dropUnits(body)
	t.name(header, body)
	body = t.dropFootnotes(body)
	if err := t.checkCommas(body); err != nil {
		return err
	}
	return t.keep(body)
}

// isRule reports a row that is empty or only draws a line.
func (r row) isRule() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool {
		return cell != "" && (len(cell) < 3 || strings.Trim(cell, "-=_:+ ") != "")
	})
}

// divide returns the header, which has no cells if there is none, and the rows below it.
func (t *Table) divide(all, rows []row, c clues) (header row, body []row, err error) {
	if line := t.format.Header; line > 0 {
		i := slices.IndexFunc(all, func(r row) bool { return r.line == line })
		if i < 0 {
			return row{}, nil, fault.At(t.at(line), "header names this line, but no row starts on it")
		}
		return all[i], slices.DeleteFunc(rows, func(r row) bool { return r.line <= line }), nil
	}
	if t.format.Header == NoHeader {
		return row{}, rows, nil
	}
	if t.format.Header == FirstRow {
		return rows[0], rows[1:], nil
	}
	if i := namedHeader(rows, c.names); i >= 0 {
		return rows[i], rows[i+1:], nil
	}
	width := commonWidth(rows)
	rows = t.belowTitles(belowPreamble(rows, c), width)
	if c.positional && len(rows) > 1 && !rows[0].hasValue() && len(rows[0].cells) < width {
		rows = rows[1:]
	}
	if isHeader(rows, c) {
		return rows[0], rows[1:], nil
	}
	// NumPy and gnuplot write the header as the last comment.
	if i := slices.IndexFunc(all, func(r row) bool { return r.line == rows[0].line }); i > 0 {
		if r := all[i-1]; r.comment && r.width() == width && !r.hasValue() {
			return r, rows, nil
		}
	}
	return row{}, rows, nil
}

// namedHeader returns the first row that holds the most of the names, or -1. A
// title can hold one too, but is not as wide as the rows below it.
func namedHeader(rows []row, names []string) int {
	wanted := map[string]bool{}
	for _, name := range names {
		wanted[lettersAndDigits(name)] = name != ""
	}
	width := commonWidth(rows)
	best, most := -1, 0
	for i, r := range rows[:min(len(rows), headerDepth)] {
		score := 0
		for _, cell := range r.cells {
			if wanted[lettersAndDigits(cell)] {
				score += 2
			}
		}
		if score > 0 && r.width() == width {
			score++
		}
		// One name is weak evidence where it may be a cell of data.
		weak := score < 4 && (r.hasValue() || r.width() < width)
		// Of equals above the data the lower wins: "Cases by week" is a title.
		if !weak && (score > most || score == most && best >= 0 && !slices.ContainsFunc(rows[best:i+1], row.hasValue)) {
			best, most = i, score
		}
	}
	return best
}

// commonWidth returns the commonest width among the rows that hold values.
func commonWidth(rows []row) int {
	seen := map[int]int{}
	best := 0
	for _, r := range rows[:min(len(rows), 2*headerDepth)] {
		w := r.width()
		seen[w]++
		if r.hasValue() {
			seen[w] += headerDepth
		}
		if seen[w] > seen[best] || seen[w] == seen[best] && w > best {
			best = w
		}
	}
	return best
}

// belowPreamble drops lines such as "Year: 2020" that a blank line sets apart
// from a table without a header.
func belowPreamble(rows []row, c clues) []row {
	n := slices.IndexFunc(rows, func(r row) bool { return isValue(r.cells[0]) || isMissing(r.cells[0]) })
	if c.positional && n > 0 && n < min(headerDepth, len(rows)-n) && rows[n].line > rows[n-1].line+1 && isValue(rows[n].cells[0]) {
		return rows[n:]
	}
	return rows
}

// belowTitles drops the rows above the header, or above the data if there is none.
func (t *Table) belowTitles(rows []row, width int) []row {
	for n := 0; n < headerDepth && len(rows) > 1; n++ {
		r, next := rows[0], rows[1]
		words := r.cells[0] != "" && !isValue(r.cells[0]) && !isMissing(r.cells[0])
		corner := r.cells[0] == "" && r.filled() == width-1
		switch {
		case r.isProse(width) && !corner:
		case words && t.format.Delimiter == ' ' && (len(r.cells) > width || len(r.cells) < width-1):
		case words && len(r.cells) < width-1:
		case words && !next.hasValue() && next.filled() >= max(r.filled(), width) && slices.ContainsFunc(rows[2:min(4, len(rows))], row.hasValue):
		default:
			return rows
		}
		rows = rows[1:]
	}
	return rows
}

// isHeader reports whether the first row names the columns of the others.
func isHeader(rows []row, c clues) bool {
	first := rows[0]
	if c.wide || !first.hasValue() {
		return true
	}
	if c.positional {
		return false
	}
	below := rows[1:min(len(rows), headerDepth)]
	for i, cell := range first.cells {
		valueBelow := slices.ContainsFunc(below, func(r row) bool { return i < len(r.cells) && isValue(r.cells[i]) })
		if valueBelow && !isValue(cell) && !isMissing(cell) {
			return true
		}
	}
	return false
}

func (t *Table) noteComments(all, body []row) {
	n, line := 0, 0
	for _, r := range slices.Backward(all) {
		if r.comment && r.line > body[0].line {
			n, line = n+1, r.line
		}
	}
	if n > 0 {
		t.note(line, "passed over %s among the rows", count(n, "comment line"))
	}
}

func (t *Table) name(header row, body []row) {
	if !t.HasHeader {
		width := commonWidth(body)
		for _, r := range body {
			// In a delimited file the last column may be mostly empty.
			if t.format.Delimiter != ' ' && (t.format.Delimiter == 0 || len(r.cells) == len(body[0].cells)) {
				width = max(width, r.width())
			}
		}
		for i := range width {
			t.Names = append(t.Names, "c"+strconv.Itoa(i+1))
		}
		return
	}
	t.Names = header.cells[:header.width()]
	if t.hasRowNames(len(header.cells), body) {
		t.Names = append([]string{""}, t.Names...)
		if t.format.Delimiter == ' ' && !slices.ContainsFunc(body, func(r row) bool { return !r.hasGroups() }) {
			t.warn(header.line, "every row has a cell more than the header, so the first is taken as the row's name; if blanks separate thousands, remove them")
		}
	}
	for _, r := range body {
		// A column without a name is a column, if the header leaves room for it.
		for len(t.Names) < r.width() && (t.format.Delimiter == 0 || len(t.Names) < len(header.cells)) {
			t.Names = append(t.Names, "")
		}
	}
}

// hasRowNames knows the output of R's write.table, whose header has no cell
// for the first column. With commas, the extra cell may be half of a number.
func (t *Table) hasRowNames(named int, body []row) bool {
	if t.format.Delimiter != ' ' && t.format.Delimiter != '\t' {
		return false
	}
	for i, r := range body {
		if len(r.cells) != named+1 || isValue(r.cells[0]) && r.cells[0] != strconv.Itoa(i+1) {
			return false
		}
	}
	return slices.ContainsFunc(body, func(r row) bool { return r.width() > named })
}
