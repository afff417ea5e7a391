package output

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/table"
)

// csvEncoder writes RFC 4180 text with Unix line ends. It formats into one
// buffer, where encoding/csv would need a string for every number.
type csvEncoder struct {
	out  io.Writer
	text []byte
}

func newCSVEncoder(out io.WriteSeeker, s table.Schema) (encoder, error) {
	e := &csvEncoder{out: out}
	for _, f := range s.Fields {
		e.text = append(appendText(e.text, f.Name), ',')
	}
	e.text[len(e.text)-1] = '\n'
	return e, nil
}

func (e *csvEncoder) write(b *table.Batch) error {
	for row := range b.Rows() {
		for i := range b.Columns {
			e.text = append(appendCell(e.text, &b.Columns[i], row), ',')
		}
		e.text[len(e.text)-1] = '\n'
		if len(e.text) > 1<<18 {
			if err := e.close(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *csvEncoder) close() error {
	_, err := e.out.Write(e.text)
	e.text = e.text[:0]
	return err
}

func appendCell(text []byte, c *table.Column, row int) []byte {
	switch {
	case c.Empty(row):
		return text
	case c.Type == table.Float:
		return appendFloat(text, c.Floats[row])
	case c.Type == table.Int:
		return strconv.AppendInt(text, c.Ints[row], 10)
	case c.Type == table.Bool:
		return strconv.AppendBool(text, c.Bools[row])
	}
	return appendText(text, c.Texts[row])
}

// appendFloat writes the fewest digits that read back as v.
func appendFloat(text []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case math.IsInf(v, 1):
		return append(text, "Inf"...)
	case size != 0 && (size < 1e-4 || size >= 1e15):
		return strconv.AppendFloat(text, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(text, v, 'f', -1, 64)
}

func appendText(text []byte, cell string) []byte {
	if isFormula(cell) {
		cell = "'" + cell
	}
	if !strings.ContainsAny(cell, ",;\"\t\r\n") {
		return append(text, cell...)
	}
	return append(append(append(text, '"'), strings.ReplaceAll(cell, `"`, `""`)...), '"')
}

// isFormula reports whether a spreadsheet might compute the cell, in which case
// it is written after an apostrophe. Apostrophes that are there already are
// looked past, so that the reader can always take exactly one away.
func isFormula(cell string) bool {
	rest := strings.TrimLeft(cell, "' \n")
	return rest != "" && strings.ContainsRune("=+-@\t\r", rune(rest[0]))
}

func plainText(cell string) string {
	if isFormula(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}

func decodeCSV(file *os.File, s table.Schema, each func(*table.Batch) error) error {
	reader := csv.NewReader(file)
	reader.FieldsPerRecord, reader.ReuseRecord = len(s.Fields), true
	header, err := reader.Read()
	if err != nil {
		return err
	}
	for i, f := range s.Fields {
		if name := plainText(header[i]); name != f.Name {
			return fmt.Errorf("column %d is %q where the manifest has %q", i+1, name, f.Name)
		}
	}
	for b := table.New(s); ; b = table.New(s) {
		if err := readCSVRows(reader, b, readRows(s)); err != nil || b.Rows() == 0 {
			return err
		}
		if err := each(b); err != nil {
			return err
		}
	}
}

func readCSVRows(reader *csv.Reader, b *table.Batch, rows int) error {
	for range rows {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for i, cell := range cells {
			if err := parseCell(&b.Columns[i], cell); err != nil {
				line, _ := reader.FieldPos(i)
				return fmt.Errorf("line %d: column %s cannot hold %q", line, b.Columns[i].Name, cell)
			}
		}
	}
	return nil
}

func parseCell(c *table.Column, cell string) (err error) {
	switch c.Type {
	case table.Float:
		c.Floats, err = appendParsed(c.Floats, cell, func(s string) (float64, error) { return strconv.ParseFloat(s, 64) })
	case table.Int:
		c.Ints, err = appendParsed(c.Ints, cell, func(s string) (int64, error) { return strconv.ParseInt(s, 10, 64) })
	case table.Bool:
		c.Bools, err = appendParsed(c.Bools, cell, strconv.ParseBool)
	case table.Text:
		c.Texts = append(c.Texts, plainText(cell))
	}
	if cell == "" {
		c.SetEmpty(c.Len() - 1)
		return nil
	}
	if c.Missing != nil {
		c.Missing = append(c.Missing, false)
	}
	return err
}

func appendParsed[T float64 | int64 | bool](cells []T, text string, parse func(string) (T, error)) ([]T, error) {
	v, err := parse(text)
	return append(cells, v), err
}
