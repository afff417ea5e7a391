package descent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Point is a sum of squares and its derivatives at X.
type Point struct {
	X []float64
	// Cost is the sum of the squared residuals, plus any term whose gradient at X is zero.
	Cost      float64
	Residuals []float64
	// Jacobian holds the residuals' derivatives, one slice for each coordinate.
	Jacobian [][]float64
	// Noise bounds the length of the error in Residuals. Jacobian is free of it.
	Noise float64

	gradient []float64 // half the cost's
}

// NewPoint returns a point with room for n residuals.
func NewPoint(x []float64, n int) *Point {
	return &Point{
		X: slices.Clone(x), Residuals: make([]float64, n),
		Jacobian: matrix(len(x), n), gradient: make([]float64, len(x)),
	}
}

// project sets into to the transposed Jacobian times v.
func (p *Point) project(v, into []float64) {
	for j, column := range p.Jacobian {
		into[j] = floats.Dot(column, v)
	}
}

const (
	firstRadius = 0.1
	// crawlSteps is the length of the run of steps that Limits.Crawl judges.
	crawlSteps = 8
)

// trust is the state of a Levenberg-Marquardt descent in trust-region form
// (Moré 1978). Each trial point comes with its Jacobian, which in vector lanes
// costs nothing more, and three things are drawn from that: the bend of a
// curved valley, the curvature that large residuals add, and a measure of
// progress that the solver's noise does not reach.
type trust struct {
	evaluate    func(*Point) error
	box         Box
	here, other *Point // other is the last point tried or left
	paired      bool   // whether other could be evaluated
	wary        int    // counts down the steps since the model last failed
	radius      float64
	model       *quadratic
	curvature   *curvature
	step, spare []float64
}

// LeastSquares descends from x on a sum of n squares. Evaluate fills in a point
// from its X. It is an error only for the first point to fail: the descent backs
// away from any other.
func LeastSquares(evaluate func(*Point) error, x []float64, n int, box Box, limits Limits) (End, error) {
	k := len(x)
	t := &trust{
		evaluate: evaluate, box: box, here: NewPoint(x, n), other: NewPoint(x, n), radius: firstRadius,
		model: newQuadratic(k), curvature: newCurvature(k, n), step: make([]float64, k), spare: make([]float64, k),
	}
	box.clamp(t.here.X)
	if err := t.visit(t.here); err != nil {
		return End{}, err
	}
	exit, iterations := t.descend(limits)
	return End{X: t.here.X, Cost: t.here.Cost, Exit: exit, Iterations: iterations}, nil
}

func (t *trust) visit(p *Point) error {
	err := t.evaluate(p)
	if err == nil {
		p.project(p.Residuals, p.gradient)
	}
	return err
}

func (t *trust) descend(limits Limits) (Exit, int) {
	var costs []float64 // after each step taken
	for iterations := 0; ; iterations++ {
		t.linearise()
		if t.settled(limits.Tolerance) {
			return Converged, iterations
		}
		if exit, reached := limits.reached(iterations); reached {
			return exit, iterations
		}
		expected := t.propose()
		if !(expected > 1e-3*limits.Tolerance*t.here.Cost) || slices.Equal(t.other.X, t.here.X) {
			return t.halt(), iterations
		}
		if !t.try(expected) {
			continue
		}
		costs = append(costs, t.here.Cost)
		if n := len(costs); n > crawlSteps && costs[n-1-crawlSteps]-t.here.Cost <= limits.Crawl*t.here.Cost {
			return t.halt(), iterations + 1
		}
	}
}

// halt names the end of a descent whose steps have shrunk to nothing. That is
// a minimum unless the model failed just beyond it.
func (t *trust) halt() Exit {
	if t.wary > 0 {
		return Stalled
	}
	return Converged
}

// linearise sets up the Gauss-Newton model of the cost around here.
func (t *trust) linearise() {
	for j, column := range t.here.Jacobian {
		for i := range j + 1 {
			product := floats.Dot(column, t.here.Jacobian[i])
			t.model.hessian[j][i], t.model.hessian[i][j] = product, product
		}
		t.model.lower[j] = t.box.Lower[j] - t.here.X[j]
		t.model.upper[j] = t.box.Upper[j] - t.here.X[j]
	}
}

// settled reports whether no step in the whole box promises a gain worth having.
func (t *trust) settled(tolerance float64) bool {
	g := t.here.gradient
	floor := 1e-4 * t.here.Noise * t.here.Noise
	return t.model.solve(g, 0, t.step) && t.model.gain(g, t.step) <= tolerance*t.here.Cost+floor
}

// propose puts the next point to try in other.X, and returns the gain expected of it.
func (t *trust) propose() float64 {
	g := t.here.gradient
	t.curvature.augment(t.model.hessian)
	damping := t.model.within(g, t.radius, t.step)
	expected := t.model.gain(g, t.step)
	if t.paired {
		t.bend(damping)
	}
	for j, x := range t.here.X {
		switch p := t.step[j]; {
		case p <= t.model.lower[j]:
			t.other.X[j] = t.box.Lower[j]
		case p >= t.model.upper[j]:
			t.other.X[j] = t.box.Upper[j]
		default:
			t.other.X[j] = x + p
		}
	}
	return expected
}

// bend curves the step to follow the valley: geodesic acceleration (Transtrum
// and Sethna 2012), without its extra evaluation.
func (t *trust) bend(damping float64) {
	g := t.curvature.bentGradient(t.here, t.other, t.step)
	if t.model.solve(g, damping, t.spare) && floats.Distance(t.spare, t.step, 2) <= 0.5*floats.Norm(t.step, 2) {
		t.step, t.spare = t.spare, t.step
	}
}

// try evaluates the proposed point, resizes the region, and moves there if it is better.
func (t *trust) try(expected float64) bool {
	length := min(floats.Norm(t.step, 2), t.radius)
	t.paired = t.visit(t.other) == nil
	if !t.paired {
		t.radius, t.wary = length/4, crawlSteps
		return false
	}
	gain := t.gain(expected)
	t.curvature.learn(t.here, t.other, gain)
	switch ratio := gain / expected; {
	case ratio < -1:
		t.radius = length / 4
	case ratio < 0.25:
		t.radius = length / 2
	case ratio > 0.75:
		t.radius = max(t.radius, 2*length)
	}
	if gain < 1e-4*expected {
		return false
	}
	t.wary--
	t.here, t.other = t.other, t.here
	return true
}

// gain is the fall in cost from here to other. Where noise could hide it, it is
// taken from the two gradients by the trapezoid rule, which is exact for a quadratic.
func (t *trust) gain(expected float64) float64 {
	measured := t.here.Cost - t.other.Cost
	noise := t.here.Noise * (2*floats.Norm(t.here.Residuals, 2) + t.here.Noise)
	if expected > noise || math.Abs(measured) > noise || floats.Norm(t.step, 2) > 0.01 {
		return measured
	}
	integrated := 0.0
	for j, x := range t.here.X {
		integrated -= (t.here.gradient[j] + t.other.gradient[j]) * (t.other.X[j] - x)
	}
	return integrated
}
