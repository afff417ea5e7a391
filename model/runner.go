package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/model/internal/program"
	"github.com/fracsweep/fracsweep/model/internal/system"
	"github.com/fracsweep/fracsweep/solver"
)

// Run is a request to solve up to eight points, one a lane.
type Run struct {
	// Points holds 1 to 8 points, each a value for every input of the model.
	Points [][]float64
	// Start is when the initial values hold and the memory starts.
	Start float64
	// Times are when to report. They increase, and none is before Start.
	Times []float64
	// States asks for the states as well as the observables.
	States bool
	// Together and Unchecked are as in solver.Problem.
	Together, Unchecked bool
}

// Output is the solution at up to eight times. Observed[o][k][lane] is
// observable o at Times[First+k], for k below Count and the lanes whose bit is
// set in Lanes; States is laid out alike. The memory is reused after the call.
type Output struct {
	First, Count     int
	Lanes            uint8
	Observed, States []solver.Block
}

// integrator solves the points that a Runner has loaded.
type integrator interface {
	Solve(ctx context.Context, p solver.Problem, out func(solver.Output)) [solver.Lanes]error
}

// Runner solves points of one model. It is not for concurrent use.
type Runner struct {
	model      *Model
	machine    *program.Machine
	integrator integrator
	increases  []int // the observables that report a rise

	// The solve under way.
	run      Run
	out      func(Output)
	points   [solver.Lanes][]float64 // idle and failed lanes repeat a sound point
	sound    uint8                   // lanes whose point passed its checks
	errs     [solver.Lanes]error
	switches [solver.Lanes][]float64
	merged   []float64
	// atStart and previous hold each increasing observable before the first and the next report.
	atStart, previous []solver.Vector
	receiver          func(solver.Output) // receive, bound once
}

