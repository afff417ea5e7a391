package model

import (
	"fmt"
	"math"
	"testing"
)

// BenchmarkTowns times the preparation of a model with many patches, and the
// loading of eight points into it.
func BenchmarkTowns(b *testing.B) {
	for _, towns := range []int{60, 500} {
		spec := specOf(b, "seir-births", "b = 0; mu = 0; beta = 2; sigma = 0.09; zeta = 0.14", "S = 1; E = 0; I = 0.1; R = 0", "alpha", "k")
		spec.Observe, spec.Patches = observing("infected = total(I)"), &Patches{Travel: Travel{Formula: Formula{Text: "k/distance"}}}
		for p := range towns {
			row := make([]float64, towns)
			for q := range row {
				row[q] = math.Abs(math.Sqrt(float64(p)) - math.Sqrt(float64(q)))
			}
			spec.Patches.Names, spec.Patches.Distances = append(spec.Patches.Names, fmt.Sprint("T", p)), append(spec.Patches.Distances, row)
		}
		b.Run(fmt.Sprint("compile/", towns), func(b *testing.B) {
			for b.Loop() {
				runnerOf(b, spec)
			}
		})
		b.Run(fmt.Sprint("load/", towns), func(b *testing.B) {
			r := runnerOf(b, spec)
			r.run = measlesRun()
			for b.Loop() {
				r.load(1)
			}
		})
	}
}
