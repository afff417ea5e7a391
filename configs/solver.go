package configs

import (
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/solver"
)

var (
	solverKeys    = []string{"method", "tolerance", "step"}
	solverMethods = []string{"collocation", "pece"}
)

const (
	defaultTolerance = 1e-6
	leastTolerance   = 1e-12
	mostTolerance    = 1e-2
	// maxSteps bounds pece, which keeps every step in memory.
	maxSteps = 1_000_000
)

// readSolver reads the solver block of a case that spans the given time.
func readSolver(n *yamlnode.Node, span float64) (solver.Options, error) {
	if err := n.Only(solverKeys...); err != nil {
		return solver.Options{}, err
	}
	method, err := n.Get("method").Choice(solverMethods[0], solverMethods...)
	if err != nil {
		return solver.Options{}, err
	}
	if method == "pece" {
		return readPECE(n, span)
	}
	if step := n.Get("step"); step != nil {
		return solver.Options{}, step.Errorf("%s is for method: pece; the default method chooses its own steps to meet the tolerance", step.Path)
	}
	given := n.Get("tolerance")
	tolerance, err := given.NumberOr(defaultTolerance)
	if err == nil && (tolerance < leastTolerance || tolerance > mostTolerance) {
		err = given.Errorf("%s is %v; it must lie from %v to %v", given.Path, tolerance, leastTolerance, mostTolerance)
	}
	return solver.Options{Tolerance: tolerance}, err
}

func readPECE(n *yamlnode.Node, span float64) (solver.Options, error) {
	if tolerance := n.Get("tolerance"); tolerance != nil {
		return solver.Options{}, tolerance.Errorf("%s does not apply to method: pece, which takes a fixed step and controls no error; remove one of them", tolerance.Path)
	}
	given := n.Get("step")
	if given == nil {
		return solver.Options{}, n.Get("method").Errorf("method: pece needs a step, such as {method: pece, step: 0.01}")
	}
	step, err := given.Number()
	switch {
	case err != nil:
	case step <= 0:
		err = given.Errorf("%s is %v; it must be above 0", given.Path, step)
	case step > span && span > 0:
		err = given.Errorf("%s is %v, longer than the span of %v; it is the length of a step, not their number", given.Path, step, span)
	case span/step > maxSteps:
		err = given.Errorf("%s makes %.3g steps, past the limit of %d for pece; take a longer step, or the default method", given.Path, span/step, maxSteps)
	}
	return solver.Options{Method: solver.PECE, Step: step}, err
}
