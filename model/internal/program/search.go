package program

import (
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// curve is a function of time, in one lane at a time.
type curve struct {
	tape     *expr.Tape
	operands []*simd.Vector // slot 1+i is operands[i]
	slots    []float64
}

func newCurve(c *constants, n *expr.Node) *curve {
	var g expr.Graph
	f, level := &curve{}, newLevels(c.sys)
	f.tape = expr.NewTape(g.Rewriter(func(n *expr.Node) *expr.Node {
		if n.Op == expr.Const || level.of(n) != perPoint {
			return nil
		}
		f.operands = append(f.operands, c.vector(n))
		return g.Var("", len(f.operands))
	})(n))
	f.slots = make([]float64, 1+len(f.operands))
	return f
}

// choose turns to a lane, and reports whether that changed the function.
func (f *curve) choose(lane int) (changed bool) {
	for i, v := range f.operands {
		changed = changed || f.slots[1+i] != v[lane]
		f.slots[1+i] = v[lane]
	}
	return changed
}

func (f *curve) at(t float64) float64 {
	var value [1]float64
	f.slots[system.TimeSlot] = t
	f.tape.Eval(f.slots, value[:])
	return value[0]
}

// mean samples by the golden ratio, so as not to fall in step with a period.
func (f *curve) mean(from, to float64) float64 {
	const samples = 16
	sum := 0.0
	for k := range samples {
		sum += f.at(from + (to-from)*math.Mod(0.5+float64(k)*math.Phi, 1))
	}
	return sum / samples
}

const (
	maxSwitches = 100_000 // of one condition in one solve
	// A search may look at searchBase spans, and searchEach more for each switch found.
	searchBase, searchEach = 20_000, 1_000
	fullDepth              = 50 // halvings of the whole span: down to rounding
	scanDepth              = 16 // where bounds are too loose to settle
)

// guard finds the times at which a condition changes. It halves the span and
// drops each part over which interval arithmetic shows the condition to be
// constant, so it misses no pulse, however short. If the bounds do not settle,
// as with gamma or ml of t, it scans 65,536 equal parts instead.
type guard struct {
	*curve
	text   string
	span   expr.Interval // of the last search
	found  []float64
	ranges []expr.Interval
	budget int
}

func (g *guard) switches(lane int, span expr.Interval) ([]float64, error) {
	if g.choose(lane) || span != g.span {
		g.span, g.ranges = span, g.ranges[:0]
		for _, v := range g.slots {
			g.ranges = append(g.ranges, expr.Interval{Low: v, High: v})
		}
		g.found, g.budget = g.found[:0], searchBase
		if g.search(span, fullDepth); g.budget < 0 {
			g.found, g.budget = g.found[:0], 2<<scanDepth
			g.search(span, scanDepth)
		}
	}
	if len(g.found) > maxSwitches {
		return nil, fmt.Errorf("the condition %.80s switches over %d times, which is the limit", g.text, maxSwitches)
	}
	return g.found, nil
}

func (g *guard) search(span expr.Interval, depth int) {
	if g.budget--; g.budget < 0 || len(g.found) > maxSwitches {
		return
	}
	g.ranges[system.TimeSlot] = span
	if truth := g.tape.Bound(g.ranges); truth.Low == truth.High {
		return
	}
	if middle := (span.Low + span.High) / 2; depth > 0 && span.Low < middle && middle < span.High {
		g.search(expr.Interval{Low: span.Low, High: middle}, depth-1)
		g.search(expr.Interval{Low: middle, High: span.High}, depth-1)
	} else if before := g.at(span.Low); before != g.at(span.High) {
		g.found, g.budget = append(g.found, g.bisect(span, before)), g.budget+searchEach
	}
}

// bisect returns the first time in the span at which the condition has changed.
func (g *guard) bisect(span expr.Interval, before float64) float64 {
	for range fullDepth {
		switch middle := (span.Low + span.High) / 2; {
		case middle == span.Low || middle == span.High:
			return span.High
		case g.at(middle) == before:
			span.Low = middle
		default:
			span.High = middle
		}
	}
	return span.High
}

// A pulse that reaches over 1/narrow of the run is wide enough for the solver to see.
const narrow = 32

// Switches appends the times within (from, to) at which the equations of a
// lane jump, kink or pulse.
func (m *Machine) Switches(list []float64, lane int, from, to float64) ([]float64, error) {
	// Closer to an end than rounding can tell, a switch is the end itself.
	margin := 0x1p-48 * max(math.Abs(from), math.Abs(to))
	add := func(t float64) {
		if from+margin < t && t < to-margin {
			list = append(list, t)
		}
	}
	for _, t := range m.moments {
		add(t[lane])
	}
	for i := 0; i < len(m.pulses); i += 2 {
		if centre, reach := m.pulses[i][lane], m.pulses[i+1][lane]; reach < (to-from)/narrow {
			add(centre - reach)
			add(centre + reach)
		}
	}
	for _, g := range m.guards {
		found, err := g.switches(lane, expr.Interval{Low: from, High: to})
		if err != nil {
			return list, err
		}
		for _, t := range found {
			add(t)
		}
	}
	return list, nil
}
