package datafile

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// workbook reads the stored values of an xlsx file (ECMA-376). A spreadsheet
// library would do too, but excelize spends milliseconds on its tables at the
// start of every process, whether or not a workbook is read.
type workbook struct {
	archive  *zip.Reader
	sheets   []worksheet
	strings  []string
	isDate   []bool // by cell style
	from1904 bool
}

type worksheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

// richText is a string that may be stored in runs of different styles.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (r richText) String() string {
	return strings.ReplaceAll(r.Text+strings.Join(r.Runs, ""), "_x000D_", "")
}

func (t *Table) workbookRows(content []byte) ([]row, error) {
	w, err := openWorkbook(content)
	var rows []row
	if err == nil {
		rows, err = t.chooseSheet(w)
	}
	if err != nil && !fault.Is(err) {
		err = fault.At(t.at(0), "cannot read this as an xlsx workbook (%v); save the table as xlsx or CSV, unzipped", err)
	}
	return rows, err
}

// chooseSheet reads the sheet that is named, else the only visible one with numbers.
func (t *Table) chooseSheet(w *workbook) ([]row, error) {
	var names, filled []string
	var chosen []row
	for _, s := range w.sheets {
		names = append(names, s.Name)
		if t.format.Sheet != "" {
			if fold(s.Name) == fold(t.format.Sheet) {
				return w.rows(s, t)
			}
			continue
		}
		if s.State != "" && s.State != "visible" {
			continue
		}
		rows, err := w.rows(s, t)
		if err != nil {
			return nil, err
		}
		if values := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.hasValue() }); len(values) > 1 || len(w.sheets) == 1 {
			chosen, filled = rows, append(filled, s.Name)
		}
	}
	switch {
	case t.format.Sheet != "":
		return nil, fault.At(t.at(0), "no sheet %q among %s%s", t.format.Sheet, list(names), fault.Suggest(t.format.Sheet, names))
	case len(filled) != 1:
		return nil, fault.At(t.at(0), "set sheet to the one that holds the table: %s", list(names))
	case len(names) > 1:
		t.note(0, "read sheet %q, the only one with a table", filled[0])
	}
	return chosen, nil
}

func openWorkbook(content []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, err
	}
	w := &workbook{archive: archive}
	var book struct {
		Sheets     []worksheet `xml:"sheets>sheet"`
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := errors.Join(decodePart(w, "xl/workbook.xml", &book), decodePart(w, "xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, errors.New("it has no list of sheets")
	}
	w.sheets, w.from1904 = book.Sheets, book.Properties.From1904
	for _, link := range links.All {
		part, rooted := strings.CutPrefix(link.Target, "/")
		if !rooted {
			part = path.Join("xl", part)
		}
		switch path.Base(link.Type) {
		case "sharedStrings":
			err = w.readStrings(part)
		case "styles":
			err = w.readStyles(part)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if i := slices.IndexFunc(w.sheets, func(s worksheet) bool { return s.ID == link.ID }); i >= 0 {
			w.sheets[i].part = part
		}
	}
	return w, nil
}

func (w *workbook) open(part string) (*xml.Decoder, error) {
	f, err := w.archive.Open(part)
	if err != nil {
		return nil, err
	}
	content, err := readBounded(f)
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, fmt.Errorf("%s: %w", part, err)
	}
	return xml.NewDecoder(bytes.NewReader(content)), nil
}

func decodePart[T any](w *workbook, part string, into *T) error {
	d, err := w.open(part)
	if err != nil {
		return err
	}
	return d.Decode(into)
}

func (w *workbook) readStrings(part string) error {
	var table struct {
		Items []richText `xml:"si"`
	}
	err := decodePart(w, part, &table)
	for _, item := range table.Items {
		w.strings = append(w.strings, item.String())
	}
	return err
}

func (w *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := decodePart(w, part, &styles)
	isDate := map[int]bool{}
	for id := 14; id <= 58; id++ { // the built-in formats; times of day stay numbers
		isDate[id] = id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || id >= 50
	}
	for _, f := range styles.Formats {
		isDate[f.ID] = showsDate(f.Code)
	}
	for _, cell := range styles.Cells {
		w.isDate = append(w.isDate, isDate[cell.ID])
	}
	return err
}

// showsDate reports whether a number format shows a day, month or year, outside
// its literal text and its bracketed colours and locales.
func showsDate(code string) bool {
	var shown []byte
	code = strings.ToLower(code)
	for i := 0; i < len(code); i++ {
		switch c := code[i]; c {
		case '\\', '_', '*':
			i++
		case '"', '[':
			i += 1 + strings.IndexAny(code[i+1:], `"]`)
		default:
			shown = append(shown, c)
		}
	}
	return !bytes.ContainsAny(shown, "#?") && !bytes.Contains(shown, []byte("standard")) &&
		(bytes.ContainsAny(shown, "dy") || bytes.Contains(shown, []byte("mmm")))
}
