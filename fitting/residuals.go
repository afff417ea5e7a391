package fitting

import "math"

// residuals returns the misfit, and writes it as a sum of squares: for counts
// those of the signed roots of the deviances. slopes[i] is the derivative of
// residuals[i] by predicted[i]. An estimated dispersion adds nothing to the
// gradient, since the misfit is at its least in that direction.
func (l *Likelihood) residuals(predicted, residuals, slopes []float64) float64 {
	dispersion := l.dispersion(predicted)
	for i, y := range l.observed {
		r, slope := l.residual(y, predicted[i], dispersion)
		root := math.Sqrt(l.weights[i])
		residuals[i], slopes[i] = root*r, root*slope
	}
	return l.misfit(predicted, dispersion)
}

func (l *Likelihood) residual(y, mean, dispersion float64) (r, slope float64) {
	switch l.noise.Family {
	case Gaussian:
		return mean - y, 1
	case LogNormal:
		if mean += l.noise.Offset; mean <= leastPositive {
			return math.Log(leastPositive) - y, 0
		}
		return math.Log(mean) - y, 1 / mean
	}
	if mean <= leastMean {
		return math.Copysign(math.Sqrt(deviance(y, leastMean, dispersion)), leastMean-y), 0
	}
	variance := countVariance(mean, dispersion)
	if math.Abs(mean-y) <= 1e-6*mean { // the deviance has lost its digits
		return (mean - y) / math.Sqrt(variance), 1 / math.Sqrt(variance)
	}
	r = math.Copysign(math.Sqrt(deviance(y, mean, dispersion)), mean-y)
	return r, (mean - y) / (variance * r)
}

// negligibleMean is an expected count so small that seeing none tells nothing.
const negligibleMean = 1e-3

// precision returns the root of the Fisher information that observation i holds
// about its mean, leaving out an unknown variance.
func (l *Likelihood) precision(i int, mean, dispersion float64) float64 {
	if l.noise.counts() {
		// A mean that passes through zero would seem infinitely precise there,
		// although the likelihood of no cases has no curvature at all.
		if mean <= leastMean || l.observed[i] == 0 && mean < negligibleMean {
			return 0
		}
		return math.Sqrt(l.weights[i] / countVariance(mean, dispersion))
	}
	_, slope := l.residual(l.observed[i], mean, 0)
	return math.Sqrt(l.weights[i]) * slope
}

func countVariance(mean, dispersion float64) float64 {
	if dispersion == 0 {
		return mean
	}
	return mean + mean*mean/dispersion
}
