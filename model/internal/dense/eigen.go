package dense

import (
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Eigen finds the eigenvalues of general real matrices.
type Eigen struct {
	n                     int
	a, re, im, work       []float64
	leftBasis, rightBasis []float64
}

// Matrix returns the n by n matrix to fill in. Its entries are stale.
func (e *Eigen) Matrix(n int) []float64 {
	e.n = n
	e.a = resize(e.a, n*n)
	e.re, e.im = resize(e.re, n), resize(e.im, n)
	e.work = resize(e.work, 64*n)
	return e.a
}

// Values appends the eigenvalues to dst and spoils the matrix. It reports
// false if the matrix is not finite or the QR iteration does not converge.
func (e *Eigen) Values(dst []complex128) ([]complex128, bool) {
	switch n := e.n; {
	case !Finite(e.a):
		return dst, false
	case n == 0:
		return dst, true
	case n == 1:
		return append(dst, complex(e.a[0], 0)), true
	case gonum.Implementation{}.Dgeev(lapack.LeftEVNone, lapack.RightEVNone, n, e.a, n, e.re, e.im, nil, 1, nil, 1, e.work, len(e.work)) != 0:
		return dst, false
	}
	for i, re := range e.re {
		dst = append(dst, complex(re, e.im[i]))
	}
	return dst, true
}

// Perron returns the spectral radius of a matrix without negative entries and
// spoils the matrix. If the radius is a simple eigenvalue it fills in its left
// and right eigenvectors. The radius is NaN if it cannot be found.
func (e *Eigen) Perron(left, right []float64) (radius float64, simple bool) {
	n := e.n
	switch {
	case !Finite(e.a):
		return math.NaN(), false
	case n == 0:
		return 0, false
	case n == 1:
		left[0], right[0] = 1, 1
		return e.a[0], true
	}
	e.leftBasis, e.rightBasis = resize(e.leftBasis, n*n), resize(e.rightBasis, n*n)
	if (gonum.Implementation{}).Dgeev(lapack.LeftEVCompute, lapack.RightEVCompute, n, e.a, n, e.re, e.im,
		e.leftBasis, n, e.rightBasis, n, e.work, len(e.work)) != 0 {
		return math.NaN(), false
	}
	top := 0
	for i, re := range e.re {
		if re > e.re[top] {
			top = i
		}
	}
	radius, simple = e.re[top], true
	for i, re := range e.re {
		if i != top && math.Hypot(re-radius, e.im[i]) <= 1e-9*radius {
			simple = false
		}
		left[i], right[i] = e.leftBasis[i*n+top], e.rightBasis[i*n+top]
	}
	return radius, simple
}

// Balance scales the n by n matrix a by a diagonal similarity so that each row
// and its column have about the same norm.
func Balance(a []float64, n int) {
	gonum.Implementation{}.Dgebal(lapack.Scale, n, a, n, make([]float64, n))
}
