package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// given is a parameter as the study, or the model's default, gives it.
type given struct {
	Formula
	input int // -1 unless it is an input
}

// collect gathers the parameters, and checks their names and their syntax.
func (b *builder) collect() {
	for _, p := range b.spec.Parameters {
		if _, twice := b.given[p.Name]; twice {
			b.fail(fault.At(p.place(), "the parameter %q is given twice; keep one", p.Name))
		}
		b.given[p.Name] = given{p.Formula, -1}
	}
	for i, name := range b.spec.Inputs {
		old, ok := b.given[name]
		if !ok {
			old.Formula = Formula{File: b.place.File, Line: b.place.Line}
		} else if old.input >= 0 {
			b.fail(fault.At(old.place(), "the parameter %q is given twice; keep one", name))
		}
		b.given[name] = given{old.Formula, i}
	}
	for _, name := range slices.Concat(b.spec.Inputs, names(b.spec.Parameters)) {
		b.checkGiven(name, b.given[name])
	}
	for _, p := range b.def.Parameters {
		if _, ok := b.given[p.Name]; !ok && p.Default.Text != "" {
			b.given[p.Name] = given{p.Default, -1}
		}
	}
}

func (b *builder) checkGiven(name string, g given) {
	base, _ := b.split(name)
	if b.variables[name] || b.variables[base] {
		b.fail(fault.At(g.place(), "the parameter %q has the name of a state or output of the model; rename it, or move it to initial", name))
	}
	if err := checkName(g.place(), "parameter", base); err != nil {
		b.fail(err)
	}
	if _, err := g.parse("the parameter " + name); g.input < 0 && err != nil {
		b.fail(err)
	}
}

// parameter returns the variable that a name means in a scope, or nil.
func (b *builder) parameter(name string, s site) *expr.Node {
	if len(b.patches) > 0 && s.patch != everywhere && name != s.shadowed {
		if own := b.inPatch(name, s.patch); b.has(own) {
			b.local, b.overridden[name] = true, true
			return b.define(own, scope{patch: s.patch, shadowed: name}, false)
		}
	}
	if !b.has(name) {
		return nil
	}
	if base, patch := b.split(name); patch != everywhere {
		return b.define(name, scope{patch: patch, shadowed: base}, false)
	}
	return b.define(name, scope{patch: s.patch}, true)
}

func (b *builder) has(name string) bool {
	_, ok := b.given[name]
	return ok
}

// define returns the variable of a parameter. One that is shared by all patches
// gets a copy for each patch whose own values enter its formula.
func (b *builder) define(name string, in scope, shared bool) *expr.Node {
	g := b.given[name]
	s := site{in, g.Formula, "the parameter " + name}
	b.used[name] = true
	return b.remember(meaning{name: name, scope: in}, s, func() *expr.Node {
		p := system.Parameter{Name: name, Input: g.input}
		if g.input < 0 {
			p.Value = b.resolve(s)
			p.Varies = b.sys.Varies(p.Value)
		}
		if b.local = b.local && shared; b.local {
			p.Name, p.Implied = b.inPatch(name, in.patch), true
		}
		if old, ok := b.defined[p.Name]; ok && b.sys.ParameterOf(old).Value == p.Value {
			return old
		}
		if b.err != nil {
			return b.fail(nil)
		}
		p.Var = b.g.Var(p.Name, b.sys.Slots())
		b.defined[p.Name] = p.Var
		b.sys.Parameters = append(b.sys.Parameters, p)
		b.require(finite, "the parameter "+p.Name, p.Var, g.Formula)
		return p.Var
	})
}

var errManyOrders = errors.New("the order to raise it to is unclear")

