package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

// The terminal shows at most so many fits, rows of estimates and warnings.
const shownFits, shownEstimates, shownWarnings = 24, 30, 40

// fitDigest gathers a fit study's summary.
type fitDigest struct {
	plan      *fitPlan
	standings []standing
	lead      *layout.Lead
	// shown lists the fits for the terminal, ranked within each group.
	shown     []int
	estimates map[int][]fitEstimate
	reached   map[int]string

	result   Summary
	warnings []fitWarning
	unspoken int64 // fits whose warnings found no room
}

// fitWarning is a sentence, said once for all the fits that it holds for.
type fitWarning struct {
	sentence string
	fits     int64
	labels   []string // of the first few
}

func newFitDigest(p *fitPlan, standings []standing) *fitDigest {
	d := &fitDigest{
		plan: p, standings: standings, lead: layout.NewLead(p.study),
		estimates: make(map[int][]fitEstimate), reached: make(map[int]string),
	}
	for _, members := range p.groups {
		d.shown = append(d.shown, slices.SortedStableFunc(slices.Values(members), d.rank)...)
	}
	if len(d.shown) > shownFits {
		d.shown = d.bestOfEachCase()
	}
	if p.split {
		d.result.Warnings = append(d.result.Warnings, "Some variants differ in their observations, so their criteria cannot be compared and they are ranked apart.")
	}
	if slices.ContainsFunc(p.groups, p.mixesDensitiesAndCounts) {
		d.result.Warnings = append(d.result.Warnings, "Some variants use least squares and others a likelihood for counts. "+
			"k leaves out the variance, which favours least squares by about 2 in AIC, and small counts compare badly with a density.")
	}
	return d
}

func (p *fitPlan) mixesDensitiesAndCounts(members []int) bool {
	counts := func(i int) bool {
		family := p.study.Cases[p.fits[i].c].Fit.Noise.Family
		return family == fitting.Poisson || family == fitting.NegativeBinomial
	}
	return slices.ContainsFunc(members, func(i int) bool { return counts(i) != counts(members[0]) })
}

// rank orders fits by AICc, and after them those that have none by AIC.
func (d *fitDigest) rank(a, b int) int {
	x, y := &d.standings[a], &d.standings[b]
	return cmp.Or(cmp.Compare(-y.AICc, -x.AICc), cmp.Compare(-y.AIC, -x.AIC))
}

func (d *fitDigest) bestOfEachCase() []int {
	var best []int
	for i, f := range d.plan.fits {
		if f.point == 0 {
			best = append(best, i)
		} else if d.rank(i, best[f.c]) < 0 {
			best[f.c] = i
		}
	}
	dataset := func(i int) int {
		cases := d.plan.study.Cases
		return slices.IndexFunc(cases, func(c configs.Case) bool { return c.Dataset == cases[d.plan.fits[i].c].Dataset })
	}
	slices.SortStableFunc(best, func(a, b int) int { return cmp.Or(dataset(a)-dataset(b), d.rank(a, b)) })
	return best[:min(len(best), shownFits)]
}

func (d *fitDigest) see(i int, o *fitOutcome) {
	d.result.Points++
	if !o.solved() {
		d.result.Failed++
	} else if slices.Contains(d.shown, i) {
		d.estimates[i], d.reached[i] = o.reported(), fmt.Sprintf("%d of %d", o.reached(), len(o.starts))
	}
	spoken := true
	for _, sentence := range o.doubts() {
		spoken = d.warn(o.fitState, sentence) && spoken
	}
	if !spoken {
		d.unspoken++
	}
}

// warn records a sentence about a fit, if there is room.
func (d *fitDigest) warn(f *fitState, sentence string) bool {
	const mostLabels = 6
	at := slices.IndexFunc(d.warnings, func(w fitWarning) bool { return w.sentence == sentence })
	if at < 0 {
		if at = len(d.warnings); at == shownWarnings {
			return false
		}
		d.warnings = append(d.warnings, fitWarning{sentence: sentence})
	}
	w := &d.warnings[at]
	if w.fits++; w.fits <= mostLabels {
		w.labels = append(w.labels, d.label(f))
	}
	return true
}

// label returns words such as "london/caputo (beta = 60)".
func (d *fitDigest) label(f *fitState) string {
	c := &d.plan.study.Cases[f.c]
	label := strings.Join(slices.DeleteFunc([]string{c.Dataset, c.Variant}, func(s string) bool { return s == "" }), "/")
	var axes []string
	values := d.plan.inputs(f, nil)
	for a, name := range c.Design.Names() {
		axes = append(axes, name+" = "+layout.Short(values[a]))
	}
	if at := strings.Join(axes, ", "); len(axes) > 1 || label != "" && at != "" {
		return strings.TrimSpace(label + " (" + at + ")")
	}
	return label + strings.Join(axes, "")
}

