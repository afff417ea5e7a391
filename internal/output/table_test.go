package output

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

var mixed = table.Schema{Name: "mixed", Fields: slices.Concat(layout.Floats("x"), layout.Ints("n"), layout.Texts("label"), layout.Bools("stable"))}

func TestMain(m *testing.M) {
	// This is the default only: -rapid.seed=0 draws new cases.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

// write commits b, cut into batches of the given size, to dir.
func write(t rapid.TB, dir string, format Format, b *table.Batch, size int) Table {
	t.Helper()
	w := NewWriter(dir, format)
	defer w.Abort()
	for from := 0; from == 0 || from < b.Rows(); from += size {
		part := table.New(b.Schema())
		part.Append(b, from, min(b.Rows(), from+size))
		if err := w.Write(part); err != nil {
			t.Fatal(err)
		}
	}
	tables, err := w.Commit()
	if err != nil {
		t.Fatal(err)
	}
	return tables[0]
}

func mustReadBack(t rapid.TB, dir string, written Table, want *table.Batch) {
	t.Helper()
	got, err := written.ReadAll(dir)
	if err != nil || got.Rows() != want.Rows() {
		t.Fatalf("%s: read %d of %d rows: %v", written.Files[0], got.Rows(), want.Rows(), err)
	}
	for i := range want.Columns {
		g, w := &got.Columns[i], &want.Columns[i]
		for row := range want.Rows() {
			if g.Empty(row) != w.Empty(row) || w.Type == table.Float && !w.Empty(row) && math.Float64bits(g.Floats[row]) != math.Float64bits(w.Floats[row]) {
				t.Fatalf("%s: column %s changed in row %d", written.Files[0], w.Name, row)
			}
		}
		if !slices.Equal(g.Ints, w.Ints) || !slices.Equal(g.Texts, w.Texts) || !slices.Equal(g.Bools, w.Bools) {
			t.Fatalf("%s: column %s changed", written.Files[0], w.Name)
		}
	}
}

func eachFormat(t *testing.T, test func(t *testing.T, format Format)) {
	for _, format := range Formats() {
		t.Run(format, func(t *testing.T) { test(t, Format(format)) })
	}
}

func TestEveryCellRoundTrips(t *testing.T) {
	floats := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 5e-324, 1e15, 0.1}))
	texts := rapid.StringOf(rapid.RuneFrom([]rune("ab '\"=+-@,;\t\né東")))
	eachFormat(t, func(t *testing.T, format Format) {
		dir := t.TempDir()
		rapid.Check(t, func(t *rapid.T) {
			b := table.New(mixed)
			for range rapid.IntRange(0, 20).Draw(t, "rows") {
				row := layout.NewRow(b).Float(floats.Draw(t, "x"))
				if rapid.Bool().Draw(t, "whole") {
					row = row.Int(rapid.Int64().Draw(t, "n")).Text(texts.Draw(t, "label")).Bool(rapid.Bool().Draw(t, "stable"))
				}
				row.End()
			}
			mustReadBack(t, dir, write(t, dir, format, b, 3), b)
		})
	})
}

func longBatch(rows int) *table.Batch {
	b := table.New(mixed)
	for i := range rows {
		row := layout.NewRow(b).Float(float64(i) / 7)
		if i%1000 != 999 {
			row = row.Int(int64(i)).Text(fmt.Sprint("reason ", i/2)).Bool(i%3 == 0)
		}
		row.End()
	}
	return b
}

func TestBytesDoNotDependOnBatches(t *testing.T) {
	b := longBatch(groupCells/len(mixed.Fields) + 5000)
	eachFormat(t, func(t *testing.T, format Format) {
		var files [][]byte
		for _, size := range []int{777, b.Rows()} {
			dir := t.TempDir()
			written := write(t, dir, format, b, size)
			if len(written.Files) != 1 {
				t.Errorf("a large table has the files %v", written.Files)
			}
			mustReadBack(t, dir, written, b)
			files = append(files, content(t, dir, written.Files[0]))
		}
		if !bytes.Equal(files[0], files[1]) {
			t.Error("the files differ")
		}
	})
}

