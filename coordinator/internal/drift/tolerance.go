package drift

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
)

// Tolerance accepts |new - old| <= Absolute + Relative |old|. Nil asks for the default.
type Tolerance struct{ Relative, Absolute *float64 }

const (
	// Each run is within three tolerances of the truth, so two are within six of each other.
	tolerancesApart = 10
	// The default rtol stays within these, whatever the solver's tolerance.
	leastDefault, mostDefault = 1e-9, 1e-3
	// uncontrolled is the default rtol where no solver's tolerance applies.
	uncontrolled = 1e-6
)

func (t Tolerance) check() error {
	for i, v := range []*float64{t.Relative, t.Absolute} {
		if v != nil && (!(*v >= 0) || math.IsInf(*v, 0)) {
			return fault.At(fault.Place{}, "%s is %v; it must be a number from 0 up", []string{"rtol", "atol"}[i], *v)
		}
	}
	return nil
}

// limits is a Tolerance with the defaults of one study.
type limits struct {
	rtol float64
	atol *float64 // nil leaves it to each column's rule
	// noise is the share of a curve's peak by which two sound runs may differ.
	// A smaller rtol lowers it, but a larger one does not raise it.
	noise float64
}

// limitsFor takes the defaults from the baseline, so that a new run cannot loosen them.
func (t Tolerance) limitsFor(m *output.Manifest) limits {
	solver := 0.0
	for _, c := range m.Cases {
		solver = max(solver, c.Tolerance)
	}
	noise := min(max(tolerancesApart*solver, leastDefault), mostDefault)
	if solver == 0 || m.Task == "stability" || m.Task == "stochastic" {
		noise = uncontrolled
	}
	if t.Relative == nil {
		return limits{rtol: noise, atol: t.Absolute, noise: noise}
	}
	return limits{rtol: *t.Relative, atol: t.Absolute, noise: min(noise, *t.Relative)}
}

// exact reports whether every difference counts, in every column.
func (l limits) exact() bool { return l.rtol == 0 && (l.atol == nil || *l.atol == 0) }
