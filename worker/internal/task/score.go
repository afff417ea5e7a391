package task

import (
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/solver"
)

// scorer holds each lane of a sweep against the case's data.
type scorer struct {
	c          *configs.Case
	likelihood *fitting.Likelihood
	// k counts the parameters that vary, for the information criteria.
	k int
	// at lists the observations made at each output time that has any.
	at        map[int][]int
	predicted [solver.Lanes][]float64 // by observation
}

// newScorer returns nil for a case with no data.
func newScorer(c *configs.Case) (*scorer, error) {
	if c.Data == nil {
		return nil, nil
	}
	likelihood, err := c.Likelihood()
	if err != nil {
		return nil, err
	}
	s := &scorer{c: c, likelihood: likelihood, k: likelihood.OwnParameters(), at: make(map[int][]int)}
	for axis := range c.Design.Names() {
		if least, greatest := c.Design.Extent(axis); least < greatest {
			s.k++
		}
	}
	for i, o := range c.Data.Observations {
		s.at[o.Time] = append(s.at[o.Time], i)
	}
	for lane := range s.predicted {
		s.predicted[lane] = make([]float64, len(c.Data.Observations))
	}
	return s, nil
}

func (s *scorer) take(out model.Output) {
	for k := range out.Count {
		for _, i := range s.at[out.First+k] {
			for lane, value := range &out.Observed[s.c.Data.Observations[i].Observable][k] {
				if out.Lanes>>lane&1 != 0 {
					s.predicted[lane][i] = value
				}
			}
		}
	}
}

// check says why a lane cannot be held against the data.
func (s *scorer) check(lane int) error {
	for i, value := range s.predicted[lane] {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			o := s.c.Data.Observations[i]
			return fmt.Errorf("%s is not a finite number at t = %g, where it was observed", s.c.Model.Observables()[o.Observable], s.c.Times[o.Time])
		}
	}
	return nil
}

func (s *scorer) fill(row layout.Row, lane int) layout.Row {
	score, n := s.likelihood.Score(s.predicted[lane]), s.likelihood.Len()
	criteria := fitting.NewCriteria(score.LogLik, n, s.k)
	return row.Int(int64(n)).Float(score.SSE, score.LogLik, criteria.AIC, criteria.AICc, criteria.BIC)
}