// scaled returns a parameter's value in a scope: v, raised if it is a rate.
func (b *builder) scaled(v *expr.Node, name string, s site) *expr.Node {
	if b.scaling != "power" || s.role < inTravel || b.err != nil {
		return v
	}
	rate, patch := name, s.patch
	if !slices.Contains(b.def.Rates, rate) {
		if rate, patch = b.split(name); !slices.Contains(b.def.Rates, rate) {
			return v
		}
	}
	order := s.order
	if order == nil {
		orders := b.ordersOf(v, patch)
		if len(orders) != 1 {
			err := fault.At(s.place(), "%s uses the rate %s, but the equations have different orders", s.label, name)
			return b.fail(fmt.Errorf("%w, so %w; add a parameter such as scaled: %s^alpha, and use that", err, errManyOrders, name))
		}
		order = orders[0]
	} else if !slices.Contains(b.raisedTo[v], order) {
		b.raisedTo[v] = append(b.raisedTo[v], order)
	}
	if p := b.sys.ParameterOf(v); !p.Raised {
		p.Raised = true
		b.require(raisable, "the rate "+p.Name, b.g.Op(expr.If, b.g.Op(expr.Less, order, b.g.Const(1)), v, b.g.Const(0)), b.formulaOf(p.Name, name))
	}
	return b.g.Op(expr.Pow, v, order)
}

func (b *builder) formulaOf(own, shared string) Formula {
	if b.has(own) {
		return b.given[own].Formula
	}
	return b.given[shared].Formula
}

// ordersOf lists the orders that a rate could take outside the equations: of
// those in the patch, the ones that it is raised to, or all if there are none.
func (b *builder) ordersOf(rate *expr.Node, patch int) []*expr.Node {
	var all, raised []*expr.Node
	for i, state := range b.sys.States {
		if order := b.order(i); (patch == everywhere || patch == state.Patch) && !slices.Contains(all, order) {
			all = append(all, order)
			if slices.Contains(b.raisedTo[rate], order) {
				raised = append(raised, order)
			}
		}
	}
	if len(raised) > 0 {
		return raised
	}
	return all
}

// unused finds what the study gives in vain, with the reason to refuse each.
func (b *builder) unused() map[string]error {
	why := map[string]error{}
	add := func(name string, err error) {
		if _, ok := why[name]; !ok {
			why[name] = err
		}
	}
	var needed []string
	for _, p := range b.sys.Parameters {
		needed = append(needed, p.Name)
	}
	for _, name := range slices.Concat(b.spec.Inputs, names(b.spec.Parameters)) {
		if g := b.given[name]; !b.used[name] && (g.input >= 0 || !b.overridden[name]) {
			add(name, fault.At(g.place(), "the parameter %q is not used%s", name, b.mendUnused(name, needed)))
		}
	}
	for _, n := range b.spec.Initial {
		if base, _ := b.split(n.Name); !slices.Contains(b.def.States, n.Name) && !slices.Contains(b.def.States, base) {
			add(n.Name, fault.At(n.place(), "%q in initial is not a state of the model%s", n.Name, b.mendUnused(n.Name, b.def.States)))
		}
	}
	return why
}

func (b *builder) mendUnused(name string, known []string) string {
	if b.variables[name] {
		return "; it follows from the states, so remove it"
	}
	if b.overridden[name] {
		return ", since every patch has its own; remove it"
	}
	for i, r := range name {
		if base := name[:i]; r == '_' && len(b.patches) > 0 && (b.overridden[base] || b.used[base] || b.variables[base]) {
			return fmt.Sprintf(": unknown patch %q%s", name[i+1:], orElse(fault.Suggest(name[i+1:], b.patches), "; add it to the names in patches"))
		}
	}
	if name == "alpha" {
		return " as an order or by the scaling, so varying it changes nothing; remove it"
	}
	return orElse(fault.Suggest(name, known), "; remove it")
}

// excuseOrders accepts fixed orders that nothing uses, and notes them: that
// lets one study switch between operators.
func (b *builder) excuseOrders() {
	candidates := []string{"alpha"}
	for _, o := range b.def.Orders {
		if n, err := expr.Parse(o.Text); err == nil {
			candidates = append(candidates, expr.Names(n)...)
		}
	}
	for _, name := range candidates {
		if g, ok := b.given[name]; !ok || g.input >= 0 || b.used[name] || b.overridden[name] {
			continue
		}
		v := b.parameter(name, site{scope: scope{patch: b.whole()}})
		if b.err == nil && !b.sys.ParameterOf(v).Value.Is(1) {
			b.note(b.given[name].place(), "%s has no effect: it is the order of no equation, and scales nothing", name)
		}
	}
}
