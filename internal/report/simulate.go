package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

const (
	// mostCurves is the most points of a case that get a curve each.
	mostCurves = 8
	// mostCases is the most cases whose curves are kept.
	mostCases = 28
)

var dataStyle = figure.Style{Colour: figure.Black, Mark: figure.Circle}

// quantity is a panel's subject: a column of a table, or the sum of several.
type quantity struct {
	label   string
	columns []string
	// patch is set if it is a compartment within one patch.
	patch string
}

func (q quantity) read(r rows) []float64 {
	values := r.floats(q.columns[0])
	if len(q.columns) > 1 {
		values = slices.Clone(values)
		for _, column := range q.columns[1:] {
			for i, v := range r.floats(column) {
				values[i] += v
			}
		}
	}
	return values
}

// quantities lists a case's observables and its compartments, summed over any
// patches, and then the compartments of each patch. The one that says most is lead.
func (d *document) quantities(c *output.Case) (all []quantity, lead int) {
	for _, name := range derived(c) {
		all = append(all, quantity{label: symbol(name), columns: []string{name}})
	}
	var local []quantity
	for _, of := range compartments(c) {
		q := quantity{label: symbol(of.name), columns: of.states}
		if len(of.states) > 1 {
			for p, state := range of.states[:min(len(of.states), mostPanels)] {
				local = append(local, quantity{q.label, []string{state}, c.Patches[p]})
			}
			q.label = "total " + q.label
		}
		all = append(all, q)
	}
	leader := d.leader(c)
	lead = max(0, slices.IndexFunc(all, func(q quantity) bool { return slices.Contains(q.columns, leader) }))
	if len(c.Patches) > mostPanels {
		d.omit("Only the first %d of %d patches get panels of their own.", mostPanels, len(c.Patches))
	}
	const most = 2 * mostPanels
	if len(all) > most {
		d.omit("Only the first %d observables and states are drawn.", most)
		all, lead = all[:most], min(lead, most-1)
	}
	return append(all, local[:min(len(local), 2*most)]...), lead
}

// picker chooses some of a case's points as they come, evenly from the first to the last.
type picker struct {
	points int64
	want   int
	// picked counts the choices, of which the latest is the point last.
	picked int
	last   int64
}

// pick reports whether a point is chosen, and whether that is news. A point that
// has no rows, since it failed, passes its turn to the next.
func (p *picker) pick(point int64) (chosen, first bool) {
	if p.picked > 0 && point == p.last {
		return true, false
	}
	due := math.Round(float64(p.picked) * float64(p.points-1) / float64(max(1, p.want-1)))
	if p.picked == p.want || p.points > int64(p.want) && float64(point) < due {
		return false, false
	}
	p.picked, p.last = p.picked+1, point
	return true, true
}

// curves is the quantities of one point over time.
type curves struct {
	at     place
	traces []*trace
}

// simulation is what is drawn of one case.
type simulation struct {
	c          int
	quantities []quantity
	lead       int
	picker
	shown []*curves
	// ranges covers all points, if not all of them are shown. The current point has had so many times.
	ranges []*envelope
	point  int64
	times  int
}

func (d *document) newSimulation(c int) *simulation {
	of := &d.Cases[c]
	s := &simulation{c: c, picker: picker{points: of.Points, want: mostCurves}, point: -1}
	s.quantities, s.lead = d.quantities(of)
	if of.Points > mostCurves {
		s.want = 6
		for range s.quantities {
			s.ranges = append(s.ranges, newEnvelope(of.Times))
		}
	}
	return s
}

func (s *simulation) see(all rows) {
	t, values := all.floats("t"), make([][]float64, len(s.quantities))
	for q, of := range s.quantities {
		values[q] = of.read(all)
	}
	for r := range all.byPoint() {
		from, to, point := r.from-all.from, r.to-all.from, r.points()[0]
		if point != s.point {
			s.point, s.times = point, 0
		}
		for q, e := range s.ranges {
			e.add(s.times, t[from:to], values[q][from:to])
		}
		s.times += r.len()
		chosen, first := s.pick(point)
		if first {
			s.shown = append(s.shown, &curves{at: r.place(0)})
		}
		for q := 0; chosen && q < len(values); q++ {
			shown := s.shown[len(s.shown)-1]
			if first {
				shown.traces = append(shown.traces, newTrace(int64(r.source.Cases[s.c].Times)))
			}
			shown.traces[q].addAll(t[from:to], values[q][from:to])
		}
	}
}

func describeSimulation(d *document) error {
	var failed failures
	var all []*simulation
	if err := d.scan(layout.PointsTable, failed.see); err != nil {
		return err
	}
	data, err := d.readData()
	if err != nil {
		return err
	}
	if err := d.findHumps(layout.TrajectoriesTable, func(r rows) { d.seeCurves(r, "") }); err != nil {
		return err
	}
	peaks := d.newPeaks()
	err = d.scan(layout.TrajectoriesTable, func(r rows) {
		peaks.see(r)
		if len(all) == 0 || all[len(all)-1].c != r.c {
			if len(all) == mostCases {
				d.omit("Only the first %d cases are drawn.", mostCases)
				return
			}
			all = append(all, d.newSimulation(r.c))
		}
		all[len(all)-1].see(r)
	})
	if err != nil {
		return err
	}
	peaks.finish()
	for len(all) > 0 {
		n := 1
		for n < len(all) && d.Cases[all[n].c].Dataset == d.Cases[all[0].c].Dataset {
			n++
		}
		d.drawDataset(all[:n], data)
		all = all[n:]
	}
	peaks.few.show("Peaks", peakMeaning)
	d.showFailures(&failed)
	return nil
}

