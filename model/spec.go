package model

// Spec is a model and all that a study adds to it.
type Spec struct {
	Definition *Definition
	// Operator is "caputo", "ode" or "time-change". Empty means caputo.
	Operator string
	// Scaling is "power", "tau" or "none". Empty means the Definition's.
	Scaling string
	// Linearise, unless empty, makes a Runner solve the equations linearised
	// about an equilibrium: "endemic", "disease-free" or "nearest".
	Linearise string

	// Inputs names the parameters that differ from point to point, in the order
	// of every slice of values.
	Inputs []string
	// Parameters gives the others, as formulas of parameters and of t. An entry
	// that is also among the Inputs only tells where that input was written.
	Parameters []Named
	// Initial gives the states at the start, as formulas of parameters and of
	// other states' initial values.
	Initial []Named
	// InitialOptional allows states without one, for work that solves nothing.
	InitialOptional bool
	// Observe defaults to the states. With Patches, a formula that needs a
	// patch gives one observable for each: cases_A, cases_B.
	Observe []Observable
	Patches *Patches
	// Also holds further formulas of the parameters, for Model.Value.
	Also []Named

	// File and Line place the errors that belong to no formula.
	File string
	Line int
}

// Observable is a reported formula of states, outputs, parameters and t.
type Observable struct {
	Named
	// Increase reports the rise since the previous report, or since the start.
	Increase bool
}

// Patches copies a model to several places, with travel between them.
type Patches struct {
	Names []string
	// Distances[p][q] is the value of "distance" in travel from p to q. It may
	// be nil if no formula uses it.
	Distances [][]float64
	// Travel holds for each state that TravelByState does not name.
	Travel        Travel
	TravelByState []StateTravel

	// File and Line place the errors that belong to no formula.
	File string
	Line int
}

// Travel gives the rate a head of moving between patches: one formula for all
// pairs, or a Matrix. Parameters in it take the values of the patch that is
// left. The zero value is no travel.
type Travel struct {
	Formula
	// Matrix[p][q] is the rate from patch p to q. The diagonal is ignored.
	Matrix [][]Formula
}

// StateTravel is the travel of one state.
type StateTravel struct {
	State string
	Travel
}
