// Package field evaluates a model's right-hand side, travel included, at one
// state and one parameter point, with the derivatives that equilibria need.
package field

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/model/internal/equilibria"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// Field implements equilibria.System. It is not for concurrent use.
type Field struct {
	tape   *tape
	system *system.System
	states []float64 // within the tape
	nudges []float64 // within the tape: a factor on each parameter, normally 1

	rates, floors        formulas
	jacobian, infections matrix
	everything           []step // of the rates and both Jacobians

	initialCells, orderCells []int32
	initial, orders          []float64

	networks []network
	circuits []int
}

// formulas are cells and the steps that compute them.
type formulas struct {
	cells []int32
	steps []step
}

// matrix is a sparse matrix: cells[k] goes to position at[k].
type matrix struct {
	formulas
	at []int
}

// Set moves the field to a parameter point. Initial values are taken at start.
func (f *Field) Set(values []float64, start float64) {
	f.tape.values[system.TimeSlot] = start
	for i := range f.system.Parameters {
		if p := &f.system.Parameters[i]; p.Input >= 0 {
			f.tape.values[p.Var.Slot] = values[p.Input]
		}
	}
	f.tape.run(f.tape.constants)
	f.gather(f.initialCells, f.initial)
	f.gather(f.orderCells, f.orders)
	f.findCircuits()
	clear(f.tape.aside)
}

// Nudge multiplies a parameter by factor. The orders keep their values.
func (f *Field) Nudge(parameter int, factor float64) {
	f.nudges[parameter] = factor
	f.tape.run(f.tape.constants)
	f.gather(f.initialCells, f.initial)
}

func (f *Field) gather(cells []int32, into []float64) {
	for i, cell := range cells {
		into[i] = f.tape.values[cell]
	}
}

func (f *Field) run(x []float64, steps []step) {
	copy(f.states, x)
	f.tape.run(steps)
}

func (f *Field) scatter(m *matrix, x, into []float64) {
	f.run(x, m.steps)
	clear(into)
	for k, cell := range m.cells {
		into[m.at[k]] = f.tape.values[cell]
	}
}

// Rates sets rates to the right-hand side at x.
func (f *Field) Rates(x, rates []float64) {
	f.run(x, f.rates.steps)
	f.gather(f.rates.cells, rates)
}

// Jacobian sets rates to the right-hand side at x, and jacobian to its derivatives.
func (f *Field) Jacobian(x, rates, jacobian []float64) {
	f.scatter(&f.jacobian, x, jacobian)
	f.gather(f.rates.cells, rates)
}

// Infections sets jacobian to the derivatives of the new infections at x.
func (f *Field) Infections(x, jacobian []float64) { f.scatter(&f.infections, x, jacobian) }

// Noise bounds the rounding error of each rate at x.
func (f *Field) Noise(x, noise []float64) {
	copy(f.states, x)
	f.tape.bound(f.rates.steps)
	// Travel adds a term for each patch, and each partial sum is rounded too.
	unit := 0x1p-52 * max(1, float64(len(f.system.Patches))/2)
	for i, cell := range f.rates.cells {
		noise[i] = unit * f.tape.aside[cell]
	}
}

// Feasible reports whether no implied compartment is negative at x.
func (f *Field) Feasible(x []float64) bool {
	if len(f.floors.cells) == 0 {
		return true
	}
	f.run(x, f.floors.steps)
	slack := 1e-12 * math.Abs(slices.Max(x))
	return !slices.ContainsFunc(f.floors.cells, func(cell int32) bool { return f.tape.values[cell] < -slack })
}

// Initial returns the initial values, with 0 for those not given.
func (f *Field) Initial() []float64 { return f.initial }

// Orders returns the order of each state's derivative.
func (f *Field) Orders() []float64 { return f.orders }

// Gradient differentiates a weighted sum in reverse mode, for the cost of a few
// evaluations however many parameters there are.
func (f *Field) Gradient(x []float64, w equilibria.Weights, byState, byParameter []float64) {
	f.run(x, f.everything)
	adjoints := f.tape.aside
	clear(adjoints)
	for i, weight := range w.Rates {
		adjoints[f.rates.cells[i]] += weight
	}
	f.jacobian.seed(w.Jacobian, adjoints)
	f.infections.seed(w.Infections, adjoints)
	f.tape.reverse(f.everything)
	f.tape.reverse(f.tape.constants)
	for i := range byState {
		byState[i] += adjoints[1+i]
	}
	for p := range byParameter {
		byParameter[p] += adjoints[f.system.Slots()+p]
	}
	clear(adjoints)
}

func (m *matrix) seed(weights, adjoints []float64) {
	for k := 0; weights != nil && k < len(m.cells); k++ {
		adjoints[m.cells[k]] += weights[m.at[k]]
	}
}
