package fitting

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracsweep/fracsweep/fitting/internal/descent"
)

// Doubt is a reason why the data do not determine a parameter. The zero value is none.
type Doubt string

// The reasons why a parameter has no interval.
const (
	NoEffect   Doubt = "no-effect"    // the predictions do not change with it
	Confounded Doubt = "confounded"   // other parameters can undo any change in it
	Vague      Doubt = "vague"        // its interval would be wider than its bounds
	TooFewData Doubt = "too-few-data" // no observations are left to estimate the variance
)

// Estimate is a parameter's standard error and 95% interval, from the
// curvature at the minimum. What cannot be known is NaN.
type Estimate struct {
	StdError float64
	// Lower and Upper are symmetric on the parameter's scale, then cut at its bounds.
	Lower, Upper float64
	Doubt        Doubt
}

// Uncertainty holds an estimate for each parameter, and their correlations.
type Uncertainty struct {
	Estimates    []Estimate
	Correlations [][]float64
	// Dispersion belongs to a negative binomial's estimated dispersion. It is Vague if the counts could be Poisson.
	Dispersion Estimate
}

const (
	// A parameter whose span moves the predictions by less than this share has no effect.
	leastEffect = 1e-9
	// Differences are good to about 1e-8, so a smaller singular value than this may be zero.
	leastSingular = 3e-7
	// A parameter with more than this share in a direction of no effect is confounded.
	leastShare = 1e-3
)

// Uncertainty inverts the Fisher information at a minimum. Under least squares
// the variance is SSE/(n-k) and intervals use Student's t.
func (p *Problem) Uncertainty(ctx context.Context, values []float64) (Uncertainty, error) {
	if err := p.check(values); err != nil {
		return Uncertainty{}, err
	}
	o := p.newObjective(p.Model.evaluator(ctx), p.Model.Accuracy, values, noneHeld)
	if len(values) == 0 {
		err := o.solve(1)
		return Uncertainty{Dispersion: p.Likelihood.dispersionEstimate(o.predicted[0])}, err
	}
	columns, err := o.information()
	if err != nil {
		return Uncertainty{}, err
	}
	covariance, doubts, err := invert(columns)
	if err != nil {
		return Uncertainty{}, err
	}
	variance, quantile := p.errorScale(o.predicted[0])
	u := Uncertainty{Dispersion: p.Likelihood.dispersionEstimate(o.predicted[0])}
	for j, q := range p.Parameters {
		if math.IsNaN(variance) {
			doubts[j] = TooFewData
		}
		u.Estimates = append(u.Estimates, q.estimate(values[j], math.Sqrt(variance*covariance[j][j]), quantile, doubts[j]))
		row := make([]float64, len(values))
		for i := range row {
			row[i] = min(max(covariance[j][i]/math.Sqrt(covariance[j][j]*covariance[i][i]), -1), 1)
		}
		u.Correlations = append(u.Correlations, row)
	}
	return u, nil
}

// information returns columns whose products are the Fisher information. One
// that holds only rounding is zero.
func (o *objective) information() ([][]float64, error) {
	o.central = true
	x, _ := o.frame()
	columns := descent.NewPoint(x, o.Likelihood.Len()).Jacobian
	for range 2 { // the first pass finds the right size of step
		if err := o.differentiate(x, columns); err != nil {
			return nil, err
		}
	}
	predicted := o.predicted[0]
	dispersion := o.Likelihood.dispersion(predicted)
	for i, mean := range predicted {
		o.slopes[i] = o.Likelihood.precision(i, mean, dispersion)
	}
	size := floats.Norm(floats.MulTo(make([]float64, len(predicted)), predicted, o.slopes), 2)
	for a, column := range columns {
		floats.Mul(column, o.slopes)
		if !finite(column) {
			return nil, errNotFinite
		}
		if floats.Norm(column, 2)*o.span(a, x[a]) <= leastEffect*size {
			clear(column)
		}
	}
	return columns, nil
}

// invert returns the inverse of the columns' products, by the singular values
// of the columns scaled to length one. Directions of no effect are left out,
// and the parameters that share in them get a doubt and NaNs.
func invert(columns [][]float64) (inverse [][]float64, doubts []Doubt, err error) {
	k := len(columns)
	scaled := mat.NewDense(max(len(columns[0]), k), k, nil)
	lengths := make([]float64, k)
	doubts = make([]Doubt, k)
	for j, column := range columns {
		if lengths[j] = floats.Norm(column, 2); lengths[j] == 0 {
			doubts[j], lengths[j] = NoEffect, math.NaN()
			continue
		}
		for i, cell := range column {
			scaled.Set(i, j, cell/lengths[j])
		}
	}
	var svd mat.SVD
	if !svd.Factorize(scaled, mat.SVDThinV) {
		return nil, nil, errors.New("the singular values of the derivatives did not converge")
	}
	var directions mat.Dense
	svd.VTo(&directions)
	singular := svd.Values(nil)
	rank := k
	if first := slices.IndexFunc(singular, func(s float64) bool { return s < leastSingular }); first >= 0 {
		rank = first
	}
	roots := make([][]float64, k)
	for j := range roots {
		row := directions.RawRowView(j)
		if doubts[j] == "" && floats.Norm(row[rank:], 2) > leastShare {
			doubts[j], lengths[j] = Confounded, math.NaN()
		}
		roots[j] = floats.DivTo(make([]float64, rank), row[:rank], singular[:rank])
	}
	for j := range roots {
		row := make([]float64, k)
		for i := range row {
			row[i] = floats.Dot(roots[j], roots[i]) / (lengths[j] * lengths[i])
		}
		inverse = append(inverse, row)
	}
	return inverse, doubts, nil
}

// normalQuantile is the standard normal distribution's at 97.5%.
const normalQuantile = 1.959963984540054

// errorScale returns the variance of a residual, and how many standard errors a 95% interval reaches.
func (p *Problem) errorScale(predicted []float64) (variance, quantile float64) {
	if p.Likelihood.noise.counts() {
		return 1, normalQuantile
	}
	freedom := float64(p.Likelihood.Len() - len(p.Parameters))
	if freedom < 1 {
		return math.NaN(), math.NaN()
	}
	return p.Likelihood.sumOfSquares(predicted) / freedom, distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
}

// estimate turns the standard error of a coordinate into that of the value.
func (p Parameter) estimate(value, stdError, quantile float64, doubt Doubt) Estimate {
	e := Estimate{StdError: stdError * p.width(), Lower: math.NaN(), Upper: math.NaN(), Doubt: doubt}
	if p.Log {
		e.StdError *= value
	}
	reach := quantile * stdError
	if doubt == "" && 2*reach > 1 {
		e.Doubt = Vague
	}
	if e.Doubt == "" {
		x := p.coordinate(value)
		e.Lower, e.Upper = p.value(x-reach), p.value(x+reach)
	}
	return e
}
