package datafile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// parquetRows numbers rows as in a CSV file: the names are on line 1. It uses
// the plain column readers, because pqarrow would slow the start of every run.
func (t *Table) parquetRows(content []byte) (rows []row, err error) {
	t.format.Header = 1
	defer func() {
		// The library panics on some damaged files.
		if p := recover(); p != nil {
			err = fmt.Errorf("%v", p)
		}
		if err != nil && !fault.Is(err) {
			rows, err = nil, fault.At(t.at(0), "cannot read this Parquet file, which may be damaged or cut short: %v", err)
		}
	}()
	f, err := file.NewParquetReader(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	columns := f.MetaData().Schema
	if f.NumRows() > maxCells/int64(max(1, columns.NumColumns())) {
		return nil, t.tooLarge()
	}
	for i := range columns.NumColumns() {
		if columns.Column(i).MaxRepetitionLevel() > 0 {
			continue // lists have no place in a table
		}
		cells, err := parquetColumn(f, i)
		if err != nil {
			return nil, err
		}
		if k, ok := columns.Column(i).LogicalType().(*schema.TimestampLogicalType); ok && k.IsAdjustedToUTC() {
			t.inUTC = append(t.inUTC, cells[0])
		}
		if rows == nil {
			rows = make([]row, len(cells))
		}
		for k, cell := range cells {
			rows[k].line, rows[k].cells = k+1, append(rows[k].cells, trim(cell))
		}
	}
	return rows, nil
}

// parquetColumn returns a column's name and then its cells.
func parquetColumn(f *file.Reader, column int) ([]string, error) {
	name := f.MetaData().Schema.Column(column).Path()
	cells := []string{name}
	for g := range f.NumRowGroups() {
		chunk, err := f.RowGroup(g).Column(column)
		if err != nil {
			return nil, err
		}
		if cells, err = appendChunk(cells, chunk, int(f.NumRows())+1); err != nil {
			return nil, err
		}
	}
	if int64(len(cells)-1) != f.NumRows() {
		return nil, fmt.Errorf("column %s has %d of its %d rows", quote(name), len(cells)-1, f.NumRows())
	}
	return cells, nil
}

func appendChunk(cells []string, chunk file.ColumnChunkReader, most int) ([]string, error) {
	kind := chunk.Descriptor().LogicalType()
	switch c := chunk.(type) {
	case *file.BooleanColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, strconv.FormatBool)
	case *file.Float32ColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, func(v float32) string { return exact(float64(v), 32) })
	case *file.Float64ColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, func(v float64) string { return exact(v, 64) })
	case *file.Int32ColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, func(v int32) string { return integerCell(int64(v), kind) })
	case *file.Int64ColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, func(v int64) string { return integerCell(v, kind) })
	case *file.Int96ColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, func(v parquet.Int96) string {
			const julianDayOf1970 = 2440588
			nanoseconds, julianDay := binary.LittleEndian.Uint64(v[:8]), binary.LittleEndian.Uint32(v[8:])
			return formatDate(float64(julianDay) - julianDayOf1970 + float64(nanoseconds)/1e9/secondsADay)
		})
	case *file.ByteArrayColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, func(v parquet.ByteArray) string { return bytesCell(v, kind) })
	case *file.FixedLenByteArrayColumnChunkReader:
		return appendValues(cells, c, most, c.ReadBatch, func(v parquet.FixedLenByteArray) string { return bytesCell(v, kind) })
	}
	return nil, fmt.Errorf("unknown type %v", chunk.Type())
}

// appendValues reads one value at a time: a byte array is good only until its
// page is turned, which a larger batch may do.
func appendValues[T any](cells []string, chunk file.ColumnChunkReader, most int,
	read func(int64, []T, []int16, []int16) (int64, int, error), text func(T) string) ([]string, error) {
	value, level := make([]T, 1), make([]int16, 1)
	for len(cells) <= most && chunk.HasNext() {
		_, present, err := read(1, value, level, nil)
		switch {
		case err != nil:
			return nil, err
		case present == 1:
			cells = append(cells, text(value[0]))
		default:
			cells = append(cells, "")
		}
	}
	return cells, chunk.Err()
}

func integerCell(v int64, kind schema.LogicalType) string {
	switch k := kind.(type) {
	case schema.DateLogicalType:
		return formatDate(float64(v))
	case *schema.TimestampLogicalType:
		perSecond := map[schema.TimeUnitType]int64{schema.TimeUnitMillis: 1e3, schema.TimeUnitMicros: 1e6, schema.TimeUnitNanos: 1e9}[k.TimeUnit()]
		return time.Unix(v/perSecond, 0).UTC().Format(time.DateTime)
	case *schema.DecimalLogicalType:
		return scaled(big.NewInt(v), k.Scale())
	case *schema.IntLogicalType:
		if !k.IsSigned() {
			return strconv.FormatUint(uint64(v)&(math.MaxUint64>>(64-k.BitWidth())), 10)
		}
	}
	return strconv.FormatInt(v, 10)
}

func bytesCell(v []byte, kind schema.LogicalType) string {
	k, ok := kind.(*schema.DecimalLogicalType)
	if !ok {
		return string(v)
	}
	n := new(big.Int).SetBytes(v)
	if len(v) > 0 && v[0] >= 0x80 { // two's complement
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(v))))
	}
	return scaled(n, k.Scale())
}

func scaled(n *big.Int, scale int32) string {
	v, _ := strconv.ParseFloat(fmt.Sprintf("%ve%d", n, -scale), 64)
	return exact(v, 64)
}
