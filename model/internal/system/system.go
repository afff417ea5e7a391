// Package system holds a model in flattened symbolic form: every name is
// resolved, patches are copied out and scaling is applied. Solving, stability
// and stochastic paths all start from it.
//
// Expressions are over three kinds of variable, told apart by their slots:
// time, the states, and the parameters as they were typed. No parameter is
// folded into a number, so anything can be differentiated with respect to any
// of them. A System never changes; build new nodes in a Graph of your own.
package system

import "github.com/fracsweep/fracsweep/internal/expr"

// Operator says what stands on the left of the equations.
type Operator string

// The operators.
const (
	Caputo     Operator = "caputo"
	ODE        Operator = "ode"         // orders only scale the rates
	TimeChange Operator = "time-change" // the ODE on the clock t^order/Gamma(1+order); all states share one order
)

// TimeSlot is the slot of time. State i has slot 1+i, and parameter j has slot
// 1+len(States)+j.
const TimeSlot = 0

// Outside is the end of a flow that is not a state.
const Outside = -1

// System is a flattened model.
type System struct {
	Operator Operator
	Time     *expr.Node
	// States holds each of the model's states in every patch, then the next.
	States []State
	// Parameters holds those in use, each after all that it depends on.
	Parameters []Parameter
	// Patches is empty without patches.
	Patches []string
	// Flows leaves travel out. It is empty for a model written as equations.
	Flows []Flow
	// Travel has an entry for each of the model's states that travels.
	Travel []Travel
	// Outputs are the model's derived values, such as s, in every patch.
	Outputs     []Quantity
	Observables []Quantity
}

// State is one unknown and its equation.
type State struct {
	Name      string // I_A
	Base      string // I
	Patch     int    // 0 without patches
	Infected  bool
	Var       *expr.Node
	Equation  *expr.Node // the right-hand side, scaled, without travel
	Infection *expr.Node // the part of Equation that is new infections, or nil
	Order     *expr.Node // of the derivative: 1 under the operator ODE
	Initial   *expr.Node // nil if not given; t in it is the start time
}

// Parameter is a named value, as typed.
type Parameter struct {
	Name string
	Var  *expr.Node
	// Input is its index among a point's values, and then Value is nil; or -1.
	Input int
	// Value is an expression of earlier parameters and of time.
	Value *expr.Node
	// Varies is set if it depends on time, at first hand or not.
	Varies bool
	// Implied marks a patch's copy of a formula that the study wrote once:
	// beta_A, where beta is R0*gamma and only R0_A is given.
	Implied bool
	// Raised is set if power scaling raises it to an order.
	Raised bool
}

// Flow moves Rate a unit of time between two states, or a state and Outside.
// If their orders differ, Rate is scaled as in the equation of From.
type Flow struct {
	From, To int
	Rate     *expr.Node
}

// Travel moves one of the model's states between patches. That state in patch
// p is States[First+p].
type Travel struct {
	First int
	// Rates[p*len(Patches)+q] is the rate a head from patch p to q, scaled, and
	// the constant 0 where p == q. It depends on no state. States that travel
	// alike share one slice.
	Rates []*expr.Node
}

// Quantity is a named expression.
type Quantity struct {
	Name  string
	Value *expr.Node
	// Increase marks an observable that is the rise since the previous report.
	Increase bool
}

// Slots returns the number of variables.
func (s *System) Slots() int { return 1 + len(s.States) + len(s.Parameters) }

// StateOf returns the index of the state that n is, or -1.
func (s *System) StateOf(n *expr.Node) int {
	if n.Op != expr.Var || n.Slot <= TimeSlot || n.Slot > len(s.States) {
		return -1
	}
	return n.Slot - 1
}

// ParameterOf returns the parameter that n is, or nil.
func (s *System) ParameterOf(n *expr.Node) *Parameter {
	if n.Op != expr.Var || n.Slot <= len(s.States) {
		return nil
	}
	return &s.Parameters[n.Slot-1-len(s.States)]
}

// Varies reports whether any of the expressions depends on time.
func (s *System) Varies(roots ...*expr.Node) bool {
	for _, v := range expr.Vars(roots...) {
		if p := s.ParameterOf(v); v.Slot == TimeSlot || p != nil && p.Varies {
			return true
		}
	}
	return false
}

// Autonomous reports whether the equations and travel are free of time.
func (s *System) Autonomous() bool {
	var roots []*expr.Node
	for _, state := range s.States {
		roots = append(roots, state.Equation)
	}
	for _, t := range s.Travel {
		roots = append(roots, t.Rates...)
	}
	return !s.Varies(roots...)
}

// Inliner returns a function that copies expressions into g with each
// parameter's formula in its place. Time, states and inputs remain.
func (s *System) Inliner(g *expr.Graph) func(*expr.Node) *expr.Node {
	var inline func(*expr.Node) *expr.Node
	inline = g.Rewriter(func(n *expr.Node) *expr.Node {
		if p := s.ParameterOf(n); p != nil {
			return inline(p.Value)
		}
		return nil
	})
	return inline
}

// Point returns the slots for a point's values at time t, with the states 0.
// It is all that a Tape of inlined expressions needs.
func (s *System) Point(values []float64, t float64) []float64 {
	slots := make([]float64, s.Slots())
	slots[TimeSlot] = t
	for _, p := range s.Parameters {
		if p.Input >= 0 {
			slots[p.Var.Slot] = values[p.Input]
		}
	}
	return slots
}
