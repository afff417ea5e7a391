package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/solver/internal/radau"
)

var tn = struct {
	jump, tail, local, cn, fn, relin, first, h0, grow, safety, ck, fk, frate, damp, zone, early float64
	late, pred                                                                                  int
}{
	jump: 0.5, tail: 0.1, local: 1.5, cn: 0.2, fn: 0.03, relin: 0.2, first: 0.005, h0: 5000, grow: 4, safety: 0.9, ck: 1, fk: 0.1, frate: 1, damp: 1, zone: 2, early: 5, late: 6, pred: 3}
var st struct{ lin, cit, fit, passes, steps, rej, stuck int }

const (
	// maxSteps is how many steps one lane may dictate in a segment.
	maxSteps = 200_000
	// maxForced is how many steps of the shortest length a lane may take in a
	// segment without meeting the local tolerance, as it must to cross a jump.
	maxForced = 2000
)

// These failures may be mended by a tighter pass.
var (
	errUndefined = errors.New("the equations give no finite value")
	errAstray    = errors.New("two meshes part ways")
)

// A pass is one run from the start to the last output. The coarse track chooses
// the mesh. After each of its steps, the fine track takes two of half the
// length, with its own memory and a more accurate kernel. It borrows the coarse
// step's rates and Jacobian, so it seldom needs a second iteration.
type pass struct {
	*collocation
	problem *Problem
	aim     float64
	lanes   laneSet // those that have not failed
	errs    [Lanes]error

	segment
	at, previous     float64 // the position, and the length of the step that led there
	dictated, forced [Lanes]int
}

func (p *pass) run(ctx context.Context, out func(Output)) {
	problem, w := p.problem, p.newton
	p.outputs.begin(problem, p.lanes, out)
	p.gauge.reset(problem.Initial)
	unit := problem.Times[len(problem.Times)-1] - problem.Start
	p.coarse.reset(p.kernel(p.aim*tn.ck), &w.orders, problem.Initial, p.lanes, unit)
	p.fine.reset(p.kernel(p.aim*tn.fk), &w.orders, problem.Initial, p.lanes, unit)
	*w.floorScale = splat(8 * 2e-15 / (p.aim * tn.fn))
	from := problem.Start
	for _, to := range p.switches {
		p.segment = segment{from: from, to: to, unit: unit, length: (to - from) / unit, timed: w.system.Prepare != nil}
		p.cross(ctx)
		from = to
	}
}

// cross integrates over the segment.
func (p *pass) cross(ctx context.Context) {
	p.at, p.dictated, p.forced = 0, [Lanes]int{}, [Lanes]int{}
	h := p.horizon()
	if least := p.newton.orders.least; least < 1 {
		h *= min(0.25, math.Pow(tn.h0*p.aim, 1/(1+least)))
	}
	if p.previous > 0 {
		h = min(h, 4*p.previous)
	} else if p.timed {
		h = min(h, 0x1p-20)
	}
	for n, rejected := 0, false; p.at < p.length && p.lanes != 0; n++ {
		if n%64 == 0 && ctx.Err() != nil {
			p.fail(p.lanes, ctx.Err())
			return
		}
		if p.timed {
			h = min(h, 1.0/16)
		}
		shortest := p.shortest(p.at)
		end := p.stepEnd(p.at, max(h, shortest))
		taken := end - p.at
		factor, accepted := p.attempt(end, h <= shortest)
		if rejected {
			factor = min(factor, 1.2)
		}
		h, rejected = taken*factor, !accepted
	}
}

// horizon is the position of the next output, or a short way into the run.
func (p *pass) horizon() float64 {
	next := p.position(p.problem.Times[min(p.outputs.next, len(p.problem.Times)-1)])
	return min(next, 1.0/32)
}

func (p *pass) fail(lanes laneSet, err error) {
	lanes.fail(&p.errs, err)
	p.lanes &^= lanes
}

func (p *pass) now() float64 { return p.from + p.at*p.unit }

// attempt tries a step to end, and returns the factor for the next one's length.
func (p *pass) attempt(end float64, shortest bool) (factor float64, accepted bool) {
	w, h := p.newton, end-p.at
	table := p.coarse.recallFor(h, &w.orders)
	w.orders.setStep(h * p.unit)
	p.prepare(p.at, end)
	p.extrapolate(h)
	c := w.converge(p.lanes, p.aim*tn.cn, true, 1)
	if c.stuck != 0 {
		st.stuck++
		p.blame(c.stuck.first())
		if shortest {
			p.giveUp(c)
		}
		if p.at == 0 {
			return 1.0 / 16, false
		}
		return 0.3, false
	}
	excess := p.excess(end, shortest)
	if trace {
		fmt.Printf("at %.3g h %.3g its %d rate %.2g excess %.2g\n", p.at, h, c.iterations, c.rate, excess)
	}
	if p.at == 0 && !shortest {
		if p.gauge.singular(p.lanes) {
			return 1.0 / 256, false
		}
		if excess > tn.zone {
			st.rej++
			return min(0.5, max(0.7/math.Sqrt(excess), 1e-3)), false
		}
	}
	power := 8.0
	if end < 3*h && excess < 0.1 {
		power = tn.early
	}
	factor = min(tn.grow, max(0.2, tn.safety*math.Exp(-math.Log(excess)/power)))
	if excess > tn.zone && !shortest {
		st.rej++
		return factor, false
	}
	st.steps++
	if c.iterations > 12 {
		factor = min(factor, 1)
	}
	p.gauge.record.Run()
	p.coarse.accept(table)
	if p.problem.Unchecked {
		p.outputs.take(&p.outputs.fromCoarse, &p.segment, p.at, end, p.lanes)
	} else {
		p.refine(end, c.rate)
	}
	p.at, p.previous = end, h
	return factor, true
}

