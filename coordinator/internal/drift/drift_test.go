package drift

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/table"
)

// curves is a simulation: rows of a parameter r, a time and a value y.
type curves [][3]float64

func decays(rates ...float64) (c curves) {
	for _, r := range rates {
		for t := range 20 {
			c = append(c, [3]float64{r, float64(t), 100 * math.Exp(-r*float64(t))})
		}
	}
	return c
}

// with returns a copy in which one row's value is changed.
func (c curves) with(row int, change func(float64) float64) curves {
	c = slices.Clone(c)
	c[row][2] = change(c[row][2])
	return c
}

func plus(d float64) func(float64) float64 { return func(v float64) float64 { return v + d } }

func (c curves) save(t *testing.T, format output.Format) string {
	t.Helper()
	b := table.New(table.Schema{Name: "trajectories", Fields: []table.Field{{Name: "point", Type: table.Int}, {Name: "r"}, {Name: "t"}, {Name: "y"}}})
	var rates []float64
	for _, row := range c {
		if !slices.Contains(rates, row[0]) {
			rates = append(rates, row[0])
		}
		b.Columns[0].Ints = append(b.Columns[0].Ints, int64(slices.Index(rates, row[0])))
		for i, v := range row {
			b.Columns[i+1].Floats = append(b.Columns[i+1].Floats, v)
		}
	}
	dir := t.TempDir()
	w := output.NewWriter(dir, format)
	written := w.Write(b)
	tables, err := w.Commit()
	m := output.Manifest{Version: output.Version, Name: "decay", Task: "simulate", Hash: "h", Format: format, Tables: tables,
		Cases: []output.Case{{Tolerance: 1e-6, Parameters: []output.Parameter{{Name: "r", Kind: output.Grid}}}}}
	if err := errors.Join(written, err, m.Write(dir)); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestWhatCountsAsDrift(t *testing.T) {
	base := decays(0.5, 1)
	shuffled := slices.Clone(base)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(base), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	number := func(v float64) *float64 { return &v }
	for _, c := range []struct {
		name  string
		after curves
		tol   Tolerance
		drift string // empty if there is none
	}{
		{name: "nothing", after: base, tol: Tolerance{Relative: number(0)}},
		{name: "another order", after: shuffled, tol: Tolerance{Relative: number(0)}},
		{name: "noise in a tail", after: base.with(39, plus(9e-4))},
		{name: "more than noise", after: base.with(39, plus(1.1e-3)), drift: "y differs in 1 row, most at point=1 r=1 t=19"},
		{name: "the worst is named", after: base.with(2, plus(1)).with(5, plus(3)).with(9, plus(2)), drift: "in 3 rows, most at point=0 r=0.5 t=5"},
		{name: "one bit", after: base.with(0, plus(2e-14)), tol: Tolerance{Relative: number(0)}, drift: "100 became 100.00000000000001"},
		{name: "within rtol", after: base.with(0, plus(0.9)), tol: Tolerance{Relative: number(0.01)}},
		{name: "past rtol", after: base.with(0, plus(1.1)), tol: Tolerance{Relative: number(0.01)}, drift: "off by 1.1, allowed 1"},
		{name: "within atol", after: base.with(39, plus(1.9)), tol: Tolerance{Absolute: number(2)}},
		{name: "no atol", after: base.with(39, plus(1e-9)), tol: Tolerance{Absolute: number(0)}, drift: "t=19"},
		{name: "a value is lost", after: base.with(0, plus(math.NaN())), tol: Tolerance{Absolute: number(1e9)}, drift: "100 became empty"},
		{name: "a value overflows", after: base.with(0, plus(math.Inf(1))), drift: "became +Inf"},
		{name: "a row is lost", after: base[1:], drift: "NEW lacks 1 row, the first at point=0 r=0.5 t=0"},
		{name: "a row twice", after: append(slices.Clone(base), base[3]), drift: "only NEW has 1 row"},
		{name: "an axis grows", after: decays(0.1, 0.5, 1), drift: "only NEW has 20 rows, the first at point=0 r=0.1 t=0\ndrift"},
	} {
		t.Run(c.name, func(t *testing.T) {
			report, err := Compare(t.Context(), base.save(t, output.Parquet), c.after.save(t, output.CSV), c.tol)
			if err != nil || report.Same() != (c.drift == "") || !strings.Contains(report.String(), c.drift) {
				t.Errorf("want the drift %q, got %v\n%s", c.drift, err, report)
			}
		})
	}
}

func TestRowsFarOutOfStepArePaired(t *testing.T) {
	before, err1 := openFolder(decays(1, 2, 3).save(t, output.Arrow))
	after, err2 := openFolder(decays(0.1, 0.2, 0.3, 0.4, 1, 2, 3).save(t, output.Arrow))
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	p := pair{before: before, after: after}
	got, err := p.compareTable(t.Context(), before.Tables[0], after.Tables[0], 1)
	if err != nil || got.Rows != 60 || len(got.Differences) != 1 || !strings.Contains(got.Differences[0], "only NEW has 80 rows") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestDamageNeverPasses(t *testing.T) {
	for _, c := range []struct {
		name, file string
		keep       func([]byte) []byte // nil removes the file
		want       string
	}{
		{"no manifest", output.ManifestFile, nil, "not the output folder of a finished run"},
		{"torn manifest", output.ManifestFile, func(b []byte) []byte { return b[:40] }, "not a manifest"},
		{"no table", "trajectories.csv", nil, "NEW lacks this table"},
		{"short table", "trajectories.csv", func(b []byte) []byte { return b[:strings.Index(string(b), "\n0,1,1,")+1] }, "has 1 row where its manifest has 20"},
	} {
		t.Run(c.name, func(t *testing.T) {
			before, after := decays(1).save(t, output.CSV), decays(1).save(t, output.CSV)
			path := filepath.Join(after, c.file)
			content, err := os.ReadFile(path)
			if err = errors.Join(err, os.Remove(path)); err == nil && c.keep != nil {
				err = os.WriteFile(path, c.keep(content), 0o666)
			}
			if err != nil {
				t.Fatal(err)
			}
			report, err := Compare(t.Context(), before, after, Tolerance{})
			if refused := fault.Is(err) && strings.Contains(err.Error(), c.want); !refused && (report.Same() || !strings.Contains(report.String(), c.want)) {
				t.Errorf("want %q, got %v\n%s", c.want, err, report)
			}
		})
	}
}
