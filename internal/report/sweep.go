package report

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// mostObservables is the most whose measures a sweep draws.
const mostObservables = 4

const peakMeaning = "A peak is the highest value at the output times."

// score is how far a model is from the data, where less is better.
type score struct{ column, label string }

// scoreOf returns the measure that modellers know, where it ranks as the likelihood does.
func scoreOf(c *output.Case) score {
	if c.Likelihood == "gaussian" || c.Likelihood == "" {
		return score{"sse", "SSE"}
	}
	return score{"loglik", "−log-likelihood"}
}

func (s score) read(r rows) []float64 {
	values := r.floats(s.column)
	if s.column == "loglik" {
		values = slices.Clone(values)
		for i := range values {
			values[i] = -values[i]
		}
	}
	return values
}

func (s score) measure() measure {
	return measure{label: s.label, least: true, valley: true, ratio: true, chosen: "the point with the lowest " + s.label}
}

// sweepMeasures returns what is drawn for a case, and the columns that hold all of it but the score.
func (d *document) sweepMeasures(c *output.Case) (measures []measure, columns []string) {
	if c.Observations > 0 {
		measures = append(measures, scoreOf(c).measure())
	}
	names := d.watched(c)
	if len(names) > mostObservables {
		d.omit("Only %d observables are drawn. The table points has them all; list those to draw first under observe.", mostObservables)
	}
	for _, name := range names[:min(len(names), mostObservables)] {
		x := symbol(name)
		peak := measure{label: "peak of " + x, ratio: true, chosen: "the highest peak", unless: len(measures) + 3}
		when := measure{label: "time of the peak of " + x, by: len(measures) + 1, chosen: "the time of the highest peak"}
		final := measure{label: "final " + x, ratio: true, chosen: "the highest final value"}
		if c.Observations > 0 {
			for _, m := range []*measure{&peak, &when, &final} {
				m.by, m.least, m.chosen = 1, true, measures[0].chosen
			}
		}
		measures, columns = append(measures, peak, when, final), append(columns, name+"_peak", name+"_peak_time", name+"_final")
	}
	return measures, columns
}

func describeSweep(d *document) error {
	var failed failures
	var peaks, finals extent
	var rising int64
	maps, scores, few := d.newAtlas("sweep", "The outcome"), make([]extent, len(d.Cases)), d.newPointSheet()
	if err := d.findHumps(layout.PointsTable, d.seePeaks); err != nil {
		return err
	}
	lead := d.leader(&d.Cases[0])
	err := d.scan(layout.PointsTable, func(r rows) {
		c := &d.Cases[r.c]
		measures, names := d.sweepMeasures(c)
		var columns [][]float64
		if c.Observations > 0 {
			columns = append(columns, scoreOf(c).read(r))
			scores[r.c].see(r, columns[0])
		}
		for _, name := range names {
			columns = append(columns, r.floats(name))
		}
		failed.see(r)
		peaks.see(r, r.floats(lead+"_peak"))
		finals.see(r, r.floats(lead+"_final"))
		rising += countRising(r, lead)
		few.see(r, measures, columns)
		maps.survey(r.c, measures, 1).seeRows(r, columns...)
	})
	if err != nil {
		return err
	}
	d.findClosest(scores)
	if peaks.n > 0 && rising == peaks.n {
		d.find("At every point, the value of %s is highest at the last time.", symbol(lead))
	} else if peaks.n > 0 {
		d.find("The peak of %s %s.", symbol(lead), d.spread(&peaks))
	}
	if rising > 0 && rising < peaks.n {
		d.find("At %s it is highest at the last time, so its peak may be yet to come.", count(rising, "point"))
	}
	if finals.n > 0 {
		d.find("The final value of %s %s.", symbol(lead), d.spread(&finals))
	}
	maps.best = func(c int) (place, float64, bool) { return scores[c].leastAt, scores[c].least, scores[c].n > 0 }
	maps.caption = peakMeaning
	maps.drawAll()
	if d.charts == 0 {
		few.drawBars()
	}
	few.show("Every point", peakMeaning)
	d.showFailures(&failed)
	return nil
}

func (d *document) seePeaks(r rows) {
	c := &d.Cases[r.c]
	for _, name := range c.Observables {
		when, final := r.floats(name+"_peak_time"), r.floats(name+"_final")
		for i, peak := range r.floats(name + "_peak") {
			if when[i] > c.Start {
				d.humps.see(name, peak, final[i])
			}
		}
	}
}

// countRising counts the points at which an observable ends on its peak.
func countRising(r rows, name string) (n int64) {
	c, when, final := &r.source.Cases[r.c], r.floats(name+"_peak_time"), r.floats(name+"_final")
	for i, peak := range r.floats(name + "_peak") {
		if peak == final[i] && when[i] > c.Start {
			n++
		}
	}
	return n
}

// findClosest names the point of each dataset that is closest to its data.
func (d *document) findClosest(scores []extent) {
	for _, cases := range d.datasets()[:min(len(d.datasets()), mostFindings)] {
		best := -1
		for _, c := range cases {
			if scores[c].n > 0 && (best < 0 || scores[c].least < scores[best].least) {
				best = c
			}
		}
		if best < 0 {
			continue
		}
		for _, c := range cases {
			if c == best || scores[c].n > 0 && !d.sameFooting(c, best) {
				d.findScore(&scores[c])
			}
		}
	}
}

// sameFooting reports whether two cases of a dataset score as many observations in the same way.
func (s *source) sameFooting(a, b int) bool {
	x, y := &s.Cases[a], &s.Cases[b]
	return x.Observations == y.Observations && x.Likelihood == y.Likelihood
}

func (d *document) findScore(e *extent) {
	at, c := e.leastAt, &d.Cases[e.leastAt.c]
	if where := d.where(at); where == "" {
		d.find("The %s against %s is %s.", scoreOf(c).label, count(c.Observations, "observation"), figure.Number(e.least, 6))
	} else {
		d.find("Closest to the %s is %s, with %s %s.", count(c.Observations, "observation"), where, scoreOf(c).label, figure.Number(e.least, 6))
	}
	for i, p := range varied(c) {
		if p.Kind == output.Grid && p.Values > 2 && (at.values[i] <= p.Lower || at.values[i] >= p.Upper && !(isOrder(c, p.Name) && p.Upper == 1)) {
			d.find("That is at the edge of the range of %s, so a better point may lie beyond it.", symbol(p.Name))
		}
	}
}