// say puts the fits that a warning is about before it.
func (w *fitWarning) say(all int64) string {
	switch more := w.fits - int64(len(w.labels)); {
	case all == 1:
		return w.sentence
	case w.fits == all:
		return "every fit: " + w.sentence
	case more > 0:
		return fmt.Sprintf("%s and %s more: %s", strings.Join(w.labels, ", "), layout.Thousands(more), w.sentence)
	}
	return inWords(w.labels) + ": " + w.sentence
}

func (d *fitDigest) summary() Summary {
	for _, w := range d.warnings {
		d.result.Warnings = append(d.result.Warnings, w.say(d.result.Points))
	}
	if d.unspoken > 0 {
		d.result.Warnings = append(d.result.Warnings, fmt.Sprintf(
			"There are more warnings, for %s; see the columns reached, at_bound and undetermined.", layout.Count(d.unspoken, "fit")))
	}
	d.result.Text = d.ranking()
	if len(d.shown) < len(d.plan.fits) {
		d.result.Text += fmt.Sprintf("The comparison table has all %s; these are the best of each variant and dataset.\n", layout.Count(d.result.Points, "fit"))
	}
	d.result.Text += d.parameters()
	return d.result
}

func (d *fitDigest) row(b *table.Batch, i int) layout.Row {
	f := &d.plan.fits[i]
	return d.lead.Row(b, f.c, f.point, d.plan.inputs(f, f.best.Values))
}

// renderFits leaves out the number of the point, which says less than its values do.
func renderFits(b *table.Batch, hidden ...string) string {
	b.Columns = slices.DeleteFunc(b.Columns, func(c table.Column) bool { return c.Name == "point" || slices.Contains(hidden, c.Name) })
	return layout.Render(b)
}

func (d *fitDigest) ranking() string {
	b := table.New(d.lead.Schema("", layout.Ints("k"),
		layout.Floats("SSE", "root SSE", "loglik", "AIC", "AICc", "BIC", "weight"), layout.Texts("reached by")))
	for _, i := range d.shown {
		s, best := d.standings[i], d.plan.fits[i].best
		d.row(b, i).Int(int64(s.k)).Float(best.SSE, math.Sqrt(best.SSE), best.LogLik, s.AIC, s.AICc, s.BIC, math.Round(1e3*s.weight)/1e3).
			Text(cmp.Or(d.reached[i], "failed"))
	}
	hidden := []string{"loglik"}
	if slices.ContainsFunc(d.plan.study.Cases, func(c configs.Case) bool { return c.Fit.Noise.Family != fitting.Gaussian }) {
		hidden = []string{"root SSE"}
	}
	if len(d.plan.groups) == len(d.plan.fits) {
		hidden = append(hidden, "weight")
	}
	return renderFits(b, hidden...)
}

// parameters shows every fit's estimates if they are few, and else those of each group's winner.
func (d *fitDigest) parameters() string {
	rows := 0
	for _, estimates := range d.estimates {
		rows += len(estimates)
	}
	if rows == 0 {
		return ""
	}
	b := table.New(d.lead.Schema("", layout.Texts("parameter"), layout.Floats("estimate", "std error"), layout.Texts("95% interval", "")))
	for at, i := range d.shown {
		winner := at == 0 || d.plan.groupOf[i] != d.plan.groupOf[d.shown[at-1]]
		if rows > shownEstimates && !winner {
			continue
		}
		for _, e := range d.estimates[i][:min(len(d.estimates[i]), shownEstimates-b.Rows())] {
			d.row(b, i).Text(e.bounds.Name).Float(e.value, e.shownError()).Text(e.shownInterval()).Text(e.remark())
		}
	}
	if more := rows - b.Rows(); more > 0 {
		return fmt.Sprintf("\n%sThe estimates table has the other %d.\n", renderFits(b), more)
	}
	return "\n" + renderFits(b)
}

// round keeps so many significant figures.
func round(v float64, figures int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', figures, 64), 64) // It reads what it wrote.
	return rounded
}

// shownError leaves out a standard error that the interval belies.
func (e *fitEstimate) shownError() float64 {
	if e.Doubt != "" || e.hasProfile() && e.StdError > e.above.Limit-e.below.Limit {
		return math.NaN()
	}
	return round(e.StdError, 3)
}

func (e *fitEstimate) shownInterval() string {
	lower, upper := e.interval()
	if math.IsNaN(lower) {
		return "-"
	}
	figures := 3
	for figures < 6 && upper-lower < math.Abs(e.value)*math.Pow10(2-figures) {
		figures++
	}
	from, to := layout.Short(round(lower, figures)), layout.Short(round(upper, figures))
	switch {
	case e.hasProfile() && e.below.Open:
		return "below " + to
	case e.hasProfile() && e.reachesBound():
		return "above " + from
	}
	return from + " to " + to
}

func (e *fitEstimate) remark() string {
	var remarks []string
	switch {
	case e.Doubt == bounded:
		remarks = append(remarks, "set by the bounds")
	case e.Doubt != "":
		remarks = append(remarks, "not determined")
	case e.hasProfile():
		remarks = append(remarks, "by profile")
	}
	if e.onBound() {
		remarks = append(remarks, "on a bound")
	}
	return strings.Join(remarks, ", ")
}
