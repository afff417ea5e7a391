package field

import (
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/model/internal/equilibria"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// Parameters names the parameters that the rates and initial values depend on,
// as they were typed, in alphabetical order.
func Parameters(sys *system.System) []string {
	var roots []*expr.Node
	for _, s := range sys.States {
		roots = append(roots, s.Equation, s.Infection, s.Initial, s.Order)
	}
	for _, t := range sys.Travel {
		roots = append(roots, t.Rates...)
	}
	used := map[int]bool{}
	use := func(roots ...*expr.Node) {
		for _, v := range expr.Vars(roots...) {
			used[v.Slot] = true
		}
	}
	use(roots...)
	var names []string
	for _, p := range slices.Backward(sys.Parameters) {
		if used[p.Var.Slot] {
			use(p.Value)
			names = append(names, typedName(sys, &p))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// typedName is beta for a patch's copy beta_A of a formula written once.
func typedName(sys *system.System, p *system.Parameter) string {
	name := p.Name
	for _, patch := range sys.Patches {
		if base, ok := strings.CutSuffix(p.Name, "_"+patch); ok && p.Implied && len(base) < len(name) {
			name = base
		}
	}
	return name
}

// New compiles a system.
func New(sys *system.System) (*Field, equilibria.Shape) {
	n, names := len(sys.States), Parameters(sys)
	b := &builder{sys: sys, names: names}
	b.inline = b.g.Rewriter(b.nudged)
	shape := equilibria.Shape{Parameters: len(names), Compartments: len(sys.Flows) > 0}
	var infections, initial, orders []*expr.Node
	for _, s := range sys.States {
		shape.Names, shape.Infected = append(shape.Names, s.Name), append(shape.Infected, s.Infected)
		shape.Patch, shape.Given = append(shape.Patch, s.Patch), append(shape.Given, s.Initial != nil)
		shape.Infects = shape.Infects || s.Infection != nil
		infections, initial = append(infections, b.orZero(s.Infection)), append(initial, b.orZero(s.Initial))
		if orders = append(orders, b.inline(s.Order)); sys.Operator == system.TimeChange {
			// A change of clock leaves the ODE's trajectories, and so its stability.
			orders[len(orders)-1] = b.g.Const(1)
		}
	}
	t := newTape(sys.Slots()+len(names), n)
	f := &Field{tape: t, system: sys, initial: make([]float64, n), orders: make([]float64, n), circuits: make([]int, n)}
	rates, jacobian := b.ratesAndJacobian()
	births := b.derivatives(infections)
	f.rates.cells, f.rates.steps = t.compile(rates...)
	f.jacobian, f.infections = t.compileMatrix(jacobian), t.compileMatrix(births)
	_, f.jacobian.steps = t.compile(slices.Concat(rates, jacobian)...)
	_, f.everything = t.compile(slices.Concat(rates, jacobian, births)...)
	if slices.Contains(shape.Infected, true) {
		f.floors.cells, f.floors.steps = t.compile(b.impliedCompartments()...)
	}
	f.initialCells, _ = t.compile(initial...)
	f.orderCells, _ = t.compile(orders...)
	for _, travel := range sys.Travel {
		rates := make([]*expr.Node, len(travel.Rates))
		for k, rate := range travel.Rates {
			rates[k] = b.inline(rate)
		}
		cells, _ := t.compile(rates...)
		f.networks = append(f.networks, network{first: travel.First, cells: cells})
	}
	f.states, f.nudges = t.values[1:1+n], t.values[sys.Slots():sys.Slots()+len(names)]
	for p := range f.nudges {
		f.nudges[p] = 1
	}
	return f, shape
}

// compileMatrix compiles the entries that are not nil.
func (t *tape) compileMatrix(entries []*expr.Node) (m matrix) {
	var roots []*expr.Node
	for k, entry := range entries {
		if entry != nil {
			roots, m.at = append(roots, entry), append(m.at, k)
		}
	}
	m.cells, m.steps = t.compile(roots...)
	return m
}

type builder struct {
	sys    *system.System
	names  []string
	g      expr.Graph
	inline func(*expr.Node) *expr.Node
}

// nudged replaces a parameter by its value times a factor of its own. The
// derivative by that factor is the derivative by the parameter's logarithm,
// through all that is derived from it.
func (b *builder) nudged(n *expr.Node) *expr.Node {
	p := b.sys.ParameterOf(n)
	if p == nil {
		return nil
	}
	value := b.g.Var(n.Name, n.Slot)
	if p.Input < 0 {
		value = b.inline(p.Value)
	}
	if k, ok := slices.BinarySearch(b.names, typedName(b.sys, p)); ok {
		return b.g.Mul(value, b.g.Var("", b.sys.Slots()+k))
	}
	return value
}

func (b *builder) orZero(n *expr.Node) *expr.Node {
	if n == nil {
		return b.g.Const(0)
	}
	return b.inline(n)
}

// derivatives returns the row-major Jacobian of the formulas, with nil for 0.
func (b *builder) derivatives(formulas []*expr.Node) []*expr.Node {
	n := len(b.sys.States)
	entries := make([]*expr.Node, len(formulas)*n)
	for j, s := range b.sys.States {
		differ := b.g.Differ(s.Var)
		for i, formula := range formulas {
			if d := differ(formula); !d.Is(0) {
				entries[i*n+j] = d
			}
		}
	}
	return entries
}

// ratesAndJacobian adds travel, which is linear, to the equations and their derivatives.
func (b *builder) ratesAndJacobian() (rates, jacobian []*expr.Node) {
	for _, s := range b.sys.States {
		rates = append(rates, b.inline(s.Equation))
	}
	jacobian = b.derivatives(rates)
	add := func(i, j int, rate *expr.Node) {
		if rate.Is(0) {
			return
		}
		rates[i] = b.g.Add(rates[i], b.g.Mul(rate, b.inline(b.sys.States[j].Var)))
		if entry := &jacobian[i*len(rates)+j]; *entry == nil {
			*entry = rate
		} else {
			*entry = b.g.Add(*entry, rate)
		}
	}
	patches := len(b.sys.Patches)
	for _, t := range b.sys.Travel {
		for p := range patches {
			leaving := b.g.Const(0)
			for q := range patches {
				rate := b.inline(t.Rates[p*patches+q])
				add(t.First+q, t.First+p, rate)
				leaving = b.g.Add(leaving, rate)
			}
			add(t.First+p, t.First+p, b.g.Op(expr.Neg, leaving))
		}
	}
	return rates, jacobian
}

// impliedCompartments returns the outputs that stand for an eliminated state:
// those that the equations use and that are a total less some states.
func (b *builder) impliedCompartments() (outputs []*expr.Node) {
	var equations []*expr.Node
	for _, s := range b.sys.States {
		equations = append(equations, s.Equation)
	}
	used := expr.Sorted(equations...)
	for _, o := range b.sys.Outputs {
		if !slices.Contains(used, o.Value) {
			continue
		}
		value := b.inline(o.Value)
		slopes := slices.DeleteFunc(b.derivatives([]*expr.Node{value}), func(d *expr.Node) bool { return d == nil })
		if len(slopes) > 0 && !slices.ContainsFunc(slopes, func(d *expr.Node) bool { return !d.Is(-1) }) {
			outputs = append(outputs, value)
		}
	}
	return outputs
}
