package report

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

var (
	failedStyle = figure.Style{Colour: figure.Vermilion, Mark: figure.Cross}
	bestStyle   = figure.Style{Colour: figure.Vermilion, Mark: figure.Star}
	guideStyle  = figure.Style{Colour: figure.Grey, Width: 0.7, Dashes: figure.Series(1).Dashes}
	emptyStyle  = figure.Style{Colour: figure.Silver, Mark: figure.Patch}
)

// atlas is the surveys of a study's cases, and what their charts are called.
type atlas struct {
	*document
	// prefix starts the files' names, and subject the headings.
	prefix, subject string
	caption         string
	surveys         map[int]*survey
	// best, if not nil, returns the place to mark with a star.
	best func(c int) (place, float64, bool)
	// level, if not NaN, is a value of the first measure that gets a line.
	level float64
}

func (d *document) newAtlas(prefix, subject string) *atlas {
	return &atlas{document: d, prefix: prefix, subject: subject, surveys: make(map[int]*survey), level: math.NaN()}
}

func (a *atlas) newChart(kind string, v *survey, heading string) *chart {
	c := &chart{name: a.prefix + "-" + kind, of: a.caseName(v.c), heading: a.subject + heading}
	if a.caption != "" {
		c.caption = []string{a.caption}
	}
	return c
}

// survey returns that of case c, which is nil if nothing varies or too many cases came before it.
func (a *atlas) survey(c int, measures []measure, leading int) *survey {
	if v, ok := a.surveys[c]; ok || a.Cases[c].Points < 2 {
		return v
	}
	if len(a.surveys) == mostSurveys {
		a.omit("Only the first %d cases are drawn over their parameters.", mostSurveys)
		return nil
	}
	a.surveys[c] = newSurvey(a.source, c, measures, min(leading, len(measures)))
	return a.surveys[c]
}

// drawAll draws each survey in the ways that suit its axes. Variants that run along the same one axis share a chart.
func (a *atlas) drawAll() {
	for _, cases := range a.datasets() {
		var group []*survey
		for _, c := range cases {
			if v := a.surveys[c]; v != nil && len(v.measures) > 0 {
				group = append(group, v)
			}
		}
		for len(group) > 0 {
			v, n := group[0], 1
			for n < len(group) && len(v.axes) == 1 && len(group[n].axes) == 1 && v.along != nil && group[n].along != nil && group[n].along.Name == v.along.Name {
				n++
			}
			if v.along != nil {
				a.drawCurves(group[:n])
			}
			a.drawMaps(v)
			a.drawSingles(v)
			group = group[n:]
		}
	}
}

// scaleFor is logarithmic for positive values whose bulk a linear scale would crush.
func scaleFor(m measure, values []float64) figure.Scale {
	least, greatest := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if figure.Finite(v) {
			least, greatest = min(least, v), max(greatest, v)
		}
	}
	if m.ratio && least > 0 && greatest > 30*least {
		return figure.Log
	}
	return figure.Linear
}

func (a *atlas) drawCurves(group []*survey) {
	first := group[0]
	c := a.newChart("curves", first, " against "+symbol(first.along.Name))
	if len(group) > 1 {
		c.of = a.Cases[first.c].Dataset
	}
	panels, values := make(map[string]*figure.Panel), make(map[string][]float64)
	for i, v := range group {
		levels, labels := []int{0}, []string{a.Cases[v.c].Variant}
		if v.levels != nil {
			var middles []float64
			levels, middles = v.levels.nodes()
			labels = nil
			for _, middle := range middles {
				labels = append(labels, symbol(v.levels.Name)+" = "+number(middle))
			}
		}
		for m, of := range v.measures {
			if of.classes != nil || len(v.traces) == 0 {
				continue
			}
			p := panels[of.label]
			if p == nil {
				p = c.panel("", v.along.drawn(), figure.Axis{Label: of.label})
				panels[of.label] = p
				a.addLevel(c, p, m, of)
			}
			for k, level := range levels {
				line := figure.Line{Points: v.traces[level][m].points(), Style: figure.MarkedSeries(i + k)}
				if len(line.X) > 25 {
					line.Style.Mark = figure.NoMark
				}
				if p.Add(line); len(group) > 1 || len(levels) > 1 {
					c.Explain(labels[k], line.Style)
				}
				values[of.label] = append(values[of.label], line.Y...)
			}
			p.Y.Scale = scaleFor(of, values[of.label])
			markFailures(c, p, v.gaps.failures)
			a.markBest(c, p, v, m, v.along, nil)
		}
	}
	c.Panels = slices.DeleteFunc(c.Panels, func(p *figure.Panel) bool {
		return !slices.ContainsFunc(values[p.Y.Label], figure.Finite) && len(first.gaps.failures.X) == 0
	})
	a.draw(c)
}

func (a *atlas) levelLabel(of measure) string { return of.label + " = " + number(a.level) }

func (a *atlas) addLevel(c *chart, p *figure.Panel, m int, of measure) {
	if m == 0 && !math.IsNaN(a.level) {
		p.Add(figure.Level{Y: a.level, Style: guideStyle})
		c.Explain(a.levelLabel(of), guideStyle)
	}
}

