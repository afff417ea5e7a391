// Package sweep numbers the points of a parameter sweep.
//
// A [Design] is a grid of axes ([List], [Linear], [Stepped], [Logarithmic]),
// with a set of samples ([Draw], [Table]) repeated at each node of the grid.
// Its points are never stored: the values of any one are a pure function of its
// number, so a worker that is told "points 4096 to 8191" needs nothing else.
// [Cut] divides the numbers into such jobs.
//
// A [Cube] gives the underlying Sobol, Latin hypercube or random points.
//
// Every type here is immutable, and safe for concurrent use.
package sweep

import (
	"fmt"
	"math"
	"slices"
)

// Design is a numbered set of points. The first axis varies slowest, and the
// samples fastest. Every node of the grid has the same samples, so that a
// difference between nodes is never due to the draw.
type Design struct {
	axes    []Axis
	samples Samples
	names   []string
	points  int64
}

// NewDesign returns the product of the axes and the samples. With no axes and
// the zero Samples, it has one point with no values.
func NewDesign(axes []Axis, samples Samples) (*Design, error) {
	d := &Design{axes: slices.Clone(axes), samples: samples, points: samples.Len()}
	for _, a := range axes {
		if a.points < 1 {
			return nil, fmt.Errorf("the axis %q has no points", a.name)
		}
		if d.points > math.MaxInt64/a.points {
			return nil, fmt.Errorf("the design has more than %d points", int64(math.MaxInt64))
		}
		d.points *= a.points
		d.names = append(d.names, a.name)
	}
	d.names = append(d.names, samples.names...)
	seen := make(map[string]bool, len(d.names))
	for _, name := range d.names {
		if seen[name] {
			return nil, fmt.Errorf("%q is varied twice", name)
		}
		seen[name] = true
	}
	return d, nil
}

// Names lists the axes and then the sampled parameters.
func (d *Design) Names() []string { return slices.Clone(d.names) }

// Axes returns the axes of the grid. The rest of Names are sampled.
func (d *Design) Axes() []Axis { return slices.Clone(d.axes) }

// Len returns the number of points, which is at least 1.
func (d *Design) Len() int64 { return d.points }

// Values writes the values of a point, from 0 to Len()-1, to the start of into,
// in the order of Names.
func (d *Design) Values(point int64, into []float64) {
	if n := d.samples.count; n > 0 {
		d.samples.values(point%n, into[len(d.axes):len(d.names)])
		point /= n
	}
	for k := len(d.axes) - 1; k >= 0; k-- {
		a := &d.axes[k]
		into[k] = a.at(point % a.points)
		point /= a.points
	}
}

// Extent returns bounds on the k-th value of every point.
func (d *Design) Extent(k int) (least, greatest float64) {
	if k < len(d.axes) {
		return d.axes[k].extent()
	}
	return d.samples.extent(k - len(d.axes))
}

// Log reports whether the k-th value is spread on a logarithmic scale.
func (d *Design) Log(k int) bool {
	if k < len(d.axes) {
		return d.axes[k].log
	}
	return d.samples.ranges != nil && d.samples.ranges[k-len(d.axes)].Log
}
