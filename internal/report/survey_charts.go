package report

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

var (
	failedStyle = figure.Style{Colour: figure.Black, Mark: figure.Cross}
	bestStyle   = figure.Style{Colour: figure.Vermilion, Mark: figure.Star}
	guideStyle  = figure.Style{Colour: figure.Grey, Width: 0.7, Dashes: figure.Series(1).Dashes}
	emptyStyle  = figure.Style{Colour: figure.Silver, Mark: figure.Patch}
)

// atlas is the surveys of a study's cases, and what their charts are called.
type atlas struct {
	*document
	// prefix starts the files' names, and subject the headings.
	prefix, subject string
	// caption starts each chart's, and empty says why a cell may have no value.
	caption, empty string
	// brief leaves out a map that curves already show.
	brief   bool
	surveys map[int]*survey
	// best, if not nil, returns the place to mark with a star.
	best func(c int) (place, float64, bool)
	// level, if not NaN, is a value of the first measure that gets a line.
	level float64
}

func (d *document) newAtlas(prefix, subject string) *atlas {
	return &atlas{document: d, prefix: prefix, subject: subject, empty: "no value", surveys: make(map[int]*survey), level: math.NaN()}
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

// scaleFor is logarithmic for positive values of many sizes, if that puts more of them near the middle of the scale.
func scaleFor(m measure, values []float64) figure.Scale {
	least, greatest := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if figure.Finite(v) {
			least, greatest = min(least, v), max(greatest, v)
		}
	}
	if !m.ratio || !(least > 0 && greatest > 30*least) {
		return figure.Linear
	}
	var linear, logarithmic float64 // summed places on each scale, from its middle
	for _, v := range values {
		if figure.Finite(v) {
			linear += (v-least)/(greatest-least) - 0.5
			logarithmic += (math.Log(v)-math.Log(least))/(math.Log(greatest)-math.Log(least)) - 0.5
		}
	}
	if math.Abs(logarithmic) <= math.Abs(linear) {
		return figure.Log
	}
	return figure.Linear
}

// sayIfConstant puts in a sentence what would be a panel of one value.
func sayIfConstant(c *chart, of measure, values []float64) bool {
	first := slices.IndexFunc(values, figure.Finite)
	if first < 0 || of.classes != nil || slices.ContainsFunc(values, func(v float64) bool { return v != values[first] && !math.IsNaN(v) }) {
		return false
	}
	c.leftOut = append(c.leftOut, of.label+aside(number(values[first])+" throughout"))
	return true
}

// sayIfRepeated puts in a sentence a measure that a later one repeats, as the final value of a rising curve does its peak.
func (v *survey) sayIfRepeated(c *chart, m int, values func(m int) []float64) bool {
	of := v.measures[m]
	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Abs(a) || math.IsNaN(a) && math.IsNaN(b) }
	if of.unless == 0 || !slices.EqualFunc(values(m), values(of.unless-1), same) {
		return false
	}
	c.leftOut = append(c.leftOut, of.label+aside("as "+v.measures[of.unless-1].label))
	return true
}

// curveValues returns the values of all the curves of a measure.
func (v *survey) curveValues(m int) (values []float64) {
	for _, traces := range v.traces {
		values = append(values, traces[m].points().Y...)
	}
	return values
}

// drawCurves gives each measure a panel, with a curve for each variant or level.
func (a *atlas) drawCurves(group []*survey) {
	c := a.newChart("curves", group[0], " against "+symbol(group[0].along.Name))
	if len(group) > 1 {
		c.of = a.Cases[group[0].c].Dataset
	}
	var labels []string
	for _, v := range group {
		for m, of := range v.measures {
			if of.classes == nil && !slices.Contains(labels, of.label) && (m == 0 || len(group) > 1 || !v.sayIfRepeated(c, m, v.curveValues)) {
				labels = append(labels, of.label)
				a.addCurves(c, group, of)
			}
		}
	}
	a.draw(c)
}

func (a *atlas) addCurves(c *chart, group []*survey, of measure) {
	p := &figure.Panel{X: group[0].along.drawn(), Y: figure.Axis{Label: of.label}}
	var values []float64
	var afterwards []func()
	failed := false
	for i, v := range group {
		m := slices.IndexFunc(v.measures, func(m measure) bool { return m.label == of.label })
		if m < 0 || len(v.traces) == 0 {
			continue
		}
		levels, labels := v.curveNames(a.Cases[v.c].Variant)
		for k, level := range levels {
			line := figure.Line{Points: v.traces[level][m].points(), Style: figure.MarkedSeries(i + k)}
			if len(line.X) > fewPoints {
				line.Style.Mark = figure.NoMark
			}
			if p.Add(line); len(group)+len(levels) > 2 && slices.ContainsFunc(line.Y, figure.Finite) {
				c.Explain(labels[k], line.Style)
			}
			values = append(values, line.Y...)
		}
		failed = failed || len(v.gaps.failures.X) > 0
		afterwards = append(afterwards, func() {
			a.addLevel(c, p, m, of)
			a.markBest(c, p, v, m, v.along, nil)
			if len(group) == 1 {
				markFailures(c, p, v.gaps.failures)
			} else if style := (figure.Style{Colour: figure.Series(i).Colour, Mark: figure.Cross}); len(v.gaps.failures.X) > 0 {
				p.Add(figure.Marks{Points: v.gaps.failures, Style: style, Shelf: i})
				c.Explain(a.Cases[v.c].Variant+" failed", style)
			}
		})
	}
	if !failed && !slices.ContainsFunc(values, figure.Finite) || len(c.Panels) > 0 && sayIfConstant(c, of, values) {
		return
	}
	if !failed && slices.ContainsFunc(values, math.IsNaN) {
		c.say("A gap means %s.", a.empty)
	}
	for _, add := range afterwards {
		add()
	}
	p.Y.Scale, c.Panels = scaleFor(of, values), append(c.Panels, p)
}

// curveNames returns the levels that have curves, in order, and their names.
func (v *survey) curveNames(alone string) (levels []int, names []string) {
	if v.levels == nil {
		return []int{0}, []string{alone}
	}
	levels, values := v.levels.nodes()
	for _, value := range values {
		names = append(names, symbol(v.levels.Name)+" = "+number(value))
	}
	return levels, names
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

// drawSingles draws measures against each parameter alone.
func (a *atlas) drawSingles(v *survey) {
	c := a.newChart("each", v, " against each parameter")
	c.caption = nil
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
				if c.say("Each dot is a point."); v.dotShare < 1 {
					c.say("About %s are drawn, chosen at random, as well as %s in each narrow column.", thousands(scatterDots), shown.chosen)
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
