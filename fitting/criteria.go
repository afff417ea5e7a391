package fitting

import "math"

// Criteria are information criteria: among fits to the same data, lower is better.
type Criteria struct {
	AIC  float64 // 2k - 2 loglik
	AICc float64 // AIC + 2k(k+1)/(n-k-1), or NaN unless n > k+1
	BIC  float64 // k ln n - 2 loglik
}

// NewCriteria returns the criteria of a fit of k parameters to n observations.
func NewCriteria(logLik float64, n, k int) Criteria {
	c := Criteria{
		AIC:  2*float64(k) - 2*logLik,
		AICc: math.NaN(),
		BIC:  float64(k)*math.Log(float64(n)) - 2*logLik,
	}
	if n > k+1 {
		c.AICc = c.AIC + float64(2*k*(k+1))/float64(n-k-1)
	}
	return c
}

// AkaikeWeights returns each rival's distance from the lowest criterion, and its
// weight: exp(-delta/2), scaled to sum to one. A NaN takes no part and stays NaN.
func AkaikeWeights(criteria []float64) (deltas, weights []float64) {
	best := math.Inf(1)
	for _, c := range criteria {
		if c < best {
			best = c
		}
	}
	deltas, weights = make([]float64, len(criteria)), make([]float64, len(criteria))
	sum := 0.0
	for i, c := range criteria {
		if c != best { // an exact fit scores -Inf, which cannot be subtracted from itself
			deltas[i] = c - best
		}
		weights[i] = math.Exp(-deltas[i] / 2)
		if !math.IsNaN(c) {
			sum += weights[i]
		}
	}
	for i := range weights {
		weights[i] /= sum
	}
	return deltas, weights
}
