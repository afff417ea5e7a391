package configs

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/sweep"
)

var timeKeys = []string{"from", "to", "points", "step", "values"}

// defaultTimes is the number of output times when only the span is given.
const defaultTimes = 101

// readTimes sets the start and output times of a case. reports are the times of
// its data, if any, to which its observations refer until then.
func (r *caseReader) readTimes(reports []float64) error {
	n := r.root.Get("time")
	if err := n.Only(timeKeys...); err != nil {
		return err
	}
	start := 0.0
	if len(reports) > 0 {
		start = reports[0]
	}
	start, err := n.Get("from").NumberOr(start)
	if err != nil {
		return err
	}
	grid, err := r.timeGrid(n, start)
	if err != nil {
		return err
	}
	r.Start, r.Times = start, grid
	switch {
	case len(reports) > 0:
		return r.addReports(n, reports)
	case grid == nil:
		return r.at("time").Errorf("task %s needs output times, such as time: {from: 0, to: 100, points: 101}", r.task)
	}
	return nil
}

// timeGrid returns the times that the block asks for, or nil if it gives only a
// start. Cases that have the same block share one slice.
func (r *studyReader) timeGrid(n *yamlnode.Node, start float64) ([]float64, error) {
	if len(n.Without("from").Keys()) == 0 {
		return nil, nil
	}
	key := gridKey{n, start}
	if grid, known := r.grids[key]; known {
		return grid, nil
	}
	axis, err := readTimeAxis(n, start)
	if err != nil {
		return nil, err
	}
	if err := r.countTimes(n, axis.Len()); err != nil {
		return nil, err
	}
	grid := make([]float64, axis.Len())
	for i := range grid {
		if grid[i] = axis.At(int64(i)); i > 0 && grid[i] <= grid[i-1] {
			return nil, n.Errorf("%s: the times must increase, but %v follows %v", n.Path, grid[i], grid[i-1])
		}
	}
	if grid[0] < start {
		return nil, n.Errorf("%s: the time %v is before the start, %v; set time.from to where the initial values hold", n.Path, grid[0], start)
	}
	r.grids[key] = grid
	return grid, nil
}

// countTimes adds to the output times that the study holds in memory.
func (r *studyReader) countTimes(n *yamlnode.Node, times int64) error {
	if total := r.times + times; total > maxTimes {
		return n.Errorf("%s brings the study to %d output times, past the limit of %d; take fewer points or a longer step", n.Path, total, maxTimes)
	}
	r.times += times
	return nil
}

type gridKey struct {
	block *yamlnode.Node
	start float64
}

func readTimeAxis(n *yamlnode.Node, start float64) (sweep.Axis, error) {
	if n.Get("values") != nil {
		return readList("t", n, "to", "points", "step")
	}
	if err := n.Need("to"); err != nil {
		return sweep.Axis{}, err
	}
	end, err := n.Get("to").Number()
	switch {
	case err != nil:
		return sweep.Axis{}, err
	case end <= start || math.IsInf(end-start, 0):
		return sweep.Axis{}, n.Get("to").Errorf("%s.to is %v; it must be after the start, %v, by a finite time", n.Path, end, start)
	case n.Get("points") == nil && n.Get("step") == nil:
		return sweep.Linear("t", start, end, defaultTimes)
	}
	return readSpacing("t", n, start, end, false)
}

// addReports makes the data's times output times too.
func (r *caseReader) addReports(n *yamlnode.Node, reports []float64) error {
	joined := joinTimes(r.Times, reports)
	switch {
	case len(joined) == len(reports):
	case r.task == "fit":
		r.warn(n.Place, "a fit is solved at the data's times, so only %s.from is used; data.from and data.to cut the data", n.Path)
		joined = reports
	case slices.Equal(joined, r.Times):
		joined = r.Times
	default:
		if err := r.countTimes(n, int64(len(joined))); err != nil {
			return err
		}
	}
	r.Times = joined
	for i := range r.Data.Observations {
		o := &r.Data.Observations[i]
		o.Time, _ = slices.BinarySearch(joined, reports[o.Time])
	}
	return r.checkIncreases(n, reports)
}

// joinTimes merges two increasing lists. A time of the grid that differs from a
// report's by rounding alone gives way to it.
func joinTimes(grid, reports []float64) []float64 {
	joined := make([]float64, 0, max(len(grid), len(reports)))
	for _, t := range reports {
		for slack := 1e-13 * math.Abs(t); len(grid) > 0 && grid[0] <= t+slack; grid = grid[1:] {
			if grid[0] < t-slack {
				joined = append(joined, grid[0])
			}
		}
		joined = append(joined, t)
	}
	return append(joined, grid...)
}

// checkIncreases makes sure that a rise since the previous output time is the
// rise since the previous report, which is what the data hold.
func (r *caseReader) checkIncreases(n *yamlnode.Node, reports []float64) error {
	if len(r.Times) == len(reports) {
		return nil
	}
	names := r.Model.Observables()
	for _, o := range r.Data.Observations {
		name := names[o.Observable]
		if !r.Model.IsIncrease(o.Observable) || o.Time == 0 || r.Times[o.Time-1] == r.Start {
			continue
		}
		if _, reported := slices.BinarySearch(reports, r.Times[o.Time-1]); !reported {
			return n.Errorf("%s puts the time %v between the data's reports, so %s would rise over less than a report; give only time.from", n.Path, r.Times[o.Time-1], name)
		}
	}
	return nil
}
