package layout

import (
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
)

// The tables of the task stochastic. Tallies and failures pass only from a
// worker to the coordinator.
const (
	SummaryTable  = "summary"
	PathsTable    = "paths"
	TalliesTable  = "tallies"
	FailuresTable = "failures"
)

// StochasticJobValues bounds the values that a job draws: its paths times their cells.
const StochasticJobValues = 4 << 20

// Quantiles are the levels of the summary's columns X_q05, X_q50 and X_q95.
var Quantiles = [...]float64{0.05, 0.5, 0.95}

// Stochastic is the layout of the task stochastic.
//
// A job's First and Count number the paths of a case, point after point. For
// each point that it touches, a job returns one failure, or else one tally for
// each cell in order. The cells of a time are the case's states, its derived
// observables, and a 0 for extinction or 1 for survival.
type Stochastic struct {
	*Lead
	Points, Summary, Paths, Tallies, Failures table.Schema
	// States and Observables are those of any case, in the order of their columns.
	States, Observables []string

	places, derived [][]int
	widths          []int
}

// NewStochastic returns the layout of a stochastic study.
func NewStochastic(study *configs.Study) *Stochastic {
	s := &Stochastic{Lead: NewLead(study), States: States(study), Observables: Union(study, derivedObservables)}
	for i := range study.Cases {
		c := &study.Cases[i]
		own, derived := c.Model.States(), derivedObservables(c)
		places := Places(s.States, own)
		for _, place := range Places(s.Observables, derived) {
			if place >= 0 {
				place += len(own)
			}
			places = append(places, place)
		}
		s.places = append(s.places, places)
		s.derived = append(s.derived, Places(derived, c.Model.Observables()))
		s.widths = append(s.widths, len(own)+len(derived)+1)
	}
	quantities := slices.Concat(s.States, s.Observables)
	var statistics []table.Field
	for _, x := range quantities {
		statistics = append(statistics, Floats(x+"_mean", x+"_sd", x+"_q05", x+"_q50", x+"_q95")...)
	}
	s.Points = s.Lead.Points(Floats("extinction"))
	s.Summary = s.Schema(SummaryTable, Floats("t"), statistics, Floats("extinction"))
	s.Paths = s.Schema(PathsTable, Ints("path"), Floats("t"), Floats(quantities...))
	s.Tallies = table.Schema{Name: TalliesTable, Fields: slices.Concat(Ints("point", "cell"), Texts("tally"))}
	s.Failures = table.Schema{Name: FailuresTable, Fields: slices.Concat(Ints("point"), Texts("reason"))}
	return s
}

// Places returns the cell, within a time of case c, of each of the States and
// then the Observables, or -1.
func (s *Stochastic) Places(c int) []int { return s.places[c] }

// Derived returns the indices of case c's observables that are not simply its states.
func (s *Stochastic) Derived(c int) []int { return s.derived[c] }

// CellsPerTime returns the number of cells at each time of case c.
func (s *Stochastic) CellsPerTime(c int) int { return s.widths[c] }

// Cells returns the number of cells in a path of case c.
func (s *Stochastic) Cells(c int) int64 {
	return int64(s.widths[c]) * int64(len(s.study.Cases[c].Times))
}

// JobPaths returns the most paths that a job of case c may hold.
func (s *Stochastic) JobPaths(c int) int64 { return max(1, StochasticJobValues/s.Cells(c)) }
