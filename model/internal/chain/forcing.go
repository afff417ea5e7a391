package chain

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
)

// The terms of the rates that depend on time alone are held at their averages
// over pieces of time, in each of which they change by at most 1%. The expected
// number of events in a piece is then right, the error in their timing is of
// second order, and a jump in a rate falls on the edge of a piece.
const (
	mostChange = 0.01
	firstCuts  = 2048
	mostHalved = 36
	mostStored = 1 << 23 // averages, and cuts
)

var errRestless = errors.New("the rates change too often over this span of time; shorten it")

// forcing holds the pieces.
type forcing struct {
	breaks   []float64   // since the start
	averages [][]float64 // [piece][term]
}

// stretch is what the terms do over an interval.
type stretch struct {
	from, to        float64
	low, high, area []float64
}

// cutter divides time into pieces.
type cutter struct {
	terms       []*expr.Node
	tape        *expr.Tape
	whole, open stretch // all of time, and the piece that is still growing
	pieces      forcing
	start       float64
	cuts        int
}

// newForcing cuts the time from start to the last report. The terms read time from slot 0.
func newForcing(terms []*expr.Node, start float64, reports, switches []float64) (forcing, error) {
	c := cutter{terms: terms, tape: expr.NewTape(terms...), start: start}
	end := reports[len(reports)-1]
	edges := slices.Concat(reports, switches)
	for k := range firstCuts {
		edges = append(edges, start+(end-start)*float64(k)/firstCuts)
	}
	edges = slices.DeleteFunc(edges, func(t float64) bool { return t < start || t > end })
	slices.Sort(edges)
	edges = slices.Compact(edges)
	c.whole = c.measure(start, start)
	for k := 1; k < len(edges); k++ {
		c.whole = c.whole.join(c.measure(edges[k-1], edges[k]))
	}
	for k := 1; k < len(edges); k++ {
		if err := c.cut(edges[k-1], edges[k], 0); err != nil {
			return forcing{}, err
		}
		if _, reported := slices.BinarySearch(reports, edges[k]); reported {
			c.close()
		}
	}
	if len(edges) == 1 {
		c.pieces.averages = [][]float64{c.whole.low}
	}
	return c.pieces, nil
}

// measure applies Lobatto's rule of five points, which include both ends.
func (c *cutter) measure(from, to float64) stretch {
	n := len(c.terms)
	s := stretch{from, to, slices.Repeat([]float64{math.Inf(1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n), make([]float64, n)}
	values, inner := make([]float64, n), math.Sqrt(3.0/7)/2
	for _, node := range [][2]float64{{0, 9}, {0.5 - inner, 49}, {0.5, 64}, {0.5 + inner, 49}, {1, 9}} {
		c.tape.Eval([]float64{from + (to-from)*node[0]}, values)
		for i, v := range values {
			s.low[i], s.high[i] = min(s.low[i], v), max(s.high[i], v)
			s.area[i] += v * (to - from) * node[1] / 180
		}
	}
	return s
}

// join extends next back over s.
func (s stretch) join(next stretch) stretch {
	both := stretch{s.from, next.to, slices.Clone(s.low), slices.Clone(s.high), slices.Clone(s.area)}
	for i := range s.low {
		both.low[i], both.high[i] = min(s.low[i], next.low[i]), max(s.high[i], next.high[i])
		both.area[i] += next.area[i]
	}
	return both
}

// steady compares each term's change with its size, and with its whole range if that is less.
func (c *cutter) steady(s stretch) bool {
	for i, term := range c.terms {
		peak := max(-c.whole.low[i], c.whole.high[i])
		size := min(max(-s.low[i], s.high[i], 1e-3*peak), c.whole.high[i]-c.whole.low[i])
		if term.Op == expr.Var {
			size /= 10 // time itself may be compared with a state
		}
		if s.high[i]-s.low[i] > max(mostChange*size, 1e-12*peak) {
			return false
		}
	}
	return true
}

func (c *cutter) cut(from, to float64, halved int) error {
	if c.cuts++; c.cuts > mostStored || len(c.pieces.averages)*(len(c.terms)+8) > mostStored {
		return errRestless
	}
	s := c.measure(from, to)
	if i := slices.IndexFunc(s.area, func(v float64) bool { return math.IsNaN(v * 0) }); i >= 0 {
		return fmt.Errorf("%s is not finite near t = %.6g", c.terms[i], from)
	}
	if middle := (from + to) / 2; !c.steady(s) && halved < mostHalved && from < middle && middle < to {
		if err := c.cut(from, middle, halved+1); err != nil {
			return err
		}
		return c.cut(middle, to, halved+1)
	}
	if c.open.area != nil {
		if both := c.open.join(s); c.steady(both) {
			c.open = both
			return nil
		}
		c.close()
	}
	c.open = s
	return nil
}

func (c *cutter) close() {
	s := c.open
	for i := range s.area {
		s.area[i] = min(max(s.area[i]/(s.to-s.from), s.low[i]), s.high[i])
	}
	if len(c.pieces.averages) > 0 {
		c.pieces.breaks = append(c.pieces.breaks, s.from-c.start)
	}
	c.pieces.averages, c.open = append(c.pieces.averages, s.area), stretch{}
}
