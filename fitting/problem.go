package fitting

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Parameter is a value to be fitted between two finite bounds.
type Parameter struct {
	Name         string
	Lower, Upper float64
	// Log spreads starts, steps and intervals over the logarithm. Lower must then be positive.
	Log bool
}

// Clamp returns the nearest value within the bounds.
func (p Parameter) Clamp(value float64) float64 { return min(max(value, p.Lower), p.Upper) }

// OnBound reports whether a value is one of the bounds, for all practical purposes.
func (p Parameter) OnBound(value float64) bool {
	near := func(bound float64) bool {
		size := p.Upper - p.Lower
		if bound == 0 {
			return math.Abs(value) <= 1e-12*size
		}
		return math.Abs(value-bound) <= 1e-6*min(math.Abs(bound), size)
	}
	return near(p.Lower) || near(p.Upper)
}

func (p Parameter) width() float64 {
	if p.Log {
		return math.Log(p.Upper) - math.Log(p.Lower)
	}
	return p.Upper - p.Lower
}

// coordinate maps a value to the scale on which the bounds are one apart. It
// does not shift the lower bound to zero, which would cost small values their digits.
func (p Parameter) coordinate(value float64) float64 {
	if p.Log {
		value = math.Log(value)
	}
	return value / p.width()
}

// value undoes coordinate, and gives the bounds exactly.
func (p Parameter) value(coordinate float64) float64 {
	switch {
	case coordinate <= p.coordinate(p.Lower):
		return p.Lower
	case coordinate >= p.coordinate(p.Upper):
		return p.Upper
	case p.Log:
		return p.Clamp(math.Exp(coordinate * p.width()))
	}
	return p.Clamp(coordinate * p.width())
}

// Model predicts the observations at several points at once.
type Model struct {
	// Predict fills predicted[i] with one value an observation for the parameter
	// values points[i], and sets failures[i] to nil or to the reason why it cannot.
	// Derivatives are differences between points of one call, so the error of the
	// predictions must vary smoothly within a call. It may jump between calls.
	Predict func(ctx context.Context, points, predicted [][]float64, failures []error)
	// Accuracy is the relative error of the predictions. Zero means rounding only.
	Accuracy float64
}

// Problem is a model, its parameters and the observations to fit them to.
type Problem struct {
	Parameters []Parameter
	Likelihood *Likelihood
	// Model gives every number that is reported.
	Model Model
	// Sketch, if it has a Predict, is a cheaper and rougher model for the long way from a start.
	Sketch Model
	// Lanes is the most points that one call of Predict takes: at least 3. Zero means 8.
	Lanes int
}

func (p *Problem) lanes() int {
	if p.Lanes == 0 {
		return 8
	}
	return p.Lanes
}

// check reports what is wrong with the problem, or with points given for it.
func (p *Problem) check(points ...[]float64) error {
	switch {
	case p.Likelihood == nil || p.Model.Predict == nil:
		return errors.New("a problem needs a likelihood and a model")
	case p.lanes() < 3:
		return fmt.Errorf("a problem needs at least 3 lanes, not %d", p.Lanes)
	}
	for _, q := range p.Parameters {
		if width := q.width(); !(width > 0) || math.IsInf(width, 0) {
			return fmt.Errorf("parameter %s cannot be fitted between %g and %g", q.Name, q.Lower, q.Upper)
		}
	}
	for _, point := range points {
		if len(point) != len(p.Parameters) || !finite(point) {
			return fmt.Errorf("%v is not one finite value for each of %d parameters", point, len(p.Parameters))
		}
	}
	return nil
}

func finite(values []float64) bool {
	sum := 0.0
	for _, v := range values {
		sum += v - v
	}
	return sum == 0
}
