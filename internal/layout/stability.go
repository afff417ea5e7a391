package layout

import (
	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
)

// The names of the stability task's own tables.
const (
	EquilibriaTable  = "equilibria"
	EigenvaluesTable = "eigenvalues"
)

// IndexPrefix starts the name of the column with a parameter's sensitivity index.
const IndexPrefix = "r0_index_"

// Stability is the tables of task stability.
type Stability struct {
	*Lead
	Points, Equilibria, Eigenvalues table.Schema
	// Parameters have an index column each, and States a column each.
	Parameters, States []string
}

// NewStability returns the tables of a stability study.
func NewStability(study *configs.Study) *Stability {
	l := &Stability{Lead: NewLead(study)}
	l.States = Union(study, func(c *configs.Case) []string { return c.Model.States() })
	l.Parameters = Union(study, func(c *configs.Case) []string { return c.Model.IndexedParameters() })
	indices := make([]string, len(l.Parameters))
	for i, name := range l.Parameters {
		indices[i] = IndexPrefix + name
	}
	l.Points = l.Lead.Points(Floats("r0"), Floats(indices...), Texts("regime"))
	l.Equilibria = l.Schema(EquilibriaTable, Ints("equilibrium"), Texts("kind"), Floats(l.States...), Bools("stable"), Floats("critical_alpha", "period"))
	l.Eigenvalues = l.Schema(EigenvaluesTable, Ints("equilibrium"), Floats("real", "imag"))
	return l
}
