package fitting_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/fracsweep/fracsweep/fitting"
)

var (
	methods   = []fitting.Options{{Method: fitting.TrustRegion}, {Method: fitting.NelderMead}}
	wide      = fitting.Parameter{Lower: -50, Upper: 50}
	positive  = fitting.Parameter{Lower: 1e-3, Upper: 1e3, Log: true}
	weeks     = steps(0, 1, 8)
	rising    = []float64{1.2, 2.7, 5.3, 6.9, 9.4, 10.8, 13.1, 15.2}
	dwindling = []float64{98, 64, 35, 24, 12, 9, 4, 3}
)

// wrap puts a function of each call between a problem and its model.
func wrap(p *fitting.Problem, after func(points, predicted [][]float64, failures []error)) {
	inner := p.Model.Predict
	p.Model.Predict = func(ctx context.Context, points, predicted [][]float64, failures []error) {
		inner(ctx, points, predicted, failures)
		after(points, predicted, failures)
	}
}

func TestMinimumOnABoundIsExact(t *testing.T) {
	slope := fitting.Parameter{Lower: 0.1, Upper: 1.5}
	p := regression(t, fitting.Noise{}, line, weeks, rising, wide, slope)
	for _, o := range methods {
		best := fit(t, p, o, []float64{-20, 0.3})
		near(t, "the intercept", best.Values[0], stat.Mean(rising, nil)-1.5*stat.Mean(weeks, nil), 1e-5)
		if !slope.OnBound(best.Values[1]) || o.Method == fitting.TrustRegion && best.Values[1] != 1.5 {
			t.Errorf("method %d leaves the slope at %v", o.Method, best.Values[1])
		}
	}
}

func TestFailuresEndOnlyTheirOwnStart(t *testing.T) {
	p := regression(t, fitting.Noise{}, line, weeks, rising, wide, wide)
	wrap(p, func(points, _ [][]float64, failures []error) {
		for i, b := range points {
			if b[1] > 2.1 {
				failures[i] = errors.New("too steep")
			}
		}
	})
	_, slope := stat.LinearRegression(weeks, rising, nil, false)
	for _, o := range methods {
		results := search(t, p, o, []float64{0, 3}, []float64{5, -40}, []float64{1, 2.1 - 1e-9})
		if r := results[0]; r.Exit != fitting.Failed || r.Reason != "too steep" || !math.IsNaN(r.SSE) {
			t.Errorf("a start that fails gave %+v", r)
		}
		near(t, "the slope from afar", results[1].Values[1], slope, 1e-3)
		near(t, "the slope from the edge of failure", results[2].Values[1], slope, 1e-3)
	}
}

func TestDescentIntoFailureIsNotCalledConverged(t *testing.T) {
	walled := func(b []float64, x float64) float64 { return line(b, x) + 0*math.Sqrt(1-b[1]) }
	p := regression(t, fitting.Noise{}, walled, weeks, rising, wide, wide)
	if r := search(t, p, fitting.Options{}, []float64{0, 0})[0]; r.Exit != fitting.Stalled {
		t.Errorf("got %+v", r)
	}
}

func TestNoiseBetweenCallsLeavesTheMinimumSharp(t *testing.T) {
	p := regression(t, fitting.Noise{}, decay, weeks, dwindling, positive, positive)
	want := fit(t, p, fitting.Options{}, []float64{1, 1})
	random := rand.New(rand.NewPCG(1, 2))
	p.Model.Accuracy = 1e-6
	wrap(p, func(_, predicted [][]float64, _ []error) {
		for i := range weeks {
			factor := 1 + 1e-6*(2*random.Float64()-1)
			for lane := range predicted {
				predicted[lane][i] *= factor
			}
		}
	})
	near(t, "the rate", fit(t, p, fitting.Options{}, []float64{1, 1}).Values[1], want.Values[1], 3e-6)
}

func TestResultsComeFromTheModelNotTheSketch(t *testing.T) {
	p := regression(t, fitting.Noise{}, decay, weeks, dwindling, positive, positive)
	want := fit(t, p, fitting.Options{}, []float64{1, 1})
	for _, bias := range []float64{1.05, math.NaN()} {
		rough := func(b []float64, x float64) float64 { return bias * decay(b, x) }
		p.Sketch = regression(t, fitting.Noise{}, rough, weeks, dwindling, positive, positive).Model
		got := search(t, p, fitting.Options{}, []float64{1, 1})[0]
		near(t, "the first value", got.Values[0], want.Values[0], 1e-3)
		near(t, "SSE", got.SSE, p.Likelihood.Score(curve(decay).at(got.Values, weeks)).SSE, 0)
	}
}

