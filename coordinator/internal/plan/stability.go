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

func newStability(study *configs.Study) (Plan, error) {
	l := layout.NewStability(study)
	return newPointPlan(study, pointTask{
		tables: []table.Schema{l.Points, l.Equilibria, l.Eigenvalues},
		perJob: stabilityJob,
		digest: func() digest {
			return &regimes{study: study, layout: l, points: table.New(l.Points), equilibria: table.New(l.Equilibria)}
		},
	}), nil
}

// stabilityJob sizes jobs by a cost in microseconds that is mostly a few
// hundred matrix factorisations. Points are not analysed eight at once, so
// costly ones need not come in eights.
func stabilityJob(c *configs.Case, points int64) int64 {
	n := float64(len(c.Model.States()))
	cost := 10*n + 0.1*n*n*n
	if cost > 25e3 {
		return itemsPerJob(points, cost, 1)
	}
	return pointsPerJob(points, cost)
}

// regimes counts the points of each regime and each note, and keeps the rows of
// a study small enough to be shown whole.
type regimes struct {
	study              *configs.Study
	layout             *layout.Stability
	points, equilibria *table.Batch
	regimes            []regimeCount
	notes              []noteCount
}

type regimeCount struct {
	name            string
	points          int64
	least, greatest float64 // R0
}

type noteCount struct {
	text, first string
	points      int64
}

func (d *regimes) see(c int, b *table.Batch) {
	switch b.Name {
	case layout.PointsTable:
		keepFirst(d.points, b)
		d.count(c, b)
	case layout.EquilibriaTable:
		keepFirst(d.equilibria, b)
	}
}

// keepFirst keeps one row more than can be shown, which tells that there are more.
func keepFirst(kept, b *table.Batch) {
	if rows := min(b.Rows(), shownRows+1-kept.Rows()); rows > 0 {
		kept.Append(b, 0, rows)
	}
}

func (d *regimes) count(c int, b *table.Batch) {
	r0, regime, reason := b.Column("r0").Floats, b.Column("regime").Texts, b.Column("reason").Texts
	for row, status := range b.Column("status").Texts {
		if status != layout.StatusOK {
			continue
		}
		k := slices.IndexFunc(d.regimes, func(r regimeCount) bool { return r.name == regime[row] })
		if k < 0 {
			k, d.regimes = len(d.regimes), append(d.regimes, regimeCount{name: strings.Clone(regime[row]), least: math.NaN(), greatest: math.NaN()})
		}
		r := &d.regimes[k]
		r.points++
		r.least, r.greatest = widen(r.least, r.greatest, r0[row:row+1])
		if reason[row] != "" {
			d.note(reason[row], c, b.Column("point").Ints[row])
		}
	}
}

func (d *regimes) note(reason string, c int, point int64) {
	for text := range strings.SplitSeq(reason, "; ") {
		k := slices.IndexFunc(d.notes, func(n noteCount) bool { return n.text == text })
		if k < 0 {
			k, d.notes = len(d.notes), append(d.notes, noteCount{text: strings.Clone(text), first: describePoint(&d.study.Cases[c], point)})
		}
		d.notes[k].points++
	}
}

func (d *regimes) finish(summary *Summary) {
	for _, n := range d.notes {
		where := n.first
		if n.points > 1 {
			where = layout.Count(n.points, "point") + ", of which the first is " + n.first
		}
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("At %s: %s.", where, n.text))
	}
	if len(d.regimes) == 0 {
		return
	}
	parts := []string{d.overview()}
	if d.points.Rows() <= shownRows {
		parts = d.details()
	}
	if len(d.study.Cases[0].Model.Definition().Infected) == 0 {
		parts = append(parts, "For R0 and the endemic equilibria, list the model's infected states, as in infected: [I].\n")
	}
	summary.Text = strings.Join(parts, "\n")
}

// details lists each point and equilibrium.
func (d *regimes) details() []string {
	var lead []string
	for _, f := range d.layout.Points.Fields[:d.layout.Width()] {
		if f.Name != "point" {
			lead = append(lead, f.Name)
		}
	}
	parts := []string{layout.Render(d.points, append(lead, "r0", "regime")...)}
	if rows := d.equilibria.Rows(); rows > 0 && rows <= shownRows {
		states := d.layout.States
		if len(states) > shownColumns {
			states = nil
		}
		parts = append(parts, layout.Render(d.equilibria, slices.Concat(lead, states, []string{"kind", "stable", "critical_alpha", "period"})...))
	}
	if d.points.Rows() == 1 {
		parts = append(parts, d.indices()...)
	}
	return parts
}

// overview has a row for each regime.
func (d *regimes) overview() string {
	shown := table.New(table.Schema{Fields: slices.Concat(layout.Texts("regime"), layout.Ints("points"), layout.Floats("least r0", "greatest r0"))})
	slices.SortStableFunc(d.regimes, func(a, b regimeCount) int { return cmp.Compare(b.points, a.points) })
	for _, r := range d.regimes {
		layout.NewRow(shown).Text(cmp.Or(r.name, "undecided")).Int(r.points).Float(r.least, r.greatest)
	}
	return layout.Render(shown)
}

// indices ranks the parameters of a single point by their effect on R0.
func (d *regimes) indices() []string {
	index := func(name string) float64 { return d.points.Column(layout.IndexPrefix + name).Floats[0] }
	names := slices.DeleteFunc(slices.Clone(d.layout.Parameters), func(name string) bool { return math.IsNaN(index(name)) })
	if len(names) == 0 {
		return nil
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(math.Abs(index(b)), math.Abs(index(a))) })
	shown := table.New(table.Schema{Fields: slices.Concat(layout.Texts("parameter"), layout.Floats("r0 index"))})
	for _, name := range names[:min(len(names), shownRows)] {
		layout.NewRow(shown).Text(name).Float(index(name))
	}
	return []string{layout.Render(shown)}
}
