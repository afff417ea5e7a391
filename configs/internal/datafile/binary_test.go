package datafile

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/xuri/excelize/v2"
)

// savedWorkbook has another library write a table of dates below a title.
func savedWorkbook(t testing.TB, change func(*excelize.File) error) string {
	t.Helper()
	f := excelize.NewFile()
	err := change(f)
	set := func(cell string, e error) {
		if e != nil {
			t.Fatal(cell, e)
		}
	}
	set("change", err)
	set("title", f.SetCellStr("Sheet1", "B1", "Reported cases"))
	set("header", f.SetSheetRow("Sheet1", "B3", &[]string{"Date", "Cases"}))
	rounded, err := f.NewStyle(&excelize.Style{NumFmt: 3})
	set("style", errors.Join(err, f.SetCellStyle("Sheet1", "C4", "C6", rounded)))
	for i, v := range []float64{980, 1.125, 1200} {
		row := string(rune('4' + i))
		set(row, errors.Join(f.SetCellValue("Sheet1", "B"+row, time.Date(2020, 3, 1+i, 0, 0, 0, 0, time.UTC)), f.SetCellFloat("Sheet1", "C"+row, v, -1, 64)))
	}
	out, err := f.WriteToBuffer()
	set("file", err)
	return out.String()
}

func unchanged(*excelize.File) error { return nil }

func TestWorkbooks(t *testing.T) {
	const want, note = "0:980 1:1.125 2:1200", "from 2020-03-01"
	yes := true
	plain := savedWorkbook(t, unchanged)
	mac := savedWorkbook(t, func(f *excelize.File) error {
		return f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &yes})
	})
	two := savedWorkbook(t, func(f *excelize.File) error {
		_, err := f.NewSheet("Other")
		return errors.Join(err, f.SetSheetCol("Other", "A1", &[]string{"t", "1", "2"}), f.SetSheetCol("Other", "B1", &[]string{"cases", "5", "6"}))
	})
	formula := savedWorkbook(t, func(f *excelize.File) error {
		return errors.Join(f.SetCellStr("Sheet1", "B7", "2020-03-04"), f.SetCellFormula("Sheet1", "C7", "C6*2"))
	})
	typed := func(count, rate string) string {
		return savedWorkbook(t, func(f *excelize.File) error {
			_, err := f.NewSheet("Text")
			return errors.Join(err, f.SetSheetRow("Text", "A1", &[]string{"t", "cases", "rate"}),
				f.SetCellValue("Text", "A2", 0.5), f.SetSheetRow("Text", "B2", &[]string{count, rate}))
		})
	}
	text := Request{Format: Format{Sheet: "Text"}}
	try(t, []trial{
		{name: "text with decimal commas", file: typed("1.234", "1,5"), ask: text, want: "0.5:1234"},
		{name: "text with decimal points", file: typed("1,234", "1,034.5"), ask: text, want: "0.5:1234"},
		{name: "text that stored numbers do not settle", file: typed("1,234", ""), ask: text, refusal: "set decimal"},
		{name: "stored values", file: plain, want: want, note: note},
		{name: "dates from 1904", file: mac, want: want, note: note},
		{name: "two sheets", file: two, refusal: `set sheet to the one that holds the table: "Sheet1", "Other"`},
		{name: "a named sheet", file: two, ask: Request{Format: Format{Sheet: "other"}}, want: "1:5 2:6"},
		{name: "a misspelt sheet", file: two, ask: Request{Format: Format{Sheet: "Othr"}}, refusal: `did you mean "Other"`},
		{name: "a formula without a value", file: formula, refusal: "f:7:"},
		{name: "cut short", file: plain[:len(plain)/2], refusal: "cannot read this as an xlsx"},
	})
}

// savedParquet holds dates from 1 March 2020, and cases with a null, in two row groups.
func savedParquet(t testing.TB) string {
	t.Helper()
	date := schema.MustPrimitive(schema.NewPrimitiveNodeLogical("date", parquet.Repetitions.Required, schema.DateLogicalType{}, parquet.Types.Int32, 0, -1))
	root := schema.MustGroup(schema.NewGroupNode("root", parquet.Repetitions.Required, schema.FieldList{date,
		schema.NewFloat64Node("cases", parquet.Repetitions.Optional, -1), schema.NewByteArrayNode("place", parquet.Repetitions.Required, -1)}, -1))
	var out bytes.Buffer
	w := file.NewParquetWriter(&out, root, file.WithWriterProps(parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))))
	for g, value := range []float64{980, 1.125} {
		group := w.AppendRowGroup()
		for range 3 {
			chunk, err := group.NextColumn()
			switch c := chunk.(type) {
			case *file.Int32ColumnChunkWriter:
				_, err = c.WriteBatch([]int32{18322 + 2*int32(g), 18323 + 2*int32(g)}, nil, nil)
			case *file.Float64ColumnChunkWriter:
				_, err = c.WriteBatch([]float64{value}, []int16{1, 0}, nil)
			case *file.ByteArrayColumnChunkWriter:
				_, err = c.WriteBatch([]parquet.ByteArray{{'A' + byte(g)}, {'A'}}, nil, nil)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestParquet(t *testing.T) {
	saved := savedParquet(t)
	try(t, []trial{
		{name: "dates and nulls", file: saved, want: "0:980 2:1.125", note: "from 2020-03-01"},
		{name: "text", file: saved, ask: Request{Where: where("place", "B"), Unit: "day"}, want: "0:1.125"},
		{name: "cut short", file: saved[:len(saved)-9], refusal: "damaged or cut short"},
	})
}

func TestParquetTimesInAZoneGetAWarning(t *testing.T) {
	saved := func(zoned bool, hour int) string {
		kind := schema.NewTimestampLogicalType(zoned, schema.TimeUnitMillis)
		date := schema.MustPrimitive(schema.NewPrimitiveNodeLogical("date", parquet.Repetitions.Required, kind, parquet.Types.Int64, 0, -1))
		var out bytes.Buffer
		w := file.NewParquetWriter(&out, schema.MustGroup(schema.NewGroupNode("root", parquet.Repetitions.Required, schema.FieldList{date}, -1)))
		chunk, err := w.AppendRowGroup().NextColumn()
		if c, ok := chunk.(*file.Int64ColumnChunkWriter); ok {
			at := time.Date(2020, 3, 1, hour, 0, 0, 0, time.UTC)
			_, err = c.WriteBatch([]int64{at.UnixMilli(), at.AddDate(0, 0, 1).UnixMilli()}, nil, nil)
		}
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	ask, want := Request{Combine: Count}, "0:1 1:1"
	try(t, []trial{
		{name: "midnight in Vienna", file: saved(true, 23), ask: ask, want: want, warning: `f:2: "2020-03-01 23:00:00" is in UTC`},
		{name: "midnight in UTC", file: saved(true, 0), ask: ask, want: want},
		{name: "no zone", file: saved(false, 23), ask: ask, want: want},
	})
}
