package configs

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/solver"
	"github.com/fracsweep/fracsweep/sweep"
)

// caseReader reads one case from root, the study under that case's overlays.
type caseReader struct {
	*studyReader
	Case
	root *yamlnode.Node

	parameters []parameter
	listed     *pointsFile // nil unless samples names a file
}

func (r *caseReader) read() error {
	r.dropOtherTasks()
	for _, step := range []func() error{
		r.readParameters, r.openPoints, r.compile, r.readDesign, r.checkOrders,
		r.readFitAndTimes, r.readOptions, r.checkLinearise, r.checkColumns, r.count,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// at returns the value of a key, or the whole study if it is absent.
func (r *caseReader) at(key string) *yamlnode.Node {
	if n := r.root.Get(key); n != nil {
		return n
	}
	return r.root
}

// taskKeys lists the keys that only some tasks use.
var taskKeys = map[string][]string{
	"data":       {"simulate", "sweep", "fit"},
	"fit":        {"sweep", "fit"},
	"solver":     {"simulate", "sweep", "fit", "stability"},
	"linearise":  {"simulate", "sweep", "fit"},
	"stochastic": {"stochastic"},
	"stability":  {"stability"},
}

// dropOtherTasks passes over the blocks of other tasks with a warning, not an
// error, so that one file can serve several through --set task=.
func (r *caseReader) dropOtherTasks() {
	for _, p := range r.root.Pairs {
		if users, special := taskKeys[p.Key]; special && !slices.Contains(users, r.task) {
			r.warn(p.Place, "task %s does not use %q, so it is ignored", r.task, p.Key)
			r.root = r.root.Without(p.Key)
		}
	}
}

func (r *caseReader) readDesign() error {
	var axes []sweep.Axis
	for _, p := range r.ofKind(swept) {
		axes = append(axes, p.axis)
	}
	orders := r.orderNames()
	for _, p := range r.ofKind(fitted) {
		r.Fitted = append(r.Fitted, Fitted{Range: p.bounds, guesses: p.guesses, Order: orders[p.name]})
	}
	samples, err := r.readSamples()
	if err != nil {
		return err
	}
	points := float64(samples.Len())
	for _, a := range axes {
		points *= float64(a.Len())
	}
	if total := points + float64(r.points); total > maxPoints {
		return r.at("parameters").Errorf("the study has %.10g points, past the limit of %d; take fewer on each axis, or draw samples in place of a grid", total, maxPoints)
	}
	r.Design, err = sweep.NewDesign(axes, samples)
	return placed(r.at("parameters"), err)
}

func (r *caseReader) readFitAndTimes() (err error) {
	if r.Fit, err = readFit(r.root.Get("fit"), &r.Case, r.sources); err != nil {
		return err
	}
	if r.task == "stability" {
		return r.root.Get("time").Only(timeKeys...)
	}
	reports, err := r.readObservations()
	if err != nil {
		return err
	}
	return r.readTimes(reports)
}

func (r *caseReader) readOptions() (err error) {
	span := 0.0
	if len(r.Times) > 0 {
		span = r.Times[len(r.Times)-1] - r.Start
	}
	if r.Solver, err = readSolver(r.root.Get("solver"), span); err != nil {
		return err
	}
	if r.Solver.Method == solver.PECE {
		r.note("method pece has no error control, so nothing checks these results; halve the step to see how far they move, or take the default method")
	}
	switch r.task {
	case "stochastic":
		err = r.readStochastic()
	case "stability":
		err = r.readStability()
	}
	return err
}

// count adds the case to the study's totals.
func (r *caseReader) count() error {
	r.points += r.Design.Len()
	if r.task == "simulate" || r.task == "stochastic" {
		r.rows += float64(r.Design.Len()) * float64(len(r.Times))
	}
	if r.rows > maxRows {
		return r.at("time").Errorf("points times output times makes %.4g rows, past the limit of %d; take fewer, or keep one row a point with task: sweep", r.rows, int64(maxRows))
	}
	return nil
}
