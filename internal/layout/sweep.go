package layout

import (
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
)

// Sweep is the layout of the task sweep.
type Sweep struct {
	*Lead
	// Points has a peak, its time and a final value for each of Observables, and
	// then the measures of fit if Scored.
	Points      table.Schema
	Observables []string
	Scored      bool
}

// NewSweep returns the layout of a sweep.
func NewSweep(study *configs.Study) *Sweep {
	s := &Sweep{Lead: NewLead(study), Observables: Observables(study)}
	var own []table.Field
	for _, name := range s.Observables {
		own = append(own, Floats(name+"_peak", name+"_peak_time", name+"_final")...)
	}
	s.Scored = slices.ContainsFunc(study.Cases, func(c configs.Case) bool { return c.Data != nil })
	if s.Scored {
		own = slices.Concat(own, Ints("n"), Floats("sse", "loglik", "aic", "aicc", "bic"))
	}
	s.Points = s.Lead.Points(own)
	return s
}

// Measures returns the peak, peak time and final columns of observable o in a batch of Points.
func (s *Sweep) Measures(b *table.Batch, o int) []table.Column {
	first := s.Width() + 2 + 3*o
	return b.Columns[first : first+3]
}
