// Package linear solves D^a x = g + A x from x(0) = 0.
//
// With one order and a full set of eigenvectors u, and g = sum of c u, the
// solution is a sum of modes:
//
//	x(t) = sum of c u t^a E(a, a+1, lambda t^a).
//
// For g = A x0, x0 + x(t) is the familiar sum of c u E(a, 1, lambda t^a). This
// form also serves a singular A, as when a state only accumulates. Where the
// orders differ, or repeated eigenvalues leave too few eigenvectors, the
// equations go to the Caputo solver instead.
package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver"
)

// worstCondition of the eigenvectors keeps the modes' error near 1e-12.
const worstCondition = 1e4

// Problem is one linear system.
type Problem struct {
	Matrix  []float64 // A, row after row
	Forcing []float64 // g
	Orders  []float64
	Times   []float64 // increasing from 0 or later
}

// Solve calls out with x at each time, in order. It may start again from the
// first time, and then the last sending holds.
func (p Problem) Solve(ctx context.Context, options solver.Options, out func(k int, x []float64)) error {
	modes, ok := p.modes()
	if !ok {
		return p.integrate(ctx, options, out)
	}
	x, a := make([]float64, len(p.Forcing)), p.Orders[0]
	for k, t := range p.Times {
		if err := ctx.Err(); err != nil {
			return err
		}
		clear(x)
		s := complex(math.Pow(t, a), 0)
		for _, m := range modes {
			growth := s * solver.MittagLeffler(a, a+1, m.value*s)
			for i, u := range m.shape {
				x[i] += real(u * growth)
			}
		}
		out(k, x)
	}
	return nil
}

// mode is a real eigenvalue, or one of a conjugate pair, with its share of g.
type mode struct {
	value complex128
	shape []complex128
}

func (p Problem) modes() ([]mode, bool) {
	n := len(p.Forcing)
	var eigen mat.Eigen
	if slices.Min(p.Orders) != slices.Max(p.Orders) || !eigen.Factorize(mat.NewDense(n, n, p.Matrix), mat.EigenRight) {
		return nil, false
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	// A conjugate pair spans the plane of its first vector's real and imaginary parts.
	values, basis := eigen.Values(nil), mat.NewDense(n, n, nil)
	basis.Apply(func(i, j int, _ float64) float64 {
		if imag(values[j]) < 0 {
			return imag(vectors.At(i, j-1))
		}
		return real(vectors.At(i, j))
	}, basis)
	var lu mat.LU
	var weights mat.VecDense
	if lu.Factorize(basis); !(lu.Cond() < worstCondition) || lu.SolveVecTo(&weights, false, mat.NewVecDense(n, p.Forcing)) != nil {
		return nil, false
	}
	var modes []mode
	for j, value := range values {
		weight := complex(weights.AtVec(j), 0)
		if imag(value) > 0 {
			weight -= complex(0, weights.AtVec(j+1))
		}
		if imag(value) >= 0 && weight != 0 {
			m := mode{value, make([]complex128, n)}
			for i := range n {
				m.shape[i] = weight * vectors.At(i, j)
			}
			modes = append(modes, m)
		}
	}
	return modes, true
}

func (p Problem) integrate(ctx context.Context, options solver.Options, out func(k int, x []float64)) error {
	s, err := solver.New(p.system(), options)
	if err != nil {
		return err
	}
	x := make([]float64, len(p.Forcing))
	problem := solver.Problem{Lanes: 1, Orders: spread(p.Orders), Initial: spread(x), Times: p.Times}
	return s.Solve(ctx, problem, func(o solver.Output) {
		for k := 0; k < o.Count && o.Lanes&1 != 0; k++ {
			for i := range x {
				x[i] = o.State[i][k][0]
			}
			out(o.First+k, x)
		}
	})[0]
}

func (p Problem) system() solver.System {
	n := len(p.Forcing)
	sys := solver.System{Time: &simd.Blocks(1)[0], State: simd.Blocks(n), Rate: simd.Blocks(n)}
	for at, a := range p.Matrix {
		if a != 0 {
			sys.Pattern = append(sys.Pattern, solver.Entry{Row: at / n, Col: at % n})
		}
	}
	sys.Jacobian = simd.Blocks(len(sys.Pattern))
	var rates, jacobian simd.Program
	matrix, forcing := spread(p.Matrix), spread(p.Forcing)
	for i := range n {
		rates.LoadV(&forcing[i])
		rates.Dot(matrix[i*n:(i+1)*n], sys.State)
		rates.Store(&sys.Rate[i])
	}
	for k, e := range sys.Pattern {
		jacobian.LoadV(&matrix[e.Row*n+e.Col])
		jacobian.Store(&sys.Jacobian[k])
	}
	sys.Eval, sys.EvalJacobian = rates.Run, jacobian.Run
	return sys
}

// spread puts each value in every lane.
func spread(values []float64) []solver.Vector {
	vectors := simd.Vectors(len(values))
	for i, v := range values {
		vectors[i] = solver.Vector{v, v, v, v, v, v, v, v}
	}
	return vectors
}
