package task

import (
	"context"
	"slices"

	"github.com/fracsweep/fracsweep/internal/fitwork"
	"github.com/fracsweep/fracsweep/model"
)

// curveSteps is the number of even steps in a fit's curves.
const curveSteps = 200

// curves returns a fit's predictions with others between them, for drawing. An
// increase has none between reports, and nothing has if the model fails there.
func (f *fitter) curves(ctx context.Context, values, predicted []float64) ([]fitwork.CurvePoint, error) {
	runner, err := f.c.Model.NewRunner(f.c.Solver)
	if err != nil {
		return nil, err
	}
	inputs, times, names := f.inputs[0], f.curveTimes(), f.c.Model.Observables()
	copy(inputs[len(inputs)-len(values):], values)
	dense := make([][]fitwork.CurvePoint, len(names))
	for _, o := range f.c.Data.Observations {
		if dense[o.Observable] == nil && !f.c.Model.IsIncrease(o.Observable) {
			dense[o.Observable] = make([]fitwork.CurvePoint, len(times))
		}
	}
	failures := runner.Solve(ctx, model.Run{Points: [][]float64{inputs}, Start: f.c.Start, Times: times}, func(out model.Output) {
		for o, curve := range dense {
			for k := 0; curve != nil && k < out.Count; k++ {
				curve[out.First+k] = fitwork.CurvePoint{Observable: names[o], Time: times[out.First+k], Value: out.Observed[o][k][0]}
			}
		}
	})
	if failures[0] != nil {
		clear(dense)
	}
	sparse := make([][]fitwork.CurvePoint, len(names))
	for i, o := range f.c.Data.Observations {
		if dense[o.Observable] == nil {
			point := fitwork.CurvePoint{Observable: names[o.Observable], Time: f.c.Times[o.Time], Value: predicted[i]}
			sparse[o.Observable] = append(sparse[o.Observable], point)
		}
	}
	var points []fitwork.CurvePoint
	for o := range names {
		points = append(append(points, dense[o]...), slices.Compact(sparse[o])...)
	}
	return points, nil
}

// curveTimes returns the data's times, and even ones from the start that are not next to any.
func (f *fitter) curveTimes() []float64 {
	reports := f.c.Times
	times, step := slices.Clone(reports), (reports[len(reports)-1]-f.c.Start)/curveSteps
	for i := range curveSteps {
		t := f.c.Start + float64(i)*step
		if next, _ := slices.BinarySearch(reports, t-step/4); next < len(reports) && reports[next] > t+step/4 {
			times = append(times, t)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}
