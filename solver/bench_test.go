package solver

import "testing"

// BenchmarkProblems times the solver alone, eight SEIR epidemics at a time.
func BenchmarkProblems(b *testing.B) {
	betas := Vector{60, 77, 94, 111, 128, 145, 162, 180}
	for _, c := range []struct {
		name             string
		order, tolerance float64
	}{{"measles", 0.85, 1e-6}, {"tight", 0.85, 1e-10}, {"ODE", 1, 1e-6}, {"small order", 0.1, 1e-6}} {
		b.Run(c.name, func(b *testing.B) {
			m := newSEIR()
			s, p := mustNew(b, m.System, Options{Tolerance: c.tolerance}), m.problem(splat(c.order), betas)
			for b.Loop() {
				if errs := s.Solve(b.Context(), p, func(Output) {}); errs != [Lanes]error{} {
					b.Fatal(errs)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*Lanes), "ns/solve")
		})
	}
}
