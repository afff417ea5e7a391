package report

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/report/figure"
)

func (a *atlas) drawMaps(v *survey) {
	if len(v.pairs) == 0 || a.brief && v.along != nil {
		return
	}
	c := a.newChart("map", v, " over "+list(symbols(v.axes)))
	var chosen []string
	for m, shown := range v.measures {
		if a.addMaps(c, v, m) && shown.chosen != "" && !slices.Contains(chosen, shown.chosen) {
			chosen = append(chosen, shown.chosen)
		}
	}
	switch first := v.pairs[0]; {
	case chosen == nil:
	case first.scattered():
		c.say("Each dot is a point. Where they overlap, the panels show %s.", list(chosen))
	case len(v.axes) > 2:
		c.say("Over the parameters that are not on its axes, a cell shows %s.", list(chosen))
	case first.x.bins == nil || first.y.bins == nil:
		c.say("A cell covers several points, and of those it shows %s.", list(chosen))
	}
	if len(v.axes) > mostPaired {
		c.say("Only the %d parameters with the most values are paired.", mostPaired)
	}
	a.draw(c)
}

func symbols(axes []*axis) (names []string) {
	for _, a := range axes {
		names = append(names, symbol(a.Name))
	}
	return names
}

// addMaps draws a measure over each pair of axes that has it, in one set of
// colours. It reports whether there was anything to draw.
func (a *atlas) addMaps(c *chart, v *survey, m int) bool {
	var grids []figure.Grid
	var values []float64
	for _, of := range v.pairs {
		if m < len(of.cells) {
			grids = append(grids, of.grid(m))
			values = append(values, grids[len(grids)-1].Z...)
		}
	}
	if !slices.ContainsFunc(values, figure.Finite) && (m > 0 || len(v.pairs[0].failures.X) == 0) {
		return false
	}
	shown := v.measures[m]
	if m > 0 && (sayIfConstant(c, shown, values) || v.sayIfRepeated(c, m, func(m int) []float64 { return v.pairs[0].grid(m).Z })) {
		return false
	}
	key := newKey(c, shown, values)
	shading := figure.Shading(key)
	if shown.classes != nil {
		key, shading = nil, explainClasses(c, shown.classes, values)
		c.say("The regime says which equilibria are stable.")
	}
	for i, grid := range grids {
		of := v.pairs[i]
		p := c.panel(mapTitle(v, of, shown), of.x.drawn(), of.y.drawn())
		if p.Key = key; of.scattered() {
			cloud := of.cloud(m)
			cloud.Shading = shading
			p.Add(cloud)
		} else {
			p.Add(figure.Map{Grid: grid, Shading: shading, Ground: emptyStyle.Colour})
			if slices.ContainsFunc(grid.Z, func(z float64) bool { return !figure.Finite(z) }) {
				c.Explain(a.empty, emptyStyle)
			}
			a.addContour(c, p, v, of)
		}
		markFailures(c, p, of.failures)
		a.markBest(c, p, v, m, of.x, of.y)
	}
	return true
}

// newKey covers all the values, unless the worst third of a valley's would take most of the colours.
func newKey(c *chart, of measure, values []float64) *figure.Ramp {
	const fewest = 50
	key := figure.NewRamp(scaleFor(of, values), values...)
	if !of.valley {
		return key
	}
	better := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !figure.Finite(v) })
	if len(better) < fewest {
		return key
	}
	slices.Sort(better)
	better = better[:len(better)*2/3]
	if top := slices.Max(better); top > better[0] && key.Share(top) < 1.0/3 {
		key = figure.NewRamp(scaleFor(of, better), better...)
		key.Open = true
		c.say("The lightest colour is any %s of %s or more.", of.label, figure.Number(top, 3))
	}
	return key
}

// mapTitle says what a cell shows of the axes that it hides, so that a figure can stand without its caption.
func mapTitle(v *survey, of *plane, shown measure) string {
	hidden := list(symbols(slices.DeleteFunc(slices.Clone(v.axes), func(a *axis) bool { return a == of.x || a == of.y })))
	switch {
	case hidden == "" || of.scattered() && v.dotShare >= 1: // Few dots hide each other.
		return shown.label
	case shown.classes != nil:
		return shown.label + ", over all " + hidden
	case shown.by > 0:
		return shown.label + ", at the " + v.measures[shown.by-1].extreme() + " " + v.measures[shown.by-1].label
	}
	return shown.label + ", " + shown.extreme() + " over " + hidden
}

func explainClasses(c *chart, classes []class, values []float64) (colours figure.Classes) {
	for k, class := range classes {
		if colours = append(colours, class.colour); slices.Contains(values, float64(k)) {
			c.Explain(class.name, figure.Style{Colour: class.colour, Mark: figure.Patch})
		}
	}
	return colours
}

func (a *atlas) addContour(c *chart, p *figure.Panel, v *survey, of *plane) {
	if math.IsNaN(a.level) {
		return
	}
	// Between two or three values, the line would be a guess.
	const fewest = 4
	grid, style := of.grid(0), figure.Style{Colour: figure.Black, Width: 1.1}
	if line := grid.Contour(a.level, p.X.Scale, p.Y.Scale); len(line.X) > 0 && max(len(grid.X), len(grid.Y)) >= fewest {
		p.Add(figure.Line{Points: line, Style: style, Halo: true})
		c.Explain(a.levelLabel(v.measures[0]), style)
	}
}
