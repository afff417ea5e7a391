package report

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

const (
	// An ensemble is drawn for at most mostEnsembles points in all, with so many quantities and paths.
	mostEnsembles, mostQuantities, mostPaths = 8, mostPanels, 10
)

// statistics are the suffixes of the summary's columns that are drawn.
var statistics = [...]string{"_q05", "_q95", "_q50", "_mean"}

// ensemble is the paths of one point.
type ensemble struct {
	at         place
	names      []string
	summaries  [][len(statistics)]*trace // by name
	paths      [][]*trace                // by path and name
	extinction *trace
}

func (d *document) newEnsemble(at place) *ensemble {
	c := &d.Cases[at.c]
	e := &ensemble{at: at, names: slices.Concat(derived(c), c.States), extinction: newTrace(int64(c.Times))}
	if len(e.names) > mostQuantities {
		d.omit("Only %d observables and states are drawn. The table summary has them all.", mostQuantities)
		watched := d.watched(c)
		others := slices.DeleteFunc(infectedFirst(c), func(name string) bool { return slices.Contains(watched, name) })
		e.names = slices.Concat(watched, others)[:mostQuantities]
	}
	e.summaries = make([][len(statistics)]*trace, len(e.names))
	for q := range e.summaries {
		for s := range statistics {
			e.summaries[q][s] = newTrace(int64(c.Times))
		}
	}
	return e
}

func describeStochastic(d *document) error {
	var failed failures
	var chances extent
	maps, measures := d.newAtlas("extinction", "The chance of extinction"), []measure{{label: "chance of extinction", chosen: "the highest chance"}}
	err := d.scan(layout.PointsTable, func(r rows) {
		failed.see(r)
		chances.see(r, r.floats("extinction"))
		if d.Cases[r.c].Points > 3 {
			maps.survey(r.c, measures, 1).seeRows(r, r.floats("extinction"))
		}
	})
	if err != nil {
		return err
	}
	if err := d.findHumps(layout.SummaryTable, func(r rows) { d.seeCurves(r, "_mean") }); err != nil {
		return err
	}
	all, err := d.readEnsembles()
	if err != nil {
		return err
	}
	data, err := d.readData()
	if err != nil {
		return err
	}
	if chances.n > 0 {
		d.find("The share of paths in which %s by the last time %s.", extinctionMeans(&d.Cases[0]), d.spread(&chances))
	}
	for _, e := range all[:min(len(all), 3)] {
		d.findEnsemble(e)
	}
	for _, e := range all {
		d.drawEnsemble(e, data)
	}
	if drawn := int64(len(all)); drawn < d.Points-d.Failed {
		d.omit("The paths of %d of the %s are drawn.", drawn, count(d.Points, "point"))
	}
	d.drawExtinction(all)
	maps.drawAll()
	d.showFailures(&failed)
	return nil
}

func extinctionMeans(c *output.Case) string {
	if len(c.Infected) == 0 {
		return "every state is empty"
	}
	return "the infection has died out"
}

