package report

import (
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

const diseaseFree = "disease-free"

var orderMeasures = []measure{
	{label: "critical order", least: true, chosen: "the lowest critical order"},
	{label: "period of oscillation", by: 1, least: true, chosen: "the point with the lowest critical order"},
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

// lastFloats reads a column of the task's own that comes after the states, and so gives up its name to one.
func lastFloats(r rows, name string) []float64 {
	if slices.Contains(r.source.Cases[r.c].States, name) {
		name += "_"
	}
	return r.floats(name)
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

	branches []*branches
	listed   *sheet
	// notable has the equilibria whose eigenvalues are drawn: all of a small study's, and else those at the ends of R0.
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
	s.findCritical()
	const meaning = "With its rates held as they are, an equilibrium is stable at the orders below its critical one."
	d.show("Equilibria", meaning+" The period is that of the oscillation about it.", s.listed)
	s.drawBranches()
	s.orders.caption = "Of the equilibria other than the disease-free one, each point shows the most stable. " + meaning
	s.orders.drawAll()
	return d.drawEigenvalues(s.notable)
}

func (s *census) see(all rows, states []string) {
	kinds, critical, period := all.texts("kind"), lastFloats(all, "critical_alpha"), lastFloats(all, "period")
	s.seeBranches(all)
	for r := range all.byPoint() {
		point := r.points()[0]
		if s.first.batch == nil || s.first.c != r.c || s.first.points()[0] != point {
			s.closePoint()
			s.first, s.most = r, [2]float64{math.NaN(), math.NaN()}
			s.first.to = r.from + 1
		}
		is := func(at place) bool { return at.c == r.c && at.point == point }
		for i := r.from - all.from; i < r.to-all.from; i++ {
			if kinds[i] != diseaseFree && (critical[i] > s.most[0] || math.IsNaN(s.most[0])) {
				s.most = [2]float64{critical[i], period[i]}
			}
			if (s.Points <= fewIndices || is(s.r0.leastAt) || is(s.r0.greatestAt)) && len(s.notable) < 2*mostPanels {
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

func (s *census) closePoint() {
	if s.first.batch == nil {
		return
	}
	s.critical.see(s.first, s.most[:1])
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
	s.find("The critical order of %s %s.", which, s.spread(&s.critical))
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
	c.Explain("stable", stable)
	c.Explain("unstable", unstable)
	for _, b := range s.branches {
		x := figure.Axis{Label: symbol(b.along.Name)}
		if b.along.Log {
			x.Scale = figure.Log
		}
		c.panel(s.caseName(b.c), x, figure.Axis{Label: b.of.label + " at equilibrium"}).
			Add(figure.Marks{Points: b.unstable, Style: unstable}, figure.Marks{Points: b.stable, Style: stable})
	}
	s.draw(c)
}

func (d *document) drawEigenvalues(shown []*equilibrium) error {
	c := &chart{name: "eigenvalues", heading: "Eigenvalues and Matignon's sector"}
	if len(shown) > 4 {
		// That the disease-free equilibrium is unstable beside an endemic one goes without saying.
		all := slices.Clone(shown)
		shown = slices.DeleteFunc(shown, func(e *equilibrium) bool {
			return e.kind == diseaseFree && e.verdict == "unstable" && slices.ContainsFunc(all, func(other *equilibrium) bool { return other != e && other.is(e.at.c, e.at.point) })
		})
	}
	shown = shown[:min(len(shown), mostPanels)]
	err := d.scan(layout.EigenvaluesTable, func(r rows) {
		numbers, re, im := r.ints("equilibrium"), r.floats("real"), r.floats("imag")
		for i, point := range r.points() {
			for _, e := range shown {
				if e.is(r.c, point) && e.number == numbers[i] && figure.Finite(re[i]+im[i]) {
					e.eigenvalues = append(e.eigenvalues, complex(re[i], im[i]))
				}
			}
		}
	})
	c.say("An equilibrium is stable when no eigenvalue λ lies in the sector |arg λ| < απ/2.")
	if d.Points > fewIndices && d.Cases[0].Infected != nil {
		c.say("These are the points with the lowest and the highest R₀.")
	}
	for _, e := range shown {
		if len(e.eigenvalues) > 0 {
			d.addSpectrum(c, e)
		}
	}
	d.draw(c)
	return err
}

func (e *equilibrium) is(c int, point int64) bool { return e.at.c == c && e.at.point == point }

// addSpectrum draws angles truly, and so leaves out the eigenvalues that would crowd the deciding one into the origin.
func (d *document) addSpectrum(c *chart, e *equilibrium) {
	const reach = 12
	p := c.panel(join(": ", d.where(e.at), e.kind+", "+e.verdict), figure.Axis{Label: "Re λ"}, figure.Axis{Label: "Im λ"})
	p.Equal = true
	var deciding complex128
	for _, z := range e.eigenvalues { // They come from right to left.
		if z != 0 && (deciding == 0 || math.Abs(cmplx.Phase(z)) < math.Abs(cmplx.Phase(deciding))-1e-9) {
			deciding = z
		}
	}
	var near figure.Points
	var far int
	size, farthest := cmplx.Abs(deciding), 0.0
	for _, z := range e.eigenvalues {
		if cmplx.Abs(z) <= reach*size || real(z) >= 0 {
			near.Add(real(z), imag(z))
		} else {
			far, farthest = far+1, min(farthest, real(z))
		}
	}
	if order, ok := d.orderAt(e.at); ok {
		room := max(size, -slices.Min(near.X)/4)
		p.Add(figure.Sector{Angle: order * math.Pi / 2, Reach: room, Style: figure.Area(figure.Vermilion)})
		c.Explain("unstable sector", figure.Area(figure.Vermilion))
	} else {
		c.say("A panel has no sector unless all states have one order, which is a parameter or a number.")
	}
	mark := figure.Style{Colour: figure.Blue, Mark: figure.Circle}
	p.Add(figure.Level{Style: guideStyle}, figure.Marks{Points: near, Style: mark})
	c.Explain("eigenvalue", mark)
	if far > 0 {
		p.Add(figure.Note(strconv.Itoa(far) + " more, out to Re λ = " + figure.Number(farthest, 3)))
	}
}

// orderAt returns the order that all derivatives have at a place.
func (s *source) orderAt(at place) (order float64, ok bool) {
	for _, written := range orders(&s.Cases[at.c]) {
		value, err := strconv.ParseFloat(written, 64)
		if err != nil {
			if value, ok = s.valueAt(at, written); !ok {
				return 0, false
			}
		}
		if order != 0 && value != order {
			return 0, false
		}
		order = value
	}
	return order, order > 0
}
