// Package layout gives the columns of each result table. The workers that fill
// a table and the coordinator that checks and merges it both take them from here.
package layout

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
)

// Lead is the columns that a study's tables start with: dataset and variant
// where the study has them, the point's number within its case, and each
// parameter that any case sweeps or samples. It is safe to share.
type Lead struct {
	study            *configs.Study
	dataset, variant bool
	point            bool
	axes             []string
	sources          [][]axisSource // by case and axis
}

// axisSource says where a case has the value of an axis: at an index of a
// point's values or, if that is -1 since only other cases vary it, in its model.
type axisSource struct {
	input int
	fixed bool // the model's value is the same at every point
	value float64
}

// NewLead returns the leading columns of a study's tables.
func NewLead(study *configs.Study) *Lead {
	l := &Lead{study: study, point: true}
	l.axes = Union(study, func(c *configs.Case) []string { return c.Design.Names() })
	for i := range study.Cases {
		c := &study.Cases[i]
		l.dataset = l.dataset || c.Dataset != ""
		l.variant = l.variant || c.Variant != ""
		sources := make([]axisSource, len(l.axes))
		for a, input := range Places(l.axes, c.Design.Names()) {
			if sources[a].input = input; input < 0 {
				sources[a].value, sources[a].fixed = c.Model.Value(l.axes[a], nil)
			}
		}
		l.sources = append(l.sources, sources)
	}
	return l
}

// CaseOnly returns a lead with dataset and variant alone.
func (l *Lead) CaseOnly() *Lead {
	return &Lead{study: l.study, dataset: l.dataset, variant: l.variant, sources: make([][]axisSource, len(l.sources))}
}

// Axes returns the parameters that any case sweeps or samples.
func (l *Lead) Axes() []string { return l.axes }

// Width returns the number of leading columns.
func (l *Lead) Width() int { return len(l.labels()) + len(l.axes) }

func (l *Lead) labels() []table.Field {
	var fields []table.Field
	if l.dataset {
		fields = append(fields, Texts("dataset")...)
	}
	if l.variant {
		fields = append(fields, Texts("variant")...)
	}
	if l.point {
		fields = append(fields, Ints("point")...)
	}
	return fields
}

// Schema returns a table of the leading columns and then the given ones. A name
// that is taken gets a trailing underscore, and axes choose last: a swept
// parameter n is "n_" in a table that counts observations as "n".
func (l *Lead) Schema(name string, groups ...[]table.Field) table.Schema {
	labels, axes, rest := l.labels(), Floats(l.axes...), slices.Concat(groups...)
	taken := make(map[string]bool)
	for _, fields := range [][]table.Field{labels, rest, axes} {
		for i := range fields {
			for taken[fields[i].Name] {
				fields[i].Name += "_"
			}
			taken[fields[i].Name] = true
		}
	}
	return table.Schema{Name: name, Fields: slices.Concat(labels, axes, rest)}
}

// Row starts a row of b for a point of case c, and returns the rest of it to be
// filled. Values holds the point's values in the order of its case's design;
// fitted values may follow them.
func (l *Lead) Row(b *table.Batch, c int, point int64, values []float64) Row {
	row := Row{b.Columns}
	if l.dataset {
		row = row.Text(l.study.Cases[c].Dataset)
	}
	if l.variant {
		row = row.Text(l.study.Cases[c].Variant)
	}
	if l.point {
		row = row.Int(point)
	}
	for a, source := range l.sources[c] {
		switch {
		case source.input >= 0:
			row = row.Float(values[source.input])
		case source.fixed:
			row = row.Float(source.value)
		default:
			row = row.Float(derivedValue(&l.study.Cases[c], l.axes[a], values))
		}
	}
	return row
}

// Rows starts n rows of b for one point, and returns the other columns, to each
// of which the caller appends n cells.
func (l *Lead) Rows(b *table.Batch, c int, point int64, values []float64, n int) []table.Column {
	width := l.Width()
	if n > 0 {
		l.Row(b, c, point, values)
		for i := range width {
			lead := &b.Columns[i]
			lead.Floats, lead.Ints, lead.Texts = repeatLast(lead.Floats, n-1), repeatLast(lead.Ints, n-1), repeatLast(lead.Texts, n-1)
		}
	}
	return b.Columns[width:]
}

func repeatLast[T float64 | int64 | string](cells []T, n int) []T {
	if len(cells) == 0 {
		return cells
	}
	last := cells[len(cells)-1]
	cells = slices.Grow(cells, n)
	for range n {
		cells = append(cells, last)
	}
	return cells
}

// derivedValue returns a parameter at a point, or NaN if the case has no such
// parameter, varies it in time or has yet to fit it.
func derivedValue(c *configs.Case, name string, values []float64) float64 {
	values = slices.Clip(values)
	for len(values) < len(c.Model.Inputs()) {
		values = append(values, math.NaN())
	}
	if value, ok := c.Model.Value(name, values); ok {
		return value
	}
	return math.NaN()
}

// Union returns the names that any case has, in order of first appearance.
func Union(study *configs.Study, names func(*configs.Case) []string) []string {
	var all []string
	seen := make(map[string]bool)
	for i := range study.Cases {
		for _, name := range names(&study.Cases[i]) {
			if !seen[name] {
				seen[name] = true
				all = append(all, name)
			}
		}
	}
	return all
}

// Places returns the index in own of each name in all, or -1.
func Places(all, own []string) []int {
	index := make(map[string]int, len(own))
	for i, name := range own {
		index[name] = i + 1
	}
	places := make([]int, len(all))
	for i, name := range all {
		places[i] = index[name] - 1
	}
	return places
}
