// Package radau holds the matrices of collocation at eight Radau nodes on
// [0, 1]. A matrix m maps values at the nodes x to sum_j m[j][i]*x[j], which is
// the layout that simd.Program.Mix reads.
package radau

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a map from the nodes of a step to eight values.
type Matrix = [8][8]float64

// Nodes are the zeros of P8(2s-1) - P7(2s-1). The last one ends the step, which
// damps stiff components, and none begins it, so f may be singular there.
var Nodes = nodes()

// legendre returns P0 to P8 at 2s-1.
func legendre(s float64) [9]float64 { return jacobi(0, s) }

// jacobi returns the Jacobi polynomials of parameters (-a, a) at 2s-1.
func jacobi(a, s float64) (p [9]float64) {
	x := 2*s - 1
	p[0], p[1] = 1, x-a
	for i := 2; i < len(p); i++ {
		n := float64(i)
		p[i] = ((2*n-1)*x*p[i-1] - (n-1-a*a/(n-1))*p[i-2]) / n
	}
	return p
}

func nodes() [8]float64 {
	c := [8]float64{0.02247939, 0.11467905, 0.26578982, 0.45284637, 0.64737528, 0.81975931, 0.94373744, 1}
	f := func(s float64) float64 { p := legendre(s); return p[8] - p[7] }
	for i := range c[:7] {
		for range 3 {
			const d = 1e-6
			c[i] -= f(c[i]) * 2 * d / (f(c[i]+d) - f(c[i]-d))
		}
	}
	return c
}

// ToLegendre holds at [j][n] the coefficient of Pn in the Lagrange polynomial of node
// j. The Radau rule is exact to degree 14, so it follows from orthogonality.
var ToLegendre = func() (m Matrix) {
	for j, c := range Nodes {
		p := legendre(c)
		weight := c / (64 * p[7] * p[7])
		for n := range m[j] {
			m[j][n] = weight * float64(2*n+1) * p[n]
		}
	}
	return m
}()

// Integral returns the matrix that takes a polynomial's values at the nodes to
// those of its fractional integral of order a. It uses
//
//	I^a Pn(2s-1) = n!/Gamma(n+1+a) s^a Pn^(-a,a)(2s-1),
//
// since monomials would lose five digits.
func Integral(a float64) (m Matrix) {
	var factor [8]float64
	factor[0] = 1 / math.Gamma(1+a)
	for n := 1; n < 8; n++ {
		factor[n] = factor[n-1] * float64(n) / (float64(n) + a)
	}
	for i, c := range Nodes {
		p, power := jacobi(a, c), math.Exp(a*math.Log(c))
		for n := range factor {
			p[n] *= factor[n] * power
		}
		for j := range m {
			sum := 0.0
			for n, v := range &ToLegendre[j] {
				sum += v * p[n]
			}
			m[j][i] = sum
		}
	}
	return m
}

// Lagrange returns the weights that evaluate at s the polynomial of degree 7
// through the nodes.
func Lagrange(s float64) (w [8]float64) {
	p := legendre(s)
	for j := range w {
		for n, v := range &ToLegendre[j] {
			w[j] += v * p[n]
		}
	}
	return w
}

// Leading holds the weights of the nodes, then of s = 0, in the leading
// coefficient of the polynomial of degree 8 through all nine.
var Leading = func() (w [9]float64) {
	at := append(Nodes[:8:8], 0)
	for j := range w {
		w[j] = 1
		for k := range at {
			if k != j {
				w[j] /= at[j] - at[k]
			}
		}
	}
	return w
}()

// Dense returns the weights of the nodes, then of s = 0, that evaluate at s the
// polynomial of degree 8 through all nine.
func Dense(s float64) (w [9]float64) {
	left := s
	for j := range Nodes {
		w[j] = left * Leading[j]
		left *= s - Nodes[j]
	}
	right := 1.0
	for j := 7; j >= 0; j-- {
		w[j] *= right
		right *= s - Nodes[j]
	}
	w[8] = right * Leading[8]
	return w
}

func dense(m *Matrix) *mat.Dense {
	d := mat.NewDense(8, 8, nil)
	for j := range m {
		d.SetCol(j, m[j][:])
	}
	return d
}
