package configs

import (
	"testing"

	"github.com/fracsweep/fracsweep/solver"
)

func TestSolver(t *testing.T) {
	expect(t, "default", load(t, decay, nil).Cases[0].Solver, solver.Options{Tolerance: 1e-6})
	s := load(t, decay+"solver: {tolerance: 1e-9}\nvariants: {a: {}, b: {solver: {method: pece, step: 1/8}}}", nil)
	expect(t, "tolerance", s.Cases[0].Solver, solver.Options{Tolerance: 1e-9})
	expect(t, "pece", s.Cases[1].Solver, solver.Options{Method: solver.PECE, Step: 0.125})
}