// NewRunner returns a Runner that solves by the given method.
func (m *Model) NewRunner(options solver.Options) (*Runner, error) {
	plan, err := m.plan()
	if err != nil {
		return nil, err
	}
	r := &Runner{model: m, machine: plan.NewMachine(m.limitValues())}
	r.receiver = r.receive
	for i, o := range m.system.Observables {
		if o.Increase {
			r.increases = append(r.increases, i)
		}
	}
	r.atStart, r.previous = make([]solver.Vector, len(r.increases)), make([]solver.Vector, len(r.increases))
	switch {
	case m.linearise != "":
		r.integrator, err = newLinearised(r, options)
	case m.system.Operator == system.TimeChange:
		r.integrator, err = newTimeChange(r, options)
	default:
		r.integrator, err = solver.New(r.machine.System, options)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (m *Model) limitValues() []*expr.Node {
	values := make([]*expr.Node, len(m.limits))
	for i, l := range m.limits {
		values[i] = l.value
	}
	return values
}

var unitPace = solver.Vector{1, 1, 1, 1, 1, 1, 1, 1}

// Solve solves the points, and calls out with their solutions in time order. A
// lane may be sent again from First == 0, and then the last sending holds.
//
// It returns an error for each lane that failed, whose outputs are void. One
// lane's failure leaves the others alone.
func (r *Runner) Solve(ctx context.Context, run Run, out func(Output)) [solver.Lanes]error {
	r.run, r.out, r.errs = run, out, [solver.Lanes]error{}
	if len(run.Points) == 0 || len(run.Points) > solver.Lanes || len(run.Times) == 0 {
		for l := range r.errs {
			r.errs[l] = fmt.Errorf("model: a run needs 1 to %d points and a time, not %d points and %d times", solver.Lanes, len(run.Points), len(run.Times))
		}
		return r.errs
	}
	end := run.Times[len(run.Times)-1]
	if !r.load(end) {
		return r.errs
	}
	m := r.machine
	m.Steer(run.Start, end, &unitPace)
	if len(r.increases) > 0 {
		m.Observer.ObserveStart(run.Start, m.Initial)
		for i, o := range r.increases {
			r.atStart[i] = m.Observer.Values[o][0]
		}
	}
	errs := r.integrator.Solve(ctx, solver.Problem{
		Lanes: bits.Len8(r.sound), Orders: m.Orders, Initial: m.Initial, Start: run.Start, Times: run.Times,
		Switches: r.merged, Together: run.Together, Unchecked: run.Unchecked,
	}, r.receiver)
	for l, err := range errs {
		if err != nil && r.sound>>l&1 != 0 {
			r.errs[l] = err
		}
	}
	return r.errs
}

// load puts the run's sound points into the machine, and reports whether there are any.
func (r *Runner) load(end float64) bool {
	r.sound = 0
	for l, point := range r.run.Points {
		if r.errs[l] = r.model.checkCount(point); r.errs[l] == nil {
			r.sound |= 1 << l
		}
	}
	for r.sound != 0 {
		point := r.run.Points[bits.TrailingZeros8(r.sound)]
		for l := range r.points {
			if r.sound>>l&1 != 0 {
				point = r.run.Points[l]
			}
			r.points[l] = point
		}
		r.machine.Load(&r.points, r.run.Start)
		loaded := r.sound
		r.checkLimits()
		if r.findSwitches(end); r.sound == loaded {
			return true
		}
	}
	return false
}

func (r *Runner) refuse(lane int, err error) {
	if r.sound>>lane&1 != 0 {
		r.errs[lane] = err
		r.sound &^= 1 << lane
	}
}

func (r *Runner) checkLimits() {
	for i, values := range r.machine.Watched {
		limit := &r.model.limits[i]
		for l, v := range values {
			if !limit.holds(v) {
				r.refuse(l, errors.New(limit.breach(v)))
			}
		}
	}
}

func (r *Runner) findSwitches(end float64) {
	r.merged = r.merged[:0]
	for l := 0; l < solver.Lanes && r.machine.System.Prepare != nil; l++ {
		if r.switches[l] = r.switches[l][:0]; r.sound>>l&1 == 0 {
			continue
		}
		var err error
		if r.switches[l], err = r.machine.Switches(r.switches[l], l, r.run.Start, end); err != nil {
			r.refuse(l, err)
		} else if l == 0 || !slices.Equal(r.switches[l], r.switches[l-1]) {
			r.merged = append(r.merged, r.switches[l]...)
		}
	}
}

// receive turns the solver's states into observables, and passes them on.
func (r *Runner) receive(o solver.Output) {
	lanes := o.Lanes & r.sound
	if lanes == 0 {
		return
	}
	observer := r.machine.Observer
	observer.Observe(r.run.Times[o.First:][:o.Count], o.State)
	for l := range r.errs {
		if o.First == 0 && lanes>>l&1 != 0 {
			r.errs[l] = nil
		}
	}
	for i, index := range r.increases {
		r.takeIncrease(i, &observer.Values[index], o)
	}
	out := Output{First: o.First, Count: o.Count, Lanes: lanes, Observed: observer.Values}
	if r.run.States {
		out.States = o.State
	}
	r.checkObserved(out)
	r.out(out)
}

func (r *Runner) takeIncrease(i int, values *solver.Block, o solver.Output) {
	for l := range solver.Lanes {
		if o.Lanes>>l&1 == 0 {
			continue
		}
		previous := &r.previous[i][l]
		if o.First == 0 {
			*previous = r.atStart[i][l]
		}
		for k := range o.Count {
			values[k][l], *previous = values[k][l]-*previous, values[k][l]
		}
	}
}

// checkObserved fails the lanes in which an observable is not finite. The
// solver answers for those that are simply a state. At the start NaN may stand,
// since a ratio such as deaths to cases often begins as 0/0.
func (r *Runner) checkObserved(out Output) {
	sys := r.model.system
	for i := range sys.Observables {
		if sys.StateOf(sys.Observables[i].Value) >= 0 {
			continue
		}
		for k := range out.Count {
			atStart := r.run.Times[out.First+k] == r.run.Start
			for l, v := range &out.Observed[i][k] {
				if atStart && math.IsNaN(v) {
					continue
				}
				if !finite.holds(v) && out.Lanes>>l&1 != 0 && r.errs[l] == nil {
					r.errs[l] = fmt.Errorf("the observable %s is %g at t = %g", sys.Observables[i].Name, v, r.run.Times[out.First+k])
				}
			}
		}
	}
}
