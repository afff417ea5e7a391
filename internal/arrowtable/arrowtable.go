// Package arrowtable converts between table batches and Arrow records.
package arrowtable

import (
	"fmt"
	"math"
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

// Record copies a batch into a record of the given schema. A cell with no value becomes null.
func Record(schema *arrow.Schema, b *table.Batch) arrow.Record {
	record := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	defer record.Release()
	for i := range b.Columns {
		c := &b.Columns[i]
		switch field := record.Field(i).(type) {
		case *array.Float64Builder:
			field.AppendValues(c.Floats, present(c))
		case *array.Int64Builder:
			field.AppendValues(c.Ints, present(c))
		case *array.StringBuilder:
			field.AppendValues(c.Texts, nil)
		case *array.BooleanBuilder:
			field.AppendValues(c.Bools, present(c))
		}
	}
	return record.NewRecord()
}

// present marks the cells that have a value, or is nil if all do.
func present(c *table.Column) []bool {
	if c.Missing == nil && !slices.ContainsFunc(c.Floats, math.IsNaN) {
		return nil
	}
	marks := make([]bool, c.Len())
	for row := range marks {
		marks[row] = !c.Empty(row)
	}
	return marks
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
