package fitting_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/fracsweep/fracsweep/fitting"
)

// Weekly counts grow exponentially. How fast, and how sure is that?
func Example() {
	likelihood, err := fitting.NewLikelihood(fitting.Noise{Family: fitting.Poisson}, []float64{3, 7, 9, 18, 31, 47}, nil)
	if err != nil {
		log.Fatal(err)
	}
	growth := func(_ context.Context, points, predicted [][]float64, _ []error) {
		for i, p := range points {
			for week := range predicted[i] {
				predicted[i][week] = p[0] * math.Exp(p[1]*float64(week))
			}
		}
	}
	problem := fitting.Problem{
		Parameters: []fitting.Parameter{{Name: "first", Lower: 0.1, Upper: 100, Log: true}, {Name: "rate", Lower: 0, Upper: 2}},
		Likelihood: likelihood,
		Model:      fitting.Model{Predict: growth},
	}
	ctx := context.Background()
	results, err := problem.Search(ctx, [][]float64{{1, 0.1}, {50, 1.5}, {0.2, 1}}, fitting.Options{})
	if err != nil {
		log.Fatal(err)
	}
	reached := fitting.Minima(problem.Parameters, results, fitting.Closeness{})[0]
	best, err := problem.Polish(ctx, results[reached[0]].Values, fitting.Options{})
	if err != nil {
		log.Fatal(err)
	}
	uncertainty, err := problem.Uncertainty(ctx, best.Values)
	if err != nil {
		log.Fatal(err)
	}
	rate := uncertainty.Estimates[1]
	fmt.Printf("rate %.2f (%.2f to %.2f), reached by %d starts\n", best.Values[1], rate.Lower, rate.Upper, len(reached))
	// Output: rate 0.52 (0.39 to 0.65), reached by 3 starts
}
