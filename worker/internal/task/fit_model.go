package task

import (
	"cmp"
	"context"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/solver"
)

const (
	defaultTolerance = 1e-6
	// sketchTolerance serves the long way from a start, which needs only the right direction.
	sketchTolerance = 1e-4
)

// fitter is a case as a problem for package fitting, at one point of its design.
type fitter struct {
	fitting.Problem
	c *configs.Case
	// inputs holds the model's inputs for each lane: the design's, then the fitted ones.
	inputs [solver.Lanes][]float64
	at     [][]int // the observations made at each output time
}

func newFitter(c *configs.Case) (*fitter, error) {
	likelihood, err := c.Likelihood()
	if err != nil {
		return nil, err
	}
	f := &fitter{c: c, at: make([][]int, len(c.Times))}
	f.Problem = fitting.Problem{Parameters: c.FitParameters(), Likelihood: likelihood, Lanes: solver.Lanes}
	for i, o := range c.Data.Observations {
		f.at[o.Time] = append(f.at[o.Time], i)
	}
	for lane := range f.inputs {
		f.inputs[lane] = make([]float64, len(c.Model.Inputs()))
	}
	if f.Model, err = f.newModel(c.Solver, false); err != nil {
		return nil, err
	}
	// A fixed step has no cheaper version that still leads to the same minimum.
	if c.Solver.Method != solver.PECE {
		rough := c.Solver
		rough.Tolerance = max(rough.Tolerance, sketchTolerance)
		if f.Sketch, err = f.newModel(rough, true); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (f *fitter) moveTo(point int64) {
	for _, inputs := range f.inputs {
		f.c.Design.Values(point, inputs)
	}
}

// newModel solves all the points of a call on one mesh, so that their differences are free of solver noise.
func (f *fitter) newModel(options solver.Options, unchecked bool) (fitting.Model, error) {
	runner, err := f.c.Model.NewRunner(options)
	if err != nil {
		return fitting.Model{}, err
	}
	run := model.Run{Start: f.c.Start, Times: f.c.Times, Together: true, Unchecked: unchecked}
	predict := func(ctx context.Context, points, predicted [][]float64, failures []error) {
		for lane, values := range points {
			copy(f.inputs[lane][len(f.inputs[lane])-len(values):], values)
		}
		run.Points = f.inputs[:len(points)]
		outcomes := runner.Solve(ctx, run, func(out model.Output) { f.gather(out, predicted) })
		copy(failures, outcomes[:])
	}
	if options.Method == solver.PECE {
		return fitting.Model{Predict: predict}, nil
	}
	return fitting.Model{Predict: predict, Accuracy: cmp.Or(options.Tolerance, defaultTolerance)}, nil
}

func (f *fitter) gather(out model.Output, predicted [][]float64) {
	for k := range out.Count {
		for _, i := range f.at[out.First+k] {
			values := &out.Observed[f.c.Data.Observations[i].Observable][k]
			for lane := range predicted {
				if out.Lanes>>lane&1 != 0 {
					predicted[lane][i] = values[lane]
				}
			}
		}
	}
}
