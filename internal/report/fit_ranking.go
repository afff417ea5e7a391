package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// sameFit is a difference in log-likelihood that means nothing.
const sameFit = 1e-3

// findWinner reads a difference in AICc by the usual rule: under 2 is no evidence, and over 10 is decisive.
func (f *fits) findWinner(c contest) {
	best, prefix := c.fits[0], ""
	if c.name != "" {
		prefix = clip(c.name) + ": "
	}
	switch {
	case best.failed:
		f.find("%sNo fit was found, since the model failed from every start.", prefix)
	case len(c.fits) == 1 || c.fits[1].failed:
		f.find("%sThe best fit to the %s has %s%s. It was reached by %s of %s.", prefix, count(best.n, "observation"),
			f.scoreWords(best), aside(f.variant(best)), thousands(best.reached), count(best.starts, "start"))
	case !c.ranked || math.IsNaN(c.fits[1].delta):
		var parts []string
		for _, of := range c.fits {
			if !of.failed {
				parts = append(parts, f.scoreWords(of)+" for "+f.variant(of))
			}
		}
		f.find("%sThe search ended at %s, which AICc does not rank.", prefix, list(parts))
	default:
		rival := c.fits[1]
		verdict, gap := "so the data favour it clearly", rival.aicc-best.aicc
		switch {
		case gap < 2:
			verdict = "which is too little to choose between them"
		case gap < 10:
			verdict = "so the data favour it, but do not rule the other out"
		}
		against := " against " + strings.TrimPrefix(f.scoreWords(rival), scoreOf(&f.Cases[best.at.c]).label+" ") + " for " + f.variant(rival)
		if rival.k > best.k && math.Abs(rival.loglik-best.loglik) < sameFit {
			against = "; " + f.variant(rival) + " fits no better with more parameters"
		}
		f.find("%sOn %s, the variant %s ranks first with %s%s. Its AICc is lower by %s (weight %.2f), %s.",
			prefix, count(best.n, "observation"), f.variant(best), f.scoreWords(best), against, fixed(gap, 1), best.weight, verdict)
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
		listed := c.fits
		if f.few != nil {
			listed = slices.DeleteFunc(slices.Clone(f.few), func(of *fit) bool { return f.Cases[of.at.c].Dataset != c.name })
			slices.SortStableFunc(listed, rankFits)
		}
		for _, of := range listed {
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
		caption += " The swept parameters are not counted in k."
		if f.few == nil {
			caption += " Each row is the best of its swept points."
		}
	}
	f.publish("comparison", "Comparison", caption, s)
}

func (f *fits) drawRanking(contests []contest) {
	const mostBars = 16
	c := &chart{name: "ranking", heading: "The variants ranked"}
	for _, of := range contests {
		if !of.ranked || math.IsNaN(of.fits[1].delta) {
			continue
		}
		if len(c.Panels) == mostPanels {
			c.say("The first %d datasets are shown.", mostPanels)
			break
		}
		p := c.panel(of.name, figure.Axis{Label: "AICc above the best (weight)"}, figure.Axis{})
		for row, one := range of.fits[:min(len(of.fits), mostBars)] {
			if math.IsNaN(one.delta) {
				break
			}
			p.Y.Names = append(p.Y.Names, f.variant(one))
			p.Add(figure.Bar{Row: row, Value: one.delta, Colour: f.style(one.at.c).Colour, Text: fixed(one.delta, 1) + aside(fixed(one.weight, 2))})
		}
	}
	c.say("A variant within 2 of the best is about as well supported, and one more than 10 above it has almost no support.")
	f.draw(c)
}
