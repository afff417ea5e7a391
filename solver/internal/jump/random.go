package jump

import (
	"math"
	"math/rand/v2"
)

// random draws the variates that a path needs from one seeded stream.
type random struct {
	*rand.Rand
	source *rand.PCG
}

func newRandom() random {
	source := rand.NewPCG(0, 0)
	return random{rand.New(source), source}
}

// seed scrambles its argument (SplitMix64), so that neighbouring seeds give unrelated streams.
func (r random) seed(seed uint64) {
	next := func() uint64 {
		seed += 0x9e3779b97f4a7c15
		x := (seed ^ seed>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		return x ^ x>>31
	}
	r.source.Seed(next(), next())
}

// uniform lies strictly between 0 and 1.
func (r random) uniform() float64 { return (float64(r.source.Uint64()>>12) + 0.5) / (1 << 52) }

// gamma draws from the gamma law of a shape of at least 1 (Marsaglia and Tsang 2000).
func (r random) gamma(shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := r.NormFloat64()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		if u := r.uniform(); u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

// logGamma draws the logarithm of a gamma variate, which itself may underflow for a small shape.
func (r random) logGamma(shape float64) float64 {
	return math.Log(r.gamma(shape+1)) - r.ExpFloat64()/shape
}

func (r random) poisson(mean float64) float64 {
	switch {
	case mean <= 0:
		return 0
	case mean < 12:
		u, term, k := r.uniform(), math.Exp(-mean), 0.0
		for ; u > term && term > 0; term *= mean / k {
			u -= term
			k++
		}
		return k
	case mean < 1e9:
		return r.poissonByRejection(mean)
	}
	// The skewness is below 1e-4 here, and the rejection test would drown in rounding.
	return math.Round(mean + math.Sqrt(mean)*r.NormFloat64())
}

// poissonByRejection is Hörmann's transformed rejection (1993), for means of 10 or more.
func (r random) poissonByRejection(mean float64) float64 {
	b := 0.931 + 2.53*math.Sqrt(mean)
	a := -0.059 + 0.02483*b
	for {
		u, v := r.uniform()-0.5, r.uniform()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + mean + 0.43)
		if edge >= 0.07 && v <= 0.9277-3.6224/(b-2) {
			return k
		}
		if k < 0 || edge < 0.013 && v > edge {
			continue
		}
		logFactorial, _ := math.Lgamma(k + 1)
		if math.Log(v*(1.1239+1.1328/(b-3.4))/(a/(edge*edge)+b)) <= k*math.Log(mean)-mean-logFactorial {
			return k
		}
	}
}