var trace bool

func (p *pass) prepare(from, to float64) {
	if p.timed {
		p.setTimes(p.newton.system.Time, from, to)
		p.newton.system.Prepare()
	}
}

// extrapolate sets the predictor for a step h.
func (p *pass) extrapolate(h float64) {
	m := p.newton.predictor
	*m = Block{}
	if p.at == 0 || tn.pred == 0 {
		m[7] = splat(1)
		return
	}
	nodes := [][]int{nil, {5, 7}, {3, 5, 7}, {1, 3, 5, 7}, {0, 2, 4, 6, 7}}[tn.pred]
	for i, c := range radau.Nodes {
		x := c * h / p.previous
		s := 1 + x/(1+tn.damp*x*0.25)
		for _, j := range nodes {
			v := 1.0
			for _, k := range nodes {
				if k != j {
					v *= (s - radau.Nodes[k]) / (radau.Nodes[j] - radau.Nodes[k])
				}
			}
			m[j][i] = v
		}
	}
}

// excess returns the local error of the step to end over what is allowed.
func (p *pass) excess(end float64, shortest bool) float64 {
	h, horizon := end-p.at, p.horizon()
	weight := 1.0
	switch {
	case p.at == 0 && end < horizon:
		weight = tn.first * end / horizon
	case end < horizon && end < 8*h:
		weight = end / horizon
	case end < horizon+p.at:
		next := p.position(p.problem.Times[min(p.outputs.next, len(p.problem.Times)-1)])
		weight = min(1, h/max(h, min(next-p.at, 0x1p-22)))
	}
	local, scale := p.gauge.measure(p.at == 0), weight/(p.aim*tn.local)
	worst := p.lanes.first()
	for l := range p.lanes.all() {
		if local[l] > local[worst] {
			worst = l
		}
		if shortest && local[l]*scale > 1 {
			if p.forced[l]++; p.forced[l] > maxForced {
				p.fail(1<<l, fmt.Errorf("the solution blows up or changes too fast to follow near t = %.6g", p.now()))
			}
		}
	}
	p.blame(worst)
	if math.IsNaN(local[worst]) {
		return math.Inf(1)
	}
	return local[worst] * scale
}

// blame counts a step against the lane that set its length.
func (p *pass) blame(l int) {
	if p.dictated[l]++; p.dictated[l] == maxSteps {
		p.fail(1<<l, fmt.Errorf("more than %d steps by t = %.6g; the model oscillates or switches too fast for so long a run", maxSteps, p.now()))
	}
}

// giveUp fails the lanes that no step can advance.
func (p *pass) giveUp(c convergence) {
	for l := range c.stuck.all() {
		grown := false
		for s := range p.coarse.value {
			grown = grown || math.Abs(p.coarse.value[s][7][l]) > 1e6*(1+math.Abs(p.problem.Initial[s][l]))
		}
		if c.undefined.has(l) && !grown {
			p.fail(1<<l, fmt.Errorf("%w near t = %.6g", errUndefined, p.now()))
		} else {
			p.fail(1<<l, fmt.Errorf("the solution blows up or changes too fast to follow near t = %.6g", p.now()))
		}
	}
}

// halves interpolate a coarse step's rates at the nodes of its two halves.
var halves = func() (m [2]Block) {
	for i, c := range radau.Nodes {
		for half := range m {
			for j, weight := range radau.Lagrange((float64(half) + c) / 2) {
				m[half][j][i] = weight
			}
		}
	}
	return m
}()

// refine takes the fine track over the coarse step that was just accepted.
func (p *pass) refine(end, rate float64) {
	w, h := p.newton, (end-p.at)/2
	w.orders.halveStep()
	compare := p.outputs.due(&p.segment, end)
	for half, span := range [2][2]float64{{p.at, p.at + h}, {p.at + h, end}} {
		table := p.fine.recallFor(h, &w.orders)
		p.prepare(span[0], span[1])
		*w.predictor = halves[half]
		w.factor[1+half].Run()
		for p.lanes != 0 {
			c := w.converge(p.lanes, p.aim*tn.fn, false, max(rate*tn.frate, 0.01))
			if c.stuck == 0 {
				break
			}
			p.fail(c.stuck, fmt.Errorf("%w near t = %.6g; the solution blows up or amplifies small errors", errAstray, p.now()))
		}
		if compare {
			p.gauge.compare[half].Run()
		}
		p.fine.accept(table)
		p.outputs.take(&p.outputs.fromFine, &p.segment, span[0], span[1], p.lanes)
	}
}
