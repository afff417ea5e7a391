package model

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// builder flattens a Spec into a system. It keeps its first error, after which
// every formula resolves to NaN at once.
type builder struct {
	spec    Spec
	def     *Definition
	place   fault.Place // of errors that belong to no formula
	scaling string
	patches []string

	g        expr.Graph
	sys      *system.System
	orders   []*expr.Node // as written, whatever the operator; filled on demand
	limits   []limit
	required map[requirement]bool
	notes    []string
	err      error

	variables  map[string]bool // the model's states and outputs
	given      map[string]given
	initials   map[string]Formula
	defined    map[string]*expr.Node
	used       map[string]bool
	overridden map[string]bool // names for which some patch's own value was used
	raisedTo   map[*expr.Node][]*expr.Node

	parsed map[string]*expr.Node
	known  map[meaning]known
	open   map[meaning]bool
	path   []meaning // the open meanings, outermost first
	local  bool      // the innermost one has used a patch's own value
	work   int
}

func newBuilder(spec Spec) *builder {
	b := &builder{
		spec: spec, def: spec.Definition, place: fault.Place{File: spec.File, Line: spec.Line},
		scaling:   orElse(spec.Scaling, orElse(spec.Definition.Scaling, "none")),
		variables: map[string]bool{}, given: map[string]given{}, initials: map[string]Formula{},
		defined: map[string]*expr.Node{}, used: map[string]bool{}, overridden: map[string]bool{},
		raisedTo: map[*expr.Node][]*expr.Node{}, parsed: map[string]*expr.Node{},
		required: map[requirement]bool{}, known: map[meaning]known{}, open: map[meaning]bool{},
	}
	if given := slices.Concat(spec.Parameters, spec.Initial); b.place.File == "" && len(given) > 0 {
		b.place = given[0].place()
	}
	b.sys = &system.System{Operator: system.Operator(orElse(spec.Operator, "caputo")), Time: b.g.Var("t", system.TimeSlot)}
	return b
}

func (b *builder) build() error {
	for _, step := range []func(){
		b.checkChoices, b.checkPatches, b.layOutStates, b.collect, b.setOrders, b.setEquations, b.setFlows,
		b.setTravel, b.setInitial, b.setOutputs, b.setObservables, b.checkRates, b.checkOutflows, b.checkCompartments,
	} {
		if step(); b.err != nil {
			return b.err
		}
	}
	return nil
}

func (b *builder) checkChoices() {
	switch operator := string(b.sys.Operator); {
	case !slices.Contains(operators, operator):
		b.fail(fault.At(b.place, "unknown operator %q; choose one of %s", operator, strings.Join(operators, ", ")))
	case !slices.Contains(scalings, b.scaling):
		b.fail(fault.At(b.place, "unknown scaling %q; choose one of %s", b.scaling, strings.Join(scalings, ", ")))
	case b.scaling == "power" && len(b.def.Rates) == 0:
		b.fail(fault.At(b.def.at("scaling"), "scaling is power, but the model lists no rates to raise; add rates: [...] to it, or use scaling: none"))
	}
}

func (b *builder) layOutStates() {
	for _, name := range slices.Concat(b.def.States, names(b.def.Outputs)) {
		b.variables[name] = true
	}
	taken := map[string]bool{}
	for _, base := range b.def.States {
		for p := range b.copies() {
			name := b.inPatch(base, p)
			if taken[name] || name != base && b.variables[name] {
				b.fail(fault.At(b.def.at("states"), "the state %s in the patch %s is called %s, as is another; rename one", base, b.patches[p], name))
			}
			taken[name] = true
			b.sys.States = append(b.sys.States, system.State{
				Name: name, Base: base, Patch: p, Infected: slices.Contains(b.def.Infected, base),
				Var: b.g.Var(name, b.sys.Slots()), Equation: b.g.Const(0),
			})
		}
	}
	b.orders = make([]*expr.Node, len(b.sys.States))
}

func (b *builder) stateIndex(base string, patch int) int {
	if base == "" {
		return system.Outside
	}
	return slices.Index(b.def.States, base)*b.copies() + patch
}

func (b *builder) stateNames() []string {
	list := make([]string, len(b.sys.States))
	for i, s := range b.sys.States {
		list[i] = s.Name
	}
	return list
}

// order returns the order of state i as it is written.
func (b *builder) order(i int) *expr.Node {
	if b.orders[i] == nil {
		state := b.sys.States[i]
		formula, ok := find(b.def.Orders, state.Base)
		if !ok {
			formula = Formula{Text: "alpha", File: b.place.File, Line: b.place.Line}
		}
		s := site{scope{patch: state.Patch}, formula, "the order of " + state.Name}
		n := b.resolve(s)
		if b.sys.Varies(n) {
			b.failAt(s, "%s, %s, depends on t; an order must be constant in time", s.label, n)
		}
		if p := b.sys.ParameterOf(n); p != nil {
			s.label, s.Formula = "the order "+p.Name, b.formulaOf(p.Name, formula.Text)
		}
		b.require(unitOrder, s.label, n, s.Formula)
		b.orders[i] = n
	}
	return b.orders[i]
}

func (b *builder) setOrders() {
	for i := range b.sys.States {
		state := &b.sys.States[i]
		if state.Order = b.g.Const(1); b.sys.Operator != system.ODE {
			state.Order = b.order(i)
		}
		if first := b.sys.States[0]; b.sys.Operator == system.TimeChange && state.Order != first.Order {
			b.fail(fault.At(b.def.at("orders"), "the operator time-change runs all states on one clock, but %s has the order %s and %s has %s; give them one order, or use the operator caputo",
				first.Name, first.Order, state.Name, state.Order))
		}
	}
}

