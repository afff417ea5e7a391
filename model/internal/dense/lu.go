// Package dense is linear algebra on row-major square matrices that reuses its
// memory. Most of its matrices have a handful of rows, where the checks and
// allocations of a general library cost more than the arithmetic.
package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// LU factors a matrix by Gaussian elimination with scaled partial pivoting, so
// that equations of very different sizes are solved to the same relative accuracy.
type LU struct {
	n     int
	a     []float64
	scale []float64
	swaps []int
}

// Matrix returns the n by n matrix to fill in before Factor. Its entries are stale.
func (lu *LU) Matrix(n int) []float64 {
	lu.n = n
	lu.a = resize(lu.a, n*n)
	lu.scale = resize(lu.scale, n)
	lu.swaps = resize(lu.swaps, n)
	return lu.a
}

// Factor factors the matrix in place. It reports false if the matrix is
// singular or not finite.
func (lu *LU) Factor() bool {
	n, a := lu.n, lu.a
	for i := range n {
		var sum float64
		for _, v := range a[i*n : i*n+n] {
			sum += math.Abs(v)
		}
		if !(sum > 0 && sum <= math.MaxFloat64) {
			return false
		}
		lu.scale[i] = 1 / sum
	}
	for k := range n {
		if !lu.pivot(k) {
			return false
		}
		top, inverse := a[k*n+k+1:k*n+n], 1/a[k*n+k]
		for i := k + 1; i < n; i++ {
			if l := a[i*n+k] * inverse; l != 0 {
				a[i*n+k] = l
				addScaled(a[i*n+k+1:i*n+n], -l, top)
			}
		}
	}
	return true
}

func (lu *LU) pivot(k int) bool {
	n, a := lu.n, lu.a
	best, largest := k, 0.0
	for i := k; i < n; i++ {
		if v := math.Abs(a[i*n+k]) * lu.scale[i]; v > largest {
			best, largest = i, v
		}
	}
	lu.swaps[k] = best
	if best != k {
		p, q := a[k*n:k*n+n], a[best*n:best*n+n]
		for j := range p {
			p[j], q[j] = q[j], p[j]
		}
		lu.scale[best] = lu.scale[k]
	}
	return largest > 0
}

// Solve replaces b by the solution of A x = b.
func (lu *LU) Solve(b []float64) {
	n, a := lu.n, lu.a
	for i, p := range lu.swaps {
		b[i], b[p] = b[p], b[i]
		b[i] -= Dot(a[i*n:i*n+i], b)
	}
	for i := n - 1; i >= 0; i-- {
		b[i] = (b[i] - Dot(a[i*n+i+1:i*n+n], b[i+1:])) / a[i*n+i]
	}
}

// SolveTransposed replaces b by the solution of Aᵀ x = b.
func (lu *LU) SolveTransposed(b []float64) {
	n, a := lu.n, lu.a
	for i := range n {
		b[i] /= a[i*n+i]
		addScaled(b[i+1:n], -b[i], a[i*n+i+1:i*n+n])
	}
	for i := n - 1; i >= 0; i-- {
		addScaled(b[:i], -b[i], a[i*n:i*n+i])
	}
	for i := n - 1; i >= 0; i-- {
		p := lu.swaps[i]
		b[i], b[p] = b[p], b[i]
	}
}

// LogDet returns the logarithm of the determinant's magnitude, and its sign.
func (lu *LU) LogDet() (log float64, negative bool) {
	for i, p := range lu.swaps {
		d := lu.a[i*lu.n+i]
		log += math.Log(math.Abs(d))
		negative = negative != (d < 0) != (p != i)
	}
	return log, negative
}

// Dot returns the inner product of a with the first len(a) entries of b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func addScaled(dst []float64, by float64, src []float64) {
	if len(dst) > 16 {
		floats.AddScaled(dst, by, src)
		return
	}
	src = src[:len(dst)]
	for i := range dst {
		dst[i] += by * src[i]
	}
}

// Finite reports whether v holds no NaN and no infinity.
func Finite(v []float64) bool {
	var zero float64
	for _, x := range v {
		zero += x * 0
	}
	return zero == 0
}

func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