func (d *document) readEnsembles() (all []*ensemble, err error) {
	pickers := make(map[int]*picker)
	err = d.scan(layout.SummaryTable, func(run rows) {
		if pickers[run.c] == nil {
			pickers[run.c] = &picker{points: d.Cases[run.c].Points, want: min(mostEnsembles-len(all), max(1, min(4, mostEnsembles/len(d.Cases))))}
		}
		for r := range run.byPoint() {
			chosen, first := pickers[run.c].pick(r.points()[0])
			if first {
				all = append(all, d.newEnsemble(r.place(0)))
			}
			if chosen {
				all[len(all)-1].seeSummary(r)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return all, d.scan(layout.PathsTable, func(run rows) {
		for r := range run.byPoint() {
			if i := slices.IndexFunc(all, func(e *ensemble) bool { return e.at.c == r.c && e.at.point == r.points()[0] }); i >= 0 {
				all[i].seePaths(r)
			}
		}
	})
}

func (e *ensemble) seeSummary(r rows) {
	t := r.floats("t")
	e.extinction.addAll(t, r.floats("extinction"))
	for q, name := range e.names {
		for s, suffix := range statistics {
			e.summaries[q][s].addAll(t, r.floats(name+suffix))
		}
	}
}

func (e *ensemble) seePaths(all rows) {
	paths := all.ints("path")
	for r := range all.split(func(i int) bool { return paths[i] != paths[i-1] }) {
		path := paths[r.from-all.from]
		if path < 0 || path >= mostPaths {
			continue
		}
		for int64(len(e.paths)) <= path {
			e.paths = append(e.paths, make([]*trace, len(e.names)))
		}
		for q, name := range e.names {
			if e.paths[path][q] == nil {
				e.paths[path][q] = newTrace(int64(r.source.Cases[r.c].Times))
			}
			e.paths[path][q].addAll(r.floats("t"), r.floats(name))
		}
	}
}

func (d *document) findEnsemble(e *ensemble) {
	c := &d.Cases[e.at.c]
	q := slices.Index(e.names, d.leader(c))
	if q < 0 {
		return
	}
	mean, top := e.summaries[q][3].points(), -1
	for i, y := range mean.Y {
		if figure.Finite(y) && (top < 0 || y > mean.Y[top]) {
			top = i
		}
	}
	if top > 0 && top == len(mean.Y)-1 {
		d.find("The mean of %s%s is highest at the last time, where it is %s.", symbol(e.names[q]), aside(d.where(e.at)), number(mean.Y[top]))
	} else if top >= 0 {
		d.find("The mean of %s%s is highest at t = %s, where it is %s.", symbol(e.names[q]), aside(d.where(e.at)), number(mean.X[top]), number(mean.Y[top]))
	}
}

func (d *document) drawEnsemble(e *ensemble, data observations) {
	c := &chart{name: "paths", of: d.where(e.at), heading: "Random paths"}
	band, median, mean := figure.Area(figure.Blue), figure.Series(0), figure.Series(1)
	single := figure.Style{Colour: figure.Grey, Width: 0.45}
	c.Explain("5% to 95%", band)
	c.Explain("median", median)
	c.Explain("mean", mean)
	for q, name := range e.names {
		p, of := c.panel("", timeAxis(&d.Cases[e.at.c]), figure.Axis{Label: symbol(name)}), e.summaries[q]
		p.Add(figure.Band{Lower: of[0].points(), Upper: of[1].points(), Style: band})
		for _, path := range e.paths {
			p.Add(figure.Line{Points: path[q].points(), Style: single})
			c.Explain(count(len(e.paths), "sample path"), single)
		}
		p.Add(figure.Line{Points: of[2].points(), Style: median}, figure.Line{Points: of[3].points(), Style: mean})
		data.add(c, p, e.at.c, name)
	}
	c.say("At each time, nine paths in ten lie within the band. No one path need follow the median or the mean.")
	if e.paths == nil {
		c.say("To see single paths, set stochastic.keep.")
	}
	d.draw(c)
}

func (d *document) drawExtinction(all []*ensemble) {
	if len(all) == 0 {
		return
	}
	c := &chart{name: "extinction", heading: "The chance of extinction over time"}
	p := c.panel("", timeAxis(&d.Cases[0]), figure.Axis{Label: "chance of extinction", Min: -0.03, Max: 1.03})
	for i, e := range all {
		if p.Add(figure.Line{Points: e.extinction.points(), Style: figure.Series(i)}); len(all) > 1 {
			c.Explain(d.where(e.at), figure.Series(i))
		}
	}
	c.say("The share of paths in which %s. It counts outbreaks that have run their course, as well as those that never took off.", extinctionMeans(&d.Cases[0]))
	d.draw(c)
}