// drawDataset lays variants of one point over each other, and gives any other a figure of its own.
func (d *document) drawDataset(variants []*simulation, data observations) {
	if len(variants) <= mostCurves && !slices.ContainsFunc(variants, func(s *simulation) bool { return s.points > 1 }) {
		d.drawStates(d.Cases[variants[0].c].Dataset, variants, data)
		return
	}
	d.drawVariants(variants)
	for i, s := range variants {
		d.drawStates(d.caseName(s.c), variants[i:i+1], data)
	}
}

// drawStates draws a figure of the observables and compartments, and then one of each compartment's patches.
func (d *document) drawStates(of string, cases []*simulation, data observations) {
	charts, panels := []*chart{{name: "states", of: of, heading: "The course over time"}}, make(map[[2]string]*figure.Panel)
	for i, s := range cases {
		for q, shown := range s.quantities {
			k := 0
			if shown.patch != "" {
				heading := shown.label + " in each patch"
				if k = slices.IndexFunc(charts, func(c *chart) bool { return c.heading == heading }); k < 0 {
					k, charts = len(charts), append(charts, &chart{name: "patches-" + shown.label, of: of, heading: heading})
				}
			}
			c, p := charts[k], panels[[2]string{shown.label, shown.patch}]
			if p == nil {
				p = c.panel(clip(shown.patch), timeAxis(&d.Cases[s.c]), figure.Axis{Label: shown.label})
				panels[[2]string{shown.label, shown.patch}] = p
			}
			if len(cases) > 1 {
				c.Explain(d.Cases[s.c].Variant, figure.Series(i))
			}
			s.addCurves(c, p, q, i)
			if len(shown.columns) == 1 {
				data.add(c, p, s.c, shown.columns[0])
			}
		}
	}
	for _, c := range charts {
		c.say("Each curve is the solution at the output times.")
		if len(c.Panels) > 1 {
			c.say("Each panel has its own scale.")
		}
		d.draw(c)
	}
}

// addCurves draws quantity q of the shown points, in styles from the given one on.
func (s *simulation) addCurves(c *chart, p *figure.Panel, q, firstStyle int) {
	if s.ranges != nil {
		p.Add(s.ranges[q].band(figure.Area(figure.Grey)))
		c.Explain("range of all points", figure.Area(figure.Grey))
		c.say("%d of the %s are drawn, within the range of them all.", len(s.shown), count(s.points, "point"))
	}
	for i, shown := range s.shown {
		style := figure.Series(firstStyle + i)
		if p.Add(figure.Line{Points: shown.traces[q].points(), Style: style}); s.points > 1 {
			c.Explain(cmp.Or(shown.at.String(), "point "+thousands(shown.at.point)), style)
		}
	}
}

// drawVariants sets variants side by side at each point, if they have the same points.
func (d *document) drawVariants(variants []*simulation) {
	first := variants[0]
	if len(variants) < 2 || len(variants) > mostCurves || len(first.quantities) == 0 {
		return
	}
	lead := first.quantities[first.lead].label
	c := &chart{name: "variants", of: d.Cases[first.c].Dataset, heading: "The variants compared"}
	c.say("Each panel sets the variants side by side at one point.")
	for _, shown := range first.shown {
		c.panel(shown.at.String(), timeAxis(&d.Cases[first.c]), figure.Axis{Label: lead})
	}
	for i, s := range variants {
		q := slices.IndexFunc(s.quantities, func(q quantity) bool { return q.label == lead })
		if q < 0 || !slices.EqualFunc(s.shown, first.shown, func(a, b *curves) bool { return a.at.String() == b.at.String() }) {
			return
		}
		for k, shown := range s.shown {
			c.Panels[k].Add(figure.Line{Points: shown.traces[q].points(), Style: figure.Series(i)})
		}
		c.Explain(d.Cases[s.c].Variant, figure.Series(i))
	}
	d.draw(c)
}

// observations holds the data of the first cases, by case and observable.
type observations map[int]map[string]*trace

func (d *document) readData() (observations, error) {
	data := make(observations)
	return data, d.scan(layout.DataTable, func(r rows) {
		if data[r.c] == nil && len(data) < mostCases {
			data[r.c] = make(map[string]*trace)
		}
		t, values := r.floats("t"), r.floats("value")
		for i, name := range r.texts("observable") {
			if series := data[r.c]; series != nil {
				if series[name] == nil {
					series[name] = newTrace(int64(d.Cases[r.c].Times))
				}
				series[name].add(t[i], values[i])
			}
		}
	})
}

func (o observations) add(c *chart, p *figure.Panel, of int, observable string) {
	if seen := o[of][observable]; seen != nil {
		p.Add(figure.Marks{Points: seen.points(), Style: dataStyle})
		c.Explain("data", dataStyle)
	}
}
