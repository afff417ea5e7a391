package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// sensitivity holds the range of each parameter's index over one point, or all of a case's.
type sensitivity struct {
	title   string
	names   []string
	indices []extent
}

// fewIndices is the most points whose indices are drawn one by one.
const fewIndices = 6

// seeIndices adds to the sensitivities of each point, if there are few, and else of each case.
func (d *document) seeIndices(bars []*sensitivity, all rows) []*sensitivity {
	for r := range all.split(func(int) bool { return d.Points <= fewIndices }) {
		title := d.caseName(r.c)
		if d.Points <= fewIndices {
			title = d.where(r.place(0))
		}
		if len(bars) == 0 || bars[len(bars)-1].title != title {
			if len(bars) == mostPanels {
				break
			}
			s := &sensitivity{title: title}
			for _, column := range r.batch.Columns[r.lead:] {
				if name, ok := strings.CutPrefix(column.Name, layout.IndexPrefix); ok {
					s.names, s.indices = append(s.names, name), append(s.indices, extent{})
				}
			}
			bars = append(bars, s)
		}
		s := bars[len(bars)-1]
		for i, name := range s.names {
			s.indices[i].see(r, r.floats(layout.IndexPrefix+name))
		}
	}
	return bars
}

// findSensitivity names the parameters with the greatest and the least mean index, leaving out the orders.
func (d *document) findSensitivity(bars []*sensitivity) {
	var names []string
	totals := make(map[string]extent)
	for _, s := range bars {
		for i, name := range s.names {
			if e, total := &s.indices[i], totals[name]; e.n > 0 && !isOrder(&d.Cases[0], name) {
				if total.n == 0 {
					names = append(names, name)
				}
				totals[name] = extent{n: total.n + e.n, sum: total.sum + e.sum}
			}
		}
	}
	var parts []string
	for _, way := range []struct {
		verb string
		sign float64
	}{{"rises", 1}, {"falls", -1}} {
		var most float64
		var leaders []string
		for _, name := range names {
			switch index := way.sign * roundIndex(totals[name].sum/float64(totals[name].n)); {
			case index > most:
				most, leaders = index, []string{symbol(name)}
			case index == most && most > 0:
				leaders = append(leaders, symbol(name))
			}
		}
		if kind := map[bool]string{true: "mean "}[d.Points > 1]; leaders != nil {
			parts = append(parts, way.verb+" most with "+list(leaders)+aside(kind+"index "+figure.Number(way.sign*most, 3)))
		}
	}
	if parts != nil {
		d.find("R₀ %s.", strings.Join(parts, ", and "))
	}
}

func roundIndex(index float64) float64 { return math.Round(1e3*index) / 1e3 }

func (d *document) drawSensitivity(bars []*sensitivity) {
	const mostBars = 14
	c := &chart{name: "sensitivity", heading: "The sensitivity of R₀"}
	c.say("An index of 0.5 means that R₀ rises by 0.5%% when the parameter rises by 1%%.")
	for _, s := range bars {
		mean := func(i int) float64 { return s.indices[i].sum / float64(s.indices[i].n) }
		var ranked []int
		for i, e := range s.indices {
			if e.n > 0 {
				ranked = append(ranked, i)
			}
		}
		if len(ranked) == 0 {
			continue
		}
		slices.SortStableFunc(ranked, func(i, j int) int { return cmp.Compare(math.Abs(mean(j)), math.Abs(mean(i))) })
		if len(ranked) > mostBars {
			ranked = ranked[:mostBars]
			c.say("The %d largest are shown.", mostBars)
		}
		p := c.panel(s.title, figure.Axis{Label: "sensitivity index of R₀"}, figure.Axis{})
		for row, i := range ranked {
			e := &s.indices[i]
			bar := figure.Bar{Row: row, Value: mean(i), Low: e.least, High: e.greatest, Colour: figure.Orange, Text: figure.Number(roundIndex(mean(i)), 3)}
			if bar.Value < 0 {
				bar.Colour = figure.Sky
			}
			if e.n > 1 {
				c.say("A bar is the mean over the points, and its whisker is their range.")
			}
			p.Y.Names = append(p.Y.Names, symbol(s.names[i]))
			p.Add(bar)
		}
	}
	d.draw(c)
}
