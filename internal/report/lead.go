package report

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
)

// humps scores the columns that ever rise by how far they fall again, as an epidemic does.
type humps map[string]float64

// see takes in one curve of a column, if its peak came after its first time.
func (h humps) see(name string, peak, final float64) {
	var fall float64
	if peak > 0 && final < peak {
		fall = min(1, 1-final/peak)
	}
	h[name] += fall
}

// seeCurves takes in the observables over time, from the columns that end in the suffix.
func (s *source) seeCurves(all rows, suffix string) {
	for _, name := range s.Cases[all.c].Observables {
		column := all.floats(name + suffix)
		for r := range all.byPoint() {
			values := column[r.from-all.from : r.to-all.from]
			if peak := slices.Max(values); peak > values[0] {
				s.humps.see(name, peak, values[len(values)-1])
			}
		}
	}
}

// findHumps calls each for the first rows of a table.
func (s *source) findHumps(table string, each func(rows)) error {
	const enough = 1 << 17
	seen := 0
	return s.scanWhile(table, func(r rows) bool {
		each(r)
		seen += r.len()
		return seen < enough
	})
}

// watched lists a case's observables, with the one that says most first. That is
// the study's own first, or else an infected state. If there is neither, or it only
// falls, as the susceptible do, it is the one with the clearest hump.
func (s *source) watched(c *output.Case) []string {
	names, chosen := c.Observables, true
	if len(names) == 0 || slices.Equal(names, c.States) {
		if names, chosen = infectedFirst(c), false; len(c.Infected) > 0 || len(names) == 0 {
			return names
		}
	}
	if _, rises := s.humps[names[0]]; chosen && rises {
		return names
	}
	// Of those that are alike the last leads, since models list the latent stages before the infectious.
	best, clearest := 0, 0.0
	for i, name := range names {
		if h := s.humps[name]; h > 0.9*clearest {
			best, clearest = i, max(clearest, h)
		}
	}
	return slices.Concat(names[best:best+1], names[:best], names[best+1:])
}

// leader is the first of watched.
func (s *source) leader(c *output.Case) string { return append(s.watched(c), "")[0] }
