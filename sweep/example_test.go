package sweep_test

import (
	"fmt"
	"log"

	"github.com/fracsweep/fracsweep/sweep"
)

func Example() {
	alpha, err := sweep.Stepped("alpha", 0.7, 0.9, 0.1)
	if err != nil {
		log.Fatal(err)
	}
	beta, err := sweep.Logarithmic("beta", 1, 100, 3)
	if err != nil {
		log.Fatal(err)
	}
	design, err := sweep.NewDesign([]sweep.Axis{alpha, beta}, sweep.Samples{})
	if err != nil {
		log.Fatal(err)
	}

	// The second job of four points.
	first, count := sweep.Cut(design.Len(), 4).Span(1)
	values := make([]float64, len(design.Names()))
	for point := first; point < first+count; point++ {
		design.Values(point, values)
		fmt.Println(point, values)
	}
	// Output:
	// 4 [0.8 10]
	// 5 [0.8 100]
	// 6 [0.9 1]
	// 7 [0.9 10]
}

func ExampleCube() {
	cube := sweep.Cube{Method: sweep.LatinHypercube, Count: 4, Seed: 1}
	point := make([]float64, 2)
	for i := range cube.Count {
		cube.Point(i, point)
		fmt.Printf("%.3f\n", point)
	}
	// Output:
	// [0.306 0.999]
	// [0.212 0.425]
	// [0.893 0.012]
	// [0.719 0.547]
}
