package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// The history sums of PECE are convolutions. The steps since the last multiple of
// nearSteps are summed directly. Older ones are folded in by FFT, in runs whose
// lengths are powers of two, so N steps take a time of order N log^2 N.
const nearSteps = 512

// peceWeights are the weights for one Vector of orders, with their factors. The
// first two lists run backwards, so that a step's weights are the end of each.
// The last is what the corrector adds to its usual weight for f(0).
type peceWeights struct{ predict, correct, first []Vector }

// A peceBundle is up to eight states of one order, which take the place of the
// nodes in a Block.
type peceBundle struct {
	*peceWeights
	states []int
	rates  []Block // one a step
	sums   []Block // the predictor's and the corrector's
	// far holds, for each step to come, the part of the two sums that is already known.
	far [8][Lanes]*[2][]float64 // by state and lane
}

func newPECEWeights(orders Vector, h float64, steps int) *peceWeights {
	w := &peceWeights{simd.Vectors(steps + 1), simd.Vectors(steps + 1), simd.Vectors(steps + 1)}
	for l, a := range orders {
		scale := math.Pow(h, a) / math.Gamma(a+1)
		w.correct[steps][l] = scale / (a + 1)
		for i := 1; i <= steps; i++ {
			// (k+d)^p/k^p - 1, without the cancellation of large powers.
			k := float64(i)
			rise := func(p, d float64) float64 { return math.Expm1(p * math.Log1p(d/k)) }
			power, below := scale*math.Pow(k, a), rise(a+1, -1)
			w.predict[steps-i][l] = -power * rise(a, -1)
			w.correct[steps-i][l] = power / (a + 1) * k * (rise(a+1, 1) + below)
			w.first[i][l] = power / (a + 1) * (1 + a - k*rise(a+1, 1))
		}
	}
	return w
}

// sum adds up the history for step n.
func (b *peceBundle) sum(n int, lanes laneSet, fft *convolver) {
	from, end := n-n%nearSteps, len(b.predict)-1
	if end-from < nearSteps {
		from -= from & -from // too few steps are left to repay the last fold
	} else if from == n && n > 0 {
		b.fold(n, lanes, fft)
	}
	var p simd.Program
	p.Zero()
	p.Dot(b.predict[end-n+from:end], b.rates[from:])
	p.Store(&b.sums[0])
	p.ProductV(&b.rates[0], &b.first[n])
	p.Dot(b.correct[end-n+from:end], b.rates[from:])
	p.Store(&b.sums[1])
	p.Run()
	for node := range b.states {
		for l, far := range &b.far[node] {
			if far != nil {
				b.sums[0][node][l] += far[0][n]
				b.sums[1][node][l] += far[1][n]
			}
		}
	}
}

// fold adds what the run of steps before n gives to as many steps from n on.
func (b *peceBundle) fold(n int, lanes laneSet, fft *convolver) {
	run, end := n&-n, len(b.predict)-1
	fft.resize(2 * run)
	for l := range lanes.all() {
		for i, weights := range [2][]Vector{b.predict, b.correct} {
			fft.transform(fft.weights[i], min(2*run, end+1), func(lag int) float64 { return weights[end-lag][l] })
		}
		for node := range b.states {
			far := b.far[node][l]
			if far == nil {
				far = &[2][]float64{make([]float64, end+1), make([]float64, end+1)}
				b.far[node][l] = far
			}
			fft.transform(fft.rates, run, func(j int) float64 { return b.rates[n-run+j][node][l] })
			for i := range far {
				for k, v := range fft.convolve(fft.weights[i])[run:][:min(run, end+1-n)] {
					far[i][n+k] += v
				}
			}
		}
	}
}

// A convolver is the work space of circular convolutions of one size at a time.
type convolver struct {
	plans          map[int]*fourier.FFT
	values         []float64
	weights        [2][]complex128
	rates, product []complex128
}

func (c *convolver) resize(size int) {
	if c.plans == nil {
		c.plans = map[int]*fourier.FFT{}
	}
	if c.plans[size] == nil {
		c.plans[size] = fourier.NewFFT(size)
	}
	c.values = slices.Grow(c.values[:0], size)[:size]
	for _, spectrum := range []*[]complex128{&c.weights[0], &c.weights[1], &c.rates, &c.product} {
		*spectrum = slices.Grow((*spectrum)[:0], size/2+1)[:size/2+1]
	}
}

// transform sets a spectrum to that of count values, padded with zeros.
func (c *convolver) transform(spectrum []complex128, count int, value func(i int) float64) {
	for i := range count {
		c.values[i] = value(i)
	}
	clear(c.values[count:])
	c.plans[len(c.values)].Coefficients(spectrum, c.values)
}

// convolve returns the convolution of the rates with the weights.
func (c *convolver) convolve(weights []complex128) []float64 {
	scale := complex(1/float64(len(c.values)), 0)
	for k := range c.product {
		c.product[k] = c.rates[k] * weights[k] * scale
	}
	return c.plans[len(c.values)].Sequence(c.values, c.product)
}
