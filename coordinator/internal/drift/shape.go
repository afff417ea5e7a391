package drift

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/table"
)

// ownKeys lists what tells the rows of one point apart. The rows of a table
// that is not listed are paired in order.
var ownKeys = map[string][]string{
	"trajectories": {"t"},
	"summary":      {"t"},
	"paths":        {"path", "t"},
	"data":         {"observable", "t"},
	"fitted":       {"observable", "t"},
	"curves":       {"observable", "t"},
	"equilibria":   {"equilibrium"},
	"eigenvalues":  {"equilibrium"},
	"starts":       {"start"},
	"minima":       {"minimum"},
	"estimates":    {"parameter"},
	"correlations": {"parameter", "other"},
	"profiles":     {"parameter"},
}

var curveTables = []string{"trajectories", "summary", "paths", "fitted", "eigenvalues"}

// shape says which columns of a table identify a row. A point is known by its
// parameters and not by its number, which moves when an axis gains a value.
type shape struct {
	fields []table.Field
	key    []int
	label  []int // the key, and the point's number
	curve  []int // the key without the time

	hasCurves bool
	byName    map[string]int
	fitted    []string // the parameters that any case fits
}

func newShape(m *output.Manifest, t output.Table, fields []table.Field) shape {
	s := shape{fields: fields, hasCurves: slices.Contains(curveTables, t.Name), byName: map[string]int{}}
	for i, f := range fields {
		s.byName[f.Name] = i
	}
	var axes []string
	for _, c := range m.Cases {
		for _, p := range c.Parameters {
			if p.Kind == output.Fitted {
				s.fitted = append(s.fitted, p.Name)
			} else if !slices.Contains(axes, p.Name) {
				axes = append(axes, p.Name)
			}
		}
	}
	names := []string{"dataset", "variant"}
	point := slices.Index(t.Columns, output.Column{Name: "point", Type: table.Int})
	if point >= 0 {
		// The axes follow the point's number, though perhaps not under their own names.
		for i, column := range t.Columns[point+1 : min(point+1+len(axes), len(t.Columns))] {
			if !slices.Contains(s.fitted, axes[i]) {
				names = append(names, column.Name)
			}
		}
	}
	for i, f := range fields {
		isLabel := f.Name == "dataset" || f.Name == "variant"
		switch {
		case isLabel && f.Type != table.Text: // a state of that name
		case slices.Contains(names, f.Name) || slices.Contains(ownKeys[t.Name], f.Name):
			s.key, s.label = append(s.key, i), append(s.label, i)
			if f.Name != "t" {
				s.curve = append(s.curve, i)
			}
		case f.Name == "point" && point >= 0:
			s.label, s.curve = append(s.label, i), append(s.curve, i)
		}
	}
	return s
}

// cell returns a row's cell in the named column, which is empty if there is no such column.
func (s *shape) cell(r row, name string) cell {
	if i, ok := s.byName[name]; ok {
		return r.cells[i]
	}
	return cell{number: math.NaN()}
}

// size returns the magnitude of a row's number, or 0 if that is not finite.
func (s *shape) size(r row, name string) float64 { return finite(s.cell(r, name).number) }

func finite(v float64) float64 {
	if v = math.Abs(v); v <= math.MaxFloat64 {
		return v
	}
	return 0
}
