package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// maxWork bounds the nodes resolved for one model, over all its patches.
const maxWork = 20_000_000

// everywhere is the patch of a formula that belongs to none.
const everywhere = -1

// role is the kind of place where a formula stands.
type role uint8

const (
	inParameter role = iota // rates are as typed; states are out of reach
	inInitial               // rates are as typed; a state is its initial value
	inTravel                // rates are scaled; states are out of reach
	inEquation              // rates are scaled; also observables and outputs
)

// scope is all that the meaning of a name depends on.
type scope struct {
	role  role
	patch int
	// order is what power scaling raises rates to. Nil means the order of the
	// equations that each rate stands in.
	order *expr.Node
	// shadowed is beta within beta_A, where it means the value for all patches.
	shadowed string
	distance *expr.Node
}

// site is a formula in its scope. Label says what it is, for messages.
type site struct {
	scope
	Formula
	label string
}

var errNeedsPatch = errors.New("say which patch")

func (f Formula) parse(label string) (*expr.Node, error) {
	n, err := expr.Parse(f.Text)
	if err != nil {
		return nil, fault.At(f.place(), "%s: %v", label, err)
	}
	return n, nil
}

// fail keeps the first error, and returns a stand-in for the node that failed.
func (b *builder) fail(err error) *expr.Node {
	if b.err == nil {
		b.err = err
	}
	return b.g.Const(math.NaN())
}

func (b *builder) failAt(s site, format string, args ...any) *expr.Node {
	return b.fail(fault.At(s.place(), format, args...))
}

func (b *builder) needPatch(s site, name string) *expr.Node {
	err := fault.At(s.place(), "%s uses %s, which has a value in each patch", s.label, name)
	return b.fail(fmt.Errorf("%w; %w, as in %s, or write total(%s)", err, errNeedsPatch, b.inPatch(name, 0), name))
}

// resolve returns the formula over time, states and parameters.
func (b *builder) resolve(s site) *expr.Node {
	tree, ok := b.parsed[s.Text]
	if !ok {
		var err error
		if tree, err = s.parse(s.label); err != nil {
			return b.fail(err)
		}
		b.parsed[s.Text] = tree
	}
	return b.walk(tree, s)
}

func (b *builder) walk(n *expr.Node, s site) *expr.Node {
	if b.work++; b.err != nil || b.work > maxWork {
		return b.failAt(s, "with its patches copied out, the model is over the limit of %d terms", maxWork)
	}
	switch {
	case n.Op == expr.Var:
		return b.lookUp(n.Name, s)
	case n.Op == expr.Total && len(b.patches) > 0:
		return b.total(n, s)
	}
	return b.g.Rebuild(n, func(a *expr.Node) *expr.Node { return b.walk(a, s) })
}

func (b *builder) total(n *expr.Node, s site) *expr.Node {
	s.patch = everywhere
	return b.remember(meaning{total: n, scope: s.scope}, s, func() *expr.Node {
		sum := b.g.Const(0)
		for s.patch = range b.patches {
			sum = b.g.Add(sum, b.walk(n.Args[0], s))
		}
		b.local = false
		return sum
	})
}

func (b *builder) lookUp(name string, s site) *expr.Node {
	if name == "t" {
		return b.sys.Time
	}
	if name == "distance" && s.role == inTravel {
		if s.distance == nil {
			return b.failAt(s, "%s uses distance, but patches has no distances; add them", s.label)
		}
		return s.distance
	}
	if n := b.variable(name, s); n != nil {
		return n
	}
	if n := b.parameter(name, s); n != nil {
		return b.scaled(n, name, s)
	}
	if name == "pi" && !b.declares(name) {
		return b.g.Const(math.Pi)
	}
	return b.missing(name, s)
}

// variable returns the state or output of that name, or nil if there is none.
func (b *builder) variable(name string, s site) *expr.Node {
	base, patch := name, s.patch
	if !b.variables[base] {
		if base, patch = b.split(name); !b.variables[base] {
			return nil
		}
	}
	formula, output := find(b.def.Outputs, base)
	switch {
	case s.role == inParameter || s.role == inTravel:
		return b.failAt(s, "%s uses %s, which changes with the states; only parameters and t can stand there, so move it into the model", s.label, name)
	case patch == everywhere:
		return b.needPatch(s, name)
	case output:
		inner := site{scope{role: s.role, patch: patch, order: s.order}, formula, "the output " + base}
		return b.remember(meaning{name: base, scope: inner.scope}, inner, func() *expr.Node { return b.resolve(inner) })
	case s.role == inInitial:
		if n := b.initial(b.stateIndex(base, patch)); n != nil {
			return n
		}
		return b.failAt(s, "%s uses %s, which has no initial value; add it to initial", s.label, name)
	}
	return b.sys.States[b.stateIndex(base, patch)].Var
}

