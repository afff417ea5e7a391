package output

import (
	"errors"
	"fmt"
	"io"
	"unsafe"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/fracsweep/fracsweep/internal/table"
)

// parquetEncoder writes each batch as a row group. Cells are plain, under
// Snappy: every reader knows both, and dictionaries and statistics cost more
// time than they would save.
type parquetEncoder struct {
	out    *checkedWriter
	writer *file.Writer
	// levels marks the cells of one column that have a value, with 1. They are all 1 if full is set.
	levels []int16
	full   bool
	floats []float64
	ints   []int64
	bools  []bool
	texts  [1024]parquet.ByteArray
}

// checkedWriter keeps the first error and hides it from the Parquet library,
// which would drop some and panic on others. It also hides the file's Close.
type checkedWriter struct {
	out io.Writer
	err error
}

func (w *checkedWriter) Write(p []byte) (int, error) {
	if w.err == nil {
		_, w.err = w.out.Write(p)
	}
	return len(p), nil
}

// thriftySnappy uses the room that the library sets aside for a compressed page.
// The library hands it over with no length, so Snappy would allocate every page anew.
type thriftySnappy struct{ compress.Codec }

func (c thriftySnappy) EncodeLevel(room, page []byte, level int) []byte {
	return c.Codec.EncodeLevel(room[:cap(room)], page, level)
}

func init() {
	snappy, _ := compress.GetCodec(compress.Codecs.Snappy) // It is built in.
	compress.RegisterCodec(compress.Codecs.Snappy, thriftySnappy{snappy})
}

var physicalTypes = [...]parquet.Type{
	table.Float: parquet.Types.Double,
	table.Int:   parquet.Types.Int64,
	table.Text:  parquet.Types.ByteArray,
	table.Bool:  parquet.Types.Boolean,
}

func newParquetEncoder(out io.WriteSeeker, s table.Schema) (encoder, error) {
	properties := []parquet.WriterProperty{
		parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithDictionaryDefault(false),
		parquet.WithStats(false),
		parquet.WithDataPageSize(1 << 16),
	}
	nodes := make(schema.FieldList, len(s.Fields))
	for i, f := range s.Fields {
		var logical schema.LogicalType = schema.NoLogicalType{}
		if f.Type == table.Text {
			logical = schema.StringLogicalType{}
		}
		node, err := schema.NewPrimitiveNodeLogical(f.Name, parquet.Repetitions.Optional, logical, physicalTypes[f.Type], -1, -1)
		if err != nil {
			return nil, err
		}
		nodes[i] = node
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)
	if err != nil {
		return nil, err
	}
	e := &parquetEncoder{out: &checkedWriter{out: out}}
	e.writer = file.NewParquetWriter(e.out, root, file.WithWriterProps(parquet.NewWriterProperties(properties...)))
	return e, e.out.err
}

func (e *parquetEncoder) write(b *table.Batch) error {
	group := e.writer.AppendRowGroup()
	for i := range b.Columns {
		chunk, err := group.NextColumn()
		if err != nil {
			return err
		}
		if err := e.writeColumn(chunk, &b.Columns[i]); err != nil {
			return err
		}
	}
	return errors.Join(group.Close(), e.out.err)
}

func (e *parquetEncoder) writeColumn(chunk file.ColumnChunkWriter, c *table.Column) (err error) {
	if len(e.levels) != c.Len() {
		e.levels, e.full = make([]int16, c.Len()), false
	}
	wasFull, full := e.full, c.Full()
	for row := 0; row < len(e.levels) && (!wasFull || !full); row++ {
		e.levels[row] = 1
		if c.Empty(row) {
			e.levels[row] = 0
		}
	}
	e.full = full
	switch chunk := chunk.(type) {
	case *file.Float64ColumnChunkWriter:
		_, err = chunk.WriteBatch(pack(&e.floats, c.Floats, e.levels, full), e.levels, nil)
	case *file.Int64ColumnChunkWriter:
		_, err = chunk.WriteBatch(pack(&e.ints, c.Ints, e.levels, full), e.levels, nil)
	case *file.BooleanColumnChunkWriter:
		_, err = chunk.WriteBatch(pack(&e.bools, c.Bools, e.levels, full), e.levels, nil)
	case *file.ByteArrayColumnChunkWriter:
		for from := 0; from < c.Len() && err == nil; from += len(e.texts) {
			texts := c.Texts[from:min(c.Len(), from+len(e.texts))]
			for row, text := range texts {
				e.texts[row] = unsafe.Slice(unsafe.StringData(text), len(text)) // Only read.
			}
			_, err = chunk.WriteBatch(e.texts[:len(texts)], e.levels[:len(texts)], nil)
		}
	default:
		err = fmt.Errorf("column %s has no Parquet type", c.Name)
	}
	return err
}

// pack returns the cells that have a value, in spare's memory.
func pack[T float64 | int64 | bool](spare *[]T, cells []T, levels []int16, full bool) []T {
	if full {
		return cells
	}
	if len(*spare) < len(cells) {
		*spare = make([]T, len(cells))
	}
	packed, n := *spare, 0
	for row, cell := range cells {
		packed[n] = cell
		n += int(levels[row])
	}
	return packed[:n]
}

func (e *parquetEncoder) close() error { return errors.Join(e.writer.Close(), e.out.err) }
