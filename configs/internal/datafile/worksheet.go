package datafile

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

const maxSheetColumns = 16384 // XFD

type sheetRow struct {
	Number int         `xml:"r,attr"`
	Cells  []sheetCell `xml:"c"`
}

type sheetCell struct {
	Reference string   `xml:"r,attr"`
	Type      string   `xml:"t,attr"`
	Style     int      `xml:"s,attr"`
	Value     *string  `xml:"v"`
	Formula   *string  `xml:"f"`
	Inline    richText `xml:"is"`
}

// rows reads a sheet. Lines are its row numbers.
func (w *workbook) rows(s worksheet, t *Table) ([]row, error) {
	d, err := w.open(s.part)
	if err != nil {
		return nil, err
	}
	var rows []row
	for line, cells := 0, 0; ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return tidySheet(rows), nil
		} else if err != nil {
			return nil, err
		}
		start, ok := token.(xml.StartElement)
		if !ok || start.Name.Local != "row" {
			continue
		}
		var stored sheetRow
		if err := d.DecodeElement(&stored, &start); err != nil {
			return nil, err
		}
		line = max(line+1, stored.Number)
		r := row{line: line}
		if r.cells, err = w.cellsOf(stored); err != nil {
			return nil, fmt.Errorf("row %d: %w", line, err)
		}
		if cells += len(r.cells); cells > maxCells {
			return nil, t.tooLarge()
		}
		if len(r.cells) > 0 {
			rows = append(rows, r)
		}
	}
}

func (w *workbook) cellsOf(r sheetRow) ([]string, error) {
	var cells []string
	column := 0
	for _, c := range r.Cells {
		if column = max(column+1, columnNumber(c.Reference)); column > maxSheetColumns {
			return nil, errors.New("too many columns")
		}
		text, err := w.text(c)
		if err != nil {
			return nil, err
		}
		if text = trim(text); text != "" {
			cells = append(append(cells, make([]string, column-1-len(cells))...), text)
		}
	}
	return cells, nil
}

// columnNumber returns 28 for AB7.
func columnNumber(reference string) int {
	n := 0
	for _, letter := range strings.TrimRight(reference, "0123456789") {
		n = min(26*n+max(0, int(letter-'A'+1)), maxSheetColumns+1)
	}
	return n
}

// text returns what a cell stores, not what it shows, which may be rounded.
func (w *workbook) text(c sheetCell) (string, error) {
	var stored string
	if c.Value != nil {
		stored = *c.Value
	}
	switch {
	case c.Type == "inlineStr":
		return c.Inline.String(), nil
	case c.Formula != nil && stored == "" && (c.Type != "str" || c.Value == nil):
		// Not a number and not missing either, so reading it is refused.
		return "(a formula never calculated)", nil
	case stored == "":
		return "", nil
	case c.Type == "s":
		i, err := strconv.Atoi(stored)
		if err != nil || i < 0 || i >= len(w.strings) {
			return "", fmt.Errorf("no shared string %s", quote(stored))
		}
		return w.strings[i], nil
	case c.Type == "b":
		return strconv.FormatBool(stored == "1"), nil
	case c.Type != "" && c.Type != "n":
		return stored, nil
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(stored), 64)
	if err != nil || c.Style < 0 || c.Style >= len(w.isDate) || !w.isDate[c.Style] {
		return exact(v, 64), err
	}
	switch {
	case w.from1904:
		v += 1462
	case v > 0 && v < 60: // Excel believes in 29 February 1900
		v++
	}
	return formatDate(spreadsheetDate(v).at), nil
}

// tidySheet drops the empty columns to the left of a table, and marks comments.
func tidySheet(rows []row) []row {
	margin := maxSheetColumns
	for _, r := range rows {
		empty := 0
		for r.cells[empty] == "" {
			empty++
		}
		margin = min(margin, empty)
	}
	for i := range rows {
		r := &rows[i]
		r.cells = r.cells[margin:]
		r.comment = len(r.cells) == 1 && strings.HasPrefix(r.cells[0], "# ")
	}
	return rows
}
