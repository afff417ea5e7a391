package datafile

import (
	"math"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// formula is a column, or an expression of columns.
type formula struct {
	Setting
	tree    *expr.Node // nil for a plain column
	inputs  []input
	scratch map[string]float64
}

type input struct {
	name    string
	column  int
	numbers *numbers
}

// namesIn returns the column names that a setting may refer to.
func namesIn(text string) []string {
	if tree, err := expr.Parse(text); err == nil && tree.Op != expr.Var {
		return append(expr.Names(tree), text)
	}
	return []string{text}
}

// formula resolves a setting. A column's name wins over an expression, so that
// "cases/100k" can be one.
func (t *Table) formula(s Setting, missing []string) (*formula, error) {
	f := &formula{Setting: s, scratch: map[string]float64{}}
	names := []string{s.Text}
	if tree, err := expr.Parse(s.Text); err == nil && t.Find(s.Text) < 0 {
		f.tree, names = tree, expr.Names(tree)
	} else if t.Find(s.Text) < 0 && strings.ContainsAny(s.Text, "*+^") {
		return nil, fault.At(s.Place, "%q is neither a column of %s nor an expression: %v", s.Text, t.File, err)
	}
	for _, name := range names {
		if f.tree != nil && name == "pi" && t.Find(name) < 0 {
			f.scratch[name] = math.Pi
			continue
		}
		column, err := t.columnFor(Setting{name, s.Place})
		if err != nil {
			return nil, err
		}
		f.inputs = append(f.inputs, input{name, column, t.numbersIn(missing, column)})
	}
	return f, nil
}

// columnFor is Column, with the place of the setting ahead of any error.
func (t *Table) columnFor(s Setting) (int, error) {
	column, err := t.Column(s.Text)
	if err != nil && s.Place != (fault.Place{}) {
		err = fault.At(s.Place, "%v", err)
	}
	return column, err
}

// at returns the value in a row, which is NaN if any of its cells has none.
func (f *formula) at(t *Table, row int) (float64, error) {
	for _, in := range f.inputs {
		v, err := in.numbers.at(row, in.column)
		if err != nil || math.IsNaN(v) || f.tree == nil {
			return v, err
		}
		f.scratch[in.name] = v
	}
	v := expr.Eval(f.tree, func(name string) float64 { return f.scratch[name] })
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fault.At(t.Place(row), "%s comes to %v in this row", f.Text, v)
	}
	return v, nil
}

// readMonths lets the name of a month stand for its number.
func (f *formula) readMonths() {
	for _, in := range f.inputs {
		in.numbers.months = true
	}
}
