package report

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

const diseaseFree = "disease-free"

var orderMeasures = []measure{
	{label: "critical order", least: true, chosen: "the point with the lowest critical order"},
	{label: "period of oscillation", by: 1, least: true, ratio: true, chosen: "the point with the lowest critical order"},
}

// equilibrium is a row of the table equilibria.
type equilibrium struct {
	at          place
	number      int64
	kind        string
	verdict     string
	eigenvalues []complex128
}

func readEquilibrium(r rows, i int) *equilibrium {
	e := &equilibrium{at: r.place(i), number: r.ints("equilibrium")[i], kind: r.texts("kind")[i], verdict: "undecided"}
	if stable, known := r.truth("stable", i); known {
		e.verdict = map[bool]string{true: "stable", false: "unstable"}[stable]
	}
	return e
}

// census gathers what is shown of the table equilibria.
type census struct {
	*document
	orders   *atlas
	critical extent
	// A point is surveyed by its most stable equilibrium other than the disease-free
	// one. The current point starts at the row first, and has had the values most.
	first rows
	most  [2]float64
	// invaded says that its disease-free equilibrium is unstable, and restless counts the points that then have no other.
	invaded  bool
	restless int64

	branches []*branches
	listed   *sheet
	// notable has the equilibria whose eigenvalues are drawn: all of a small study's, and else a few.
	r0      *extent
	notable []*equilibrium
}

// listedStates is the most states that the sheet of equilibria shows.
const listedStates = 8

func (d *document) describeEquilibria(r0 *extent) error {
	s := &census{document: d, orders: d.newAtlas("critical-order", "The critical order"), r0: r0}
	states := d.Cases[0].States
	if len(states) > listedStates {
		states = nil
	}
	headings := []string{"equilibrium", "stability", ">critical order", ">period"}
	for _, name := range states {
		headings = append(headings, ">"+symbol(name))
	}
	s.listed = d.newPlacedSheet(headings...)
	if err := d.scan(layout.EquilibriaTable, func(r rows) { s.see(r, states) }); err != nil {
		return err
	}
	s.closePoint()
	if s.restless > 0 {
		d.find("%s infection invades but has no endemic equilibrium, as when an outbreak uses up the susceptible and ends.", d.atPointsThe(s.restless))
	}
	s.findCritical()
	const meaning = "With its rates held as they are, an equilibrium is stable at the orders below its critical one."
	d.show("Equilibria", meaning+" The period is that of the oscillation about it.", s.listed)
	s.drawBranches()
	s.orders.caption = meaning + " Each point shows its most stable equilibrium, leaving out a disease-free one."
	s.orders.empty = "no such equilibrium, or no oscillation"
	s.orders.brief = true
	s.orders.drawAll()
	return d.drawEigenvalues(s.notable, r0.n > 0)
}

func (s *census) see(all rows, states []string) {
	kinds, critical, period := all.texts("kind"), all.floats("critical_alpha"), all.floats("period")
	s.seeBranches(all)
	for r := range all.byPoint() {
		point := r.points()[0]
		if s.first.batch == nil || s.first.c != r.c || s.first.points()[0] != point {
			s.closePoint()
			s.first, s.most, s.invaded = r, [2]float64{math.NaN(), math.NaN()}, false
			s.first.to = r.from + 1
		}
		is := func(at place) bool { return s.r0.n > 0 && at.c == r.c && at.point == point }
		notable := s.Points <= fewIndices || is(s.r0.leastAt) || is(s.r0.greatestAt) || r.c < mostFindings && point == middlePoint(&s.Cases[r.c])
		for i := r.from - all.from; i < r.to-all.from; i++ {
			if kinds[i] != diseaseFree && (critical[i] > s.most[0] || math.IsNaN(s.most[0])) {
				s.most = [2]float64{critical[i], period[i]}
			}
			// Any other equilibrium comes after the disease-free one.
			stable, known := all.truth("stable", i)
			s.invaded = kinds[i] == diseaseFree && known && !stable
			if notable && len(s.notable) < 2*mostPanels {
				s.notable = append(s.notable, readEquilibrium(all, i))
			}
			if s.Points <= fewPoints {
				e := readEquilibrium(all, i)
				cells := append(s.leadCells(e.at), e.kind, e.verdict, number(critical[i]), number(period[i]))
				for _, name := range states {
					cells = append(cells, number(all.floats(name)[i]))
				}
				s.listed.add(cells...)
			}
		}
	}
}

