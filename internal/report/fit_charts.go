package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// mostSeries is the most curves that one figure of a fit gathers.
const mostSeries = 200

// series is a curve of one case: of an observable, or of a parameter's profile.
type series struct {
	c    int
	name string
}

// gallery keeps some traces for each series, in the order in which they come.
type gallery struct {
	order  []series
	traces map[series][]*trace
	full   bool
}

// of returns the n traces of a series, or nil if there is no room for another.
func (g *gallery) of(s series, n int, points int64) []*trace {
	if g.traces[s] == nil {
		if len(g.order) == mostSeries {
			g.full = true
			return nil
		}
		if g.traces == nil {
			g.traces = make(map[series][]*trace)
		}
		for g.order = append(g.order, s); len(g.traces[s]) < n; {
			g.traces[s] = append(g.traces[s], newTrace(points))
		}
	}
	return g.traces[s]
}

// panels gives the series of one dataset and name the same panel of a chart.
type panels struct {
	*chart
	made map[[2]string]*figure.Panel
}

func newPanels(name, heading string) *panels {
	return &panels{&chart{name: name, heading: heading}, make(map[[2]string]*figure.Panel)}
}

// of returns the panel of a series. Past the most that are worth drawing, it is in no chart.
func (p *panels) of(f *fits, s series, x, y figure.Axis) (panel *figure.Panel, isNew bool) {
	key := [2]string{f.Cases[s.c].Dataset, s.name}
	if isNew = p.made[key] == nil; isNew && len(p.Panels) == 2*mostPanels {
		p.say("Only the first %d panels are drawn.", len(p.Panels))
		return &figure.Panel{}, true
	} else if isNew {
		p.made[key] = p.panel(key[0], x, y)
	}
	return p.made[key], isNew
}

// explain names a case's variant in the legend, with its point if that is the same in all of the chart.
func (f *fits) explain(c *chart, of int, style figure.Style, alone string) {
	label := f.Cases[of].Variant
	if len(f.datasets()) == 1 {
		label = f.variant(f.best[of])
	}
	if label = cmp.Or(label, alone); label != "" {
		c.Explain(label, style)
	}
}

// residual is the data less the fit. A Poisson count's is in standard deviations.
func residual(likelihood string, observed, fitted float64) float64 {
	if likelihood == "poisson" {
		return (observed - fitted) / math.Sqrt(max(fitted, 1e-12))
	}
	return observed - fitted
}

// drawCurves draws the data with each variant's best fit, and the residuals.
func (f *fits) drawCurves(contests []contest) error {
	var reports, smooth gallery
	signs := make(map[series]*runs)
	err := f.scan("fitted", func(all rows) {
		f.shown(all, func(r rows) {
			t, observed, fitted, c := r.floats("t"), r.floats("observed"), r.floats("fitted"), &f.Cases[r.c]
			for i, name := range r.texts("observable") {
				if traces := reports.of(series{r.c, name}, 3, int64(c.Times)); traces != nil {
					traces[0].add(t[i], observed[i])
					traces[1].add(t[i], fitted[i])
					traces[2].add(t[i], residual(c.Likelihood, observed[i], fitted[i]))
					if signs[series{r.c, name}] == nil {
						signs[series{r.c, name}] = &runs{}
					}
					signs[series{r.c, name}].see(observed[i], fitted[i])
				}
			}
		})
	})
	if err != nil {
		return err
	}
	err = f.scan("curves", func(all rows) {
		f.shown(all, func(r rows) {
			t, values := r.floats("t"), r.floats("value")
			for i, name := range r.texts("observable") {
				if traces := smooth.of(series{r.c, name}, 1, int64(f.Cases[r.c].Times)); traces != nil {
					traces[0].add(t[i], values[i])
				}
			}
		})
	})
	curves, residuals := newPanels("fit", "The data and the best fits"), newPanels("residuals", "Residuals")
	curves.Explain("data", dataStyle)
	curves.say("Each curve is the model at its estimates.")
	seen := make(map[*figure.Panel][]figure.Points)
	for _, s := range reports.order {
		c, traces := &f.Cases[s.c], reports.traces[s]
		p, _ := curves.of(f, s, timeAxis(c), figure.Axis{Label: symbol(s.name)})
		curve := traces[1]
		if dense := smooth.traces[s]; dense != nil {
			curve = dense[0]
		} else {
			curves.say("A curve joins the model's values at the times of the data.")
		}
		p.Add(figure.Line{Points: curve.points(), Style: f.style(s.c)})
		f.explain(curves.chart, s.c, f.style(s.c), "fit")
		if data := traces[0].points(); !slices.ContainsFunc(seen[p], func(other figure.Points) bool { return slices.Equal(other.X, data.X) && slices.Equal(other.Y, data.Y) }) {
			seen[p] = append(seen[p], data)
		}
		f.addResiduals(residuals, s, traces[2].points())
	}
	for _, p := range curves.Panels {
		for _, data := range seen[p] {
			p.Add(figure.Marks{Points: data, Style: dataStyle})
		}
	}
	if reports.full {
		f.omit("Only the first %d fitted curves are drawn.", mostSeries)
	}
	if slices.ContainsFunc(contests, func(c contest) bool { return len(c.fits) > 1 && math.Abs(c.fits[0].loglik-c.fits[1].loglik) < sameFit }) {
		curves.say("Variants that reach the same fit lie on top of each other.")
	}
	f.findRuns(contests, reports.order, signs)
	f.draw(curves.chart)
	f.draw(residuals.chart)
	return err
}

