package equilibria

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// maxUnequal is the largest block whose characteristic roots are counted.
const maxUnequal = 64

// testUnequal tests a block whose states have different orders. Its
// equilibrium is stable if det(diag(s^order) - J) has no root with Re s >= 0
// (Deng, Li and Lü 2007). It also returns the reason for an Undecided.
func (a *Analyser) testUnequal(matrix []float64, states []int, spectrum []complex128, tolerance float64) (Verdict, Notes) {
	m := len(states)
	switch {
	case metzler(matrix, m):
		// A positive system is stable at any orders just when it is at order 1.
		return matignon(spectrum, 1, tolerance), marginal
	case slices.Contains(spectrum, 0):
		return Undecided, marginal
	case oddPositive(spectrum):
		// det(-J) < 0, so the characteristic function changes sign on the positive axis.
		return Unstable, 0
	case m > maxUnequal:
		return Undecided, ordersUntested
	}
	orders := make([]float64, m)
	for p, i := range states {
		orders[p] = a.system.Orders()[i]
	}
	dense.Balance(matrix, m)
	switch roots, ok := unstableRoots(matrix, orders); {
	case !ok:
		return Undecided, marginal
	case roots > 0:
		return Unstable, 0
	}
	return Stable, 0
}

func metzler(matrix []float64, m int) bool {
	for k, v := range matrix {
		if v < 0 && k%(m+1) != 0 {
			return false
		}
	}
	return true
}

func oddPositive(spectrum []complex128) (odd bool) {
	for _, lambda := range spectrum {
		odd = odd != (imag(lambda) == 0 && real(lambda) > 0)
	}
	return odd
}

// unstableRoots counts the roots of det M(s), M = diag(s^order) - J, in the
// right half-plane. By the argument principle the determinant turns through
// (pi/2) sum(order) - pi roots as s climbs the imaginary axis.
//
// No turn can be missed between samples. A step changes M to M (I + E), and it
// is kept so short that the Frobenius norm of E stays below 1/2. Then
// det(I + E) has no zero, and its argument is within 1/4 of Im trace E.
// The count fails if steps shrink to nothing, at a root on the axis.
func unstableRoots(jacobian, orders []float64) (roots int, ok bool) {
	const reach = 0.5
	m := len(orders)
	c := characteristic{jacobian: jacobian, powers: make([]complex128, m), inverse: make([]complex128, m*m), swaps: make([]int, m)}
	phase, ok := c.invert()
	if !ok {
		return 0, false
	}
	// t is ln |s|. The first step leaves s = 0; the last sample has diag(s^order) far above J.
	t, end, total := math.Inf(1), math.Inf(-1), 0.0
	for p, order := range orders {
		t = min(t, math.Log(reach/math.Sqrt(float64(m)*c.columnNorm(p)))/order)
		row := jacobian[p*m : p*m+m]
		end = max(end, math.Log(math.Sqrt(dense.Dot(row, row))*float64(m)/reach)/order)
		total += order * math.Pi / 2
	}
	var turned float64
	for range 100_000 {
		var trace complex128
		for p, order := range orders {
			power := cmplx.Rect(math.Exp(order*t), order*math.Pi/2)
			trace += (power - c.powers[p]) * c.inverse[p*m+p]
			c.powers[p] = power
		}
		next, ok := c.invert()
		if !ok {
			return 0, false
		}
		turned += imag(trace) + math.Remainder(next-phase-imag(trace), 2*math.Pi)
		if phase = next; t >= end {
			// What turning is left is below 1 radian.
			return int(math.Round((total - turned) / math.Pi)), true
		}
		h := c.longestStep(orders, reach)
		if !(h > 1e-12) {
			break
		}
		t = min(t+h, end)
	}
	return 0, false
}

// characteristic is the matrix diag(powers) - jacobian and its inverse.
type characteristic struct {
	jacobian        []float64
	powers, inverse []complex128
	swaps           []int
}

// longestStep returns a step in ln |s| over which E stays within reach.
func (c *characteristic) longestStep(orders []float64, reach float64) float64 {
	h := math.Inf(1)
	for p, order := range orders {
		size := cmplx.Abs(c.powers[p]) * math.Sqrt(c.columnNorm(p)*float64(len(orders)))
		h = min(h, math.Log1p(reach/size)/order)
	}
	return h
}

// columnNorm returns the squared norm of a column of the inverse.
func (c *characteristic) columnNorm(column int) (sum float64) {
	for k := column; k < len(c.inverse); k += len(c.powers) {
		z := c.inverse[k]
		sum += real(z)*real(z) + imag(z)*imag(z)
	}
	return sum
}

// invert fills in the inverse by Gauss-Jordan elimination and returns the
// determinant's argument, up to whole turns.
func (c *characteristic) invert() (phase float64, ok bool) {
	m, a := len(c.powers), c.inverse
	for k, v := range c.jacobian {
		a[k] = complex(-v, 0)
	}
	for p, power := range c.powers {
		a[p*m+p] += power
	}
	for k := range m {
		if c.pivot(k); c.swaps[k] != k {
			phase += math.Pi
		}
		pivot, top := a[k*m+k], a[k*m:k*m+m]
		if pivot == 0 || cmplx.IsNaN(pivot) || cmplx.IsInf(pivot) {
			return 0, false
		}
		phase += cmplx.Phase(pivot)
		top[k], pivot = 1, 1/pivot
		for j := range top {
			top[j] *= pivot
		}
		for i := range m {
			if l := a[i*m+k]; i != k && l != 0 {
				a[i*m+k] = 0
				for j, v := range top {
					a[i*m+j] -= l * v
				}
			}
		}
	}
	for k := m - 1; k >= 0; k-- {
		for i, p := 0, c.swaps[k]; i < m; i++ {
			a[i*m+k], a[i*m+p] = a[i*m+p], a[i*m+k]
		}
	}
	return phase, true
}

func (c *characteristic) pivot(k int) {
	m, a := len(c.powers), c.inverse
	best, top := k, 0.0
	for i := k; i < m; i++ {
		if size := math.Abs(real(a[i*m+k])) + math.Abs(imag(a[i*m+k])); size > top {
			best, top = i, size
		}
	}
	c.swaps[k] = best
	for j := range m {
		a[k*m+j], a[best*m+j] = a[best*m+j], a[k*m+j]
	}
}
