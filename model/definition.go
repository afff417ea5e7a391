package model

import (
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// maxStates is the most states that a model may have, over all its patches.
const maxStates = 4096

// Formula is an expression and where it was written. File and Line serve only
// to place errors, and may be left empty.
type Formula struct {
	Text string
	File string
	Line int
}

func (f Formula) place() fault.Place { return fault.Place{File: f.File, Line: f.Line} }

// Named is a formula with a name.
type Named struct {
	Name string
	Formula
}

// Flow moves Rate a unit of time from one state to another. An empty From is
// an inflow, and an empty To an outflow.
type Flow struct {
	From, To string
	Rate     Formula
}

// Parameter describes a parameter to the model's users.
type Parameter struct {
	Name, Meaning, Unit string
	// Default, unless its Text is empty, holds where a study gives no value.
	Default Formula
}

// Definition is a model as its file gives it: Flows or Equations, not both.
type Definition struct {
	Name, Description, Source string

	States []string
	// Infected lists the states that R0 counts.
	Infected []string
	// Rates lists the parameters that power scaling raises to an order.
	Rates []string
	// Scaling is "power", "tau" or "none". Empty means none.
	Scaling string

	Flows     []Flow
	Equations []Named
	// Infections gives the new infections entering each infected state. For
	// Flows it defaults to those from uninfected states into infected ones or,
	// if there are none, to the inflows of the infected states.
	Infections []Named
	// Orders gives a state's order. The default is the parameter alpha.
	Orders []Named
	// Outputs are derived values that equations and observables may use.
	Outputs    []Named
	Parameters []Parameter

	places map[string]fault.Place // of the keys of the file
}

var (
	scalings  = []string{"power", "tau", "none"}
	operators = []string{"caputo", "ode", "time-change"}
)

func names(list []Named) []string {
	all := make([]string, len(list))
	for i, n := range list {
		all[i] = n.Name
	}
	return all
}

func find(list []Named, name string) (Formula, bool) {
	for _, n := range list {
		if n.Name == name {
			return n.Formula, true
		}
	}
	return Formula{}, false
}

// at returns the place of a key, or else of the whole model.
func (d *Definition) at(key string) fault.Place {
	if p, ok := d.places[key]; ok {
		return p
	}
	return d.places[""]
}

// check tests all that can be known without a study.
func (d *Definition) check() error {
	switch {
	case len(d.States) == 0:
		return fault.At(d.at("states"), "the model has no states; list them, as in states: [S, I, R]")
	case len(d.States) > maxStates:
		return fault.At(d.at("states"), "%d states are over the limit of %d", len(d.States), maxStates)
	case len(d.Flows) > 0 && len(d.Equations) > 0:
		return fault.At(d.at("equations"), "the model has both flows and equations; keep one of them")
	case len(d.Flows) == 0 && len(d.Equations) == 0:
		return fault.At(d.at("equations"), "the model needs equations or flows")
	}
	for _, check := range []func() error{d.checkNames, d.checkStateKeys, d.checkFlows} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func checkName(at fault.Place, kind, name string) error {
	switch {
	case name == "t":
		return fault.At(at, `"t" is time, so no %s can have that name; rename it`, kind)
	case strings.ContainsAny(name, ", ") && kind == "state":
		return fault.At(at, "%q cannot name a state; write a list with brackets and commas, as in [S, I, R]", name)
	case !expr.IsName(name):
		return fault.At(at, "%q cannot name a %s; use letters, digits and _, starting with a letter", name, kind)
	}
	return nil
}

func (d *Definition) checkNames() error {
	described := make([]string, len(d.Parameters))
	for i, p := range d.Parameters {
		described[i] = p.Name
	}
	type entry struct{ key, kind string }
	seen := map[string]entry{}
	for _, group := range []struct {
		entry
		names []string
	}{
		{entry{"states", "state"}, d.States}, {entry{"outputs", "model output"}, names(d.Outputs)},
		{entry{"rates", "parameter"}, d.Rates}, {entry{"parameters", "parameter"}, described},
	} {
		for _, name := range group.names {
			if err := checkName(d.at(group.key), group.kind, name); err != nil {
				return err
			}
			if old, ok := seen[name]; ok && old.key == group.key {
				return fault.At(d.at(group.key), "%q is listed twice in %s; keep one", name, group.key)
			} else if ok && old.kind != group.kind {
				return fault.At(d.at(group.key), "%q is in both %s and %s; rename one", name, old.key, group.key)
			}
			seen[name] = group.entry
		}
	}
	return nil
}

func (d *Definition) checkState(at fault.Place, key, name string) error {
	if slices.Contains(d.States, name) {
		return nil
	}
	mend := "; add it to states"
	if !expr.IsName(name) || key == "travel" || key == "infected" {
		mend = "; they are " + strings.Join(d.States[:min(len(d.States), 20)], ", ")
	}
	return fault.At(at, "%q in %s is not one of the states%s", name, key, orElse(fault.Suggest(name, d.States), mend))
}

func orElse(text, fallback string) string {
	if text == "" {
		return fallback
	}
	return text
}

func (d *Definition) checkStateKeys() error {
	for _, name := range d.Infected {
		if err := d.checkState(d.at("infected"), "infected", name); err != nil {
			return err
		}
	}
	for i, list := range [][]Named{d.Equations, d.Infections, d.Orders} {
		for _, n := range list {
			if err := d.checkState(n.place(), [...]string{"equations", "infections", "orders"}[i], n.Name); err != nil {
				return err
			}
		}
	}
	for _, n := range d.Infections {
		if !slices.Contains(d.Infected, n.Name) {
			return fault.At(n.place(), "new infections enter %q, which is not listed in infected; add it there", n.Name)
		}
	}
	for _, name := range d.States {
		if _, ok := find(d.Equations, name); !ok && len(d.Flows) == 0 {
			return fault.At(d.at("equations"), "the state %q has no equation; add one, or remove it from states", name)
		}
	}
	return nil
}

func (d *Definition) checkFlows() error {
	for _, f := range d.Flows {
		if f.From == f.To {
			return fault.At(f.Rate.place(), `a flow needs "from", "to" or both, and they must differ`)
		}
		for _, name := range [...]string{f.From, f.To} {
			if err := d.checkState(f.Rate.place(), "flows", name); name != "" && err != nil {
				return err
			}
		}
	}
	return nil
}

// infects returns a test of whether a flow is a new infection.
func (d *Definition) infects() func(Flow) bool {
	infected := func(name string) bool { return slices.Contains(d.Infected, name) }
	contagion := func(f Flow) bool { return f.From != "" && !infected(f.From) && infected(f.To) }
	switch {
	case len(d.Infections) > 0:
		return func(Flow) bool { return false }
	case slices.ContainsFunc(d.Flows, contagion):
		return contagion
	}
	return func(f Flow) bool { return f.From == "" && infected(f.To) }
}
