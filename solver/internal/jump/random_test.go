package jump

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// expectMean fails unless the draws' mean is within 4.5 standard errors of want.
func expectMean(t *testing.T, what string, draws []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(draws, nil)
	if se := sd / math.Sqrt(float64(len(draws))); !(math.Abs(mean-want) <= 4.5*se) {
		t.Errorf("%s: %.7g +- %.2g, want %.7g", what, mean, se, want)
	}
}

func each(draws []float64, f func(float64) float64) []float64 {
	out := make([]float64, len(draws))
	for i, x := range draws {
		out[i] = f(x)
	}
	return out
}

func atMost(limit float64) func(float64) float64 {
	return func(x float64) float64 {
		if x <= limit {
			return 1
		}
		return 0
	}
}

func TestPoissonLaw(t *testing.T) {
	r := newRandom()
	for _, mean := range []float64{0.1, 3, 11.9, 12, 40, 1e4, 5e8, 1e12} {
		draws := each(make([]float64, 100000), func(float64) float64 { return r.poisson(mean) })
		expectMean(t, "mean", draws, mean)
		expectMean(t, "variance", each(draws, func(x float64) float64 { return (x - mean) * (x - mean) }), mean)
		for _, z := range []float64{0, 1, 2} {
			if limit := math.Floor(mean + z*math.Sqrt(mean)); mean <= 1e4 {
				expectMean(t, "distribution", each(draws, atMost(limit)), distuv.Poisson{Lambda: mean}.CDF(limit))
			}
		}
	}
}

// The covariance is that of Leonenko, Meerschaert, Schilling and Sikorskii (2014).
func TestClockHasTheJointLawOfTheInverseStableProcess(t *testing.T) {
	const paths, early, late = 60000, 1.0, 2.5
	r := newRandom()
	for _, a := range []float64{0.02, 0.3, 0.5, 0.8, 0.99} {
		var second, both, still [paths]float64
		for i := range paths {
			c := clock{order: a}
			c.at(0.3, r)
			first := c.at(early, r)
			second[i] = c.at(late, r)
			both[i], still[i] = first*second[i], atMost(first)(second[i])
		}
		for k := 1.0; k <= 3; k++ {
			expectMean(t, "moment", each(second[:], func(x float64) float64 { return math.Pow(x, k) }),
				math.Gamma(k+1)*math.Pow(late, k*a)/math.Gamma(k*a+1))
		}
		tail := math.Pow(late, 2*a) * mathext.RegIncBeta(a, a+1, early/late)
		expectMean(t, "product", both[:], (math.Pow(early, 2*a)+tail)/math.Gamma(2*a+1))
		expectMean(t, "chance of standing still", still[:], mathext.RegIncBeta(a, 1-a, early/late))
	}
}

func TestClockIsContinuousAtOrderOne(t *testing.T) {
	c, r := clock{order: 1 - 1e-12}, newRandom()
	for now := 1.0; now < 100; now++ {
		if got := c.at(now, r); !(math.Abs(got-now) < 1e-6) {
			t.Fatalf("the clock reads %v at %v", got, now)
		}
	}
}
