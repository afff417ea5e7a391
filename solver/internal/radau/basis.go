package radau

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
)

// Basis diagonalises Integral(Order). Its eigenvalues are four conjugate pairs,
// so in this basis the eight nodes are four complex numbers (real parts first),
// and Newton's system for a step falls apart into four small ones. The first
// eigenvalue is the nearest to the real axis, at about 10^-Order.
type Basis struct {
	Order    float64
	Into     Matrix
	Back     Matrix
	logValue [4]complex128
}

// Bases are kept for the multiples of 1/basisCount. Using a neighbour's adds
// about 0.8*|a - Order|/Order to the rate at which Newton's iteration converges.
const basisCount = 256

var bases [basisCount + 1]struct {
	once sync.Once
	*Basis
}

// Near returns the basis for an order near a, which must lie in (0, 1].
func Near(a float64) *Basis {
	i := max(1, int(math.Round(a*basisCount)))
	b := &bases[i]
	b.once.Do(func() { b.Basis = newBasis(float64(i) / basisCount) })
	return b.Basis
}

// Value returns an estimate of eigenvalue j of Integral(a).
func (b *Basis) Value(j int, a float64) complex128 {
	return cmplx.Exp(b.logValue[j] * complex(a/b.Order, 0))
}

// newBasis cannot fail: the tests build every basis there is.
func newBasis(a float64) *Basis {
	m := Integral(a)
	var eigen mat.Eigen
	var vectors mat.CDense
	eigen.Factorize(dense(&m), mat.EigenRight)
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	var upper []int
	for k, value := range values {
		if imag(value) > 0 {
			upper = append(upper, k)
		}
	}
	slices.SortFunc(upper, func(j, k int) int { return cmp.Compare(cmplx.Phase(values[j]), cmplx.Phase(values[k])) })
	b := &Basis{Order: a}
	for pair, k := range upper {
		b.logValue[pair] = cmplx.Log(values[k])
		for i := range 8 {
			b.Back[pair][i], b.Back[pair+4][i] = real(vectors.At(i, k)), -imag(vectors.At(i, k))
		}
	}
	var inverse mat.Dense
	if err := inverse.Inverse(dense(&b.Back)); err != nil {
		panic(err)
	}
	for j := range b.Into {
		mat.Col(b.Into[j][:], j, &inverse)
	}
	return b
}
