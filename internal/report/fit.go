package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// fit is a row of the table comparison.
type fit struct {
	at                    place
	failed                bool
	n, k, starts, reached int64
	sse, loglik           float64
	aic, aicc, bic        float64
	delta, weight         float64
	score                 float64
	estimates             []estimate
}

func readFit(r rows, i int) *fit {
	return &fit{
		at: r.place(i), failed: r.texts("status")[i] == failedStatus,
		n: r.ints("n")[i], k: r.ints("k")[i], starts: r.ints("starts")[i], reached: r.ints("reached")[i],
		sse: r.floats("sse")[i], loglik: r.floats("loglik")[i], aic: r.floats("aic")[i], aicc: r.floats("aicc")[i], bic: r.floats("bic")[i],
		delta: r.floats("delta_aicc")[i], weight: r.floats("weight")[i], score: scoreOf(&r.source.Cases[r.c]).read(r)[i],
	}
}

// rankFits orders by AICc, and after those the fits that have none by AIC.
func rankFits(a, b *fit) int {
	return cmp.Or(cmp.Compare(-b.aicc, -a.aicc), cmp.Compare(-b.aic, -a.aic))
}

// fits is a fit study, by the best point of each case.
type fits struct {
	*document
	best []*fit // by case
	// few has every fit, if the study has few.
	few []*fit
	// weights sums those of each case's fits.
	weights []float64
}

// contest is the best fits of a dataset's variants, from the best down.
type contest struct {
	name string
	fits []*fit
	// ranked says that all the dataset's fits were ranked together, so that they share a weight of 1.
	ranked bool
}

func describeFit(d *document) error {
	var failed failures
	f := &fits{document: d, best: make([]*fit, len(d.Cases)), weights: make([]float64, len(d.Cases))}
	maps := d.newAtlas("best-fit", "The best fit")
	maps.caption = "The other parameters are fitted anew at each point."
	maps.best = func(c int) (place, float64, bool) { return f.best[c].at, f.best[c].score, !f.best[c].failed }
	err := d.scan("comparison", func(r rows) {
		failed.see(r)
		f.see(r)
		f.survey(maps, r)
	})
	if err == nil {
		err = d.scan("estimates", f.seeEstimates)
	}
	if err != nil {
		return err
	}
	contests := f.contests()
	for _, c := range contests[:min(len(contests), mostFindings)] {
		f.findWinner(c)
		if len(contests) == 1 {
			f.findEstimates(c.fits[0])
		}
	}
	if more := len(contests) - mostFindings; more > 0 {
		d.find("The comparison has the other %s.", count(more, "dataset"))
	}
	f.findDoubts(contests)
	f.publishComparison(contests)
	if err := f.drawCurves(contests); err != nil {
		return err
	}
	// A long table would push the other figures out of sight.
	estimates := f.estimateSheet(contests)
	long := len(estimates.Rows) > fewPoints
	if !long {
		f.publish("estimates", "Estimates", intervalMeaning, estimates)
	}
	maps.drawAll()
	f.drawRanking(contests)
	for _, draw := range []func() error{f.drawStarts, f.drawProfiles} {
		if err := draw(); err != nil {
			return err
		}
	}
	if long {
		f.publish("estimates", "Estimates", intervalMeaning, estimates)
	}
	d.showFailures(&failed)
	return nil
}

func (f *fits) see(r rows) {
	best, loglik := 0, r.floats("loglik")
	for i, weight := range r.floats("weight") {
		if !math.IsNaN(weight) {
			f.weights[r.c] += weight
		}
		if cmp.Less(loglik[best], loglik[i]) {
			best = i
		}
		if f.Points <= fewPoints {
			f.few = append(f.few, readFit(r, i))
		}
	}
	if f.best[r.c] == nil || cmp.Less(f.best[r.c].loglik, loglik[best]) {
		f.best[r.c] = readFit(r, best)
	}
}

// survey gathers the score and the estimates over the parameters that are swept.
func (f *fits) survey(maps *atlas, r rows) {
	const mostEstimates = 7
	c := &f.Cases[r.c]
	measures, columns := []measure{scoreOf(c).measure()}, [][]float64{scoreOf(c).read(r)}
	for _, p := range c.Parameters {
		if p.Kind != output.Fitted || len(measures) > mostEstimates {
			continue
		}
		measures = append(measures, measure{label: "fitted " + symbol(p.Name), by: 1, least: true, ratio: p.Log, chosen: measures[0].chosen})
		switch {
		case slices.Contains(f.axes, p.Name):
			columns = append(columns, r.axis(p.Name))
		case r.batch.Column(p.Name+"_") != nil: // A column of the table's own has its name.
			columns = append(columns, r.floats(p.Name+"_"))
		default:
			columns = append(columns, r.floats(p.Name))
		}
	}
	maps.survey(r.c, measures, 1).seeRows(r, columns...)
}

// shown calls each for the rows that belong to the best point of their case.
func (f *fits) shown(all rows, each func(rows)) {
	for r := range all.byPoint() {
		if best := f.best[r.c]; best != nil && best.at.point == r.points()[0] {
			each(r)
		}
	}
}

func (f *fits) contests() (all []contest) {
	for _, cases := range f.datasets() {
		c, total := contest{name: f.Cases[cases[0]].Dataset}, 0.0
		for _, i := range cases {
			if total += f.weights[i]; f.best[i] != nil {
				c.fits = append(c.fits, f.best[i])
			}
		}
		slices.SortStableFunc(c.fits, rankFits)
		if c.ranked = len(c.fits) > 1 && math.Abs(total-1) < 1e-6; len(c.fits) > 0 {
			all = append(all, c)
		}
	}
	return all
}

// variant names a fit within its dataset.
func (f *fits) variant(of *fit) string {
	if name := clip(f.Cases[of.at.c].Variant); name != "" {
		return name + aside(of.at.String())
	}
	return of.at.String()
}

func (f *fits) scoreWords(of *fit) string {
	return scoreOf(&f.Cases[of.at.c]).label + " " + figure.Number(of.score, 6)
}

// style is marked without the mark.
func (f *fits) style(c int) figure.Style {
	style := f.marked(c)
	style.Mark = figure.NoMark
	return style
}

// marked gives a variant the same look in every dataset and figure.
func (f *fits) marked(c int) figure.Style {
	return figure.MarkedSeries(slices.IndexFunc(f.Cases, func(other output.Case) bool { return other.Variant == f.Cases[c].Variant }))
}
