package model

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// The checks here look for slips that leave a model solvable, and so would
// otherwise show only in its numbers.

func (b *builder) note(at fault.Place, format string, args ...any) {
	if text := fault.At(at, format, args...).Error(); !slices.Contains(b.notes, text) {
		b.notes = append(b.notes, text)
	}
}

// checkRates looks for listed rates that power scaling does not raise.
func (b *builder) checkRates() {
	at := b.def.at("rates")
	if len(b.def.Rates) > 0 && b.spec.Scaling == "" && b.def.Scaling == "" {
		b.note(at, "the model lists rates but no scaling, so they are used as typed; add scaling: power to raise them to the order, or scaling: none")
	}
	if b.scaling != "power" {
		return
	}
	var unraised []string
	raised := map[string]bool{}
	for _, p := range b.sys.Parameters {
		base, _ := b.split(p.Name)
		if p.Raised {
			raised[p.Name], raised[base] = true, true
		} else if p.Name != "alpha" {
			unraised = append(unraised, p.Name)
		}
	}
	for _, rate := range b.def.Rates {
		switch near := fault.Suggest(rate, unraised); {
		case raised[rate]:
		case b.used[rate] || b.overridden[rate]:
			b.note(at, "the rate %s stands in no equation or flow, so it is not raised to the order; list in rates the parameter that is computed from it", rate)
		case !b.has(rate) && near != "":
			b.fail(fault.At(at, "%q in rates is not a parameter of the model%s", rate, near))
		case !b.has(rate):
			b.note(at, "%q in rates is not a parameter of the model; correct or remove it", rate)
		}
	}
}

// checkOutflows looks for a rate a head in place of the whole flow.
func (b *builder) checkOutflows() {
	for i, f := range b.def.Flows {
		flow := b.sys.Flows[i*b.copies()]
		if flow.From == system.Outside || flow.Rate.Is(0) || slices.Contains(expr.Sorted(flow.Rate), b.sys.States[flow.From].Var) {
			continue
		}
		b.note(f.Rate.place(), "the flow from %s does not depend on %[1]s, and can take it below 0; rate is the whole flow, so for a rate a head write (%s)*%[1]s", f.From, f.Rate.Text)
	}
}

// checkCompartments looks for one that starts below zero at every point.
func (b *builder) checkCompartments() {
	const rounding = 1e-12 // as of 1 - 0.9 - 0.1
	if len(b.def.Flows) == 0 && len(b.def.Infected) == 0 {
		return
	}
	inline := b.sys.Inliner(new(expr.Graph))
	var starts []float64
	size := 0.0
	for _, state := range b.sys.States {
		start := 0.0
		if state.Initial != nil {
			start = inline(state.Initial).Value // 0 unless it is a constant
		}
		starts, size = append(starts, start), max(size, start)
	}
	if i := slices.IndexFunc(starts, func(x float64) bool { return x < -rounding*size }); i >= 0 {
		state := b.sys.States[i]
		given, own := b.initials[state.Name]
		if !own {
			given = b.initials[state.Base]
		}
		b.note(given.place(), "%s starts at %g, below 0; check that the initial values are all counts or all shares", state.Name, starts[i])
	}
}
