package report

import "math"

// peaks follows a simulation's leading quantity through every point.
type peaks struct {
	*document
	of  quantity
	few *pointSheet
	// first is the first row of the current point, which has had these values so far.
	first             rows
	peak, when, final float64

	heights, times, finals extent
	start, end             float64
}

func (d *document) newPeaks() *peaks {
	p := &peaks{document: d, few: d.newPointSheet()}
	if all, lead := d.quantities(&d.Cases[0]); len(all) > 0 {
		p.of = all[lead]
	}
	return p
}

func (p *peaks) see(all rows) {
	if p.of.columns == nil {
		return
	}
	t, values := all.floats("t"), p.of.read(all)
	for r := range all.byPoint() {
		if p.first.batch == nil || p.first.c != r.c || p.first.points()[0] != r.points()[0] {
			p.closePoint()
			p.first, p.peak, p.when = r, math.NaN(), math.NaN()
			p.first.to, p.start = r.from+1, t[r.from-all.from]
		}
		for i := r.from - all.from; i < r.to-all.from; i++ {
			if v := values[i]; v > p.peak || math.IsNaN(p.peak) && !math.IsNaN(v) {
				p.peak, p.when = v, t[i]
			}
			p.final, p.end = values[i], t[i]
		}
	}
}

func (p *peaks) closePoint() {
	if p.first.batch == nil {
		return
	}
	p.heights.see(p.first, []float64{p.peak})
	p.times.see(p.first, []float64{p.when})
	p.finals.see(p.first, []float64{p.final})
	if len(p.few.places) < fewPoints {
		measures := []measure{{label: "peak of " + p.of.label}, {label: "time of the peak"}, {label: "final " + p.of.label}}
		p.few.see(p.first, measures, [][]float64{{p.peak}, {p.when}, {p.final}})
	}
}

// finish states the findings.
func (p *peaks) finish() {
	p.closePoint()
	switch {
	case p.heights.n == 0:
		return
	case p.start == p.end:
	case p.times.greatest == p.start:
		p.find("The value of %s is highest at the first output time.", p.of.label)
	case p.times.least == p.end:
		p.find("The value of %s is highest at the last time, so its peak may be yet to come.", p.of.label)
	default:
		p.find("The peak of %s %s.", p.of.label, p.spread(&p.heights))
		p.find("The time of that peak %s.", p.spread(&p.times))
		if p.times.greatest == p.end {
			p.find("Where that is the last time, the peak may be yet to come.")
		}
	}
	if p.finals.n > 0 {
		p.find("The final value of %s %s.", p.of.label, p.spread(&p.finals))
	}
}
