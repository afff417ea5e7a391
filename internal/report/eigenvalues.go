package report

import (
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

func (d *document) drawEigenvalues(shown []*equilibrium, hasR0 bool) error {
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
	if d.Points > fewIndices {
		c.say("These are at the middle of the study%s.", map[bool]string{true: ", and where R₀ is lowest and highest"}[hasR0])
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
	p := c.panel(join(": ", d.where(e.at), strings.TrimPrefix(e.kind+", "+e.verdict, "other, ")), figure.Axis{Label: "Re λ"}, figure.Axis{Label: "Im λ"})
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
		room := max(1.35*size, -slices.Min(near.X)/4)
		p.Add(figure.Sector{Angle: order * math.Pi / 2, Reach: room, Style: figure.Area(figure.Vermilion)})
		c.Explain("unstable sector", figure.Area(figure.Vermilion))
	} else {
		c.say("A panel has no sector unless all states have one order, which is a parameter or a number.")
	}
	if e.verdict == "stable" && slices.Contains(e.eigenvalues, 0) {
		c.say("A zero eigenvalue comes from a total that is conserved or a state that only accumulates, and does not count.")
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
