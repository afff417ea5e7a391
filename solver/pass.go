package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// maxSteps is how many steps one lane may dictate in a segment.
const maxSteps = 200_000

// These failures may be mended by another pass.
var (
	errUndefined = errors.New("the equations give no finite value")
	errAstray    = errors.New("two meshes part ways")
	errTooFast   = errors.New("the solution blows up or changes too fast to follow")
)

// A pass is one run from the start to the last output. The coarse track chooses
// the mesh (control.go), and the fine track follows it (refine.go).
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

// What each source of error may add in a step, as a share of the aim. The gap
// between the tracks bounds the fine one's error only if that is far the smaller:
// errors of one size would now and then cancel. A very stiff state follows the
// kernel's error however short the step, so even the coarse kernel beats the aim.
const (
	coarseKernel, fineKernel = 0.1, 0.01
	coarseNewton, fineNewton = 0.2, 0.03
)

// roundoff is the relative error of a sum over a step's nodes.
const roundoff = 8 * 2e-15

func (p *pass) run(ctx context.Context, out func(Output)) {
	problem, w := p.problem, p.newton
	p.outputs.begin(problem, p.lanes, out)
	p.gauge.reset(problem.Initial)
	unit := problem.Times[len(problem.Times)-1] - problem.Start
	p.coarse.reset(p.kernel(p.aim*coarseKernel), &w.orders, problem.Initial, p.lanes, unit)
	p.fine.reset(p.kernel(p.aim*fineKernel), &w.orders, problem.Initial, p.lanes, unit)
	*w.floorScale = splat(roundoff / (p.aim * fineNewton))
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
	h := p.firstStep()
	for n, rejected := 0, false; p.at < p.length && p.lanes != 0; n++ {
		if n%64 == 0 && ctx.Err() != nil {
			p.fail(p.lanes, ctx.Err())
			return
		}
		if p.timed {
			h = min(h, longestTimed)
		}
		shortest := p.shortest(p.at)
		end := p.stepEnd(p.at, max(h, shortest))
		taken := end - p.at
		factor, accepted := p.attempt(end, h <= shortest)
		if rejected {
			factor = min(factor, growthAfterRejection)
		}
		h, rejected = taken*factor, !accepted
	}
}

// attempt tries a step to end, and returns the factor for the next one's length.
func (p *pass) attempt(end float64, shortest bool) (factor float64, accepted bool) {
	w, h := p.newton, end-p.at
	table := p.coarse.recallFor(h, &w.orders)
	w.orders.setStep(h * p.unit)
	p.prepare(p.at, end)
	if p.at == 0 {
		*w.predictor = constantRate
	} else {
		extrapolate(w.predictor, h/p.previous)
	}
	c := w.converge(p.lanes, p.aim*coarseNewton, fresh, 1)
	if c.stuck != 0 {
		if p.blame(c.stuck.first()); shortest {
			p.giveUp(c)
		}
	}
	if factor, accepted = p.judge(c, end, shortest); !accepted {
		return factor, false
	}
	p.gauge.record.Run()
	p.coarse.accept(table)
	if p.problem.Unchecked {
		p.outputs.take(&p.outputs.fromCoarse, &p.segment, p.at, end, p.lanes)
	} else {
		p.refine(end, c.rate)
		if p.timed {
			p.bookMissed(end)
		}
	}
	p.at, p.previous = end, h
	return factor, true
}

func (p *pass) prepare(from, to float64) {
	if p.timed {
		p.setTimes(p.newton.system.Time, from, to)
		p.newton.system.Prepare()
	}
}

func (p *pass) fail(lanes laneSet, err error) {
	lanes.fail(&p.errs, err)
	p.lanes &^= lanes
}

func (p *pass) now() float64 { return p.from + p.at*p.unit }

func (p *pass) tooFast() error { return p.lost(errTooFast, "") }

// lost says where the solution was lost. With a condition on a state, the likeliest cause is that.
func (p *pass) lost(err error, cause string) error {
	if p.newton.system.Kinked {
		cause = "; if a state sticks to a threshold there, write I > c as (1 + tanh(1e5*(I/c - 1)))/2"
	}
	return fmt.Errorf("%w near t = %.6g%s", err, p.now(), cause)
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
			p.fail(1<<l, p.tooFast())
		}
	}
}
