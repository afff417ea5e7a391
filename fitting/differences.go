package fitting

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// stencil is the one or two moves of a coordinate from which a derivative is taken.
type stencil struct{ near, far float64 }

// differentiate fills columns with the predictions' derivatives along each free
// coordinate at x, and leaves the predictions in lane 0. Every call of the model
// holds x itself, so that no difference spans two calls.
func (o *objective) differentiate(x []float64, columns [][]float64) error {
	o.moveTo(x)
	each := o.lanesEach()
	perCall := (o.lanes() - 1) / each
	var blocked []int
	stencils := make([]stencil, perCall)
	for first := 0; first < len(x); first += perCall {
		count := min(perCall, len(x)-first)
		for c := range count {
			stencils[c] = o.stencil(first+c, x[first+c])
			o.place(1+c*each, first+c, x[first+c], stencils[c])
		}
		if err := o.solve(1 + count*each); err != nil {
			return err
		}
		for c := range count {
			if !o.difference(1+c*each, first+c, stencils[c], columns[first+c]) {
				blocked = append(blocked, first+c)
			}
		}
	}
	for _, a := range blocked {
		if err := o.oneSided(a, x[a], columns[a]); err != nil {
			return err
		}
	}
	return nil
}

func (o *objective) lanesEach() int {
	if o.central {
		return 2
	}
	return 1
}

// span is the distance along a free coordinate over which the predictions may be far from linear.
func (o *objective) span(a int, x float64) float64 {
	q := o.Parameters[o.free[a]]
	span := max(math.Abs(x), 1e-3)
	if q.Log {
		span = 1 / q.width()
	}
	return min(max(min(span, o.reach[a]), 1e-4*math.Abs(x), 1e-9*span), 1)
}

// stencil chooses moves that stay within the bounds.
func (o *objective) stencil(a int, x float64) stencil {
	q := o.Parameters[o.free[a]]
	below, above := x-q.coordinate(q.Lower), q.coordinate(q.Upper)-x
	h := o.span(a, x) * forwardStep
	if o.central {
		h = o.span(a, x) * centralStep
	}
	switch {
	case above < h:
		return stencil{-h, -2 * h}
	case below < h:
		return stencil{h, 2 * h}
	}
	return stencil{h, -h}
}

func (o *objective) place(lane, a int, x float64, s stencil) {
	j := o.free[a]
	for i, move := range []float64{s.near, s.far}[:o.lanesEach()] {
		copy(o.points[lane+i], o.values)
		o.points[lane+i][j] = o.Parameters[j].value(x + move)
	}
}

// difference takes a derivative from the lanes of a stencil, unless one failed.
func (o *objective) difference(lane, a int, s stencil, column []float64) bool {
	if o.failures[lane] != nil || o.central && o.failures[lane+1] != nil {
		return false
	}
	base, near := o.predicted[0], o.predicted[lane]
	for i := range column {
		column[i] = (near[i] - base[i]) / s.near
	}
	if o.central {
		// The slope at zero of the parabola through the three points.
		for i, far := range o.predicted[lane+1] {
			column[i] = (column[i]*s.far - (far-base[i])/s.far*s.near) / (s.far - s.near)
		}
	}
	o.reach[a] = 1
	if size, slope := floats.Norm(base, 2), floats.Norm(column, 2); size > 0 && slope > size {
		o.reach[a] = size / slope
	}
	return true
}

// oneSided takes a derivative at the edge of the region where the model works,
// from whichever side does. If neither does, the coordinate is left still.
func (o *objective) oneSided(a int, x float64, column []float64) error {
	central := o.central
	o.central = false
	defer func() { o.central = central }()
	s := o.stencil(a, x)
	back := stencil{near: s.far}
	o.place(1, a, x, s)
	o.place(2, a, x, back)
	if err := o.solve(3); err != nil {
		return err
	}
	if !o.difference(1, a, s, column) && !o.difference(2, a, back, column) {
		clear(column)
	}
	return nil
}
