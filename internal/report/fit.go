package report

import (
	"cmp"
	"fmt"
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
	f.findDoubts(contests)
	f.publishComparison(contests)
	if err := f.drawCurves(); err != nil {
		return err
	}
	f.publishEstimates(contests)
	maps.drawAll()
	f.drawRanking(contests)
	for _, draw := range []func() error{f.drawStarts, f.drawProfiles} {
		if err := draw(); err != nil {
			return err
		}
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
		measures = append(measures, measure{label: "fitted " + symbol(p.Name), by: 1, least: true, ratio: p.Log, chosen: "the fit with " + measures[0].chosen})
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

// findWinner reads a difference in AICc by the usual rule: under 2 is no evidence, and over 10 is decisive.
func (f *fits) findWinner(c contest) {
	best, prefix := c.fits[0], ""
	if c.name != "" {
		prefix = clip(c.name) + ": "
	}
	switch {
	case best.failed:
		f.find("%sNo fit was found, since the model failed from every start.", prefix)
	case len(c.fits) == 1:
		f.find("%sThe best fit to the %s has %s%s. It was reached by %s of %s.", prefix, count(best.n, "observation"),
			f.scoreWords(best), aside(f.variant(best)), thousands(best.reached), count(best.starts, "start"))
	case !c.ranked || math.IsNaN(c.fits[1].delta):
		var parts []string
		for _, of := range c.fits {
			if !of.failed {
				parts = append(parts, f.scoreWords(of)+" for "+f.variant(of))
			}
		}
		f.find("%sThe best fits have %s.", prefix, list(parts))
	default:
		rival := c.fits[1]
		verdict, gap := "so the data favour it clearly", rival.aicc-best.aicc
		switch {
		case gap < 2:
			verdict = "which is too little to choose between them"
		case gap < 10:
			verdict = "so the data favour it, but do not rule the other out"
		}
		f.find("%sThe variant %s ranks first on the %s, with %s against %s for %s. Its AICc is lower by %s, %s (weight %.2f).",
			prefix, f.variant(best), count(best.n, "observation"), f.scoreWords(best), figure.Number(rival.score, 6), f.variant(rival),
			fixed(gap, 1), verdict, best.weight)
	}
}

// fixed writes a number to so many decimals.
func fixed(v float64, decimals int) string {
	if !(math.Abs(v) < 1e6) {
		return figure.Number(v, 6)
	}
	if text := fmt.Sprintf("%.*f", decimals, math.Abs(v)); v > -0.5*math.Pow10(-decimals) {
		return text
	}
	return "−" + fixed(-v, decimals)
}

func (f *fits) publishComparison(contests []contest) {
	s := f.newPlacedSheet(">k", ">SSE", ">ΔAICc", ">weight", ">log L", ">AIC", ">AICc", ">BIC", ">n", ">reached by")
	caption := "k counts the fitted parameters and n the observations. The last column counts the starts that reached the best fit."
	for _, c := range contests {
		for _, of := range c.fits {
			delta, weight, reached := "", "", thousands(of.reached)+" of "+thousands(of.starts)
			if c.ranked {
				delta, weight = fixed(of.delta, 2), fixed(of.weight, 3)
			}
			if of.failed {
				reached = "failed"
			}
			s.add(append(f.leadCells(of.at), thousands(of.k), figure.Number(of.sse, 6), delta, weight,
				fixed(of.loglik, 2), fixed(of.aic, 2), fixed(of.aicc, 2), fixed(of.bic, 2), thousands(of.n), reached)...)
		}
	}
	if slices.ContainsFunc(contests, func(c contest) bool { return c.ranked }) {
		caption = "A lower AICc is better, and the weights share out the support of the data among the variants. " + caption
	}
	if f.Points > int64(len(f.Cases)) {
		caption += " Each row is the best of its swept points, and k does not count the swept parameters."
	}
	f.publish("comparison", "Comparison", caption, s)
}

func (f *fits) drawRanking(contests []contest) {
	const mostBars = 16
	c := &chart{name: "ranking", heading: "The variants ranked"}
	for _, of := range contests {
		if !of.ranked || len(c.Panels) == mostPanels {
			continue
		}
		p := c.panel(of.name, figure.Axis{Label: "AICc above the best (weight)"}, figure.Axis{})
		for row, one := range of.fits[:min(len(of.fits), mostBars)] {
			p.Y.Names = append(p.Y.Names, f.variant(one))
			p.Add(figure.Bar{Row: row, Value: one.delta, Colour: f.style(one.at.c).Colour, Text: fixed(one.delta, 1) + aside(fixed(one.weight, 2))})
		}
	}
	c.say("A variant within 2 of the best is about as well supported, and one more than 10 above it has almost no support.")
	f.draw(c)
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
