package fitting

import (
	"errors"
	"fmt"
	"math"
)

// Family is the distribution of an observation around its prediction.
type Family int

const (
	// Gaussian errors have one unknown variance: this is least squares.
	Gaussian Family = iota
	// LogNormal is least squares on the logarithms, for errors in proportion to the value.
	LogNormal
	// Poisson counts have a variance equal to their mean.
	Poisson
	// NegativeBinomial counts have the variance mean + mean^2/dispersion.
	NegativeBinomial
)

// Noise describes how observations scatter. The zero value is least squares.
type Noise struct {
	Family Family
	// Dispersion belongs to NegativeBinomial. Zero means that it is estimated:
	// each set of predictions is scored with the dispersion that suits it best.
	Dispersion float64
	// Offset belongs to LogNormal. It is added before logarithms are taken, so that zeros can be fitted.
	Offset float64
}

// check reports why the family cannot have produced an observation.
func (n Noise) check(observed float64) error {
	switch {
	case math.IsNaN(observed) || math.IsInf(observed, 0):
		return fmt.Errorf("%g is not a finite number", observed)
	case n.Family == LogNormal && observed+n.Offset <= 0:
		return fmt.Errorf("%g has no logarithm", observed)
	case n.counts() && observed < 0:
		return fmt.Errorf("%g is not a count", observed)
	}
	return nil
}

func (n Noise) counts() bool { return n.Family == Poisson || n.Family == NegativeBinomial }

// These stand in for a smaller prediction where its logarithm is needed: a
// solver's error can push a value of nearly zero below zero.
const (
	leastMean     = 1e-12  // of a count
	leastPositive = 1e-100 // under LogNormal, whose data may be in any unit
)

// Likelihood scores predictions against fixed observations. It is safe for concurrent use.
type Likelihood struct {
	noise    Noise
	observed []float64 // their logarithms, under LogNormal
	weights  []float64
	distinct []count // under NegativeBinomial
	constant float64 // the part of the log-likelihood that no parameter changes
}

// NewLikelihood returns the likelihood of the observations. Weights must be
// positive, and nil means all ones. A weight divides an observation's variance
// under Gaussian and LogNormal, and multiplies its log-probability otherwise.
func NewLikelihood(noise Noise, observed, weights []float64) (*Likelihood, error) {
	switch {
	case noise.Family < Gaussian || noise.Family > NegativeBinomial:
		return nil, fmt.Errorf("unknown likelihood family %d", noise.Family)
	case !(noise.Dispersion >= 0) || math.IsInf(noise.Dispersion, 0):
		return nil, fmt.Errorf("dispersion %g is not a positive number", noise.Dispersion)
	case len(observed) == 0:
		return nil, errors.New("there are no observations")
	case weights != nil && len(weights) != len(observed):
		return nil, fmt.Errorf("%d weights for %d observations", len(weights), len(observed))
	}
	l := &Likelihood{noise: noise}
	for i, y := range observed {
		w := 1.0
		if weights != nil {
			w = weights[i]
		}
		if !(w > 0) || math.IsInf(w, 0) {
			return nil, fmt.Errorf("observation %d: weight %g is not a positive number", i+1, w)
		}
		if err := noise.check(y); err != nil {
			return nil, fmt.Errorf("observation %d: %w", i+1, err)
		}
		l.add(y, w)
	}
	if noise.Family == NegativeBinomial {
		l.distinct = l.distinctCounts()
	}
	return l, nil
}

func (l *Likelihood) add(y, w float64) {
	switch l.noise.Family {
	case Gaussian:
		l.constant += math.Log(w) / 2
	case LogNormal:
		// The density is that of y, not of its logarithm, so that families can be compared.
		y = math.Log(y + l.noise.Offset)
		l.constant += math.Log(w)/2 - y
	case Poisson, NegativeBinomial:
		l.constant += w * (xLogRatio(y, 1) - y - logGamma(y+1))
	}
	l.observed = append(l.observed, y)
	l.weights = append(l.weights, w)
}

// Len returns the number of observations.
func (l *Likelihood) Len() int { return len(l.observed) }

// OwnParameters returns how many parameters the likelihood itself adds to a
// criterion's count: one for an estimated dispersion. A variance is not counted.
func (l *Likelihood) OwnParameters() int {
	if l.noise.Family == NegativeBinomial && l.noise.Dispersion == 0 {
		return 1
	}
	return 0
}

// Score says how well one set of predictions matches the observations.
type Score struct {
	// SSE is the weighted sum of squared differences; under LogNormal, of their logarithms.
	SSE float64
	// LogLik is the log-likelihood. Gaussian and LogNormal take SSE/n as the variance.
	LogLik float64
	// Dispersion is the negative binomial's, given or estimated. It is zero for other families.
	Dispersion float64
}

// Score scores one prediction for each observation. It does not allocate.
func (l *Likelihood) Score(predicted []float64) Score {
	s := Score{SSE: l.sumOfSquares(predicted), Dispersion: l.dispersion(predicted)}
	s.LogLik = l.logLik(l.misfit(predicted, s.Dispersion))
	return s
}

func (l *Likelihood) sumOfSquares(predicted []float64) float64 {
	sum := 0.0
	for i, y := range l.observed {
		mean := predicted[i]
		if l.noise.Family == LogNormal {
			mean = math.Log(max(mean+l.noise.Offset, leastPositive))
		}
		sum += l.weights[i] * (mean - y) * (mean - y)
	}
	return sum
}

// misfit is what a fit minimises: the SSE, or for counts twice the shortfall
// of the log-likelihood from that of a Poisson model that is right everywhere.
func (l *Likelihood) misfit(predicted []float64, dispersion float64) float64 {
	if !l.noise.counts() {
		return l.sumOfSquares(predicted)
	}
	sum := 0.0
	for i, y := range l.observed {
		sum += l.weights[i] * deviance(y, max(predicted[i], leastMean), dispersion)
	}
	if dispersion > 0 {
		sum += l.spreadPenalty(dispersion)
	}
	return sum
}

func (l *Likelihood) logLik(misfit float64) float64 {
	if l.noise.counts() {
		return l.constant - misfit/2
	}
	n := float64(l.Len())
	return l.constant - n/2*(math.Log(2*math.Pi*misfit/n)+1)
}
