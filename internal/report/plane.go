package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// axis sorts a parameter's values into bins: one for each, or else equal parts of its range.
type axis struct {
	output.Parameter
	index int
	// bins finds the bin of a value that has its own.
	bins map[float64]int
	// low and high are the ends of what each bin has held.
	low, high []float64
	// value and bin are those of the current point.
	value float64
	bin   int
}

func newAxis(p output.Parameter, index int) *axis {
	a, n := &axis{Parameter: p, index: index, value: math.NaN()}, mapBins
	switch {
	case p.Kind == output.Sampled:
		n = cloudBins
	case p.Values <= mapBins:
		n, a.bins = int(max(1, p.Values)), make(map[float64]int)
	}
	a.low, a.high = slices.Repeat([]float64{math.Inf(1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n)
	return a
}

func (a *axis) size() int64 {
	if a.Kind == output.Sampled {
		return math.MaxInt64
	}
	return a.Values
}

func (a *axis) visit(value float64) {
	if value == a.value {
		return
	}
	a.value = value
	if a.bins == nil {
		share := (value - a.Lower) / (a.Upper - a.Lower)
		if a.Log {
			share = math.Log(value/a.Lower) / math.Log(a.Upper/a.Lower)
		}
		a.bin = max(0, min(len(a.low)-1, int(share*float64(len(a.low)))))
	} else if bin, ok := a.bins[value]; ok {
		a.bin = bin
	} else if a.bin = min(len(a.bins), len(a.low)-1); len(a.bins) < len(a.low) {
		a.bins[value] = a.bin
	}
	a.low[a.bin], a.high[a.bin] = min(a.low[a.bin], value), max(a.high[a.bin], value)
}

// nodes returns the bins that have held a value, in order, and the middle of each.
func (a *axis) nodes() (bins []int, middles []float64) {
	for bin := range a.low {
		if a.low[bin] <= a.high[bin] {
			bins = append(bins, bin)
		}
	}
	slices.SortFunc(bins, func(i, j int) int { return cmp.Compare(a.low[i], a.low[j]) })
	for _, bin := range bins {
		middles = append(middles, a.low[bin]/2+a.high[bin]/2)
	}
	return bins, middles
}

// drawn returns the axis of a panel. A few values that were listed are its ticks.
func (a *axis) drawn() figure.Axis {
	drawn := figure.Axis{Label: symbol(a.Name)}
	_, middles := a.nodes()
	// A list such as 0.01, 0.1, 1, 10 is logarithmic without saying so.
	listedDecades := a.bins != nil && a.Lower > 0 && a.Upper >= 100*a.Lower && len(middles) > 2 && middles[len(middles)/2] < a.Upper/4
	if a.Log || listedDecades {
		drawn.Scale = figure.Log
	}
	if a.bins != nil && len(middles) <= mostLevels {
		drawn.Ticks = middles
	}
	return drawn
}

// plane keeps one point for each measure in each cell of two axes, or of one if y is nil.
type plane struct {
	x, y *axis
	// cells has the cells of each measure. Only a plane with a sampled axis knows where its points are.
	cells  [][]cell
	places [][][2]float64
	// failures has the first point that failed in each cell.
	failed   []bool
	failures figure.Points
}

type cell struct{ merit, value float64 }

func newPlane(x, y *axis, measures int) *plane {
	p, n := &plane{x: x, y: y}, len(x.low)
	if y != nil {
		n *= len(y.low)
	}
	p.failed = make([]bool, n)
	for range measures {
		p.cells = append(p.cells, slices.Repeat([]cell{{math.NaN(), math.NaN()}}, n))
		if p.scattered() {
			p.places = append(p.places, make([][2]float64, n))
		}
	}
	return p
}

func (p *plane) scattered() bool {
	return p.x.Kind == output.Sampled || p.y != nil && p.y.Kind == output.Sampled
}

func (p *plane) see(measures []measure, z []float64, failed bool) {
	i, at := p.x.bin, [2]float64{p.x.value, math.NaN()}
	if p.y != nil {
		i, at[1] = i*len(p.y.low)+p.y.bin, p.y.value
	}
	if failed {
		if !p.failed[i] {
			p.failed[i] = true
			p.failures.Add(at[0], at[1])
		}
		return
	}
	for m, cells := range p.cells {
		of, c := &measures[m], &cells[i]
		merit := z[m]
		if of.by > 0 {
			merit = z[of.by-1]
		}
		if of.least {
			merit = -merit
		}
		switch empty := math.IsNaN(c.merit); {
		case of.classes != nil && !empty:
			if z[m] != c.value {
				c.value = float64(len(of.classes) - 1)
			}
		case merit > c.merit || empty:
			*c = cell{merit, z[m]}
			if p.places != nil {
				p.places[m][i] = at
			}
		}
	}
}

// grid returns a measure at the nodes of both axes. Without a second axis, it has one row.
func (p *plane) grid(m int) (g figure.Grid) {
	columns, rows, height := []int(nil), []int{0}, 1
	if columns, g.X = p.x.nodes(); p.y != nil {
		rows, g.Y = p.y.nodes()
		height = len(p.y.low)
	}
	for _, column := range columns {
		for _, row := range rows {
			g.Z = append(g.Z, p.cells[m][column*height+row].value)
		}
	}
	return g
}

// cloud returns the points that were kept for a measure, with the best last so that they lie on top.
func (p *plane) cloud(m int) (c figure.Cloud) {
	var kept []int
	for i, cell := range p.cells[m] {
		if !math.IsNaN(cell.value) {
			kept = append(kept, i)
		}
	}
	slices.SortStableFunc(kept, func(i, j int) int { return cmp.Compare(p.cells[m][i].merit, p.cells[m][j].merit) })
	for _, i := range kept {
		c.Add(p.places[m][i][0], p.places[m][i][1])
		c.Z = append(c.Z, p.cells[m][i].value)
	}
	return c
}
