package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

func newSweep(study *configs.Study) (Plan, error) {
	l := layout.NewSweep(study)
	return newPointPlan(study, pointTask{
		tables: []table.Schema{l.Points},
		perJob: func(c *configs.Case, points int64) int64 { return pointsPerJob(points, solveCost(c)) },
		digest: func() digest {
			if l.Scored {
				return &bestPoints{layout: l, best: make([]*table.Batch, len(study.Cases))}
			}
			return &peakRanges{study: study, layout: l, ranges: make(map[int]*peakRange)}
		},
	}), nil
}

// bestPoints keeps the likeliest point of each case of a sweep with data.
type bestPoints struct {
	layout *layout.Sweep
	best   []*table.Batch // by case: one row, or nil
}

func (d *bestPoints) see(c int, b *table.Batch) {
	best, most := -1, math.Inf(-1)
	if d.best[c] != nil {
		most = d.best[c].Column("loglik").Floats[0]
	}
	for row, loglik := range b.Column("loglik").Floats {
		if loglik > most {
			best, most = row, loglik
		}
	}
	if best >= 0 {
		d.best[c] = table.New(d.layout.Points)
		d.best[c].Append(b, best, best+1)
	}
}

func (d *bestPoints) finish(summary *Summary) {
	shown := table.New(d.layout.Points)
	for _, best := range d.best {
		if best != nil {
			shown.Append(best, 0, 1)
		}
	}
	if shown.Rows() == 0 {
		summary.Warnings = append(summary.Warnings, "No point gives the data a likelihood above zero.")
		return
	}
	names := []string{"sse", "loglik", "aic", "bic"}
	for _, f := range d.layout.Points.Fields[:d.layout.Width()] {
		names = append(names, f.Name)
	}
	summary.Text = "Closest to the data:\n" + layout.Render(shown, names...)
}

// peakRanges keeps the range of each observable's measures over a sweep.
type peakRanges struct {
	study  *configs.Study
	layout *layout.Sweep
	ranges map[int]*peakRange // by the layout's observable
}

type peakRange struct {
	least, greatest [3]float64
	// undefined counts the points that were solved, but have no final value.
	undefined int64
}

func (d *peakRanges) see(c int, b *table.Batch) {
	status := b.Column("status").Texts
	for o, place := range layout.Places(d.layout.Observables, d.study.Cases[c].Model.Observables()) {
		if place < 0 {
			continue
		}
		if d.ranges[o] == nil {
			none := [3]float64{math.NaN(), math.NaN(), math.NaN()}
			d.ranges[o] = &peakRange{least: none, greatest: none}
		}
		r, columns := d.ranges[o], d.layout.Measures(b, o)
		for m := range columns {
			r.least[m], r.greatest[m] = widen(r.least[m], r.greatest[m], columns[m].Floats)
		}
		for row, final := range columns[2].Floats {
			if math.IsNaN(final) && status[row] == layout.StatusOK {
				r.undefined++
			}
		}
	}
}

// widen stretches a range, which is empty while it is NaN, over the values that are not NaN.
func widen(least, greatest float64, values []float64) (float64, float64) {
	for _, v := range values {
		if v < least || math.IsNaN(least) {
			least = v
		}
		if v > greatest || math.IsNaN(greatest) {
			greatest = v
		}
	}
	return least, greatest
}

func (d *peakRanges) finish(summary *Summary) {
	shown := table.New(table.Schema{Fields: layout.Texts("observable", "peak", "peak time", "final")})
	for o, name := range d.layout.Observables {
		r := d.ranges[o]
		if r.undefined > 0 {
			summary.Warnings = append(summary.Warnings, fmt.Sprintf("The observable %s is not a number at the last time of %s; look for 0/0, or the root or logarithm of a negative value.", name, layout.Count(r.undefined, "point")))
		}
		if o >= shownRows {
			continue
		}
		row := layout.NewRow(shown).Text(name)
		for m := range r.least {
			ends := slices.Compact([]string{layout.Short(r.least[m]), layout.Short(r.greatest[m])})
			row = row.Text(strings.Join(ends, " to "))
		}
	}
	summary.Text = layout.Render(shown)
	if more := len(d.layout.Observables) - shownRows; more > 0 {
		summary.Text += fmt.Sprintf("and %d more\n", more)
	}
}
