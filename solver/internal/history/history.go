// Package history replaces the Caputo memory by a few decaying modes.
//
// With time scaled so that the run is [0, 1], and e = 1 - a,
//
//	t^(a-1)/Gamma(a) = sin(pi a)/pi * integral of exp(-r t) r^e d(log r).
//
// The trapezoid rule in log r, with spacing d, has a relative error near
// exp(-pi^2/d). Its rates do not depend on a, so all lanes share one table of
// decays and only the weights differ. The endless tail of rates below 1 is
// interpolated onto a few Chebyshev rates in [0, 1], one of them 0; at a = 1
// that mode alone has weight, so the ODE is an ordinary case. A mode that dies
// before the first node of a step is left out of that step. It has no memory
// beyond the step before, so it can be rebuilt from that when steps shrink.
package history

import (
	"math"

	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver/internal/radau"
)

const (
	// Shortest is the shortest step, as a share of the run.
	Shortest = 0x1p-200
	// MaxModes bounds the modes of any kernel at the shortest step.
	MaxModes = 512
	// MaxDigits is the accuracy of the best kernel.
	MaxDigits = 14
	maxSlow   = 12
	maxTables = 1024
)

// Kernel is a set of rates. It is not safe for concurrent use.
type Kernel struct {
	rates   []float64 // the slow ones, then a geometric sequence
	slow    int
	spacing float64 // in log rate
	cutoff  float64 // a mode matters to a step h while rate*h is below this
	tables  map[float64]*Table
}

// New returns a kernel with a relative error near 10^-digits.
func New(digits int) *Kernel {
	folds := float64(min(max(digits, 4), MaxDigits)) * math.Ln10
	k := &Kernel{
		spacing: math.Pi * math.Pi / (folds + 0.5),
		cutoff:  (folds - 2) / radau.Nodes[0],
		tables:  map[float64]*Table{},
	}
	// Interpolating exp(-r t) at n Chebyshev rates errs by 2/(4^n n!).
	for bound := 2.0; bound > math.Exp(-folds); bound /= 4 * float64(k.slow) {
		k.slow++
	}
	for j := range k.slow {
		k.rates = append(k.rates, (1-math.Cos(math.Pi*float64(j)/float64(k.slow-1)))/2)
	}
	for j := 1; len(k.rates) < MaxModes; j++ {
		k.rates = append(k.rates, math.Exp(float64(j)*k.spacing))
	}
	return k
}

// Weights sets one lane of w to the weights of order a, for a run of the given length.
func (k *Kernel) Weights(w []simd.Vector, lane int, a, length float64) {
	e := 1 - a
	if e == 0 {
		for j := range w {
			w[j][lane] = 0
		}
		w[0][lane] = length
		return
	}
	v := math.Sin(math.Pi*min(a, e)) / math.Pi * k.spacing * math.Exp(a*math.Log(length))
	ratio := math.Exp(e * k.spacing)

	// Moment m of the tail is the sum of weight*rate^m over the rates up to 1.
	var tail [maxSlow]float64
	tail[0] = -v / math.Expm1(-e*k.spacing)
	for m := 1; m < k.slow; m++ {
		tail[m] = v / (1 - 1/(ratio*k.rates[k.slow+m-1]))
	}
	matchMoments(k.rates[:k.slow], tail[:k.slow])
	for j := range w {
		if j < k.slow {
			w[j][lane] = tail[j]
		} else {
			v *= ratio
			w[j][lane] = v
		}
	}
}

// matchMoments turns moments into the weights at x that have them, by the
// Bjorck-Pereyra algorithm for a Vandermonde system.
func matchMoments(x, b []float64) {
	n := len(x) - 1
	for k := range n {
		for i := n; i > k; i-- {
			b[i] -= x[k] * b[i-1]
		}
	}
	for k := n - 1; k >= 0; k-- {
		for i := k + 1; i <= n; i++ {
			b[i] /= x[i] - x[i-k-1]
		}
		for i := k; i < n; i++ {
			b[i] -= b[i+1]
		}
	}
}

// Table describes the modes over a step of one length.
type Table struct {
	// Count is the number of modes that reach the step's first node.
	Count  int
	h      float64
	kernel *Kernel
	modes  []simd.Mode
}

// Table returns the table for a step h, as a share of the run.
func (k *Kernel) Table(h float64) *Table {
	t := k.tables[h]
	if t == nil {
		if len(k.tables) == maxTables {
			clear(k.tables)
		}
		t = &Table{Count: k.slow, h: h, kernel: k}
		for t.Count < MaxModes && k.rates[t.Count]*h < k.cutoff {
			t.Count++
		}
		k.tables[h] = t
	}
	return t
}

// Modes returns the first n modes. It may be asked for more than Count.
func (t *Table) Modes(n int) []simd.Mode {
	for j := len(t.modes); j < n; j++ {
		t.modes = append(t.modes, mode(t.kernel.rates[j]*t.h, t.h))
	}
	return t.modes[:n]
}

// mode describes a mode that decays by exp(-x) over a step h.
func mode(x, h float64) (m simd.Mode) {
	for i, c := range radau.Nodes {
		// Smaller factors are left at zero, where they make no denormals.
		if x*c < 60 {
			m.Decay[i] = math.Exp(-x * c)
		}
	}
	moments := legendreMoments(x, m.Decay[7])
	for j := range m.Gain {
		for n, v := range &radau.ToLegendre[j] {
			m.Gain[j] += h * v * moments[n]
		}
	}
	return m
}

// legendreMoments returns the integrals over [0, 1] of exp(-x(1-s)) Pn(2s-1),
// given exp(-x). They are scaled spherical Bessel functions, for which
//
//	m[n-1] - m[n+1] = (4n+2)/x m[n].
//
// That is stable upwards for large x, and downwards from a far n otherwise.
func legendreMoments(x, decay float64) (m [8]float64) {
	if x > 40 {
		m[0] = (1 - decay) / x
		m[1] = (1+decay)/x - 2/x*m[0]
		for n := 1; n < 7; n++ {
			m[n+1] = m[n-1] - float64(4*n+2)/x*m[n]
		}
		return m
	}
	ratio := 0.0 // m[n]/m[n-1]
	for n := 10 + int(5*math.Sqrt(x)); n > 0; n-- {
		if ratio = x / (float64(4*n+2) + x*ratio); n < len(m) {
			m[n] = ratio
		}
	}
	if m[0] = 1; x > 0 {
		m[0] = -math.Expm1(-x) / x
	}
	for n := 1; n < len(m); n++ {
		m[n] *= m[n-1]
	}
	return m
}