func content(t *testing.T, dir, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestSmallTableHasACSVCopyWithNoFormulas(t *testing.T) {
	b := table.New(mixed)
	layout.NewRow(b).Float(1500000).Int(-3).Text("=1+1").Bool(true)
	layout.NewRow(b).Float(-1e-7).Empty().Text(` @a,"b"`).Bool(false)
	layout.NewRow(b).Float(math.Inf(1)).End()
	b.Columns[0].Name = "-x"
	const want = "'-x,n,label,stable\n1500000,-3,'=1+1,true\n-1e-07,,\"' @a,\"\"b\"\"\",false\nInf,,,\n"
	eachFormat(t, func(t *testing.T, format Format) {
		dir := t.TempDir()
		mustReadBack(t, dir, write(t, dir, format, b, 2), b)
		if got := string(content(t, dir, "mixed.csv")); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	})
}

func TestNoTableAppearsBeforeCommit(t *testing.T) {
	dir := t.TempDir()
	killed, aborted := NewWriter(dir, CSV), NewWriter(dir, CSV)
	if err := killed.Write(longBatch(10)); err != nil {
		t.Fatal(err)
	}
	_ = killed.drafts[0].Close()
	if _, err := os.Stat(filepath.Join(dir, "mixed.csv")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("an unfinished table is visible: %v", err)
	}
	if err := aborted.Write(longBatch(10)); err != nil {
		t.Fatal(err)
	}
	aborted.Abort()
	if left, _ := os.ReadDir(dir); len(left) != 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestFailedWriteIsAnErrorAndLeavesNoTable(t *testing.T) {
	eachFormat(t, func(t *testing.T, format Format) {
		dir := t.TempDir()
		w := NewWriter(dir, format)
		if err := w.Write(longBatch(10)); err != nil {
			t.Fatal(err)
		}
		_ = w.drafts[0].Close() // As a full disk would, this fails every later write.
		if _, err := w.Commit(); err == nil {
			t.Error("Commit succeeded")
		}
		w.Abort()
		if left, _ := os.ReadDir(dir); len(left) != 0 {
			t.Errorf("left behind: %v", left)
		}
	})
}

func TestCutFileIsAFault(t *testing.T) {
	eachFormat(t, func(t *testing.T, format Format) {
		dir := t.TempDir()
		written := write(t, dir, format, longBatch(2000), 2000)
		whole := content(t, dir, written.Files[0])
		if err := written.Read(dir, func(*table.Batch) error { return io.ErrClosedPipe }); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("the caller's error became %v", err)
		}
		for _, size := range []int{0, 10, len(whole) / 2, len(whole) - 9} {
			if err := os.WriteFile(filepath.Join(dir, written.Files[0]), whole[:size], 0o600); err != nil {
				t.Fatal(err)
			}
			if _, err := written.ReadAll(dir); !fault.Is(err) || !strings.Contains(err.Error(), written.Files[0]) {
				t.Errorf("cut to %d bytes: %v", size, err)
			}
		}
	})
}

// BenchmarkWrite writes the table of a sweep of 65,536 points.
func BenchmarkWrite(b *testing.B) {
	points := table.New(table.Schema{Name: "points", Fields: slices.Concat(
		layout.Ints("point"), layout.Floats("alpha", "beta"), layout.Texts("status", "reason"), layout.Floats("peak", "time", "final"))})
	for i := range 1 << 16 {
		x := float64(i)
		layout.NewRow(points).Int(int64(i)).Float(float64(i/256)/255, float64(i%256)/3).Text("ok").Text("").Float(math.Sqrt(x), float64(i/999)/32, math.Log1p(x))
	}
	for _, format := range Formats() {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				write(b, b.TempDir(), Format(format), points, 2048)
			}
		})
	}
}
