package configs

import (
	"maps"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/sweep"
)

var parameterKeys = []string{"values", "from", "to", "points", "step", "scale", "sample", "fit", "guess"}

// initialSuffix turns a state's name into that of its varied initial value.
const initialSuffix = "_initial"

// kind says where a parameter gets its value.
type kind int

const (
	fixed kind = iota
	swept
	sampled
	fitted
)

type parameter struct {
	name    string
	node    *yamlnode.Node // where it was given
	kind    kind
	axis    sweep.Axis  // if swept
	bounds  sweep.Range // if fitted, or sampled other than by a file's column alone
	guesses []float64
}

func (r *caseReader) ofKind(k kind) []parameter {
	return slices.DeleteFunc(slices.Clone(r.parameters), func(p parameter) bool { return p.kind != k })
}

// readParameters reads the parameters, and the initial values that vary as
// parameters do.
func (r *caseReader) readParameters() error {
	given, err := r.root.Get("parameters").Mapping()
	if err != nil {
		return err
	}
	initial, err := r.root.Get("initial").Mapping()
	if err != nil {
		return err
	}
	if n := len(given) + len(initial); n > maxParameters {
		return r.at("parameters").Errorf("%d parameters and initial values are past the limit of %d", n, maxParameters)
	}
	for _, p := range initial {
		if p.Value.Kind > yamlnode.Scalar {
			p.Key += initialSuffix
			given = append(slices.Clip(given), p)
		}
	}
	patches, _ := r.root.Get("patches").Get("names").Strings() // readPatches reports its faults
	for _, pair := range given {
		if keys := pair.Value.Keys(); len(keys) > 0 && slices.Contains(patches, keys[0]) && !slices.Contains(parameterKeys, keys[0]) {
			return pair.Value.Errorf("%s is given by patch; give each its own key, as in %s_%s", pair.Value.Path, strings.TrimSuffix(pair.Key, initialSuffix), keys[0])
		}
		p, err := readParameter(pair.Key, pair.Value)
		if err != nil {
			return err
		}
		if p.kind == fitted && r.task != "fit" {
			return p.node.Errorf("%s is to be fitted, but the task is %s; give it a value, or use task: fit", p.node.Path, r.task)
		}
		if listed, _ := p.node.Get("values").Numbers(); len(slices.Compact(slices.Sorted(slices.Values(listed)))) < len(listed) {
			r.warn(p.node.Place, "%s lists a value more than once, so some points are the same", p.node.Path)
		}
		r.parameters = append(r.parameters, p)
	}
	return nil
}

func readParameter(name string, n *yamlnode.Node) (p parameter, err error) {
	p = parameter{name: name, node: n}
	switch {
	case n.Kind == yamlnode.Scalar:
		return p, n.CheckSpelling()
	case n.Kind == yamlnode.List:
		return p, n.Errorf("%s is a bare list; write {values: [...]} to sweep it, or {sample: [low, high]} or {fit: [low, high]} for bounds", n.Path)
	case len(n.Pairs) == 0:
		return p, n.Errorf("%s has no value; give a number, an expression, or values to sweep", n.Path)
	}
	if err := n.Only(parameterKeys...); err != nil {
		return p, err
	}
	grid := []string{"values", "from", "to", "points", "step"}
	switch {
	case n.Get("fit") != nil:
		if err := exclude(n, "fit", append(grid, "sample")...); err != nil {
			return p, err
		}
		p.kind = fitted
		if p.bounds, err = readRange(name, n, "fit"); err == nil {
			p.guesses, err = readGuesses(n.Get("guess"), p.bounds)
		}
	case n.Get("guess") != nil:
		err = n.Get("guess").Errorf("%s has a guess but is not fitted; add bounds, as in {fit: [low, high], guess: ...}", n.Path)
	case n.Get("sample") != nil:
		if err := exclude(n, "sample", grid...); err != nil {
			return p, err
		}
		p.kind = sampled
		p.bounds, err = readRange(name, n, "sample")
	default:
		p.kind = swept
		p.axis, err = readAxis(name, n)
	}
	return p, err
}

func readGuesses(n *yamlnode.Node, bounds sweep.Range) ([]float64, error) {
	guesses, err := n.Numbers()
	for _, x := range guesses {
		if x < bounds.Lower || x > bounds.Upper {
			return nil, n.Errorf("%s is %v, outside the bounds [%v, %v]; move it or widen them", n.Path, x, bounds.Lower, bounds.Upper)
		}
	}
	return guesses, err
}

// inputs returns the parameters that differ between points, in the model's order.
func (r *caseReader) inputs() []parameter {
	return slices.Concat(r.ofKind(swept), r.ofKind(sampled), r.ofKind(fitted))
}

// checkOrders refuses an axis or bounds that take an order outside (0, 1]. The
// model checks fixed orders, and fails the points of one that is a formula.
func (r *caseReader) checkOrders() error {
	orders, axes := r.orderNames(), len(r.Design.Names())
	for k, p := range r.inputs() {
		if !orders[p.name] || r.Model.WhyUnused(p.name) != nil {
			continue
		}
		least, greatest := p.bounds.Lower, p.bounds.Upper
		if k < axes {
			least, greatest = r.Design.Extent(k)
		}
		for _, x := range []float64{least, greatest} {
			if x <= 0 || x > 1 {
				return p.node.Errorf("the order %s reaches %v; an order must be above 0 and at most 1", p.name, x)
			}
		}
	}
	return nil
}

// orderNames returns the parameters that stand as an order, in any patch,
// directly or through others that only rename them.
func (r *caseReader) orderNames() map[string]bool {
	names := map[string]bool{}
	var add func(name string)
	add = func(name string) {
		if names[name] || !expr.IsName(name) {
			return
		}
		names[name] = true
		if n := r.root.Get("parameters").Get(name); n != nil {
			add(n.Text)
		}
	}
	d := r.Model.Definition()
	if len(d.Orders) < len(d.States) {
		add("alpha")
	}
	for _, order := range d.Orders {
		add(order.Text)
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		for _, patch := range r.patchNames() {
			add(name + "_" + patch)
		}
	}
	return names
}