func (f *fits) addResiduals(to *panels, s series, points figure.Points) {
	c, label := &f.Cases[s.c], symbol(s.name)+": data − fit"
	if c.Likelihood == "poisson" {
		label = symbol(s.name) + ": (data − fit)/√fit"
	}
	p, isNew := to.of(f, series{s.c, label}, timeAxis(c), figure.Axis{Label: label})
	if isNew {
		p.Add(figure.Level{Style: guideStyle})
	}
	style := f.marked(s.c)
	style.Width = 0.6
	p.Add(figure.Line{Points: points, Style: style})
	f.explain(to.chart, s.c, style, "")
	to.say("Residuals should scatter about zero. Long runs on one side mean that the model misses something, and that the intervals are too narrow.")
}

// drawStarts draws the waterfall: where each start ended, from the best to the worst.
func (f *fits) drawStarts() error {
	var order []int
	ends := make(map[int][]float64)
	err := f.scan("starts", func(all rows) {
		f.shown(all, func(r rows) {
			if ends[r.c] == nil && len(order) < mostSeries {
				order = append(order, r.c)
			}
			if slices.Contains(order, r.c) {
				ends[r.c] = append(ends[r.c], scoreOf(&f.Cases[r.c]).read(r)...)
			}
		})
	})
	c, all := newPanels("starts", "Where the starts ended"), make(map[*figure.Panel][]float64)
	for _, of := range order {
		score, sorted, style := scoreOf(&f.Cases[of]), newTrace(int64(len(ends[of]))), f.marked(of)
		p, _ := c.of(f, series{of, score.label}, figure.Axis{Label: "starts, from best to worst", Whole: true}, figure.Axis{Label: score.label})
		slices.SortFunc(ends[of], func(a, b float64) int { return cmp.Compare(-b, -a) })
		var failed figure.Points
		for i, end := range ends[of] {
			if sorted.add(float64(i+1), end); !figure.Finite(end) {
				failed.Add(float64(i+1), math.NaN())
			}
		}
		if len(ends[of]) > figure.MostMarks {
			style.Mark = figure.NoMark
		}
		line := figure.Line{Points: sorted.points(), Style: style}
		all[p] = append(all[p], line.Y...)
		p.Y = waterfallAxis(&f.Cases[of], all[p])
		p.Add(line)
		f.explain(c.chart, of, style, "")
		markFailures(c.chart, p, failed)
	}
	c.say("Each level stretch is a minimum that several starts reached. A long one at the left suggests that the search found the best fit; if there is none, use more starts.")
	f.draw(c.chart)
	return err
}

// waterfallAxis spans a unit of log-likelihood at least, or the rounding within one minimum would look like many.
func waterfallAxis(c *output.Case, ends []float64) figure.Axis {
	score := scoreOf(c)
	y := figure.Axis{Label: score.label, Scale: scaleFor(score.measure(), ends)}
	if ends = slices.DeleteFunc(slices.Clone(ends), func(v float64) bool { return !figure.Finite(v) }); len(ends) == 0 {
		return y
	}
	least, greatest, unit := slices.Min(ends), slices.Max(ends), 1.0
	if score.column == "sse" {
		unit = 2 * least / float64(max(2, c.Observations))
	}
	if middle := least/2 + greatest/2; greatest-least < 0.9*unit {
		y.Min, y.Max = middle-unit/2, middle+unit/2
	}
	return y
}

// profileLimit is the fall in log-likelihood at the ends of a 95% interval.
const profileLimit = 1.92

func (f *fits) drawProfiles() error {
	var profiles gallery
	err := f.scan("profiles", func(all rows) {
		f.shown(all, func(r rows) {
			values, falls := r.floats("value"), r.floats("delta_loglik")
			for i, name := range r.texts("parameter") {
				if traces := profiles.of(series{r.c, name}, 1, 0); traces != nil {
					traces[0].add(values[i], falls[i])
				}
			}
		})
	})
	for i, cases := range f.datasets() {
		c := newPanels("profiles", "Profile likelihoods")
		c.chart.of = f.Cases[cases[0]].Dataset
		for _, s := range profiles.order {
			if slices.Contains(cases, s.c) {
				f.addProfile(c, s, profiles.traces[s][0].points())
			}
		}
		if i == mostFindings && len(c.Panels) > 0 {
			f.omit("Only the profiles of the first %d datasets are drawn.", mostFindings)
			break
		}
		c.Explain("95% limit", guideStyle)
		c.say("The parameter is held at each value while the others are fitted. Its 95%% interval is where the curve lies below the limit, so a flat curve means that the data do not determine it.")
		f.draw(c.chart)
	}
	return err
}

func (f *fits) addProfile(to *panels, s series, points figure.Points) {
	const top = 1.6 * profileLimit
	x := figure.Axis{Label: symbol(s.name)}
	for _, p := range f.Cases[s.c].Parameters {
		if p.Name == s.name && p.Log {
			x.Scale = figure.Log
		}
	}
	p, isNew := to.of(f, s, x, figure.Axis{Label: "fall in log-likelihood", Min: -0.05 * top, Max: top})
	if isNew {
		p.Title = ""
		p.Add(figure.Level{Y: profileLimit, Style: guideStyle})
	}
	// A profile that finds a better fit dips below zero, and that must show.
	for _, fall := range points.Y {
		if figure.Finite(fall) {
			p.Y.Min = min(p.Y.Min, 1.05*fall)
		}
	}
	p.Add(figure.Line{Points: points, Style: f.style(s.c)})
	f.explain(to.chart, s.c, f.style(s.c), "")
}
