package fitting_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracsweep/fracsweep/fitting"
)

func profile(t *testing.T, p *fitting.Problem, best fitting.Result, parameter int, side fitting.Side) fitting.Profile {
	t.Helper()
	profile, err := p.Profile(t.Context(), best, parameter, side, fitting.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return profile
}

func TestStraightLineMatchesItsClosedForms(t *testing.T) {
	p := regression(t, fitting.Noise{}, line, weeks, rising, wide, wide)
	best := fit(t, p, fitting.Options{}, []float64{0, 0})
	u := uncertainty(t, p, best)
	const n, studentsT, chiSquared = 8, 2.446911851144969, 3.841458820694124
	slope, spread := best.Values[1], stat.Variance(weeks, nil)*(n-1)
	stdError := math.Sqrt(best.SSE / (n - 2) / spread)
	near(t, "the standard error", u.Estimates[1].StdError, stdError, 1e-7)
	near(t, "the interval's reach", u.Estimates[1].Upper-slope, studentsT*stdError, 1e-7)
	near(t, "the correlation", u.Correlations[0][1], -stat.Mean(weeks, nil)/math.Sqrt(floats.Dot(weeks, weeks)/n), 1e-7)
	reach := math.Sqrt(best.SSE * math.Expm1(chiSquared/n) / spread)
	near(t, "the profile's reach below", slope-profile(t, p, best, 1, fitting.Below).Limit, reach, 1e-4)
	near(t, "the profile's reach above", profile(t, p, best, 1, fitting.Above).Limit-slope, reach, 1e-4)
}

func TestPoissonMeanMatchesItsClosedForms(t *testing.T) {
	level := func(b []float64, _ float64) float64 { return b[0] }
	p := regression(t, fitting.Noise{Family: fitting.Poisson}, level, weeks, []float64{0, 2, 1, 0, 0, 3, 1, 0}, positive)
	best := fit(t, p, fitting.Options{}, []float64{500})
	near(t, "the mean", best.Values[0], 7.0/8, 1e-7)
	near(t, "the standard error", uncertainty(t, p, best).Estimates[0].StdError, math.Sqrt(7)/8, 1e-6)
	for _, side := range []fitting.Side{fitting.Below, fitting.Above} {
		total := 8 * profile(t, p, best, 0, side).Limit
		near(t, "the deviance at the limit", 2*(7*math.Log(7/total)-7+total), 3.841458820694124, 1e-4)
	}
}

func TestUndeterminedParametersAreNamed(t *testing.T) {
	f := func(b []float64, x float64) float64 { return b[0]*b[1]*math.Exp(-b[2]*x) + 1e-3*b[4] }
	p := regression(t, fitting.Noise{}, f, weeks, dwindling, positive, positive, positive, wide, wide)
	best := fit(t, p, fitting.Options{}, []float64{3, 5, 1, 0, 0})
	u := uncertainty(t, p, best)
	for j, want := range []fitting.Doubt{fitting.Confounded, fitting.Confounded, "", fitting.NoEffect, fitting.Vague} {
		if e := u.Estimates[j]; e.Doubt != want || math.IsNaN(e.Lower) != (want != "") {
			t.Errorf("parameter %d has %+v, want the doubt %q", j, e, want)
		}
	}
	if got := profile(t, p, best, 0, fitting.Above); !got.Open || got.Limit != positive.Upper {
		t.Errorf("a factor's profile ends at %g, open: %v", got.Limit, got.Open)
	}
}

func TestAsManyParametersAsObservationsGiveNoInterval(t *testing.T) {
	p := regression(t, fitting.Noise{}, line, weeks[:2], rising[:2], wide, wide)
	if e := uncertainty(t, p, fit(t, p, fitting.Options{}, []float64{0, 0})).Estimates[0]; e.Doubt != fitting.TooFewData {
		t.Errorf("got %+v", e)
	}
}

// Over 400 trials, the share that covers has a standard deviation of 0.011.
func TestIntervalsCoverTheTruthNineteenTimesInTwenty(t *testing.T) {
	const trials = 400
	random := rand.New(rand.NewPCG(2015, 19))
	poisson := func(mean float64) float64 { return distuv.Poisson{Lambda: mean, Src: random}.Rand() }
	truth, x := []float64{200, 0.05}, steps(0, 1, 60)
	for family, draw := range []func(mean float64) float64{
		fitting.Gaussian:  func(mean float64) float64 { return mean + 10*random.NormFloat64() },
		fitting.LogNormal: func(mean float64) float64 { return mean * math.Exp(0.3*random.NormFloat64()) },
		fitting.Poisson:   poisson,
		fitting.NegativeBinomial: func(mean float64) float64 {
			return poisson(distuv.Gamma{Alpha: 5, Beta: 5 / mean, Src: random}.Rand())
		},
	} {
		var byError, byProfile float64
		for trial := range trials {
			y := curve(decay).at(truth, x)
			for i := range y {
				y[i] = draw(y[i])
			}
			p := regression(t, fitting.Noise{Family: fitting.Family(family)}, decay, x, y, positive, positive)
			best := fit(t, p, fitting.Options{}, []float64{100, 0.1})
			j := trial % 2
			if e := uncertainty(t, p, best).Estimates[j]; e.Lower < truth[j] && truth[j] < e.Upper {
				byError += 1.0 / trials
			}
			side := fitting.Side(math.Copysign(1, truth[j]-best.Values[j]))
			if float64(side)*(profile(t, p, best, j, side).Limit-truth[j]) > 0 {
				byProfile += 1.0 / trials
			}
		}
		t.Logf("family %d: %.3f by standard error, %.3f by profile", family, byError, byProfile)
		near(t, "the coverage by standard error", byError, 0.95, 0.035)
		near(t, "the coverage by profile", byProfile, 0.95, 0.035)
	}
}
