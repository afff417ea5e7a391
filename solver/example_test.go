package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fracsweep/fracsweep/solver"
)

// D^a y = -y from y(0) = 1, at two orders at once.
func Example() {
	system := solver.FromFunc(1, func(_ int, _ float64, y, rate []float64) { rate[0] = -y[0] })
	s, err := solver.New(system, solver.Options{Tolerance: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	problem := solver.Problem{Lanes: 2, Orders: []solver.Vector{{0.5, 1}}, Initial: []solver.Vector{{1, 1}}, Times: []float64{1}}
	var y [2]float64
	errs := s.Solve(context.Background(), problem, func(o solver.Output) {
		for lane := range y {
			if o.Lanes>>lane&1 != 0 {
				y[lane] = o.State[0][0][lane]
			}
		}
	})
	for lane := range y {
		fmt.Printf("order %g: y(1) = %.6f, error %v\n", problem.Orders[0][lane], y[lane], errs[lane])
	}
	// Output:
	// order 0.5: y(1) = 0.427584, error <nil>
	// order 1: y(1) = 0.367879, error <nil>
}
