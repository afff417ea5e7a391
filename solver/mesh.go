package solver

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/solver/internal/history"
	"github.com/fracsweep/fracsweep/solver/internal/radau"
)

// blur is how far from t another time may lie and be the same but for rounding.
func blur(t float64) float64 { return 0x1p-49 * math.Abs(t) }

// segmentEnds appends the distinct switches inside the run, in order, and its end.
func segmentEnds(ends []float64, p *Problem) []float64 {
	end := p.Times[len(p.Times)-1]
	for _, t := range p.Switches {
		if t > p.Start+4*blur(t) && t < end-4*blur(t) {
			ends = append(ends, t)
		}
	}
	slices.Sort(ends)
	ends = slices.CompactFunc(ends, func(a, b float64) bool { return math.Abs(b-a) <= 4*blur(a) })
	if end > p.Start {
		ends = append(ends, end)
	}
	return ends
}

// A segment is the time from one switch to the next. Positions in it count from
// its start, in units of the whole run, so that the first steps can be far
// shorter than the spacing of floating-point times.
type segment struct {
	from, to float64 // times
	unit     float64 // the length of the run
	length   float64 // the position of its end
	timed    bool    // whether f depends on time
}

// position returns the position of time t.
func (s *segment) position(t float64) float64 {
	if t >= s.to && t <= s.to+blur(s.to) {
		return s.length
	}
	return (t - s.from) / s.unit
}

// shortest returns the shortest step that can be taken at a position.
func (s *segment) shortest(at float64) float64 {
	h := max(4*history.Shortest, 0x1p-46*at)
	if s.timed {
		h = max(h, 4*blur(s.from+at*s.unit)/s.unit)
	}
	return h
}

// stepEnd returns where a step of about h ends. Ends are rounded down to a
// binary grid, so that few lengths occur and their history tables are reused.
func (s *segment) stepEnd(at, h float64) float64 {
	switch left := s.length - at; {
	case h*1.05 >= left:
		return s.length
	case 2*h > left:
		h = min(h, left*0.6) // never longer, or a rejected step would be tried again for ever
	}
	grid := math.Float64frombits(math.Float64bits(h)&(0x7ff<<52)) / 8
	return math.Floor((at+h)/grid) * grid
}

// setTimes sets the times of the nodes of a step. They are held just inside the
// segment, so that f is always read on this side of a switch.
func (s *segment) setTimes(times *Block, from, to float64) {
	low, high := s.from+blur(s.from), s.to-blur(s.to)
	for i, c := range radau.Nodes {
		times[i] = splat(min(max(s.from+s.unit*(from+c*(to-from)), low), high))
	}
}
