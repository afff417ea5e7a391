// Package equilibria finds the equilibria of an autonomous system, tests their
// stability, and computes R0 with its sensitivity to each parameter. It sees
// the system only through its rates and their derivatives.
//
// An analysis goes through these steps, one file each:
//
//   - face.go sets aside the states that only accumulate and finds conserved totals;
//   - diseasefree.go lets the population settle without infection;
//   - reproduction.go builds the next-generation matrix there;
//   - invade.go and branch.go follow each infection from a vanishing level to
//     an impossibly high one, and pick out the equilibria on the way;
//   - starts.go looks for others by Newton's method from scattered starts;
//   - census.go checks that those found add up to a whole;
//   - classify.go and orders.go apply Matignon's test or its generalisation.
//
// Nothing is carried from one parameter point to the next, so a point's result
// does not depend on its neighbours.
package equilibria

// System is the right-hand side f of a model at one parameter point. Matrices
// are row-major, with a row and a column for each state.
type System interface {
	// Rates sets f to the rates at x.
	Rates(x, f []float64)
	// Jacobian sets f to the rates at x and jacobian to their derivatives.
	Jacobian(x, f, jacobian []float64)
	// Noise bounds the rounding error of each rate at x.
	Noise(x, noise []float64)
	// Infections sets jacobian to the derivatives of the rates of new infection at x.
	Infections(x, jacobian []float64)
	// Feasible reports whether every compartment that x implies is non-negative.
	Feasible(x []float64) bool
	// Initial returns the initial values, with 0 for those not given.
	Initial() []float64
	// Orders returns the order of each state's derivative.
	Orders() []float64
	// Circuits gives one number to the states that travel links both ways.
	Circuits() []int
	// Gradient differentiates a weighted sum at x. It adds the derivative by
	// each state to byState, and by each parameter's logarithm to byParameter.
	Gradient(x []float64, w Weights, byState, byParameter []float64)
	// Nudge multiplies one parameter by factor, until a factor of 1 restores it.
	Nudge(parameter int, factor float64)
}

// Weights defines a weighted sum of the rates and the entries of the two
// Jacobians. A nil part counts for nothing.
type Weights struct{ Rates, Jacobian, Infections []float64 }

// Shape is what is the same at every parameter point.
type Shape struct {
	// Names has each state's name.
	Names []string
	// Infected marks the infected states.
	Infected []bool
	// Infects is set if the system says which of its terms are new infections.
	Infects bool
	// Compartments is set if no state may be negative, even with none infected.
	Compartments bool
	// Given marks the states that have an initial value.
	Given []bool
	// Patch numbers each state's patch from 0.
	Patch []int
	// Parameters counts the parameters that R0 has an index for.
	Parameters int
}

// Kind says which states are present at an equilibrium.
type Kind uint8

// The kinds of equilibrium. Other is for systems without infected states.
const (
	DiseaseFree Kind = iota
	Endemic
	Other
)

// Verdict is the outcome of a stability test.
type Verdict uint8

// The verdicts, in the order in which one part of a system overrules another.
const (
	Stable Verdict = iota
	Undecided
	Unstable
)

// Equilibrium is a state at which the system rests.
type Equilibrium struct {
	Kind Kind
	// States holds NaN for a state that only accumulates and has no resting value.
	States []float64
	// Eigenvalues are the Jacobian's, by falling real part, with an exact zero
	// for each neutral direction. There are none if the Jacobian is not finite.
	Eigenvalues []complex128
	Verdict     Verdict
	// CriticalOrder is (2/pi) min |arg lambda|, neutral directions aside.
	CriticalOrder float64
	// Period is 2 pi / Im lambda for the least damped complex pair, or NaN.
	Period float64

	x          []float64 // States, with a finite stand-in for each NaN
	face       *face
	degenerate bool // an eigenvalue is zero to within rounding
	invadable  bool // a state that is not on its face can grow
	doubts     Notes
}

// Result is the analysis of one parameter point.
type Result struct {
	// R0 is NaN where it is not defined.
	R0 float64
	// Indices has d ln R0 / d ln p for each parameter, or NaN.
	Indices []float64
	// Equilibria lists the disease-free ones first, then the rest by rising infection.
	Equilibria []Equilibrium
	Notes      Notes
}
