package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestLUAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var lu LU
	for _, n := range []int{1, 2, 3, 7, 40} {
		a, x := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		for i := range n {
			x.SetVec(i, random.NormFloat64())
			for j := range n {
				a.Set(i, j, random.NormFloat64())
			}
		}
		copy(lu.Matrix(n), a.RawMatrix().Data)
		if !lu.Factor() {
			t.Fatalf("n = %d: singular", n)
		}
		var b, c mat.VecDense
		b.MulVec(a, x)
		c.MulVec(a.T(), x)
		lu.Solve(b.RawVector().Data)
		lu.SolveTransposed(c.RawVector().Data)
		if !mat.EqualApprox(&b, x, 1e-10) || !mat.EqualApprox(&c, x, 1e-10) {
			t.Errorf("n = %d: solutions %v and %v, want %v", n, b.RawVector().Data, c.RawVector().Data, x.RawVector().Data)
		}
		want, sign := mat.LogDet(a)
		if got, negative := lu.LogDet(); math.Abs(got-want) > 1e-10 || negative != (sign < 0) {
			t.Errorf("n = %d: log determinant %v (negative %v), want %v (sign %v)", n, got, negative, want, sign)
		}
	}
}

func TestLURefusesSingularMatrices(t *testing.T) {
	var lu LU
	for _, a := range [][]float64{{1, 2, 2, 4}, {0, 0, 1, 1}, {1, math.NaN(), 0, 1}, {math.Inf(1), 0, 0, 1}} {
		if copy(lu.Matrix(2), a); lu.Factor() {
			t.Errorf("factored %v", a)
		}
	}
}

func TestPerron(t *testing.T) {
	var e Eigen
	left, right := make([]float64, 2), make([]float64, 2)
	copy(e.Matrix(2), []float64{0, 9, 4, 0})
	radius, simple := e.Perron(left, right)
	if !simple || math.Abs(radius-6)+math.Abs(right[0]/right[1]-1.5)+math.Abs(left[1]/left[0]-1.5) > 1e-13 {
		t.Errorf("radius %v, simple %v, left %v, right %v", radius, simple, left, right)
	}
	copy(e.Matrix(2), []float64{3, 0, 0, 3})
	if radius, simple := e.Perron(left, right); radius != 3 || simple {
		t.Errorf("a double eigenvalue gave radius %v, simple %v", radius, simple)
	}
}
