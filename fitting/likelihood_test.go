package fitting_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracsweep/fracsweep/fitting"
)

var (
	counts  = []float64{0, 3, 1, 25, 140, 60, 2200}
	means   = []float64{0.4, 1.2, 6, 31, 90, 60, 1500}
	weights = []float64{1, 2, 0.5, 1, 3, 1, 0.25}
)

// negativeBinomial is the textbook log-probability.
func negativeBinomial(y, mean, size float64) float64 {
	a, _ := math.Lgamma(y + size)
	b, _ := math.Lgamma(size)
	c, _ := math.Lgamma(y + 1)
	return a - b - c + size*math.Log(size/(size+mean)) + y*math.Log(mean/(size+mean))
}

func TestLogLikelihoodsMatchTheirDistributions(t *testing.T) {
	sigma := func(i int, s fitting.Score) float64 { return math.Sqrt(s.SSE / float64(len(counts)) / weights[i]) }
	families := map[fitting.Noise]func(i int, s fitting.Score) float64{
		{}: func(i int, s fitting.Score) float64 {
			return distuv.Normal{Mu: means[i], Sigma: sigma(i, s)}.LogProb(counts[i])
		},
		{Family: fitting.LogNormal, Offset: 1}: func(i int, s fitting.Score) float64 {
			return distuv.LogNormal{Mu: math.Log1p(means[i]), Sigma: sigma(i, s)}.LogProb(counts[i] + 1)
		},
		{Family: fitting.Poisson}: func(i int, _ fitting.Score) float64 {
			return weights[i] * distuv.Poisson{Lambda: means[i]}.LogProb(counts[i])
		},
	}
	for _, size := range []float64{0, 0.05, 3, 40, 1e4} {
		families[fitting.Noise{Family: fitting.NegativeBinomial, Dispersion: size}] = func(i int, s fitting.Score) float64 {
			return weights[i] * negativeBinomial(counts[i], means[i], s.Dispersion)
		}
	}
	for noise, logProbability := range families {
		score := likelihood(t, noise, counts, weights).Score(means)
		want := 0.0
		for i := range counts {
			want += logProbability(i, score)
		}
		near(t, "the log-likelihood", score.LogLik, want, 1e-11)
	}
}

func TestEstimatedDispersionIsTheMostLikely(t *testing.T) {
	estimating := likelihood(t, fitting.Noise{Family: fitting.NegativeBinomial}, counts, nil)
	best := estimating.Score(means)
	for _, factor := range []float64{0.01, 0.999, 1.001, 100} {
		given := likelihood(t, fitting.Noise{Family: fitting.NegativeBinomial, Dispersion: factor * best.Dispersion}, counts, nil)
		if other := given.Score(means); other.LogLik >= best.LogLik {
			t.Errorf("%+v beats the estimate %+v", other, best)
		}
	}
	poisson := likelihood(t, fitting.Noise{Family: fitting.Poisson}, counts, nil)
	near(t, "the log-likelihood with no excess variance", estimating.Score(counts).LogLik, poisson.Score(counts).LogLik, 1e-5)
}

func TestImpossibleObservationsAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		family            fitting.Family
		observed, weights []float64
	}{
		"none":             {},
		"not a number":     {observed: []float64{math.NaN()}},
		"negative count":   {family: fitting.Poisson, observed: []float64{-1}},
		"logarithm of nil": {family: fitting.LogNormal, observed: []float64{0}},
		"zero weight":      {observed: []float64{1}, weights: []float64{0}},
		"too few weights":  {observed: []float64{1, 2}, weights: []float64{1}},
	} {
		if _, err := fitting.NewLikelihood(fitting.Noise{Family: c.family}, c.observed, c.weights); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestCriteria(t *testing.T) {
	c := fitting.NewCriteria(-129.250382979783, 22, 2)
	near(t, "AIC", c.AIC, 262.50076595956625, 1e-12)
	near(t, "AICc", c.AICc, 263.1323449069347, 1e-12)
	near(t, "BIC", c.BIC, 264.6828508662829, 1e-12)
	if aicc := fitting.NewCriteria(-1, 3, 2).AICc; !math.IsNaN(aicc) {
		t.Errorf("three observations and two parameters have the AICc %g", aicc)
	}
}

func TestWeightsLeaveOutMissingCriteria(t *testing.T) {
	deltas, weights := fitting.AkaikeWeights([]float64{100 + 2*math.Log(3), math.NaN(), 100})
	near(t, "the worse one's delta", deltas[0], 2*math.Log(3), 1e-12)
	near(t, "the worse one's weight", weights[0], 0.25, 1e-12)
	near(t, "the better one's weight", weights[2], 0.75, 1e-12)
	if !math.IsNaN(weights[1]) {
		t.Errorf("a missing criterion has the weight %g", weights[1])
	}
}