// term resolves a formula that stands in the equation of state i, and scales it.
func (b *builder) term(i int, s site) *expr.Node {
	s.patch = b.sys.States[i].Patch
	if b.scaling == "power" {
		s.order = b.order(i)
	}
	return b.g.Mul(b.tauFactor(i), b.resolve(s))
}

// tauFactor returns tau^(1-order) under tau scaling, and otherwise 1.
func (b *builder) tauFactor(i int) *expr.Node {
	if b.scaling != "tau" {
		return b.g.Const(1)
	}
	tau := b.resolve(site{scope{patch: b.sys.States[i].Patch}, Formula{"tau", b.place.File, b.place.Line}, "scaling: tau"})
	b.require(positive, "the time constant "+tau.Name, tau, b.formulaOf(tau.Name, "tau"))
	return b.g.Op(expr.Pow, tau, b.g.Sub(b.g.Const(1), b.order(i)))
}

func (b *builder) setEquations() {
	for i := range b.sys.States {
		state := &b.sys.States[i]
		if f, ok := find(b.def.Equations, state.Base); ok {
			state.Equation = b.term(i, site{scope{role: inEquation}, f, "the equation of " + state.Base})
		}
		if f, ok := find(b.def.Infections, state.Base); ok {
			state.Infection = b.term(i, site{scope{role: inEquation}, f, "the infections of " + state.Base})
		}
	}
}

func (b *builder) setFlows() {
	infects := b.def.infects()
	for _, f := range b.def.Flows {
		s := site{scope{role: inEquation}, f.Rate, "the flow from " + orElse(f.From, "outside") + " to " + orElse(f.To, "outside")}
		for p := 0; p < b.copies() && b.err == nil; p++ {
			flow := system.Flow{From: b.stateIndex(f.From, p), To: b.stateIndex(f.To, p)}
			if flow.To != system.Outside {
				to := &b.sys.States[flow.To]
				flow.Rate = b.term(flow.To, s)
				to.Equation = b.g.Add(to.Equation, flow.Rate)
				if infects(f) {
					to.Infection = b.g.Add(cmp.Or(to.Infection, b.g.Const(0)), flow.Rate)
				}
			}
			if flow.From != system.Outside {
				from := &b.sys.States[flow.From]
				flow.Rate = b.term(flow.From, s)
				from.Equation = b.g.Sub(from.Equation, flow.Rate)
			}
			b.sys.Flows = append(b.sys.Flows, flow)
		}
	}
}

// initial returns the initial value of state i, or nil if none is given.
func (b *builder) initial(i int) *expr.Node {
	state := b.sys.States[i]
	formula, ok := b.initials[state.Name]
	if !ok {
		if formula, ok = b.initials[state.Base]; !ok {
			return nil
		}
	}
	s := site{scope{role: inInitial, patch: state.Patch}, formula, "the initial value of " + state.Name}
	return b.remember(meaning{name: state.Name, scope: s.scope}, s, func() *expr.Node {
		n := b.resolve(s)
		b.require(finite, s.label, n, formula)
		return n
	})
}

func (b *builder) setInitial() {
	at := b.place
	for _, n := range slices.Backward(b.spec.Initial) {
		b.initials[n.Name], at = n.Formula, n.place()
	}
	for i, state := range b.sys.States {
		if b.sys.States[i].Initial = b.initial(i); b.sys.States[i].Initial != nil || b.spec.InitialOptional {
			continue
		}
		mend := "; add it to initial"
		if state.Name != state.Base {
			mend += ", or " + state.Base + " for all patches"
		}
		for _, n := range b.spec.Initial {
			base, _ := b.split(n.Name)
			if near := fault.Suggest(n.Name, []string{state.Name, state.Base}); near != "" && !b.variables[n.Name] && !b.variables[base] {
				at, mend = n.place(), ", and initial gives "+n.Name+", which is no state"+near
			}
		}
		b.fail(fault.At(at, "the state %q has no initial value%s", state.Name, mend))
		return
	}
}

func (b *builder) setOutputs() {
	for _, o := range b.def.Outputs {
		for p := 0; p < b.copies() && b.err == nil; p++ {
			n := b.variable(o.Name, site{scope{role: inEquation, patch: p}, o.Formula, "the output " + o.Name})
			if errors.Is(b.err, errManyOrders) {
				b.err = nil // it has a value within each equation, but none of its own
				continue
			}
			b.sys.Outputs = append(b.sys.Outputs, system.Quantity{Name: b.inPatch(o.Name, p), Value: n})
		}
	}
}

func (b *builder) setObservables() {
	if len(b.spec.Observe) == 0 {
		for _, state := range b.sys.States {
			b.sys.Observables = append(b.sys.Observables, system.Quantity{Name: state.Name, Value: state.Var})
		}
	}
	taken := map[string]bool{}
	add := func(o Observable, name string, n *expr.Node) {
		if taken[name] {
			b.fail(fault.At(o.place(), "two observables are called %q; rename one", name))
		}
		taken[name] = true
		b.sys.Observables = append(b.sys.Observables, system.Quantity{Name: name, Value: n, Increase: o.Increase})
	}
	for _, o := range b.spec.Observe {
		if b.err != nil {
			return
		}
		s := site{scope{role: inEquation, patch: b.whole()}, o.Formula, "the observable " + o.Name}
		if n := b.resolve(s); !errors.Is(b.err, errNeedsPatch) {
			add(o, o.Name, n)
			continue
		}
		b.err = nil
		for s.patch = range b.patches {
			add(o, b.inPatch(o.Name, s.patch), b.resolve(s))
		}
	}
}
