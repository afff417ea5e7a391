package jump

import "math"

// clock is the inverse of a stable subordinator D, E(t) = inf{s : D(s) > t},
// whose mean is t^order / Gamma(1 + order).
//
// Readings at several times must come from one path of D, for the clock stands
// still while D jumps. D starts afresh each time that it passes a level, so it
// is enough to draw each passage exactly. For a level at distance a:
//
//   - D stands at u = a Beta(order, 1-order) just before it passes;
//   - it then jumps by (a-u) V^(-1/order), with V uniform;
//   - it took the time (u/Z)^order to get there, where Z has the stable density
//     tilted by z^-order.
//
// In Kanter's representation Z^-order = W^(1-order) B(theta), and the tilt turns
// W into a Gamma(2-order) variate and gives theta a density proportional to B.
type clock struct {
	order   float64
	reading float64 // E at the last passage
	landed  float64 // where that passage took D
}

// at returns E(t). Successive calls must not go back in time.
func (c *clock) at(t float64, r random) float64 {
	if c.order == 1 {
		return t
	}
	distance := t - c.landed
	if distance <= 0 {
		return c.reading
	}
	logOdds := r.logGamma(1-c.order) - r.logGamma(c.order) // of (a-u) against u
	logBefore, logLeft := -softplus(logOdds), -softplus(-logOdds)
	c.reading += math.Exp(c.order*(math.Log(distance)+logBefore) + (1-c.order)*math.Log(r.gamma(2-c.order)) + c.logShape(r))
	c.landed = t + distance*(math.Exp(logLeft+r.ExpFloat64()/c.order)-math.Exp(logLeft))
	return c.reading
}

// logShape draws log B(theta) by rejection. B falls from its value at 0 to zero at pi.
func (c *clock) logShape(r random) float64 {
	a, b := c.order, 1-c.order
	top := -a*math.Log(a) - b*math.Log(b)
	for {
		theta := math.Pi * r.uniform()
		sine := math.Sin(theta)
		shape := a*math.Log(sine/math.Sin(a*theta)) + b*math.Log(sine/math.Sin(b*theta))
		if r.ExpFloat64() >= top-shape {
			return shape
		}
	}
}

// softplus returns log(1 + exp(x)).
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
