package configs_test

import (
	"fmt"
	"log"

	"github.com/fracsweep/fracsweep/configs"
)

func Example() {
	study, err := configs.Load("examples/varicella/study.yaml", "parameters.gamma={values: [0.5, 1, 2]}")
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range study.Cases {
		fmt.Printf("%s: %d points, %d observations from week %v, inputs %v\n",
			c.Variant, c.Design.Len(), len(c.Data.Observations), c.Start, c.Model.Inputs())
	}

	_, err = configs.Load("examples/varicella/study.yaml", "solver.tolerence=1e-8")
	fmt.Println(err)
	// Output:
	// classical: 3 points, 22 observations from week 19, inputs [gamma beta]
	// fractional: 3 points, 22 observations from week 19, inputs [gamma alpha beta]
	// --set solver.tolerence: unknown key "tolerence" in solver; did you mean "tolerance"?
}
