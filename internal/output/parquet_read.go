package output

import (
	"fmt"
	"os"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/fracsweep/fracsweep/internal/table"
)

func decodeParquet(source *os.File, s table.Schema, each func(*table.Batch) error) error {
	reader, err := file.NewParquetReader(source)
	if err != nil {
		return err
	}
	columns := reader.MetaData().Schema
	if columns.NumColumns() != len(s.Fields) {
		return fmt.Errorf("it has %d columns where the manifest has %d", columns.NumColumns(), len(s.Fields))
	}
	for i, f := range s.Fields {
		if c := columns.Column(i); c.Name() != f.Name || c.PhysicalType() != physicalTypes[f.Type] {
			return fmt.Errorf("column %d, %q, is not the manifest's %q", i+1, c.Name(), f.Name)
		}
	}
	for i := range reader.NumRowGroups() {
		if err := decodeRowGroup(reader.RowGroup(i), s, each); err != nil {
			return err
		}
	}
	return nil
}

func decodeRowGroup(group *file.RowGroupReader, s table.Schema, each func(*table.Batch) error) (err error) {
	chunks := make([]file.ColumnChunkReader, len(s.Fields))
	for i := range chunks {
		if chunks[i], err = group.Column(i); err != nil {
			return err
		}
	}
	for left := group.NumRows(); left > 0; {
		b, levels := table.New(s), make([]int16, min(left, int64(readRows(s))))
		for i, chunk := range chunks {
			if err := decodeColumn(chunk, &b.Columns[i], levels); err != nil {
				return fmt.Errorf("column %s: %w", s.Fields[i].Name, err)
			}
		}
		if err := each(b); err != nil {
			return err
		}
		left -= int64(len(levels))
	}
	return nil
}

// decodeColumn reads a cell into c for each level.
func decodeColumn(chunk file.ColumnChunkReader, c *table.Column, levels []int16) (err error) {
	switch chunk := chunk.(type) {
	case *file.Float64ColumnChunkReader:
		c.Floats, err = unpack(chunk.ReadBatch, levels)
	case *file.Int64ColumnChunkReader:
		c.Ints, err = unpack(chunk.ReadBatch, levels)
	case *file.BooleanColumnChunkReader:
		c.Bools, err = unpack(chunk.ReadBatch, levels)
	case *file.ByteArrayColumnChunkReader:
		c.Texts, err = unpack(textReader(chunk), levels)
	}
	if err != nil {
		return err
	}
	for row, level := range levels {
		if level == 0 {
			c.SetEmpty(row)
		}
	}
	return nil
}

// cellReader is the ReadBatch method of a column's reader.
type cellReader[T float64 | int64 | bool | string] func(rows int64, cells []T, levels, repeats []int16) (read int64, values int, err error)

// textReader copies each cell out before it reads the next, since the library
// reuses a page's memory when it turns to the next page.
func textReader(chunk *file.ByteArrayColumnChunkReader) cellReader[string] {
	return func(rows int64, cells []string, levels, _ []int16) (read int64, values int, err error) {
		one, last := make([]parquet.ByteArray, 1), ""
		for ; read < rows; read++ {
			n, present, err := chunk.ReadBatch(1, one, levels[read:read+1], nil)
			if n == 0 || err != nil {
				return read, values, err
			}
			if present == 1 {
				if last != string(one[0]) {
					last = string(one[0])
				}
				cells[values] = last
				values++
			}
		}
		return read, values, nil
	}
}

// unpack reads a cell for each level, and leaves the zero value where there is none.
func unpack[T float64 | int64 | bool | string](read cellReader[T], levels []int16) ([]T, error) {
	cells := make([]T, len(levels))
	rows, values, err := read(int64(len(levels)), cells, levels, nil)
	if err != nil {
		return nil, err
	}
	if rows != int64(len(levels)) {
		return nil, fmt.Errorf("it ends after %d of %d rows", rows, len(levels))
	}
	for row := len(levels) - 1; row >= values; row-- {
		var cell T
		if levels[row] != 0 {
			values--
			cell = cells[values]
		}
		cells[row] = cell
	}
	return cells, nil
}
