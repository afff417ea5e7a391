package layout

import (
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/internal/table"
)

// Floats returns a float column for each name.
func Floats(names ...string) []table.Field { return fields(table.Float, names) }

// Ints returns an integer column for each name.
func Ints(names ...string) []table.Field { return fields(table.Int, names) }

// Texts returns a text column for each name.
func Texts(names ...string) []table.Field { return fields(table.Text, names) }

// Bools returns a boolean column for each name.
func Bools(names ...string) []table.Field { return fields(table.Bool, names) }

func fields(t table.Type, names []string) []table.Field {
	all := make([]table.Field, len(names))
	for i, name := range names {
		all[i] = table.Field{Name: name, Type: t}
	}
	return all
}

// Row is the cells of a row that are still to be filled. Each method fills the
// first of them and returns the rest.
type Row struct{ columns []table.Column }

// NewRow starts a row of a batch that has no leading columns.
func NewRow(b *table.Batch) Row { return Row{b.Columns} }

// Float fills a cell for each value. NaN stands for no value.
func (r Row) Float(values ...float64) Row {
	for i, v := range values {
		r.columns[i].Floats = append(r.columns[i].Floats, v)
	}
	return Row{r.columns[len(values):]}
}

// Int fills an integer cell.
func (r Row) Int(v int64) Row {
	r.columns[0].Ints = append(r.columns[0].Ints, v)
	return r.present()
}

// Text fills a text cell.
func (r Row) Text(v string) Row {
	r.columns[0].Texts = append(r.columns[0].Texts, v)
	return Row{r.columns[1:]}
}

// Bool fills a boolean cell.
func (r Row) Bool(v bool) Row {
	r.columns[0].Bools = append(r.columns[0].Bools, v)
	return r.present()
}

func (r Row) present() Row {
	if c := &r.columns[0]; c.Missing != nil {
		c.Missing = append(c.Missing, false)
	}
	return Row{r.columns[1:]}
}

// Empty leaves a cell of any type without a value.
func (r Row) Empty() Row {
	c := &r.columns[0]
	switch c.Type {
	case table.Float:
		return r.Float(math.NaN())
	case table.Text:
		return r.Text("")
	}
	if c.Missing == nil {
		c.Missing = make([]bool, c.Len())
	}
	if c.Type == table.Int {
		r = r.Int(0)
	} else {
		r = r.Bool(false)
	}
	c.Missing[len(c.Missing)-1] = true
	return r
}

// End leaves the remaining cells without a value.
func (r Row) End() {
	for len(r.columns) > 0 {
		r = r.Empty()
	}
}

// Match refuses a batch that is ragged, or is of none of the given tables.
func Match(b *table.Batch, tables ...table.Schema) error {
	for _, s := range tables {
		if s.Name != b.Name {
			continue
		}
		if len(b.Columns) != len(s.Fields) {
			return fmt.Errorf("table %s has %d columns, not %d", b.Name, len(b.Columns), len(s.Fields))
		}
		for i, f := range s.Fields {
			if b.Columns[i].Field != f {
				return fmt.Errorf("table %s has column %s where %s belongs, or of another type", b.Name, b.Columns[i].Name, f.Name)
			}
		}
		return b.Check()
	}
	return fmt.Errorf("this task has no table %q", b.Name)
}