func markFailures(c *chart, p *figure.Panel, failed figure.Points) {
	if len(failed.X) > 0 {
		p.Add(figure.Marks{Points: failed, Style: failedStyle})
		c.Explain("failed", failedStyle)
	}
}

// markBest puts a star on the best point. Without a Y axis, it does so only against the first measure.
func (a *atlas) markBest(c *chart, p *figure.Panel, v *survey, m int, x, y *axis) {
	if a.best == nil || y == nil && m > 0 {
		return
	}
	at, height, ok := a.best(v.c)
	if !ok {
		return
	}
	if y != nil {
		height = at.values[y.index]
	}
	p.Add(figure.Marks{Points: figure.Points{X: []float64{at.values[x.index]}, Y: []float64{height}}, Style: bestStyle})
	c.Explain("best point", bestStyle)
}

func (a *atlas) drawMaps(v *survey) {
	if len(v.pairs) == 0 {
		return
	}
	c := a.newChart("map", v, " over "+list(symbols(v.axes)))
	for m := range v.measures {
		for _, p := range v.pairs {
			if m < len(p.cells) {
				a.addMap(c, v, p, m)
			}
		}
	}
	if len(v.axes) > mostPaired {
		c.say("Pairs of the first %d parameters with the most values are shown.", mostPaired)
	}
	a.draw(c)
}

func symbols(axes []*axis) (names []string) {
	for _, a := range axes {
		names = append(names, symbol(a.Name))
	}
	return names
}

func (a *atlas) addMap(c *chart, v *survey, of *plane, m int) {
	shown := v.measures[m]
	grid := of.grid(m)
	if !slices.ContainsFunc(grid.Z, figure.Finite) && len(of.failures.X) == 0 {
		return
	}
	p := c.panel(shown.label, of.x.drawn(), of.y.drawn())
	var shading figure.Shading
	if shown.classes == nil {
		p.Key = figure.NewRamp(scaleFor(shown, grid.Z), grid.Z...)
		shading = p.Key
	} else {
		shading = explainClasses(c, shown.classes, grid.Z)
	}
	if of.scattered() {
		cloud := of.cloud(m)
		cloud.Shading = shading
		p.Add(cloud)
		if shown.chosen != "" && int64(len(cloud.X)) < a.Cases[v.c].Points {
			c.say("Where dots overlap, %s is shown.", shown.chosen)
		}
	} else {
		p.Add(figure.Map{Grid: grid, Shading: shading, Ground: emptyStyle.Colour})
		if slices.ContainsFunc(grid.Z, func(z float64) bool { return !figure.Finite(z) }) {
			c.Explain("no value", emptyStyle)
		}
		a.addContour(c, p, v, of)
		sayWhatCellsShow(c, v, of, shown)
	}
	markFailures(c, p, of.failures)
	a.markBest(c, p, v, m, of.x, of.y)
}

func sayWhatCellsShow(c *chart, v *survey, of *plane, shown measure) {
	switch {
	case shown.chosen == "":
	case len(v.axes) > 2:
		c.say("A cell of %s shows %s over the parameters that are not on its axes.", shown.label, shown.chosen)
	case of.x.bins == nil || of.y.bins == nil:
		c.say("A cell of %s covers several points, and shows %s among them.", shown.label, shown.chosen)
	}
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

// drawSingles draws measures against each parameter alone.
func (a *atlas) drawSingles(v *survey) {
	c := a.newChart("each", v, " against each parameter")
	for _, of := range v.singles {
		for m, shown := range v.measures[:len(of.cells)] {
			grid := of.grid(m)
			if shown.classes != nil || !slices.ContainsFunc(grid.Z, figure.Finite) && len(of.failures.X) == 0 {
				continue
			}
			p := c.panel("", of.x.drawn(), figure.Axis{Label: shown.label})
			a.addLevel(c, p, m, shown)
			points := figure.Points{X: grid.X, Y: grid.Z}
			if of.x.Kind == output.Sampled {
				points = v.scatter(of, m)
				p.Add(figure.Cloud{Points: points, Z: make([]float64, len(points.X)), Shading: figure.Classes{figure.Blue}})
				if v.dotShare < 1 {
					c.say("About %s points are drawn at random, with the best in each narrow column.", thousands(scatterDots))
				}
			} else {
				p.Add(figure.Line{Points: points, Style: figure.MarkedSeries(0)})
				c.say("A line shows %s over the other parameters.", shown.chosen)
			}
			p.Y.Scale = scaleFor(shown, points.Y)
			markFailures(c, p, of.failures)
			a.markBest(c, p, v, m, of.x, nil)
		}
	}
	if len(v.singles) > 0 && len(v.singles) < len(v.axes) {
		c.say("The first %d of %d parameters are shown.", len(v.singles), len(v.axes))
	}
	a.draw(c)
}

func (v *survey) scatter(of *plane, m int) (points figure.Points) {
	if v.dotShare < 1 {
		best := of.cloud(m)
		points = figure.Points{X: best.X, Y: best.Z}
	}
	for _, dot := range v.dots {
		points.Add(dot[of.x.index], dot[len(v.axes)+m])
	}
	return points
}
