package descent

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// curvature estimates the residuals' second derivatives from the change in the
// Jacobian between two points.
type curvature struct {
	// secant stands for the sum of each residual times its Hessian. Gauss-Newton
	// leaves that out, and along a flat valley it is most of the curvature.
	secant [][]float64
	useful bool // whether secant improved the forecast of the last step

	way, change, wanted, have []float64 // one value a coordinate
	second                    []float64 // one value a residual
}

func newCurvature(k, n int) *curvature {
	v := matrix(4, k)
	return &curvature{secant: matrix(k, k), way: v[0], change: v[1], wanted: v[2], have: v[3], second: make([]float64, n)}
}

func (c *curvature) augment(hessian [][]float64) {
	if !c.useful {
		return
	}
	for j, row := range hessian {
		floats.Add(row, c.secant[j])
	}
}

// learn judges the secant term by a step that gained the given amount, and
// updates it (Dennis, Gay and Welsch 1981, ACM TOMS 7, 348).
func (c *curvature) learn(from, to *Point, gain float64) {
	floats.SubTo(c.way, to.X, from.X)
	clear(c.second)
	for j, column := range from.Jacobian {
		floats.AddScaled(c.second, c.way[j], column)
		c.have[j] = floats.Dot(c.secant[j], c.way)
	}
	plain := -2*floats.Dot(from.gradient, c.way) - floats.Dot(c.second, c.second)
	added := floats.Dot(c.way, c.have)
	c.useful = math.Abs(plain-added-gain) < math.Abs(plain-gain) && gain < 0.2*from.Cost
	if gain <= 0 {
		return
	}
	from.project(to.Residuals, c.wanted)
	floats.SubTo(c.wanted, to.gradient, c.wanted)
	floats.SubTo(c.change, to.gradient, from.gradient)
	if added != 0 {
		c.shrink(min(1, math.Abs(floats.Dot(c.way, c.wanted)/added)))
	}
	c.update()
}

func (c *curvature) shrink(share float64) {
	floats.Scale(share, c.have)
	for _, row := range c.secant {
		floats.Scale(share, row)
	}
}

// update makes the least symmetric change after which secant*way = wanted.
func (c *curvature) update() {
	along := floats.Dot(c.change, c.way)
	if !(along > 1e-8*floats.Norm(c.change, 2)*floats.Norm(c.way, 2)) {
		return
	}
	miss := c.wanted
	floats.Sub(miss, c.have)
	floats.Scale(1/along, c.change)
	excess := floats.Dot(miss, c.way)
	for j, row := range c.secant {
		floats.AddScaled(row, miss[j]-excess*c.change[j], c.change)
		floats.AddScaled(row, c.change[j], miss)
	}
}

// bentGradient returns the gradient that the residuals would have with their
// second-order change along step added. With d the way from here to other and
// D the change in the Jacobian, D v is the second derivative along d and v. So
// for step = s d + rest, the one along step is D (2 s step - s^2 d), less a term
// in rest squared that is small while the descent follows a valley.
func (c *curvature) bentGradient(here, other *Point, step []float64) []float64 {
	floats.SubTo(c.way, other.X, here.X)
	s := floats.Dot(step, c.way) / floats.Dot(c.way, c.way)
	copy(c.second, here.Residuals)
	for j := range step {
		half := s*step[j] - s*s*c.way[j]/2
		floats.AddScaled(c.second, half, other.Jacobian[j])
		floats.AddScaled(c.second, -half, here.Jacobian[j])
	}
	here.project(c.second, c.have)
	return c.have
}
