package datafile

import (
	"bytes"
	"context"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// parquetRows numbers rows as in a CSV file: the names are on line 1.
func (t *Table) parquetRows(content []byte) (rows []row, err error) {
	t.format.Header = 1
	defer func() {
		// The library panics on some damaged files.
		if p := recover(); p != nil {
			err = fmt.Errorf("%v", p)
		}
		if err != nil && !fault.Is(err) {
			rows, err = nil, fault.At(t.at(0), "cannot read this Parquet file: %v", err)
		}
	}()
	f, err := file.NewParquetReader(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	if f.NumRows() > maxCells/int64(max(1, f.MetaData().Schema.NumColumns())) {
		return nil, t.tooLarge()
	}
	r, err := pqarrow.NewFileReader(f, pqarrow.ArrowReadProperties{BatchSize: 4096}, memory.DefaultAllocator)
	if err != nil {
		return nil, err
	}
	schema, err := r.Schema()
	if err != nil {
		return nil, err
	}
	rows = make([]row, f.NumRows()+1)
	for i := range rows {
		rows[i] = row{line: i + 1, cells: make([]string, schema.NumFields())}
	}
	for i, field := range schema.Fields() {
		rows[0].cells[i] = trim(field.Name)
		if err := readParquetColumn(r, i, rows[1:]); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// readParquetColumn reads in this goroutine, where a panic can be caught;
// ReadTable starts its own.
func readParquetColumn(r *pqarrow.FileReader, column int, rows []row) error {
	leaves := map[int]bool{}
	for i := range r.ParquetReader().MetaData().Schema.NumColumns() {
		leaves[i] = true
	}
	if _, nested := r.Manifest.Fields[column].Field.Type.(arrow.NestedType); nested {
		return nil
	}
	groups := make([]int, r.ParquetReader().NumRowGroups())
	for i := range groups {
		groups[i] = i
	}
	reader, err := r.GetFieldReader(context.Background(), column, leaves, groups)
	if err != nil {
		return err
	}
	defer reader.Release()
	chunked, err := reader.NextBatch(int64(len(rows)))
	if err != nil {
		return err
	}
	defer chunked.Release()
	if chunked.Len() != len(rows) {
		return fmt.Errorf("column %d has %d of its %d rows", column+1, chunked.Len(), len(rows))
	}
	for _, chunk := range chunked.Chunks() {
		for i := range chunk.Len() {
			rows[i].cells[column] = arrowCell(chunk, i)
		}
		rows = rows[chunk.Len():]
	}
	return nil
}

func arrowCell(column arrow.Array, i int) string {
	if column.IsNull(i) {
		return ""
	}
	switch c := column.(type) {
	case *array.Float64:
		return exact(c.Value(i), 64)
	case *array.Float32:
		return exact(float64(c.Value(i)), 32)
	case *array.Decimal128:
		if kind, ok := c.DataType().(*arrow.Decimal128Type); ok {
			return exact(c.Value(i).ToFloat64(kind.Scale), 64)
		}
	case *array.Binary:
		return trim(string(c.Value(i)))
	case *array.Dictionary:
		return arrowCell(c.Dictionary(), c.GetValueIndex(i))
	}
	return trim(column.ValueStr(i))
}
