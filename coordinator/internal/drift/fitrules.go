package drift

import (
	"math"
	"slices"
	"strings"
	"unique"

	"github.com/fracsweep/fracsweep/internal/table"
)

// The floor of a minimum is flat, so its place is far less sharp than its
// score. By default an estimate may move by 1% of its standard error.
const estimateFactor, mostEstimateShare = 1000, 0.05

// incidental reports a row that records the way a search went. Rounding can
// send a start to another local minimum, or a profile through other points.
// Nothing holds a fit's curve in place between the data.
func (c *comparer) incidental(r row) bool {
	return c.Name == "profiles" || c.Name == "curves" || c.Name == "minima" && c.cell(r, "minimum").number > 0
}

func (c *comparer) fitRule(i int) rule {
	name, share := c.fields[i].Name, min(estimateFactor*c.noise, mostEstimateShare)
	ofError := func(r row, parameter string) float64 {
		if e := c.errors[c.estimateIn(r, parameter)]; e != undetermined {
			return share * float64(e)
		}
		return excused
	}
	switch {
	case c.Name == "starts" && strings.HasSuffix(name, "_first"), c.Name == "data", name == "observed":
		return always(0)
	case c.Name == "starts", c.Name == "minima" && name == "starts":
		return always(excused)
	case c.Name == "comparison" && name == "reached":
		return func(before, _ row) float64 { return 2 + c.size(before, "starts")/5 }
	case c.Name == "fitted" && name == "fitted":
		return func(before, _ row) float64 { return scoreFactor * c.noise * before.peaks[i] }
	case c.Name == "correlations" && name == "correlation":
		return func(before, _ row) float64 {
			if ofError(before, c.cell(before, "parameter").text) == excused || ofError(before, c.cell(before, "other").text) == excused {
				return excused
			}
			return share
		}
	case c.Name == "estimates" && name != "undetermined" && !slices.Contains(c.fitted, name):
		return func(before, _ row) float64 {
			atol := ofError(before, c.cell(before, "parameter").text)
			if atol == excused || name == "value" || name == "std_error" {
				return atol
			}
			// A limit is known to a share of its distance from the estimate.
			return atol + share*finite(before.cells[i].number-c.cell(before, "value").number)
		}
	case c.Name == "minima" && (name == "sse" || name == "loglik"):
		// This table has no column n.
		return func(before, _ row) float64 { return scoreFactor * c.noise * c.size(before, name) }
	case slices.Contains(c.fitted, strings.TrimSuffix(name, "_")) && c.fields[i].Type == table.Float:
		return func(before, _ row) float64 { return ofError(before, strings.TrimSuffix(name, "_")) }
	}
	return c.scoreRule(name)
}

// estimate names one parameter of one fit.
type estimate struct {
	dataset, variant, parameter unique.Handle[string]
	point                       int32
}

func (s *shape) estimateIn(r row, parameter string) estimate {
	return estimate{unique.Make(s.cell(r, "dataset").text), unique.Make(s.cell(r, "variant").text), unique.Make(parameter), int32(s.size(r, "point"))}
}

// standardErrors holds those of a baseline's estimates. The limit on the number
// of fits in a study bounds it.
type standardErrors map[estimate]float32

// undetermined stands for the error of a parameter that the data leave free.
const undetermined = math.MaxFloat32

func readStandardErrors(f folder) (standardErrors, error) {
	t, ok := f.Table("estimates")
	if !ok {
		return nil, nil
	}
	s, found := newShape(f.Manifest, t, t.Schema().Fields), standardErrors{}
	rows := newCursor(f.dir, t, s.fields)
	defer rows.stop()
	for ; !rows.done; rows.advance() {
		e := float32(min(s.size(rows.row, "std_error"), undetermined))
		if s.cell(rows.row, "undetermined").text != "" {
			e = undetermined
		}
		found[s.estimateIn(rows.row, s.cell(rows.row, "parameter").text)] = e
	}
	return found, rows.err
}