// meaning identifies a name, or a call of total, in a scope.
type meaning struct {
	name  string
	total *expr.Node
	scope
}

// known is what a meaning resolved to, and whether its patch had a part in it.
type known struct {
	node  *expr.Node
	local bool
}

// remember resolves each meaning once, and refuses one that leads to itself.
func (b *builder) remember(m meaning, s site, resolve func() *expr.Node) *expr.Node {
	k, ok := b.known[m]
	if !ok {
		if b.open[m] {
			return b.failAt(s, "%s depends on itself, in the cycle %s; give one of them a value", s.label, b.cycle(m))
		}
		outer := b.local
		b.open[m], b.path, b.local = true, append(b.path, m), false
		k.node = resolve()
		k.local, b.local, b.path = b.local, outer, b.path[:len(b.path)-1]
		delete(b.open, m)
		if b.err == nil {
			b.known[m] = k
		}
	}
	b.local = b.local || k.local
	return k.node
}

func (b *builder) cycle(m meaning) string {
	text := ""
	for _, step := range b.path[slices.Index(b.path, m):] {
		text += orElse(step.name, "total") + " > "
	}
	return text + orElse(m.name, "total")
}

// missing refuses a name that nothing defines.
func (b *builder) missing(name string, s site) *expr.Node {
	for p := range b.patches {
		if _, ok := b.given[b.inPatch(name, p)]; ok && s.patch == everywhere {
			return b.needPatch(s, name)
		} else if ok {
			return b.fail(fault.At(b.place, "the parameter %q has no value in the patch %s; add %s to parameters, or %s for all patches",
				name, b.patches[s.patch], b.inPatch(name, s.patch), name))
		}
	}
	if !b.declares(name) {
		return b.failAt(s, "unknown name %q in %s%s", name, s.label, b.mendUnknown(name, s))
	}
	spare := slices.DeleteFunc(slices.Concat(b.spec.Inputs, names(b.spec.Parameters)), func(n string) bool { return b.used[n] || b.declares(n) })
	for _, typed := range spare {
		if near := fault.Suggest(typed, []string{name}); near != "" {
			return b.fail(fault.At(b.given[typed].place(), "the model needs the parameter %q%s, and the study gives %q%s", name, b.describe(name), typed, near))
		}
	}
	return b.fail(fault.At(b.place, "the model needs the parameter %q%s; add it to parameters", name, b.describe(name)))
}

// notations says what to write for names that mean something on paper.
var notations = map[string]string{"e": "exp(x) for e^x", "π": "pi", "time": "t for time", "T": "t for time"}

func (b *builder) mendUnknown(name string, s site) string {
	known := slices.Concat(b.spec.Inputs, names(b.spec.Parameters))
	if s.role == inEquation || s.role == inInitial {
		known = slices.Concat(known, b.def.States, names(b.def.Outputs), b.stateNames())
	}
	if slices.ContainsFunc(b.spec.Observe, func(o Observable) bool { return o.Name == name && o.Text != name }) {
		return "; a formula cannot use an observable, so write it out, or name it in the model's outputs"
	}
	for i := range name {
		if slices.Contains(known, name[:i]) && slices.Contains(known, name[i:]) {
			return fmt.Sprintf("; write the product as %s*%s, or add it to parameters", name[:i], name[i:])
		}
	}
	if near := fault.Suggest(name, known); near != "" {
		return near + " If not, add it to parameters"
	}
	if notation, ok := notations[name]; ok {
		return "; write " + notation + ", or add it to parameters"
	}
	return "; add it to parameters"
}

// declares reports whether the model expects a parameter of that name.
func (b *builder) declares(name string) bool {
	return b.describe(name) != "" || slices.Contains(b.def.Rates, name) ||
		slices.ContainsFunc(b.def.Parameters, func(p Parameter) bool { return p.Name == name })
}

// describe returns a parameter's meaning in brackets, if it is known.
func (b *builder) describe(name string) string {
	for _, p := range b.def.Parameters {
		if p.Name == name && p.Meaning != "" {
			return " (" + p.Meaning + ")"
		}
	}
	switch {
	case name == "alpha":
		return " (the order, in (0, 1]; 1 gives the classical model)"
	case name == "tau" && b.scaling == "tau":
		return " (the time constant of scaling: tau)"
	}
	return ""
}
