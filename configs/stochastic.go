package configs

import (
	"cmp"
	"math"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/model"
)

// populationName is the name of the population among a model's values.
const populationName = "stochastic.population"

// The limits of one stochastic case. docs/stochastic.md states them.
const (
	maxPaths      = 1_000_000_000 // at one point
	maxTotalPaths = 1e12
	maxPathValues = 4_000_000 // times, by states and observables
)

var stochasticKeys = []string{"population", "paths", "keep", "exact"}

// StochasticOptions is the stochastic block, but for the population, which may
// differ from point to point; see [Case.Sampler].
type StochasticOptions struct {
	Paths int64 // drawn at each point; 1000 by default
	Keep  int64 // how many of them are written out
	Exact bool  // never leap
}

// Sampler returns the sampler of the case's paths at a point of its design.
func (c *Case) Sampler(values []float64) (*model.Sampler, error) {
	population, given := c.Model.Value(populationName, values)
	if !given {
		population = 1
	}
	return c.Model.NewSampler(model.Process{
		Point: values, Population: population, Start: c.Start, Times: c.Times, Exact: c.Stochastic.Exact,
	})
}

func (r *caseReader) readStochastic() error {
	n, o := r.root.Get("stochastic"), &r.Stochastic
	var errs [4]error
	errs[0] = n.Only(stochasticKeys...)
	o.Paths, errs[1] = n.Get("paths").IntOr(1000, 1, maxPaths)
	o.Keep, errs[2] = n.Get("keep").IntOr(0, 0, maxPaths)
	o.Exact, errs[3] = n.Get("exact").BoolOr(false)
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	o.Keep = min(o.Keep, o.Paths)
	points, times := float64(r.Design.Len()), float64(len(r.Times))
	switch values := times * float64(len(r.Model.States())+len(r.Model.Observables())); {
	case points*float64(o.Paths) > maxTotalPaths:
		return r.at("stochastic").Errorf("points times paths makes %.4g, past the limit of %.4g; take fewer", points*float64(o.Paths), maxTotalPaths)
	case points*float64(o.Keep)*times > maxRows:
		return n.Get("keep").Errorf("the kept paths make %.4g rows, past the limit of %d; keep fewer", points*float64(o.Keep)*times, int64(maxRows))
	case values > maxPathValues:
		return r.at("time").Errorf("one path has %.4g values, past the limit of %d; take fewer times", values, maxPathValues)
	}
	return r.trySampler(n.Get("population"))
}

// trySampler refuses a case that has no paths.
func (r *caseReader) trySampler(population *yamlnode.Node) error {
	var misread error
	failure := r.tryPoints(func(values []float64) error {
		sampler, err := r.Sampler(values)
		if err == nil {
			misread = r.checkCounts(sampler, population, values)
		}
		return err
	})
	if failure == nil {
		return misread
	}
	at := cmp.Or(r.root.Get("stochastic"), r.at("task"))
	if len(r.Model.Definition().Flows) == 0 {
		at = r.at("model")
	}
	return placed(at, failure)
}

// checkCounts looks for signs that the population was misunderstood.
func (r *caseReader) checkCounts(sampler *model.Sampler, at *yamlnode.Node, values []float64) error {
	given, rounded := sampler.Initial()
	total, fractions := 0.0, false
	for i, count := range given {
		total += count
		fractions = fractions || math.Abs(count-rounded[i]) > 1e-6
	}
	population, _ := r.Model.Value(populationName, values)
	switch {
	case at == nil && fractions && total < 2:
		return r.at("initial").Errorf("the initial values look like shares, so say how many individuals they are shares of: stochastic: {population: 1000}")
	case population > 10 && math.Abs(total/population-population) < 0.05*population:
		r.warn(at.Place, "population counts the individuals in one unit of the states, so this study starts with %.4g of them; "+
			"if the states are already counts, leave population out", total)
	}
	for i, count := range given {
		if math.Abs(count-rounded[i]) > max(0.01*count, 1e-6) {
			r.warn(r.at("initial").Place, "initial %s is %.4g individuals, and is rounded to %.0f", r.Model.States()[i], count, rounded[i])
			break
		}
	}
	return nil
}
