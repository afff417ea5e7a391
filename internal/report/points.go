package report

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/report/figure"
)

const (
	// fewPoints is the most points of a study that are listed one by one.
	fewPoints = 24
	// mostFindings is the most datasets or cases that get a sentence each.
	mostFindings = 6
)

// pointSheet keeps some measures at the first few points of a study.
type pointSheet struct {
	*document
	measures []measure
	places   []place
	values   []map[string]float64 // by place, and then by the measure's label
}

func (d *document) newPointSheet() *pointSheet { return &pointSheet{document: d} }

func (s *pointSheet) see(r rows, measures []measure, columns [][]float64) {
	for i := 0; i < r.len() && len(s.places) < fewPoints; i++ {
		values := make(map[string]float64)
		for m, of := range measures {
			if values[of.label] = columns[m][i]; !slices.ContainsFunc(s.measures, func(m measure) bool { return m.label == of.label }) {
				s.measures = append(s.measures, of)
			}
		}
		s.places, s.values = append(s.places, r.place(i)), append(s.values, values)
	}
}

func (s *pointSheet) value(i int, of measure) float64 {
	if v, ok := s.values[i][of.label]; ok {
		return v
	}
	return math.NaN()
}

// show lists the points, if they are all of the study's.
func (s *pointSheet) show(heading, caption string) {
	if s.Points > fewPoints {
		return
	}
	var headings []string
	for _, of := range s.measures {
		headings = append(headings, map[bool]string{true: ">"}[of.classes == nil]+of.label)
	}
	listed := s.newPlacedSheet(headings...)
	for i, at := range s.places {
		cells := s.leadCells(at)
		for _, of := range s.measures {
			if v := s.value(i, of); of.classes != nil && figure.Finite(v) {
				cells = append(cells, of.classes[int(v)].name)
			} else {
				cells = append(cells, figure.Number(v, 5))
			}
		}
		listed.add(cells...)
	}
	s.document.show(heading, caption, listed)
}

// drawBars compares cases in which nothing varies.
func (s *pointSheet) drawBars() {
	c := &chart{name: "results", heading: "The outcome"}
	var names []string
	for _, at := range s.places {
		names = append(names, s.where(at))
	}
	for _, of := range s.measures {
		p := c.panel("", figure.Axis{Label: of.label}, figure.Axis{Names: names})
		for i := range s.places {
			p.Add(figure.Bar{Row: i, Value: s.value(i, of), Colour: figure.Blue, Text: figure.Number(s.value(i, of), 5)})
		}
	}
	if c.say(peakMeaning); s.Points > fewPoints {
		c.say("The first %d of %s are shown.", fewPoints, count(s.Points, "point"))
	}
	s.draw(c)
}

// mostLeadAxes is the most parameters that get a column in a sheet.
const mostLeadAxes = 8

// newPlacedSheet returns a sheet whose rows start with leadCells.
func (s *source) newPlacedSheet(headings ...string) *sheet {
	lead := []string{"dataset", "variant"}
	for _, name := range s.axes[:min(len(s.axes), mostLeadAxes)] {
		lead = append(lead, ">"+symbol(name))
	}
	return newSheet(append(lead, headings...)...)
}

func (s *source) leadCells(at place) []string {
	c := &s.Cases[at.c]
	cells := []string{c.Dataset, c.Variant}
	for _, name := range s.axes[:min(len(s.axes), mostLeadAxes)] {
		cell := ""
		if v, ok := s.valueAt(at, name); ok {
			cell = number(v)
		}
		cells = append(cells, cell)
	}
	return cells
}

// valueAt returns a parameter at a place, unless it is fitted or follows from others that vary.
func (s *source) valueAt(at place, name string) (float64, bool) {
	if i := slices.Index(at.names, name); i >= 0 {
		return at.values[i], true
	}
	for _, p := range s.Cases[at.c].Parameters {
		if p.Name == name && p.Lower == p.Upper {
			return p.Lower, true
		}
	}
	v, ok := s.Cases[at.c].Fixed[name]
	return v, ok
}
