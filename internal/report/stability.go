package report

import (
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
	"no equilibrium that was found is stable", "one equilibrium is stable", "stability could not be decided",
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

func describeStability(d *document) error {
	var failed failures
	var r0 extent
	var bars []*sensitivity
	var persisting int64
	counts, maps, few := make([]int64, len(regimeWords)), d.newAtlas("regime", "The threshold"), d.newPointSheet()
	maps.level = 1
	crossing := &threshold{document: d}
	err := d.scan(layout.PointsTable, func(r rows) {
		classes, status, numbers := make([]float64, r.len()), r.texts("status"), r.floats("r0")
		for i, name := range r.texts("regime") {
			if classes[i] = math.NaN(); status[i] != failedStatus {
				k := regimeOf(name)
				classes[i] = float64(k)
				counts[k]++
			}
			if name == "bistable" && numbers[i] < 1 {
				persisting++
			}
		}
		columns := [][]float64{numbers, classes}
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
	if r0.n == 0 && len(d.Cases[0].Infected) == 0 {
		d.find("There is no R₀, since the model does not list its infected states.")
	}
	crossing.state()
	d.findRegimes(counts)
	if persisting > 0 {
		d.find("%s infection can persist although R₀ is below 1.", d.atPointsThe(persisting))
	}
	few.show("R₀ and the regime", "The regime says which equilibria are stable.")
	maps.drawAll()
	if err := d.describeEquilibria(&r0); err != nil {
		return err
	}
	d.findSensitivity(bars)
	d.drawSensitivity(bars)
	d.showFailures(&failed)
	return nil
}

// atPointsThe opens a sentence that holds at n of the study's points.
func (d *document) atPointsThe(n int64) string {
	if d.Points == 1 {
		return "The"
	}
	return "At " + count(n, "point") + " the"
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
