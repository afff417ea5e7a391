package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/model/internal/linear"
	"github.com/fracsweep/fracsweep/model/internal/system"
	"github.com/fracsweep/fracsweep/solver"
)

// linearised integrates D^a y = f(y*) + J (y - y*) in place of a model's own
// equations, where y* is an equilibrium and J the Jacobian there. This is
// eq. 18 of Islam et al. 2020. Only a state that accumulates has f(y*) != 0.
type linearised struct {
	runner   *Runner
	analyser *Analyser
	options  solver.Options
	states   []solver.Block
}

func newLinearised(r *Runner, options solver.Options) (*linearised, error) {
	if err := r.model.checkLinearise(); err != nil {
		return nil, err
	}
	analyser, err := r.model.NewAnalyser()
	return &linearised{runner: r, analyser: analyser, options: options, states: simd.Blocks(len(r.model.system.States))}, err
}

// checkLinearise refuses to linearise a model that can have no such equilibrium.
func (m *Model) checkLinearise() error {
	switch infected := slices.ContainsFunc(m.system.States, func(s system.State) bool { return s.Infected }); {
	case !slices.Contains([]string{"endemic", "disease-free", "nearest"}, m.linearise):
		return fmt.Errorf("linearise is %q; it must be endemic, disease-free or nearest", m.linearise)
	case !m.system.Autonomous():
		return errors.New("linearise needs an equilibrium, and rates that depend on t have none; make them constant")
	case !infected && m.linearise != "nearest":
		return fmt.Errorf("linearise: %s needs a model that lists its infected states; list them, or use linearise: nearest", m.linearise)
	}
	return nil
}

// Solve implements integrator. Each lane has its own equilibrium, so each is solved alone.
func (c *linearised) Solve(ctx context.Context, p solver.Problem, out func(solver.Output)) (errs [solver.Lanes]error) {
	for lane := range p.Lanes {
		if c.runner.sound>>lane&1 != 0 {
			errs[lane] = c.solveLane(ctx, p, lane, out)
		}
	}
	return errs
}

func (c *linearised) solveLane(ctx context.Context, p solver.Problem, lane int, out func(solver.Output)) error {
	var initial []float64
	var problem linear.Problem
	for i := range c.states {
		initial, problem.Orders = append(initial, p.Initial[i][lane]), append(problem.Orders, p.Orders[i][lane])
	}
	c.analyser.Start = p.Start
	rest, err := c.equilibrium(ctx, c.runner.points[lane], initial)
	if err != nil {
		return err
	}
	if err := c.expand(&problem, rest, initial); err != nil {
		return err
	}
	c.setClock(&problem, p)
	var overflow error
	err = problem.Solve(ctx, c.options, func(k int, change []float64) {
		node := k % len(solver.Block{})
		for i, x := range change {
			if c.states[i][node][lane] = initial[i] + x; !finite.holds(x) && overflow == nil {
				overflow = fmt.Errorf("the linearised solution overflows by t = %g, for the equilibrium is unstable", p.Times[k])
			}
		}
		if node == len(solver.Block{})-1 || k == len(p.Times)-1 {
			out(solver.Output{First: k - node, Count: node + 1, Lanes: 1 << lane, State: c.states})
		}
	})
	return errors.Join(err, overflow)
}

// equilibrium returns the one of the wanted kind that is nearest to the initial values.
func (c *linearised) equilibrium(ctx context.Context, point, initial []float64) ([]float64, error) {
	found, err := c.analyser.Analyse(ctx, point)
	if err != nil {
		return nil, err
	}
	var nearest []float64
	kind, least := c.runner.model.linearise, math.Inf(1)
	for _, e := range found.Equilibria {
		states, distance := slices.Clone(e.States), 0.0
		for i := range states {
			if math.IsNaN(states[i]) {
				states[i] = initial[i]
			}
			distance = math.Hypot(distance, states[i]-initial[i])
		}
		if (kind == e.Kind || kind == "nearest") && distance < least {
			nearest, least = states, distance
		}
	}
	switch {
	case nearest != nil:
		return nearest, nil
	case math.IsNaN(found.R0):
		return nil, fmt.Errorf("no %s equilibrium was found to linearise about", kind)
	}
	return nil, fmt.Errorf("no %s equilibrium was found to linearise about (R0 is %.4g)", kind, found.R0)
}

// expand writes the linear equations for the change since the start.
func (c *linearised) expand(problem *linear.Problem, rest, initial []float64) error {
	n := len(rest)
	problem.Matrix, problem.Forcing = make([]float64, n*n), make([]float64, n)
	c.analyser.field.Jacobian(rest, problem.Forcing, problem.Matrix)
	for at, slope := range problem.Matrix {
		if !finite.holds(slope) {
			return errors.New("the rates have no finite derivative at the equilibrium, so they cannot be linearised")
		}
		problem.Forcing[at/n] += slope * (initial[at%n] - rest[at%n])
	}
	return nil
}

func (c *linearised) setClock(problem *linear.Problem, p solver.Problem) {
	order := 1.0
	if c.runner.model.system.Operator == system.TimeChange {
		order, problem.Orders = problem.Orders[0], slices.Repeat([]float64{1}, len(problem.Orders))
	}
	for _, t := range p.Times {
		problem.Times = append(problem.Times, math.Pow(t-p.Start, order)/math.Gamma(1+order))
	}
}
