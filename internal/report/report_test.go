package report

import (
	"context"
	"errors"
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
)

const sweepStudy = `
version: 1
task: sweep
model: {states: [y], equations: {y: -(a + b + n)*y}}
initial: {y: 1}
time: {values: [1]}
`

// sweepFolder writes the folder of a sweep over the given parameters, whose
// results at a point are those of the function. NaN is a failure.
func sweepFolder(t testing.TB, parameters string, result func(at []float64) float64) string {
	t.Helper()
	study, dir := studytest.Load(t, sweepStudy+parameters), t.TempDir()
	l, tables := layout.NewSweep(study), output.NewWriter(dir, output.Parquet)
	m, err := output.NewManifest(study)
	b := table.New(l.Points)
	for c := range study.Cases {
		design := study.Cases[c].Design
		at := make([]float64, len(design.Names()))
		for point := range design.Len() {
			design.Values(point, at)
			m.Points++
			if z := result(at); math.IsNaN(z) {
				m.Failed++
				l.Failed(b, c, point, at, fmt.Sprint("it blows up near t = ", point))
			} else {
				l.OK(b, c, point, at).Float(z, result(at), result(at))
			}
			if b.Rows() == 10_000 || point == design.Len()-1 {
				err = errors.Join(err, tables.Write(b))
				b.Clear()
			}
		}
	}
	var unwritten error
	m.Tables, unwritten = tables.Commit()
	if err := errors.Join(err, unwritten, m.Write(dir)); err != nil {
		t.Fatal(err)
	}
	return dir
}

func pageOf(t *testing.T, dir string, words ...string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(dir, PageFile))
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(html.UnescapeString(string(page)), "\u00a0", " ")
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("the page lacks %q", word)
		}
	}
	return string(page)
}

const millionPoints = "parameters: {alpha: 1, n: 0, a: {from: 1, to: 1000, points: 1000}, b: {from: 1, to: 1000, points: 1000}}"

// heapWatch samples the live heap each time that the report looks whether to stop.
type heapWatch struct {
	context.Context
	looks int
	most  uint64
}

func (w *heapWatch) Err() error {
	if w.looks++; w.looks%16 == 0 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		w.most = max(w.most, stats.HeapAlloc)
	}
	return nil
}

func TestAMillionPointsGiveASmallPageInLittleMemory(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	dir := sweepFolder(t, millionPoints, func(at []float64) float64 {
		switch [2]float64(at) {
		case [2]float64{123, 456}:
			return 7
		case [2]float64{900, 11}:
			return math.NaN()
		}
		return 1 + noise.Float64()
	})
	watch := &heapWatch{Context: t.Context()}
	if err := Write(watch, dir); err != nil {
		t.Fatal(err)
	}
	// The table's cells alone would take 80 MB.
	if watch.most == 0 || watch.most > 30<<20 {
		t.Errorf("the live heap reached %d bytes", watch.most)
	}
	if page := pageOf(t, dir, "to 7 (a = 123, b = 456)", "1 of 1,000,000 points failed", "a = 900, b = 11", "<image"); len(page) > 2e6 {
		t.Errorf("the page has %d bytes", len(page))
	}
}

func TestNoiseInManyVariantsKeepsThePageUnderFiveMegabytes(t *testing.T) {
	noise := rand.New(rand.NewPCG(3, 4))
	dir := sweepFolder(t, `parameters: {alpha: 1, n: 0, a: {from: 1, to: 2, points: 300}, b: {from: 1, to: 2, points: 300}}
variants: {A: {}, a: {}, c: {}, d: {}, e: {}, f: {}, g: {}, h: {}, i: {}, j: {}}`, func([]float64) float64 { return 1 + noise.Float64() })
	if err := Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	files, _ := os.ReadDir(filepath.Join(dir, figureFolder))
	if page := pageOf(t, dir, "only in its file", "figures/sweep-map-a-2.svg"); len(page) > 5e6 || len(files) != 10 {
		t.Errorf("the page has %d bytes, and there are %d figures", len(page), len(files))
	}
}

func TestACancelledReportLeavesNoPage(t *testing.T) {
	dir := sweepFolder(t, "parameters: {alpha: 1, n: 0, a: 1, b: {values: [1, 2]}}", func(at []float64) float64 { return at[0] })
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	err := Write(ctx, dir)
	if _, absent := os.Stat(filepath.Join(dir, PageFile)); !errors.Is(err, context.Canceled) || absent == nil {
		t.Errorf("got %v and %v", err, absent)
	}
}

// surveyOf returns the survey of a folder's first case, by the peak and then by the time at the highest peak.
func surveyOf(t *testing.T, dir string) *survey {
	m, err := output.ReadManifest(dir)
	if err != nil {
		t.Fatal(err)
	}
	s := newSource(t.Context(), dir, m)
	v := newSurvey(s, 0, []measure{{}, {by: 1}}, 1)
	if err := s.scan(layout.PointsTable, func(r rows) { v.seeRows(r, r.floats("y_peak"), r.axis("n")) }); err != nil {
		t.Fatal(err)
	}
	return v
}