func TestStartsShareLanesWithoutChangingResults(t *testing.T) {
	p := regression(t, fitting.Noise{}, decay, weeks, dwindling, positive, positive)
	calls := 0
	wrap(p, func(_, _ [][]float64, _ []error) { calls++ })
	var starts [][]float64
	for _, share := range steps(0.2, 0.03, 16) {
		starts = append(starts, []float64{math.Pow(1e3, 1-2*share), math.Pow(1e3, 2*share-1)})
	}
	for _, o := range methods {
		calls = 0
		shared := search(t, p, o, starts...)
		together := calls
		for i, start := range starts {
			if alone := search(t, p, o, start)[0]; !reflect.DeepEqual(alone, shared[i]) {
				t.Errorf("start %d gives %+v alone and %+v in company", i, alone, shared[i])
			}
		}
		if apart := calls - together; together > apart*2/3 {
			t.Errorf("method %d: %d calls together, %d apart", o.Method, together, apart)
		}
	}
}

func TestMoreParametersThanLanes(t *testing.T) {
	const k = 19
	cosines := func(b []float64, x float64) (sum float64) {
		for j := range b {
			sum += b[j] * b[j] * math.Cos(float64(j)*x)
		}
		return sum
	}
	truth, x := steps(1, 0.25, k), steps(0, 0.1, 32)
	var parameters []fitting.Parameter
	for range k {
		parameters = append(parameters, positive)
	}
	p := regression(t, fitting.Noise{}, cosines, x, curve(cosines).at(truth, x), parameters...)
	for j, value := range fit(t, p, fitting.Options{}, steps(2, 0, k)).Values {
		near(t, "a value", value, truth[j], 1e-9)
	}
}

func TestLimitsEndASearch(t *testing.T) {
	p := regression(t, fitting.Noise{}, decay, weeks, dwindling, positive, positive)
	if r := search(t, p, fitting.Options{Iterations: 2}, []float64{1, 1})[0]; r.Exit != fitting.IterationLimit || r.Iterations != 2 {
		t.Errorf("with two iterations: %+v", r)
	}
	wrap(p, func(_, _ [][]float64, _ []error) { time.Sleep(20 * time.Millisecond) })
	if r := search(t, p, fitting.Options{TimeLimit: time.Nanosecond}, []float64{1, 1})[0]; r.Exit != fitting.TimeLimit {
		t.Errorf("with no time: %+v", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Search(ctx, [][]float64{{1, 1}, {2, 2}}, fitting.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancel: %v", err)
	}
}

func TestMinimaDifferInPositionOrValue(t *testing.T) {
	at := func(x, logLik float64, exit fitting.Exit) fitting.Result {
		return fitting.Result{Values: []float64{x}, Score: fitting.Score{LogLik: logLik}, Exit: exit}
	}
	got := fitting.Minima([]fitting.Parameter{wide}, []fitting.Result{
		at(2, -30, fitting.Converged), // the best one's position, another value
		at(2.001, -10.001, fitting.IterationLimit),
		at(-2, -10.002, fitting.Converged), // the best one's value, another position
		at(math.NaN(), math.NaN(), fitting.Failed),
		at(2, -10, fitting.Converged),
		at(7, -20, fitting.IterationLimit),
	}, fitting.Closeness{})
	if want := [][]int{{4, 1}, {2}, {0}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	for _, q := range []fitting.Parameter{{Lower: 1, Upper: 1}, {Upper: 1, Log: true}, {Upper: math.Inf(1)}} {
		p := regression(t, fitting.Noise{}, line, weeks, rising, wide, q)
		if _, err := p.Polish(t.Context(), []float64{1, 1}, fitting.Options{}); err == nil {
			t.Errorf("%+v was accepted", q)
		}
	}
}

// Far out on a decay the predictions and their slopes are at the end of the
// floating-point range, as they are where an outbreak dies at once.
func TestStartsOnAPlateauEnd(t *testing.T) {
	p := regression(t, fitting.Noise{}, decay, steps(1, 1, 8), dwindling, fitting.Parameter{Upper: 1000}, fitting.Parameter{Upper: 1000})
	var starts [][]float64
	for _, rate := range steps(300, 2.5, 200) {
		starts = append(starts, []float64{100, rate})
	}
	for i, r := range search(t, p, fitting.Options{}, starts...) {
		if r.Exit != fitting.Converged {
			t.Errorf("the start at %v ends as %s", starts[i], r.Exit)
		}
	}
}
