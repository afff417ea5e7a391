package solver_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/fracsweep/fracsweep/solver"
)

func ExampleMittagLeffler() {
	// D^0.5 y = -y from y(0) = 1 has a long tail where the exponential has none.
	for _, t := range []float64{1, 900} {
		fmt.Printf("y(%g) = %.12f\n", t, real(solver.MittagLeffler(0.5, 1, complex(-math.Sqrt(t), 0))))
	}
	// Output:
	// y(1) = 0.427583576156
	// y(900) = 0.018795888861
}

func deaths() solver.Chain {
	alive := make([]float64, 1)
	return solver.Chain{Counts: alive, Order: 0.5, Events: []solver.Event{
		{From: 0, Reads: []int{0}, Rate: func() float64 { return alive[0] }},
	}}
}

func ExampleSampler() {
	// Each of ten individuals dies at rate 1, on a clock of order 0.5.
	chain := deaths()
	sampler, err := solver.NewSampler(chain)
	const paths = 100_000
	mean := 0.0
	for seed := uint64(0); seed < paths && err == nil; seed++ {
		err = sampler.Sample(context.Background(), seed, []float64{10}, []float64{1}, func(int) {
			mean += chain.Counts[0] / paths
		})
	}
	if err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.1f survive; in theory %.1f\n", mean, 10*real(solver.MittagLeffler(0.5, 1, -1)))
	// Output: 4.3 survive; in theory 4.3
}

func TestMalformedChainsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*solver.Chain){
		"no counts":         func(c *solver.Chain) { c.Counts = nil },
		"order":             func(c *solver.Chain) { c.Order = math.NaN() },
		"fractional breaks": func(c *solver.Chain) { c.Breaks, c.Enter = []float64{1}, func(int) {} },
		"no rate":           func(c *solver.Chain) { c.Events[0].Rate = nil },
		"unknown count":     func(c *solver.Chain) { c.Events[0].To = []int{1} },
		"no shares":         func(c *solver.Chain) { c.Events[0].To = []int{0, 0} },
	} {
		chain := deaths()
		spoil(&chain)
		if _, err := solver.NewSampler(chain); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	sampler, err := solver.NewSampler(deaths())
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2][]float64{{{0.5}, {1}}, {{1, 1}, {1}}, {{1}, {2, 1}}, {{1}, {math.NaN()}}} {
		if sampler.Sample(t.Context(), 1, c[0], c[1], func(int) {}) == nil {
			t.Errorf("counts %v and times %v were accepted", c[0], c[1])
		}
	}
}
