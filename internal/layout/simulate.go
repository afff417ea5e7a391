package layout

import (
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
)

// TrajectoriesTable is the name of the task simulate's main table.
const TrajectoriesTable = "trajectories"

// Simulate is the layout of the task simulate.
type Simulate struct {
	*Lead
	Points, Trajectories table.Schema
	// States and Observables are the columns of Trajectories that follow t.
	States, Observables []string
}

// NewSimulate returns the layout of a simulation.
func NewSimulate(study *configs.Study) *Simulate {
	s := &Simulate{Lead: NewLead(study), States: States(study), Observables: Union(study, derivedObservables)}
	s.Points = s.Lead.Points()
	s.Trajectories = s.Schema(TrajectoriesTable, Floats("t"), Floats(s.States...), Floats(s.Observables...))
	return s
}

// States returns the states that any case has.
func States(study *configs.Study) []string {
	return Union(study, func(c *configs.Case) []string { return c.Model.States() })
}

// Observables returns the observables that any case has.
func Observables(study *configs.Study) []string {
	return Union(study, func(c *configs.Case) []string { return c.Model.Observables() })
}

// derivedObservables leaves out those that are simply a state under its own name.
func derivedObservables(c *configs.Case) []string {
	return slices.DeleteFunc(slices.Clone(c.Model.Observables()), func(name string) bool {
		return slices.Contains(c.Model.States(), name)
	})
}
