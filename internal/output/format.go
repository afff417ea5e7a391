// Package output writes and reads a run's output folder: its tables, in any of
// three formats, and the manifest that describes them. A file appears under its
// name only once it is whole and on disk, and the same rows give the same bytes
// however they were split into batches.
package output

import (
	"io"
	"os"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/table"
)

// Format is a table's file format, and its file name's extension.
type Format string

// The formats.
const (
	Parquet Format = "parquet"
	CSV     Format = "csv"
	Arrow   Format = "arrow"
)

// Formats lists the formats' names, the default first.
func Formats() []string { return []string{string(Parquet), string(CSV), string(Arrow)} }

// ParseFormat checks a format's name. The empty name is Parquet.
func ParseFormat(name string) (Format, error) {
	if name == "" {
		return Parquet, nil
	}
	if _, ok := codecs[Format(name)]; !ok {
		return "", fault.At(fault.Place{}, "unknown format %q: use parquet, csv or arrow%s", name, fault.Suggest(name, Formats()))
	}
	return Format(name), nil
}

// encoder writes one table. Its close leaves the file open.
type encoder interface {
	write(*table.Batch) error
	close() error
}

type codec struct {
	encoder func(io.WriteSeeker, table.Schema) (encoder, error)
	decode  func(*os.File, table.Schema, func(*table.Batch) error) error
}

var codecs = map[Format]codec{
	Parquet: {newParquetEncoder, decodeParquet},
	CSV:     {newCSVEncoder, decodeCSV},
	Arrow:   {newArrowEncoder, decodeArrow},
}

// readRows is the number of rows that a reader hands over at a time.
func readRows(s table.Schema) int { return max(16, (1<<16)/len(s.Fields)) }
