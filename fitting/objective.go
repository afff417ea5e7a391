package fitting

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracsweep/fracsweep/fitting/internal/descent"
	"github.com/fracsweep/fracsweep/fitting/internal/lanes"
)

var errNotFinite = errors.New("a prediction or its distance from the data is not finite")

// Steps of the differences, as shares of the distance over which the
// predictions change wholly. Each balances truncation against the rounding that
// a solve gathers.
const (
	forwardStep = 3e-7
	centralStep = 3e-5
)

// objective is a problem as one descent sees it: a function of the coordinates
// of the free parameters.
type objective struct {
	*Problem
	evaluate lanes.Evaluate
	accuracy float64
	central  bool      // second-order differences, from two points a parameter
	values   []float64 // of all parameters, at the last point evaluated
	free     []int
	reach    []float64 // for each free parameter, the move that would change the predictions wholly
	solves   int

	points, predicted [][]float64
	failures          []error
	slopes            []float64
}

// noneHeld stands for the index of the held parameter when all are free.
const noneHeld = -1

func (m Model) evaluator(ctx context.Context) lanes.Evaluate {
	return func(points, predicted [][]float64, failures []error) {
		clear(failures)
		m.Predict(ctx, points, predicted, failures)
		for i := range points {
			if failures[i] == nil && !finite(predicted[i]) {
				failures[i] = errNotFinite
			}
		}
	}
}

func (p *Problem) newObjective(evaluate lanes.Evaluate, accuracy float64, values []float64, held int) *objective {
	n := p.Likelihood.Len()
	o := &objective{
		Problem: p, evaluate: evaluate, accuracy: max(accuracy, 1e-15), values: slices.Clone(values),
		failures: make([]error, p.lanes()), slopes: make([]float64, n),
	}
	for j, q := range p.Parameters {
		o.values[j] = q.Clamp(values[j])
		if j != held {
			o.free, o.reach = append(o.free, j), append(o.reach, 1)
		}
	}
	for range p.lanes() {
		o.points = append(o.points, make([]float64, len(values)))
		o.predicted = append(o.predicted, make([]float64, n))
	}
	return o
}

// frame returns the coordinates of the current values, and their bounds.
func (o *objective) frame() (x []float64, box descent.Box) {
	for _, j := range o.free {
		q := o.Parameters[j]
		x = append(x, q.coordinate(o.values[j]))
		box.Lower = append(box.Lower, q.coordinate(q.Lower))
		box.Upper = append(box.Upper, q.coordinate(q.Upper))
	}
	return x, box
}

func (o *objective) moveTo(x []float64) {
	for a, j := range o.free {
		o.values[j] = o.Parameters[j].value(x[a])
	}
}

// solve evaluates the current values in lane 0, and the points in the next count-1 lanes.
func (o *objective) solve(count int) error {
	copy(o.points[0], o.values)
	o.evaluate(o.points[:count], o.predicted[:count], o.failures[:count])
	o.solves += count
	return o.failures[0]
}

// cost is the misfit at x.
func (o *objective) cost(x []float64) (float64, error) {
	o.moveTo(x)
	if err := o.solve(1); err != nil {
		return 0, err
	}
	misfit := o.Likelihood.misfit(o.predicted[0], o.Likelihood.dispersion(o.predicted[0]))
	if math.IsInf(misfit, 0) || math.IsNaN(misfit) {
		return 0, errNotFinite
	}
	return misfit, nil
}

// linearise fills in the residuals and their derivatives at p.X.
func (o *objective) linearise(p *descent.Point) error {
	if err := o.differentiate(p.X, p.Jacobian); err != nil {
		return err
	}
	predicted := o.predicted[0]
	p.Cost = o.Likelihood.residuals(predicted, p.Residuals, o.slopes)
	p.Noise = 0
	for i, slope := range o.slopes {
		p.Noise += slope * predicted[i] * slope * predicted[i]
	}
	p.Noise = o.accuracy * math.Sqrt(p.Noise)
	size := p.Cost
	for _, column := range p.Jacobian {
		floats.Mul(column, o.slopes)
		size += floats.Dot(column, column)
	}
	if math.IsInf(size, 0) || math.IsNaN(size) {
		return errNotFinite
	}
	return nil
}
