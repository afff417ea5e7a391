package model

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
)

// Formulas returns what Equations leaves open, as text for a reader: the
// parameters that follow t or an input, travel, the observables that are not
// simply states, and the initial values.
func (m *Model) Formulas() []Named {
	var list []Named
	for _, p := range m.system.Parameters {
		if _, fixed := m.Value(p.Name, nil); p.Input < 0 && !fixed {
			list = append(list, worded(p.Name, p.Value.String()))
		}
	}
	list = append(list, m.travel...)
	for _, o := range m.system.Observables {
		switch {
		case o.Increase:
			list = append(list, worded(o.Name, "increase of "+o.Value.String()))
		case o.Value.Op != expr.Var || o.Value.Name != o.Name:
			list = append(list, worded(o.Name, o.Value.String()))
		}
	}
	for _, s := range m.system.States {
		if s.Initial != nil {
			list = append(list, worded("initial "+s.Name, s.Initial.String()))
		}
	}
	return list
}

func worded(name, text string) Named { return Named{Name: name, Formula: Formula{Text: text}} }

// travelFormulas gives travel as it was written, and not for each pair of patches.
func (p *Patches) travelFormulas() []Named {
	if p == nil {
		return nil
	}
	words := func(t Travel) string {
		if t.Matrix != nil {
			return "a matrix"
		}
		return t.Text
	}
	list := []Named{worded("travel", words(p.Travel))}
	for _, t := range p.TravelByState {
		list = append(list, worded("travel of "+t.State, words(t.Travel)))
	}
	return slices.DeleteFunc(list, func(n Named) bool { return n.Text == "" })
}
