package model

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// MaxPatches is the most patches that a model may have.
const MaxPatches = 1024

// copies returns the number of copies of the model.
func (b *builder) copies() int { return max(1, len(b.patches)) }

// whole returns the patch of a formula that is about the whole model.
func (b *builder) whole() int {
	if len(b.patches) == 0 {
		return 0
	}
	return everywhere
}

// inPatch returns a name's form in a patch.
func (b *builder) inPatch(name string, patch int) string {
	if len(b.patches) == 0 {
		return name
	}
	return name + "_" + b.patches[patch]
}

// split parts beta_A into beta and the patch A. The longest patch name wins.
func (b *builder) split(name string) (base string, patch int) {
	for i, r := range name {
		if r == '_' && i > 0 {
			if p := slices.Index(b.patches, name[i+1:]); p >= 0 {
				return name[:i], p
			}
		}
	}
	return name, everywhere
}

func (b *builder) patchesPlace() fault.Place {
	return cmp.Or(fault.Place{File: b.spec.Patches.File, Line: b.spec.Patches.Line}, b.place)
}

func (b *builder) checkPatches() {
	patches := b.spec.Patches
	if patches == nil {
		return
	}
	b.patches = slices.Clone(patches.Names)
	b.sys.Patches = b.patches
	at, size := b.patchesPlace(), len(b.patches)
	if size == 0 {
		b.fail(fault.At(at, "patches has no names; list them, as in names: [A, B]"))
	}
	if size > MaxPatches || size*len(b.def.States) > maxStates {
		b.fail(fault.At(at, "%d patches of %d states are over the limit of %d patches and %d states in all", size, len(b.def.States), MaxPatches, maxStates))
		return
	}
	for i, name := range b.patches {
		if strings.TrimSpace(name) == "" || slices.Index(b.patches, name) < i {
			b.fail(fault.At(at, "the patch name %q is empty or repeated; give each patch its own", name))
		}
	}
	if patches.Distances == nil || !isSquare(b, at, "distances", patches.Distances) {
		return
	}
	for p, row := range patches.Distances {
		for q, d := range row {
			if !(d >= 0) || math.IsInf(d, 0) {
				b.fail(fault.At(at, "the distance from %s to %s is %g; distances must be finite and not negative", b.patches[p], b.patches[q], d))
			}
		}
	}
}

// isSquare checks that a table has a row and a column for each patch.
func isSquare[T float64 | Formula](b *builder, at fault.Place, what string, table [][]T) bool {
	if len(table) != len(b.patches) {
		b.fail(fault.At(at, "%s has %d rows for %d patches; give one for each", what, len(table), len(b.patches)))
		return false
	}
	for p, row := range table {
		if len(row) != len(b.patches) {
			b.fail(fault.At(at, "%s is ragged: the row of %s has %d values for %d patches; give one for each", what, b.patches[p], len(row), len(b.patches)))
			return false
		}
	}
	return true
}

func (b *builder) setTravel() {
	patches := b.spec.Patches
	if patches == nil {
		return
	}
	byState := map[string]Travel{}
	for _, t := range patches.TravelByState {
		if err := b.def.checkState(cmp.Or(t.place(), b.patchesPlace()), "travel", t.State); err != nil {
			b.fail(err)
		}
		byState[t.State] = t.Travel
	}
	type kind struct {
		text, order string
		matrix      *[]Formula
	}
	resolved := map[kind][]*expr.Node{}
	for _, state := range b.def.States {
		travel, ok := byState[state]
		if !ok {
			travel = patches.Travel
		}
		order, _ := find(b.def.Orders, state)
		k, first := kind{text: travel.Text, order: order.Text}, b.stateIndex(state, 0)
		if travel.Matrix == nil && travel.Text == "" || travel.Matrix != nil && !isSquare(b, b.patchesPlace(), "travel", travel.Matrix) {
			continue
		} else if travel.Matrix != nil {
			k.matrix = &travel.Matrix[0]
		}
		if _, ok := resolved[k]; !ok {
			resolved[k] = b.travelRates(first, travel)
		}
		if resolved[k] != nil {
			b.sys.Travel = append(b.sys.Travel, system.Travel{First: first, Rates: resolved[k]})
		}
	}
	if b.scaling == "power" && len(b.sys.Travel) > 0 && !b.travelIsScaled() {
		b.note(b.patchesPlace(), "scaling: power raises only the model's rates, so travel is used as it is written; to raise it too, write it as (...)^alpha")
	}
}

// travelRates returns the rates between all patches, or nil if they are all 0.
func (b *builder) travelRates(first int, travel Travel) []*expr.Node {
	size := len(b.patches)
	rates := make([]*expr.Node, size*size)
	for i := range rates {
		if rates[i] = b.travelRate(first, i/size, i%size, travel); b.err != nil {
			return nil
		}
	}
	if !slices.ContainsFunc(rates, func(n *expr.Node) bool { return !n.Is(0) }) {
		return nil
	}
	for _, earlier := range b.sys.Travel {
		if slices.Equal(earlier.Rates, rates) {
			return earlier.Rates
		}
	}
	return rates
}

func (b *builder) travelRate(first, from, to int, travel Travel) *expr.Node {
	s := site{scope{role: inTravel}, travel.Formula, "travel"}
	if travel.Matrix != nil {
		s.Formula = travel.Matrix[from][to]
	}
	if distances := b.spec.Patches.Distances; distances != nil {
		s.distance = b.g.Const(distances[from][to])
	}
	if from == to {
		if len(b.patches) == 1 {
			b.term(first, s) // so that its parameters count as used
		}
		return b.g.Const(0)
	}
	rate := b.term(first+from, s)
	if _, done := b.required[requirement{notNegative, rate}]; !done {
		label := "travel from " + b.patches[from] + " to " + b.patches[to]
		if s.distance != nil && s.distance.Is(0) && slices.ContainsFunc(expr.Sorted(rate), dividesByZero) {
			return b.failAt(s, "%s divides by a distance of 0; set the two apart, or merge them", label)
		}
		b.require(notNegative, label, rate, s.Formula)
	}
	return rate
}

func dividesByZero(n *expr.Node) bool {
	return math.IsInf(n.Value, 0) || n.Op == expr.Div && n.Args[1].Is(0)
}

// travelIsScaled reports whether any order enters the travel rates.
func (b *builder) travelIsScaled() bool {
	inline := b.sys.Inliner(&b.g)
	for _, t := range b.sys.Travel {
		order := b.order(t.First)
		if inline(order).Is(1) || slices.Contains(expr.Sorted(t.Rates...), order) {
			return true
		}
	}
	return false
}
