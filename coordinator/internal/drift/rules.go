package drift

import (
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/table"
)

// rule returns the default atol of a cell: how far two sound runs may differ
// there, beyond rtol. It returns excused where the cell is not a result.
type rule func(before, after row) float64

const excused = -1

const (
	// Residuals are a small share of a curve's peak, so a score moves by more than the curve.
	scoreFactor = 10
	// Linear algebra is far more accurate than an integration.
	algebraFactor = 0.01
)

func always(atol float64) rule { return func(_, _ row) float64 { return atol } }

func (c *comparer) ruleFor(i int) rule {
	name := c.fields[i].Name
	switch {
	case name == "reason" && c.fields[i].Type == table.Text: // the status counts, and not its wording
		return always(excused)
	case c.before.Task == "fit":
		return c.fitRule(i)
	case c.before.Task == "stability":
		return c.stabilityRule(i)
	case c.hasCurves:
		return c.shareOfPeak(i)
	case c.before.Task == "sweep" && c.Name == "points":
		return c.sweepRule(i)
	}
	return always(0)
}

// shareOfPeak follows the solver, whose error is a share of each state's peak.
func (c *comparer) shareOfPeak(i int) rule {
	return func(before, _ row) float64 { return c.noise * before.peaks[i] }
}

func (c *comparer) sweepRule(i int) rule {
	name := c.fields[i].Name
	if x, ok := strings.CutSuffix(name, "_final"); ok {
		peak := x + "_peak"
		return func(before, _ row) float64 { return c.noise * c.size(before, peak) }
	}
	if x, ok := strings.CutSuffix(name, "_peak_time"); ok {
		peak, final := x+"_peak", x+"_final"
		level := func(r row) bool {
			return math.Abs(c.cell(r, peak).number-c.cell(r, final).number) <= c.noise*c.size(r, peak)
		}
		return func(before, after row) float64 {
			// On a curve that levels off, rounding decides which time is highest.
			if level(before) && level(after) {
				return excused
			}
			return 0
		}
	}
	return c.scoreRule(name)
}

func (c *comparer) scoreRule(name string) rule {
	share := scoreFactor * c.noise
	switch name {
	case "sse", "rmse":
		return func(before, _ row) float64 { return share * c.size(before, name) }
	case "loglik", "aic", "aicc", "bic", "delta_aicc", "weight":
		// A change of a share e in the SSE moves these by up to n e.
		return func(before, _ row) float64 { return share * c.size(before, "n") }
	}
	return always(0)
}

func (c *comparer) stabilityRule(i int) rule {
	name, share := c.fields[i].Name, algebraFactor*c.noise
	switch {
	case strings.HasPrefix(name, "r0_index_"), name == "critical_alpha":
		return always(c.noise)
	case c.Name == "eigenvalues":
		parts := []int{c.byName["real"], c.byName["imag"]}
		return func(before, _ row) float64 { return share * max(before.peaks[parts[0]], before.peaks[parts[1]]) }
	case c.Name == "equilibria" && name != "period":
		// A state that is 0 in theory holds the rounding of the others.
		return func(before, _ row) (atol float64) {
			for _, k := range c.columns {
				if f := c.fields[k.index]; f.Type == table.Float && !slices.Contains([]string{"period", "critical_alpha"}, f.Name) {
					atol = max(atol, algebraFactor*share*finite(before.cells[k.index].number))
				}
			}
			return atol
		}
	}
	return always(0)
}
