package datafile

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// A small compressed file can stand for a huge table, so both are bounded.
const (
	maxUnpacked = 256 << 20
	maxCells    = 20_000_000
)

// row is a line of a file before the header is known.
type row struct {
	line    int
	cells   []string
	comment bool // cells are then what follows the comment mark
}

// cells tells the kind of file from its first bytes and returns its rows.
func (t *Table) cells(content []byte, c clues) ([]row, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(content, []byte(magic)) }
	if starts("\x1f\x8b") {
		var err error
		if content, err = gunzip(content); err != nil {
			return nil, fault.At(t.at(0), "cannot unpack this gzip file: %v", err)
		}
	}
	switch {
	case starts("PK\x03\x04"):
		return t.workbookRows(content)
	case t.format.Sheet != "":
		return nil, fault.At(t.at(0), "sheet is set, but this is not an xlsx workbook")
	case starts("PAR1\x15"):
		return t.parquetRows(content)
	case starts("\xd0\xcf\x11\xe0"):
		return nil, fault.At(t.at(0), "this is an old (.xls) or password-protected workbook; save it as plain xlsx or CSV")
	case starts("MATLAB "):
		if bytes.Contains(content[:min(len(content), 32)], []byte("MAT-file")) {
			return nil, fault.At(t.at(0), "this is a MAT-file; save the table with writetable or writematrix")
		}
	}
	text, err := t.decode(content, slices.Concat(c.names, c.labels))
	if err != nil {
		return nil, err
	}
	return t.textRows(text)
}

func gunzip(content []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	return readBounded(r)
}

func readBounded(r io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(r, maxUnpacked+1))
	if len(content) > maxUnpacked {
		return nil, fault.At(fault.Place{}, "it holds more than %d MiB", maxUnpacked>>20)
	}
	return content, err
}

func (t *Table) tooLarge() error {
	return fault.At(t.at(0), "the table has more than %d million cells; save only the rows and columns that you need", maxCells/1_000_000)
}
