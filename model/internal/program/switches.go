package program

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/model/internal/system"
)

// planSwitches lists what makes the equations jump, kink or pulse in time.
func (p *planner) planSwitches() {
	roots := slices.Clone(p.rates)
	for _, r := range p.routes {
		for _, l := range r.layers {
			roots = append(roots, l.factor)
		}
	}
	s := switchPlanner{
		planner: p, affine: map[*expr.Node]bool{}, seen: map[*expr.Node]bool{}, entered: map[*expr.Node]bool{},
		slope: p.g.Differ(p.sys.Time), atZero: p.substitute(p.sys.Time, p.g.Const(0)),
	}
	for _, n := range expr.Sorted(roots...) {
		if p.level.of(n) == perTime {
			s.affine[n] = s.isAffine(n)
		}
		s.visit(n)
	}
}

type switchPlanner struct {
	*planner
	affine, seen, entered map[*expr.Node]bool
	slope, atZero         func(*expr.Node) *expr.Node
}

// isAffine reports whether n is a + b*t, given that of its operands.
func (s *switchPlanner) isAffine(n *expr.Node) bool {
	fixed := func(i int) bool { return s.level.of(n.Args[i]) == perPoint }
	affine := func(i int) bool { return fixed(i) || s.affine[n.Args[i]] }
	switch n.Op {
	case expr.Var:
		return true
	case expr.Neg:
		return affine(0)
	case expr.Add, expr.Sub:
		return affine(0) && affine(1)
	case expr.Mul:
		return affine(0) && fixed(1) || fixed(0) && affine(1)
	case expr.Div:
		return affine(0) && fixed(1)
	}
	return false
}

func (s *switchPlanner) visit(n *expr.Node) {
	switch n.Op {
	case expr.Less, expr.LessEq:
		s.guard(n)
	case expr.Min, expr.Max:
		s.guard(s.g.Op(expr.Less, n.Args...))
	case expr.Abs:
		s.guard(s.g.Op(expr.Less, n.Args[0], s.g.Const(0)))
	case expr.Exp, expr.Tanh, expr.Cosh, expr.Sqrt:
		s.centres(n.Args[0])
	case expr.Pow:
		s.centres(n.Args[0])
		s.centres(n.Args[1])
	case expr.Div:
		s.centres(n.Args[1])
	}
}

func (s *switchPlanner) guard(condition *expr.Node) {
	if s.level.of(condition) != perTime || s.seen[condition] {
		return
	}
	s.seen[condition] = true
	if gap := s.g.Sub(condition.Args[0], condition.Args[1]); s.affine[gap] || gap.Op != expr.Const && s.isAffine(gap) {
		s.moment(gap)
	} else {
		s.guards = append(s.guards, condition)
	}
}

// centres adds the zero of each affine function of time within n. That is where
// a pulse such as exp(-((t - 50)/0.01)^2) stands, which a step could pass over.
func (s *switchPlanner) centres(n *expr.Node) {
	if s.level.of(n) == perPoint || s.entered[n] || n.Op == expr.Sin || n.Op == expr.Cos {
		return
	}
	s.entered[n] = true
	if s.affine[n] {
		s.moment(n)
		return
	}
	for _, a := range n.Args {
		s.centres(a)
	}
}

func (s *switchPlanner) moment(affine *expr.Node) {
	if root := s.g.Div(s.g.Op(expr.Neg, s.atZero(affine)), s.slope(affine)); !s.seen[root] {
		s.seen[root] = true
		s.moments = append(s.moments, root)
	}
}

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