func TestAMapShowsTheBestOverTheOtherAxes(t *testing.T) {
	// The highest value over n is ab, at n = a. One axis is out of order, and one is called n.
	v := surveyOf(t, sweepFolder(t, "parameters: {alpha: 1, a: {values: [3, 1, 2, 0]}, n: {values: [0, 1, 2, 3]}, b: {from: 1, to: 5, step: 1}}",
		func(at []float64) float64 { return at[0]*at[2] - math.Abs(at[1]-at[0]) }))
	peaks, best := v.pairs[0].grid(0), v.pairs[0].grid(1)
	if fmt.Sprint(peaks.X, peaks.Y) != "[0 1 2 3] [1 2 3 4 5]" {
		t.Fatalf("the nodes are %v and %v", peaks.X, peaks.Y)
	}
	for i, a := range peaks.X {
		for j, b := range peaks.Y {
			if cell := i*len(peaks.Y) + j; peaks.Z[cell] != a*b || best.Z[cell] != a {
				t.Errorf("at a = %v, b = %v the cell has %v, from n = %v", a, b, peaks.Z[cell], best.Z[cell])
			}
		}
	}
}

func TestAScatterPlotKeepsItsBestPointAndCoversItsRange(t *testing.T) {
	var top [2]float64
	v := surveyOf(t, sweepFolder(t, "parameters: {alpha: 1, n: 0, a: {sample: [0, 1]}, b: {sample: [0, 1]}}\nsamples: {count: 65536}", func(at []float64) float64 {
		if at[0]*at[1] > top[1] {
			top = [2]float64{at[0], at[0] * at[1]}
		}
		return at[0] * at[1]
	}))
	dots, found, left := v.scatter(v.singles[0], 0), false, 0.0
	for i, x := range dots.X {
		if found = found || [2]float64{x, dots.Y[i]} == top; x < 0.5 {
			left++
		}
	}
	if share := left / float64(len(dots.X)); !found || len(dots.X) > 1.2*scatterDots || math.Abs(share-0.5) > 0.04 {
		t.Errorf("of %d dots %.2f are on the left; the best is among them: %v", len(dots.X), share, found)
	}
}

func TestATraceKeepsItsEndsSpikesAndGaps(t *testing.T) {
	const n = 1_000_003
	special := map[float64]float64{0: 0.5, 77_777: 9, 77_779: -9, 500_000: math.NaN(), n - 1: 0.25}
	curve := newTrace(n)
	for i := range n {
		y, ok := special[float64(i)]
		if !ok {
			y = math.Sin(float64(i))
		}
		curve.add(float64(i), y)
	}
	p := curve.points()
	for i, x := range p.X {
		if y, ok := special[x]; ok && (y == p.Y[i] || !figure.Finite(y)) {
			delete(special, x)
		}
	}
	if len(special) > 0 || len(p.X) > 2*traceRuns+10 {
		t.Errorf("%d points were kept, without %v", len(p.X), special)
	}
}

func TestAScaleIsLogarithmicOnlyIfThatSpreadsTheValues(t *testing.T) {
	for want, values := range map[figure.Scale][]float64{
		figure.Log:    {0.001, 0.01, 0.1, 1, 10, math.NaN()},
		figure.Linear: {1e-8, 0.02, 0.04, 0.06, 0.08, 0.1},
	} {
		if got := scaleFor(measure{ratio: true}, values); got != want {
			t.Errorf("%v get the scale %v", values, got)
		}
	}
}

func TestAFewHugeErrorsLeaveTheColoursToTheValley(t *testing.T) {
	var even, steep []float64
	for i := range 90 {
		even, steep = append(even, float64(100+i)), append(steep, float64(100+i))
	}
	steep[0] = 1e9
	sse := score{"sse", "SSE"}.measure()
	if key := newKey(&chart{}, sse, even); key.Open || key.Share(189) != 1 {
		t.Error("an even slope is cut short")
	}
	if key := newKey(&chart{}, sse, steep); !key.Open || key.Share(160) != 1 {
		t.Errorf("the colours end at the share %v", key.Share(160))
	}
}

func TestAWaterfallDoesNotMagnifyRounding(t *testing.T) {
	c := &output.Case{Observations: 20}
	if y := waterfallAxis(c, []float64{100, 100.000001, math.NaN()}); y.Min > 95.1 || y.Max < 104.9 {
		t.Errorf("the axis runs from %v to %v", y.Min, y.Max)
	}
	if y := waterfallAxis(c, []float64{100, 130}); y.Min != y.Max {
		t.Errorf("the axis of two minima is fixed, from %v to %v", y.Min, y.Max)
	}
}

func BenchmarkMillionPoints(b *testing.B) {
	dir := sweepFolder(b, millionPoints, func(at []float64) float64 { return at[0] * at[1] })
	for b.Loop() {
		if err := Write(b.Context(), dir); err != nil {
			b.Fatal(err)
		}
	}
}
