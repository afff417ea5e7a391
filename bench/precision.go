package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/solver"
)

// A curve is one method's cost at each of its settings.
type curve struct {
	method  string
	samples []sample
}

// A sample's error is that of I, as a share of its peak. Its seconds are for one of eight lanes.
type sample struct {
	setting        string
	error, seconds float64
}

// workPrecision solves the measles study at the order and rate of the paper's
// Figure 2, and holds each result against the tightest solve there is.
func workPrecision() ([]curve, error) {
	study, err := configs.Load(measles)
	if err != nil {
		return nil, err
	}
	c := &study.Cases[0]
	truth, _, err := timeSolve(c, solver.Options{Tolerance: 1e-12})
	if err != nil {
		return nil, err
	}
	curves := []curve{{method: "collocation"}, {method: "pece"}}
	add := func(setting string, o solver.Options) {
		infected, seconds, failure := timeSolve(c, o)
		s := sample{setting: setting, seconds: seconds}
		for k, y := range infected {
			s.error = max(s.error, math.Abs(y-truth[k])/slices.Max(truth))
		}
		curves[o.Method].samples, err = append(curves[o.Method].samples, s), errors.Join(err, failure)
	}
	for digits := 2; digits <= 10; digits += 2 {
		add(fmt.Sprintf("tolerance 1e-%d", digits), solver.Options{Tolerance: math.Pow10(-digits)})
	}
	for steps := 256; steps <= 65536; steps *= 4 {
		add(fmt.Sprintf("%d steps", steps), solver.Options{Method: solver.PECE, Step: c.Times[len(c.Times)-1] / float64(steps)})
	}
	return curves, err
}

// timeSolve returns the observable, and the least time of a third of a second's tries.
func timeSolve(c *configs.Case, o solver.Options) (infected []float64, seconds float64, err error) {
	runner, err := c.Model.NewRunner(o)
	if err != nil {
		return nil, 0, err
	}
	run := model.Run{Points: slices.Repeat([][]float64{{0.85, 119.2257}}, solver.Lanes), Times: c.Times}
	infected, seconds = make([]float64, len(c.Times)), math.Inf(1)
	for begun := time.Now(); time.Since(begun) < time.Second/3 && err == nil; {
		start := time.Now()
		err = runner.Solve(context.Background(), run, func(out model.Output) {
			for k := range out.Count {
				infected[out.First+k] = out.Observed[0][k][0]
			}
		})[0]
		seconds = min(seconds, time.Since(start).Seconds()/solver.Lanes)
	}
	return infected, seconds, err
}

func printCurves(to io.Writer, curves []curve) {
	fmt.Fprint(to, "| Method | Setting | Error | Microseconds a solve |\n|---|---|--:|--:|\n")
	for _, c := range curves {
		for _, s := range c.samples {
			fmt.Fprintf(to, "| %s | %s | %.1e | %.1f |\n", c.method, s.setting, s.error, 1e6*s.seconds)
		}
	}
}
