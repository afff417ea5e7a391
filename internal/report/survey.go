package report

import (
	"cmp"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

const (
	// A map has at most mapBins cells a side, and a scatter plot at most cloudBins dots.
	mapBins, cloudBins = 400, 120
	// mostLevels is the most values of a second axis that get a curve each.
	mostLevels = 7
	// mostPaired is the most axes whose pairs are all drawn.
	mostPaired = 4
	// scatterDots is about how many points a scatter plot draws, besides the best in each column.
	scatterDots = 3000
	// mostSurveys is the most cases that are drawn over their designs.
	mostSurveys = 12
)

// measure is a result that each point has.
type measure struct {
	label string
	// Where points share a cell, that with the greatest value is shown. If by is
	// set, it is that with the greatest of another measure, which is given from 1.
	// If least is set, it is that with the least.
	by    int
	least bool
	// chosen names the point that is shown, as in "the lowest SSE".
	chosen string
	// unless, if set, gives from 1 a measure that takes this one's place where the two are the same.
	unless int
	// valley says that only the lowest values matter, so that a map spends its colours on those.
	valley bool
	// ratio allows a logarithmic scale.
	ratio bool
	// classes makes the value an index into it. Points that share a cell and differ give the last.
	classes []class
}

func (m measure) extreme() string {
	if m.least {
		return "lowest"
	}
	return "highest"
}

type class struct {
	name   string
	colour figure.Colour
}

// survey gathers how some measures vary over a case's design, in bounded memory.
// The first measure leads: if there are many axes, it alone is drawn against them all.
type survey struct {
	c        int
	axes     []*axis
	measures []measure

	// On a grid of one axis, or of two of which one has few values, traces has a
	// curve for each of those and each measure. They run along an axis.
	along, levels *axis
	traces        [][]*trace
	gaps          *plane

	// pairs has a plane for some pairs of axes, and singles one for each axis.
	pairs, singles []*plane
	// dots is a part of the points, each as its axes' values and then its measures.
	dots     [][]float64
	dotShare float64
	seen     uint64
}

// newSurvey returns nil for a case in which nothing varies. All of the first
// leading measures are drawn for every pair of axes.
func newSurvey(s *source, c int, measures []measure, leading int) *survey {
	v := &survey{c: c, measures: measures}
	for i, p := range varied(&s.Cases[c]) {
		v.axes = append(v.axes, newAxis(p, i))
	}
	if len(v.axes) == 0 {
		return nil
	}
	ranked := slices.SortedStableFunc(slices.Values(v.axes), func(a, b *axis) int { return cmp.Compare(b.size(), a.size()) })
	sampled := slices.ContainsFunc(v.axes, func(a *axis) bool { return a.Kind == output.Sampled })
	if !sampled && (len(ranked) == 1 || len(ranked) == 2 && ranked[1].Values <= mostLevels) {
		v.along, v.gaps = ranked[0], newPlane(ranked[0], nil, 0)
		if len(ranked) == 2 {
			v.levels = ranked[1]
		}
	}
	paired := ranked[:min(len(ranked), mostPaired)]
	for i, a := range paired {
		for _, b := range paired[i+1:] {
			x, y, kept := a, b, leading
			if x.index > y.index {
				x, y = y, x
			}
			if len(v.pairs) == 0 {
				kept = len(measures)
			}
			v.pairs = append(v.pairs, newPlane(x, y, kept))
		}
	}
	if len(v.axes) == 1 && sampled {
		v.singles = []*plane{newPlane(v.axes[0], nil, len(measures))}
	} else if sampled || len(v.axes) > 2 {
		for _, a := range v.axes[:min(len(v.axes), mostPanels)] {
			v.singles = append(v.singles, newPlane(a, nil, 1))
		}
	}
	if sampled {
		v.dotShare = scatterDots / float64(s.Cases[c].Points)
	}
	return v
}

// seeRows takes in a point for each row, with a column of values for each measure.
func (v *survey) seeRows(r rows, columns ...[]float64) {
	if v == nil {
		return
	}
	var axes [][]float64
	for _, a := range v.axes {
		axes = append(axes, r.axis(a.Name))
	}
	at, z := make([]float64, len(axes)), make([]float64, len(columns))
	for i, status := range r.texts("status") {
		for a := range at {
			at[a] = axes[a][i]
		}
		for m := range z {
			z[m] = columns[m][i]
		}
		v.see(at, z, status == failedStatus)
	}
}

// see takes in a point, given its axes' values and its measures.
func (v *survey) see(at, z []float64, failed bool) {
	for i, a := range v.axes {
		a.visit(at[i])
	}
	for _, p := range v.pairs {
		p.see(v.measures, z, failed)
	}
	for _, p := range v.singles {
		p.see(v.measures, z, failed)
	}
	if v.along != nil {
		v.gaps.see(nil, nil, failed)
		for m, t := range v.tracesHere() {
			t.add(v.along.value, z[m])
		}
	}
	// Every n-th point of a Sobol sequence would lie in one corner, so the count is hashed.
	v.seen++
	if v.dotShare > 0 && float64(scramble(v.seen)>>11)/(1<<53) < v.dotShare {
		v.dots = append(v.dots, slices.Concat(at, z))
	}
}

// scramble is the output function of the generator SplitMix64.
func scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (v *survey) tracesHere() []*trace {
	level := 0
	if v.levels != nil {
		level = v.levels.bin
	}
	for len(v.traces) <= level {
		traces := make([]*trace, len(v.measures))
		for m := range traces {
			traces[m] = newTrace(v.along.Values)
		}
		v.traces = append(v.traces, traces)
	}
	return v.traces[level]
}