// middlePoint returns the point in the middle of every axis of the grid.
func middlePoint(c *output.Case) (point int64) {
	stride := c.Points
	for _, p := range c.Parameters {
		if p.Values > 0 {
			stride /= p.Values
			point += p.Values / 2 * stride
		}
	}
	return point
}

func (s *census) closePoint() {
	if s.first.batch == nil {
		return
	}
	if s.critical.see(s.first, s.most[:1]); s.invaded {
		s.restless++
	}
	if v := s.orders.survey(s.first.c, orderMeasures, 1); v != nil {
		at := make([]float64, len(v.axes))
		for i, a := range v.axes {
			at[i] = s.first.axis(a.Name)[0]
		}
		v.see(at, s.most[:], false)
	}
}

func (s *census) findCritical() {
	if s.critical.n == 0 {
		return
	}
	which := "the endemic equilibrium"
	if len(s.Cases[0].Infected) == 0 {
		which = "the most stable equilibrium"
	}
	meaning := "It is stable where the order is below that."
	switch {
	case s.critical.least > 1:
		meaning = "That is above 1, so at these rates it is stable without memory too."
	case slices.ContainsFunc(s.Cases, func(c output.Case) bool { return c.Operator != "caputo" || len(orders(&c)) > 1 }):
		meaning = "It would be stable below that, in a Caputo model whose states have one order."
	}
	s.find("The critical order of %s %s. %s", which, s.spread(&s.critical), meaning)
}

// branches is the equilibria along a case's one axis.
type branches struct {
	c                int
	along            output.Parameter
	of               quantity
	stable, unstable figure.Points
}

func (s *census) seeBranches(r rows) {
	c := &s.Cases[r.c]
	axes := varied(c)
	if len(axes) != 1 || len(c.States) == 0 || c.Points < mostLevels {
		return
	}
	if n := len(s.branches); n == 0 || s.branches[n-1].c != r.c {
		if n == mostPanels {
			return
		}
		b := &branches{c: r.c, along: axes[0], of: quantity{label: symbol(c.States[0]), columns: c.States[:1]}}
		for _, of := range compartments(c) {
			if of.infected {
				b.of = quantity{label: map[bool]string{true: "total "}[len(of.states) > 1] + symbol(of.name), columns: of.states}
			}
		}
		s.branches = append(s.branches, b)
	}
	b := s.branches[len(s.branches)-1]
	x, y := r.axis(b.along.Name), b.of.read(r)
	for i, point := range r.points() {
		if point%max(1, c.Points/traceRuns) != 0 {
			continue
		}
		if stable, known := r.truth("stable", i); stable {
			b.stable.Add(x[i], y[i])
		} else if known {
			b.unstable.Add(x[i], y[i])
		}
	}
}

func (s *census) drawBranches() {
	c := &chart{name: "equilibria", heading: "The equilibria and their stability"}
	stable, unstable := figure.Style{Colour: figure.Blue, Mark: figure.Circle}, figure.Style{Colour: figure.Vermilion, Mark: figure.Triangle}
	c.say("Each mark is an equilibrium.")
	c.Explain("stable", stable)
	c.Explain("unstable", unstable)
	for _, b := range s.branches {
		x := figure.Axis{Label: symbol(b.along.Name)}
		if b.along.Log {
			x.Scale = figure.Log
		}
		n := len(b.stable.X) + len(b.unstable.X)
		c.panel(s.caseName(b.c), x, figure.Axis{Label: b.of.label + " at equilibrium"}).
			Add(figure.Marks{Points: b.unstable, Style: unstable, Among: n}, figure.Marks{Points: b.stable, Style: stable, Among: n})
	}
	s.draw(c)
}
