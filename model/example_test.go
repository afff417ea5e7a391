package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/solver"
)

// Fractional decay at two orders, solved together.
func Example() {
	definition, err := model.Parse("decay.yaml", []byte("{states: [y], equations: {y: -k*y}}"))
	if err != nil {
		log.Fatal(err)
	}
	m, err := model.Compile(model.Spec{
		Definition: definition,
		Inputs:     []string{"alpha"},
		Parameters: []model.Named{{Name: "k", Formula: model.Formula{Text: "1/2"}}},
		Initial:    []model.Named{{Name: "y", Formula: model.Formula{Text: "1"}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	runner, err := m.NewRunner(solver.Options{})
	if err != nil {
		log.Fatal(err)
	}

	run := model.Run{Points: [][]float64{{0.5}, {1}}, Times: []float64{4}}
	var y [2]float64
	errs := runner.Solve(context.Background(), run, func(o model.Output) {
		for lane := range y {
			if o.Lanes>>lane&1 != 0 {
				y[lane] = o.Observed[0][0][lane]
			}
		}
	})
	fmt.Println(m.Equations()[0])
	fmt.Printf("%.4f %v\n", y, errs[:2])
	// Output:
	// D^alpha y = -k*y
	// [0.4276 0.1353] [<nil> <nil>]
}
