package model

import (
	"context"
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver"
)

// orderSpread is the widest ratio of orders that may share a clock.
const orderSpread = 4

// timeChange integrates eqs. 20-22 of Islam et al. 2020. With T the time since
// the start, x(t) is y(T^a/Gamma(1+a)), where
//
//	dy/ds = f(t - (T^a - s Gamma(1+a))^(1/a), y).
//
// If f is free of time, one ODE serves for all t. Otherwise each t has its own.
// Either way the solver runs on a clock that the lanes share, and the machine's
// pace is ds over d(clock).
type timeChange struct {
	runner *Runner
	solver *solver.Solver
	clock  *solver.Block // the solver's time
	ones   []solver.Vector
	times  []float64
	states []solver.Block // gathered from one solve a time

	order, pace, power solver.Vector
	end, span          float64 // t and T, if f depends on time
}

func newTimeChange(r *Runner, options solver.Options) (*timeChange, error) {
	sys := r.machine.System
	c := &timeChange{runner: r, clock: &simd.Blocks(1)[0], states: simd.Blocks(len(sys.State))}
	for range sys.State {
		c.ones = append(c.ones, unitPace)
	}
	sys.Time, sys.Prepare = c.clock, c.preparePace
	if r.machine.System.Prepare != nil {
		sys.Prepare = c.prepareTime
	}
	var err error
	c.solver, err = solver.New(sys, options)
	return c, err
}

// Solve implements integrator.
func (c *timeChange) Solve(ctx context.Context, p solver.Problem, out func(solver.Output)) (errs [solver.Lanes]error) {
	c.order, p.Orders = p.Orders[0], c.ones
	if c.runner.machine.System.Prepare != nil {
		return c.solveEachTime(ctx, p, out)
	}
	for left := uint8(1<<p.Lanes - 1); left != 0; {
		lanes, exponent := c.group(left)
		left &^= lanes
		keepErrors(&errs, c.solveOnce(ctx, p, lanes, exponent, out), lanes)
	}
	return errs
}

func keepErrors(errs *[solver.Lanes]error, found [solver.Lanes]error, lanes uint8) {
	for l, err := range found {
		if err != nil && errs[l] == nil && lanes>>l&1 != 0 {
			errs[l] = fmt.Errorf("on the changed clock, %w", err)
		}
	}
}

// group picks lanes to share the clock T^exponent. The pace of a lane of order a
// goes as clock^(a/exponent - 1). That is constant if the orders agree. If not,
// the exponent is half the least order, which keeps the pace free of a cusp at 0.
func (c *timeChange) group(among uint8) (lanes uint8, exponent float64) {
	least := 1.0
	for l, a := range c.order {
		if among>>l&1 != 0 {
			least = min(least, a)
		}
	}
	exponent = least
	for l, a := range c.order {
		if among>>l&1 != 0 && a <= orderSpread*least {
			if lanes |= 1 << l; a != least {
				exponent = least / 2
			}
		}
	}
	return lanes, exponent
}

// solveOnce solves some lanes of an autonomous model. The others stand still.
func (c *timeChange) solveOnce(ctx context.Context, p solver.Problem, lanes uint8, exponent float64, out func(solver.Output)) [solver.Lanes]error {
	c.times = c.times[:0]
	for _, t := range p.Times {
		c.times = append(c.times, math.Pow(t-p.Start, exponent))
	}
	var mean solver.Vector
	c.pace, c.power = solver.Vector{}, solver.Vector{}
	for l, a := range c.order {
		if lanes>>l&1 != 0 {
			c.pace[l], c.power[l] = a/exponent/math.Gamma(1+a), a/exponent-1
			mean[l] = math.Pow(c.times[len(c.times)-1], c.power[l]) / math.Gamma(1+a)
		}
	}
	c.runner.machine.Steer(p.Start, p.Start, &mean)
	p.Start, p.Times = 0, c.times
	return c.solver.Solve(ctx, p, func(o solver.Output) {
		o.Lanes &= lanes
		out(o)
	})
}

func (c *timeChange) preparePace() {
	for k := range c.clock {
		pace := &c.runner.machine.Pace[k]
		*pace = c.pace
		var clock, log float64
		for l, s := range &c.clock[k] {
			if c.power[l] == 0 {
				continue
			}
			if s != clock || s == 0 {
				clock, log = s, math.Log(s)
			}
			pace[l] *= math.Exp(c.power[l] * log)
		}
	}
}

// solveEachTime solves an ODE for each time, on a clock that runs from 0 to T.
func (c *timeChange) solveEachTime(ctx context.Context, p solver.Problem, out func(solver.Output)) (errs [solver.Lanes]error) {
	sound := uint8(1<<p.Lanes - 1)
	for i, t := range p.Times {
		node := i % len(solver.Block{})
		keepErrors(&errs, c.solveUntil(ctx, p, t, node), sound)
		for l, err := range errs {
			if err != nil {
				sound &^= 1 << l
			}
		}
		if sound == 0 {
			break
		}
		if node == len(solver.Block{})-1 || i == len(p.Times)-1 {
			out(solver.Output{First: i - node, Count: node + 1, Lanes: sound, State: c.states})
		}
	}
	return errs
}

// solveUntil leaves the solution at time t in one node of c.states.
func (c *timeChange) solveUntil(ctx context.Context, p solver.Problem, t float64, node int) (errs [solver.Lanes]error) {
	for s := range c.states {
		c.states[s][node] = p.Initial[s]
	}
	if c.end, c.span = t, t-p.Start; c.span == 0 {
		return errs
	}
	c.times = append(c.times[:0], c.span)
	for l, a := range c.order {
		c.pace[l] = math.Pow(c.span, a-1) / math.Gamma(1+a)
		for _, at := range c.runner.switches[l] {
			if at < t {
				c.times = append(c.times, c.span*(1-math.Pow((t-at)/c.span, a)))
			}
		}
	}
	c.runner.machine.Steer(p.Start, t, &c.pace)
	p.Start, p.Times, p.Switches = 0, c.times[:1], c.times[1:]
	return c.solver.Solve(ctx, p, func(o solver.Output) {
		for s := range c.states {
			for l := range solver.Lanes {
				if o.Lanes>>l&1 != 0 {
					c.states[s][node][l] = o.State[s][0][l]
				}
			}
		}
	})
}

func (c *timeChange) prepareTime() {
	m := c.runner.machine
	for k := range c.clock {
		m.Pace[k] = c.pace
		for l, s := range &c.clock[k] {
			m.System.Time[k][l] = c.end - c.span*expr.Apply(expr.Pow, max(0, 1-s/c.span), 1/c.order[l], 0)
		}
	}
	m.System.Prepare()
}
