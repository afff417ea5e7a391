package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// regimes ends with the class of any regime that is not listed, and that of a cell whose points differ.
var regimes = []class{
	{"disease-free", figure.Sky}, {"endemic", figure.Orange}, {"bistable", figure.Purple}, {"none stable", figure.Green},
	{"other", figure.Blue}, {"undecided", figure.Grey}, {"regime differs", figure.Yellow},
}

// regimeWords say what each of regimes means.
var regimeWords = []string{
	"only the disease-free equilibrium is stable", "only an endemic equilibrium is stable", "several equilibria are stable",
	"no equilibrium is stable", "one equilibrium is stable", "stability could not be decided",
}

func regimeOf(name string) int {
	if k := slices.Index([]string{"disease-free", "endemic", "bistable", "none", "other"}, name); k >= 0 {
		return k
	}
	return len(regimeWords) - 1
}

var stabilityMeasures = []measure{
	{label: "R₀", ratio: true, chosen: "the highest R₀"},
	{label: "regime", classes: regimes},
}

// sensitivity holds the range of each parameter's index over one point, or all of a case's.
type sensitivity struct {
	title   string
	names   []string
	indices []extent
}

// fewIndices is the most points whose indices are drawn one by one.
const fewIndices = 6

func describeStability(d *document) error {
	var failed failures
	var r0 extent
	var bars []*sensitivity
	counts, maps, few := make([]int64, len(regimeWords)), d.newAtlas("regime", "The threshold"), d.newPointSheet()
	maps.level = 1
	crossing := &threshold{document: d}
	err := d.scan(layout.PointsTable, func(r rows) {
		classes, status := make([]float64, r.len()), r.texts("status")
		for i, name := range r.texts("regime") {
			if classes[i] = math.NaN(); status[i] != failedStatus {
				k := regimeOf(name)
				classes[i] = float64(k)
				counts[k]++
			}
		}
		columns := [][]float64{r.floats("r0"), classes}
		failed.see(r)
		r0.see(r, columns[0])
		crossing.see(r, columns[0])
		few.see(r, stabilityMeasures, columns)
		maps.survey(r.c, stabilityMeasures, 2).seeRows(r, columns...)
		bars = d.seeIndices(bars, r)
	})
	if err != nil {
		return err
	}
	if r0.n > 0 {
		d.find("The basic reproduction number R₀ %s.", d.spread(&r0))
		maps.caption = "Where R₀ is above 1, an infection can invade."
	}
	crossing.state()
	d.findRegimes(counts)
	few.show("R₀ and the regime", "The regime says which equilibria are stable.")
	maps.drawAll()
	if err := d.describeEquilibria(&r0); err != nil {
		return err
	}
	d.drawSensitivity(bars)
	d.showFailures(&failed)
	return nil
}

func (d *document) findRegimes(counts []int64) {
	var parts []string
	for k, n := range counts {
		switch {
		case n == 0:
		case d.Points == 1:
			parts = append(parts, regimeWords[k])
		case n == d.Points:
			parts = append(parts, "at every point "+regimeWords[k])
		default:
			parts = append(parts, "at "+count(n, "point")+aside(percent(float64(n)/float64(d.Points)))+" "+regimeWords[k])
		}
	}
	if text := strings.Join(parts, "; "); text != "" {
		d.find("%s%s.", strings.ToUpper(text[:1]), text[1:])
	}
}

// threshold finds the neighbours between which R0 crosses 1, in cases with one axis.
type threshold struct {
	*document
	c        int
	x, r0    float64
	crossing []string
}

func (t *threshold) see(r rows, r0 []float64) {
	axes := varied(&t.Cases[r.c])
	if len(axes) != 1 || axes[0].Values == 0 {
		return
	}
	for i, x := range r.axis(axes[0].Name) {
		if r.points()[i] > 0 && r.c == t.c && (r0[i] >= 1 && t.r0 < 1 || r0[i] < 1 && t.r0 >= 1) && len(t.crossing) <= mostFindings {
			t.crossing = append(t.crossing, "between "+symbol(axes[0].Name)+" = "+figure.Number(min(x, t.x), 6)+" and "+figure.Number(max(x, t.x), 6)+aside(t.caseName(r.c)))
		}
		t.c, t.x, t.r0 = r.c, x, r0[i]
	}
}

func (t *threshold) state() {
	if n := len(t.crossing); n > 0 && n <= mostFindings {
		t.find("It crosses 1 %s.", strings.Join(t.crossing, ", and "))
	}
}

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
			bar := figure.Bar{Row: row, Value: mean(i), Low: e.least, High: e.greatest, Colour: figure.Orange, Text: figure.Number(math.Round(1e3*mean(i))/1e3, 3)}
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
