// Package model turns the equations of a compartment model into a program that
// solves eight points of parameter space at once.
//
// A Definition comes from a model file (Parse, Builtin) or is filled in by
// hand. A Spec adds what a study says: parameters, initial values, observables,
// patches, the operator and the scaling. Compile checks the whole and returns a
// Model, which never changes and may be shared. Each goroutine then takes a
// Runner of its own and calls Solve as often as it likes.
//
// The parameters that differ between points are the Spec's Inputs. A point is a
// slice of their values, in that order.
//
// Built-in models are ordinary model files, so yours is as fast as they are.
package model

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/model/internal/program"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// Model is a checked model. It is safe for concurrent use.
type Model struct {
	system     *system.System
	definition *Definition
	scaling    string
	linearise  string
	inputs     []string
	limits     []limit               // those that depend on the point, inlined
	values     map[string]*expr.Node // Spec.Also and the parameters that are constant in time, inlined
	whyUnused  map[string]error
	notes      []string
	travel     []Named
	plan       func() (*program.Plan, error) // made when first needed
}

// Compile checks a Spec: its names, cycles, missing parameters and fixed
// values. It does not refuse what is given in vain; see Unused.
func Compile(spec Spec) (*Model, error) {
	if spec.Definition == nil {
		return nil, errors.New("model: the Spec has no Definition")
	}
	if err := spec.Definition.check(); err != nil {
		return nil, err
	}
	b := newBuilder(spec)
	if err := b.build(); err != nil {
		return nil, err
	}
	values := b.values()
	if b.err != nil {
		return nil, b.err
	}
	inline := b.sys.Inliner(new(expr.Graph))
	for name, n := range values {
		values[name] = inline(n)
	}
	limits, err := b.openLimits(inline)
	if err != nil {
		return nil, err
	}
	m := &Model{
		system: b.sys, definition: spec.Definition, scaling: b.scaling, linearise: spec.Linearise,
		inputs: slices.Clone(spec.Inputs), limits: limits, values: values, notes: b.notes, travel: spec.Patches.travelFormulas(),
	}
	m.plan = sync.OnceValues(func() (*program.Plan, error) { return program.NewPlan(m.system) })
	m.whyUnused = b.unused()
	return m, nil
}

// values resolves all that Model.Value offers.
func (b *builder) values() map[string]*expr.Node {
	values := map[string]*expr.Node{}
	for _, n := range b.spec.Also {
		s := site{scope{patch: b.whole()}, n.Formula, n.Name}
		if values[n.Name] = b.resolve(s); b.sys.Varies(values[n.Name]) {
			b.failAt(s, "%s depends on t; it must be constant in time", n.Name)
		}
	}
	b.excuseOrders()
	for _, p := range b.sys.Parameters {
		if !p.Varies && values[p.Name] == nil {
			values[p.Name] = p.Var
		}
	}
	return values
}

// Definition returns the model as its file gave it. It must not be changed.
func (m *Model) Definition() *Definition { return m.definition }

// Operator returns "caputo", "ode" or "time-change".
func (m *Model) Operator() string { return string(m.system.Operator) }

// Scaling returns "power", "tau" or "none".
func (m *Model) Scaling() string { return m.scaling }

// Inputs names the values of a point.
func (m *Model) Inputs() []string { return slices.Clone(m.inputs) }

// States names the states. With patches they run S_A, S_B, I_A, I_B.
func (m *Model) States() []string {
	list := make([]string, len(m.system.States))
	for i, s := range m.system.States {
		list[i] = s.Name
	}
	return list
}

// Patches names the patches, if the model has any.
func (m *Model) Patches() []string { return slices.Clone(m.system.Patches) }

// Parameters names the parameters in use, each after those that it depends on.
// It leaves out a patch's copy of a formula that was written once for all.
func (m *Model) Parameters() []string {
	var list []string
	for _, p := range m.system.Parameters {
		if !p.Implied {
			list = append(list, p.Name)
		}
	}
	return list
}

// Observables names the observables.
func (m *Model) Observables() []string {
	list := make([]string, len(m.system.Observables))
	for i, o := range m.system.Observables {
		list[i] = o.Name
	}
	return list
}

// IsIncrease reports whether an observable, by its index, is a rise since the previous report.
func (m *Model) IsIncrease(observable int) bool { return m.system.Observables[observable].Increase }

// WhyUnused returns the error with which to refuse an input, parameter or initial
// value that has no effect, and nil for any other name. A fixed order that has
// none gets one of the Notes instead.
func (m *Model) WhyUnused(name string) error { return m.whyUnused[name] }

// Notes lists what is allowed, but may not be what the user meant.
func (m *Model) Notes() []string { return slices.Clone(m.notes) }

// Value returns one of the Spec's Also, or a parameter as typed, at a point.
// With nil values it answers only for what is the same at every point. It
// reports false for a name that is unknown or unused, or that varies in time.
func (m *Model) Value(name string, values []float64) (float64, bool) {
	n := m.values[name]
	switch {
	case n != nil && n.Op == expr.Const:
		return n.Value, true
	case n == nil || m.checkCount(values) != nil:
		return 0, false
	case n.Op == expr.Var:
		return values[m.system.ParameterOf(n).Input], true
	}
	return expr.Eval(n, func(input string) float64 { return values[slices.Index(m.inputs, input)] }), true
}

func (m *Model) checkCount(values []float64) error {
	if len(values) != len(m.inputs) {
		return fmt.Errorf("model: a point has %d values for the %d inputs %v", len(values), len(m.inputs), m.inputs)
	}
	return nil
}

// Equations returns the equations that are solved, one a state, as text such
// as "D^alpha I = beta^alpha*S*I - gamma^alpha*I". Scaling is written out, and
// travel is named. Under time-change, s is the changed time. A last line says
// so if the equations are linearised.
func (m *Model) Equations() []string {
	sys := m.system
	lines := make([]string, len(sys.States))
	for i, s := range sys.States {
		left := "d" + s.Name + "/dt"
		switch {
		case sys.Operator == system.TimeChange:
			left = "d" + s.Name + "/ds"
		case !s.Order.Is(1):
			left = (&expr.Node{Op: expr.Pow, Args: []*expr.Node{{Op: expr.Var, Name: "D"}, s.Order}}).String() + " " + s.Name
		}
		lines[i] = left + " = " + s.Equation.String()
	}
	for _, t := range sys.Travel {
		for p := range sys.Patches {
			lines[t.First+p] += " + arrivals - departures"
		}
	}
	if m.linearise != "" {
		lines = append(lines, "These are linearised about the "+m.linearise+" equilibrium.")
	}
	return lines
}
