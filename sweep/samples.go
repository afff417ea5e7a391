package sweep

import (
	"errors"
	"fmt"
	"slices"
)

// Range is the interval from which a parameter is drawn.
type Range struct {
	Name         string
	Lower, Upper float64
	Log          bool // draw uniformly in the logarithm; needs Lower > 0
}

// At returns the value that lies the share u, from 0 to 1, along the range.
func (r Range) At(u float64) float64 {
	scale := lerp
	if r.Log {
		scale = logLerp
	}
	return min(max(scale(r.Lower, r.Upper, u), r.Lower), r.Upper)
}

// Check says why nothing can be drawn from the range, or returns nil.
func (r Range) Check() error {
	switch {
	case r.Lower >= r.Upper:
		return fmt.Errorf("the lower bound %v must be below the upper bound %v", r.Lower, r.Upper)
	case r.Log && r.Lower <= 0:
		return fmt.Errorf("a log scale needs a lower bound above 0, not %v", r.Lower)
	}
	return finite(r.Lower, r.Upper)
}

// Samples are points at which several parameters vary together. The zero value
// varies none.
type Samples struct {
	names   []string
	count   int64
	cube    Cube
	ranges  []Range
	columns [][]float64
}

// Draw returns the points of the cube, stretched over the ranges.
func Draw(cube Cube, ranges ...Range) (Samples, error) {
	if cube.Count < 1 || cube.Count > exactIntegers {
		return Samples{}, fmt.Errorf("cannot draw %d samples", cube.Count)
	}
	s := Samples{count: cube.Count, cube: cube, ranges: slices.Clone(ranges)}
	for _, r := range ranges {
		if err := r.Check(); err != nil {
			return Samples{}, fmt.Errorf("%s: %w", r.Name, err)
		}
		s.names = append(s.names, r.Name)
	}
	return s, nil
}

// Table returns the given points: one column of values for each name. It keeps
// the columns, which the caller must not change.
func Table(names []string, columns [][]float64) (Samples, error) {
	if len(names) == 0 || len(names) != len(columns) || len(columns[0]) == 0 {
		return Samples{}, errors.New("a table of points needs a column for each name, and a row")
	}
	for k, column := range columns {
		if len(column) != len(columns[0]) {
			return Samples{}, fmt.Errorf("%s has %d values, but %s has %d", names[k], len(column), names[0], len(columns[0]))
		}
		if err := finite(column...); err != nil {
			return Samples{}, fmt.Errorf("%s: %w", names[k], err)
		}
	}
	return Samples{names: slices.Clone(names), count: int64(len(columns[0])), columns: slices.Clone(columns)}, nil
}

// Len returns the number of samples, which is 1 for the zero value.
func (s Samples) Len() int64 { return max(s.count, 1) }

func (s *Samples) values(i int64, into []float64) {
	for k, column := range s.columns {
		into[k] = column[i]
	}
	s.cube.Point(i, into[:len(s.ranges)])
	for k, r := range s.ranges {
		into[k] = r.At(into[k])
	}
}

func (s *Samples) extent(k int) (least, greatest float64) {
	if s.columns != nil {
		return slices.Min(s.columns[k]), slices.Max(s.columns[k])
	}
	return s.ranges[k].Lower, s.ranges[k].Upper
}
