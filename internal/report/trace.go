package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// traceRuns is more than a panel has room to tell apart.
const traceRuns = 600

// trace is a curve of bounded size. Of each run of points it keeps the lowest,
// the highest and a gap, so that no spike or failure is lost.
type trace struct {
	kept []vertex
	// A run has every points. The current one has had seen, and pending holds its three.
	every, seen int64
	pending     [3]vertex
	last        vertex
}

type vertex struct {
	x, y float64
	n    int64 // from 1; 0 is no vertex
}

// newTrace returns a trace for about so many points.
func newTrace(points int64) *trace { return &trace{every: max(1, points/traceRuns)} }

func (t *trace) add(x, y float64) {
	v, low, high, gap := vertex{x, y, t.last.n + 1}, &t.pending[0], &t.pending[1], &t.pending[2]
	if t.last = v; v.n == 1 {
		t.kept = append(t.kept, v)
		return
	}
	if !figure.Finite(y) {
		*gap = v
	} else {
		if low.n == 0 || y < low.y {
			*low = v
		}
		if high.n == 0 || y > high.y {
			*high = v
		}
	}
	if t.seen++; t.seen == t.every {
		t.flush()
	}
}

func (t *trace) flush() {
	slices.SortFunc(t.pending[:], func(a, b vertex) int { return cmp.Compare(a.n, b.n) })
	for _, v := range t.pending {
		t.keep(v)
	}
	t.pending, t.seen = [3]vertex{}, 0
}

func (t *trace) keep(v vertex) {
	if v.n > 0 && v.n > t.kept[len(t.kept)-1].n {
		t.kept = append(t.kept, v)
	}
}

func (t *trace) addAll(x, y []float64) {
	for i := range x {
		t.add(x[i], y[i])
	}
}

// points returns the curve from left to right. A nil trace has none.
func (t *trace) points() (p figure.Points) {
	if t == nil {
		return p
	}
	t.flush()
	t.keep(t.last)
	for _, v := range slices.SortedStableFunc(slices.Values(t.kept), func(a, b vertex) int { return cmp.Compare(a.x, b.x) }) {
		p.Add(v.x, v.y)
	}
	return p
}

// envelope is the least and the greatest value that any of many curves has at
// each time, or within each run of times if there are many.
type envelope struct {
	times, every    int
	t, lower, upper []float64
}

func newEnvelope(times int) *envelope {
	times = max(1, times)
	e := &envelope{times: times, every: max(1, times/traceRuns)}
	runs := (times + e.every - 1) / e.every
	e.t, e.lower, e.upper = make([]float64, runs), slices.Repeat([]float64{math.Inf(1)}, runs), slices.Repeat([]float64{math.Inf(-1)}, runs)
	return e
}

// add takes in part of a curve, which starts at its time number first.
func (e *envelope) add(first int, t, y []float64) {
	run, within := first/e.every, first%e.every
	for i, v := range y[:max(0, min(len(y), e.times-first))] {
		if within == 0 {
			e.t[run] = t[i]
		}
		if v < e.lower[run] {
			e.lower[run] = v
		}
		if v > e.upper[run] {
			e.upper[run] = v
		}
		if within++; within == e.every {
			run, within = run+1, 0
		}
	}
}

func (e *envelope) band(style figure.Style) figure.Band {
	return figure.Band{Lower: figure.Points{X: e.t, Y: e.lower}, Upper: figure.Points{X: e.t, Y: e.upper}, Style: style}
}
