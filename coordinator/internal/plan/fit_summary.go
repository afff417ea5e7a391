package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs"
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

	result   Summary
	unspoken int64 // fits whose warnings found no room
}

func newFitDigest(p *fitPlan, standings []standing) *fitDigest {
	d := &fitDigest{plan: p, standings: standings, lead: layout.NewLead(p.study), estimates: make(map[int][]fitEstimate)}
	for _, members := range p.groups {
		d.shown = append(d.shown, slices.SortedStableFunc(slices.Values(members), d.rank)...)
	}
	if len(d.shown) > shownFits {
		d.shown = d.bestOfEachCase()
	}
	if p.split {
		d.result.Warnings = append(d.result.Warnings, "Some variants differ in their observations, so their criteria cannot be compared and they are ranked apart.")
	}
	return d
}

// rank orders fits by AICc. One that has none comes last.
func (d *fitDigest) rank(a, b int) int {
	return cmp.Compare(-d.standings[b].AICc, -d.standings[a].AICc)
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
		d.estimates[i] = o.reported()
	}
	doubts := o.doubts()
	if len(doubts) > 0 && len(d.result.Warnings) >= shownWarnings {
		d.unspoken++
		return
	}
	for _, doubt := range doubts {
		if label := d.label(o.fitState); label != "" {
			doubt = label + ": " + doubt
		}
		d.result.Warnings = append(d.result.Warnings, doubt)
	}
}

// label returns words such as "london, caputo, beta = 60".
func (d *fitDigest) label(f *fitState) string {
	c := &d.plan.study.Cases[f.c]
	parts := slices.DeleteFunc([]string{c.Dataset, c.Variant}, func(s string) bool { return s == "" })
	values := d.plan.inputs(f, nil)
	for a, name := range c.Design.Names() {
		parts = append(parts, name+" = "+layout.Short(values[a]))
	}
	return strings.Join(parts, ", ")
}

func (d *fitDigest) summary() Summary {
	if d.unspoken > 0 {
		d.result.Warnings = append(d.result.Warnings, fmt.Sprintf(
			"There are warnings for %s besides; see the columns reached, at_bound and undetermined.", layout.Count(d.unspoken, "fit")))
	}
	d.result.Text = d.ranking() + d.parameters()
	if hidden := len(d.plan.fits) - len(d.shown); hidden > 0 {
		d.result.Text += fmt.Sprintf("\nThe comparison table has %s besides.\n", layout.Count(int64(hidden), "fit"))
	}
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
	b := table.New(d.lead.Schema("", layout.Ints("k"), layout.Floats("SSE", "root SSE", "loglik", "AIC", "AICc", "BIC", "weight")))
	for _, i := range d.shown {
		s, best := d.standings[i], d.plan.fits[i].best
		d.row(b, i).Int(int64(s.k)).Float(best.SSE, math.Sqrt(best.SSE), best.LogLik, s.AIC, s.AICc, s.BIC, math.Round(1e3*s.weight)/1e3)
	}
	if len(d.plan.groups) == len(d.plan.fits) {
		return renderFits(b, "weight")
	}
	return renderFits(b)
}

// parameters shows every fit's estimates if they are few, and else those of each group's winner.
func (d *fitDigest) parameters() string {
	rows := 0
	for _, estimates := range d.estimates {
		rows += len(estimates)
	}
	b := table.New(d.lead.Schema("", layout.Texts("parameter"), layout.Floats("estimate", "std error"), layout.Texts("95% interval", "profile", "")))
	for at, i := range d.shown {
		winner := at == 0 || d.plan.groupOf[i] != d.plan.groupOf[d.shown[at-1]]
		if rows > shownEstimates && !winner {
			continue
		}
		for _, e := range d.estimates[i][:min(len(d.estimates[i]), shownEstimates-b.Rows())] {
			d.row(b, i).Text(e.bounds.Name).Float(e.value, e.shownError()).
				Text(interval(e.Lower, e.Upper)).Text(interval(e.below.Limit, e.above.Limit)).Text(e.remark())
		}
	}
	switch {
	case b.Rows() == 0:
		return ""
	case slices.Contains(d.plan.steps, profileStep):
		return "\n" + renderFits(b)
	}
	return "\n" + renderFits(b, "profile")
}

func interval(lower, upper float64) string {
	if math.IsNaN(lower) && math.IsNaN(upper) {
		return "-"
	}
	return layout.Short(lower) + " to " + layout.Short(upper)
}

func (e *fitEstimate) shownError() float64 {
	if e.Doubt != "" {
		return math.NaN()
	}
	return e.StdError
}

func (e *fitEstimate) remark() string {
	var remarks []string
	if e.Doubt != "" {
		remarks = append(remarks, "not determined")
	}
	if e.onBound() {
		remarks = append(remarks, "on a bound")
	}
	return strings.Join(remarks, ", ")
}
