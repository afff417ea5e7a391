// Package arrowtable converts between table batches and Arrow records.
package arrowtable

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/fracsweep/fracsweep/internal/table"
)

var types = [...]arrow.DataType{
	table.Float: arrow.PrimitiveTypes.Float64,
	table.Int:   arrow.PrimitiveTypes.Int64,
	table.Text:  arrow.BinaryTypes.String,
	table.Bool:  arrow.FixedWidthTypes.Boolean,
}

// Schema returns the Arrow schema of a table.
func Schema(s table.Schema) *arrow.Schema {
	fields := make([]arrow.Field, len(s.Fields))
	for i, f := range s.Fields {
		fields[i] = arrow.Field{Name: f.Name, Type: types[f.Type], Nullable: true}
	}
	return arrow.NewSchema(fields, nil)
}

// Record returns a batch as a record of the given schema, which shares the
// batch's numbers. A cell with no value becomes null.
func Record(schema *arrow.Schema, b *table.Batch) arrow.Record {
	columns := make([]arrow.Array, len(b.Columns))
	for i := range b.Columns {
		c := &b.Columns[i]
		valid, nulls := validity(c)
		buffers := []*memory.Buffer{valid}
		for _, content := range contents(c) {
			buffers = append(buffers, memory.NewBufferBytes(content))
		}
		columns[i] = array.MakeFromData(array.NewData(types[c.Type], c.Len(), buffers, nil, nulls, 0))
	}
	return array.NewRecord(schema, columns, int64(b.Rows()))
}

// contents returns the buffers of a column's values, as Arrow lays them out.
func contents(c *table.Column) [][]byte {
	switch c.Type {
	case table.Float:
		return [][]byte{arrow.Float64Traits.CastToBytes(c.Floats)}
	case table.Int:
		return [][]byte{arrow.Int64Traits.CastToBytes(c.Ints)}
	case table.Bool:
		bits, _ := bitmap(len(c.Bools), func(row int) bool { return c.Bools[row] })
		return [][]byte{bits}
	}
	ends := make([]int32, len(c.Texts)+1)
	for row, cell := range c.Texts {
		ends[row+1] = ends[row] + int32(len(cell))
	}
	text := make([]byte, 0, ends[len(c.Texts)])
	for _, cell := range c.Texts {
		text = append(text, cell...)
	}
	return [][]byte{arrow.Int32Traits.CastToBytes(ends), text}
}

// validity marks the cells that have a value, and is nil if all do.
func validity(c *table.Column) (valid *memory.Buffer, nulls int) {
	if c.Full() {
		return nil, 0
	}
	bits, set := bitmap(c.Len(), func(row int) bool { return !c.Empty(row) })
	return memory.NewBufferBytes(bits), c.Len() - set
}

func bitmap(length int, test func(int) bool) (bits []byte, set int) {
	bits = make([]byte, (length+7)/8)
	for i := range length {
		if test(i) {
			bits[i/8] |= 1 << (i % 8)
			set++
		}
	}
	return bits, set
}

// Batch copies a record into a batch of the named table.
func Batch(name string, record arrow.Record) (*table.Batch, error) {
	b := &table.Batch{Name: name, Columns: make([]table.Column, record.NumCols())}
	for i, cells := range record.Columns() {
		c := &b.Columns[i]
		c.Name = record.ColumnName(i)
		switch cells := cells.(type) {
		case *array.Float64:
			c.Type, c.Floats = table.Float, slices.Clone(cells.Float64Values())
		case *array.Int64:
			c.Type, c.Ints = table.Int, slices.Clone(cells.Int64Values())
		case *array.String:
			c.Type, c.Texts = table.Text, make([]string, cells.Len())
			for row := range c.Texts {
				c.Texts[row] = strings.Clone(cells.Value(row))
			}
		case *array.Boolean:
			c.Type, c.Bools = table.Bool, make([]bool, cells.Len())
			for row := range c.Bools {
				c.Bools[row] = cells.Value(row)
			}
		default:
			return nil, fmt.Errorf("column %s has the unknown type %s", c.Name, cells.DataType())
		}
		for row := 0; cells.NullN() > 0 && row < cells.Len(); row++ {
			if cells.IsNull(row) {
				c.SetEmpty(row)
			}
		}
	}
	return b, b.Check()
}
