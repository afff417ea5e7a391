package fitting

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// Side is a direction from an estimate.
type Side int

// The two sides of an estimate.
const (
	Below Side = -1
	Above Side = 1
)

// Profile is one side of a parameter's profile likelihood: the best fit of the
// other parameters while it is held at each of a run of values.
type Profile struct {
	// Points holds the fits, in order of distance from the estimate.
	Points []Result
	// Limit is the end of the 95% interval, where the log-likelihood has fallen
	// by 1.92. It is the bound if Open, and NaN if the model failed on the way.
	Limit float64
	// Open means that the bound came before the fall.
	Open bool
}

const (
	profileRise   = 0.4 // the rise in height aimed at with each step
	longestStride = 0.1 // as a share of the way between the bounds
	mostStrides   = 80
)

// foothold is a point of a profile. Its height is the root of twice the fall in
// log-likelihood, which is close to linear in the distance from the estimate.
type foothold struct {
	Result
	distance, height float64
}

type climb struct {
	*Problem
	options   Options
	best      Result
	parameter int
	side      Side
	points    []Result
}

// Profile walks one parameter away from the best fit until the likelihood-ratio
// test rejects it at 5%. If some point is more likely than best, then best was
// not the global minimum: polish that point and profile again.
func (p *Problem) Profile(ctx context.Context, best Result, parameter int, side Side, o Options) (Profile, error) {
	if err := p.check(best.Values); err != nil {
		return Profile{}, err
	}
	if parameter < 0 || parameter >= len(p.Parameters) || side != Below && side != Above {
		return Profile{}, fmt.Errorf("there is no side %d of parameter %d", side, parameter)
	}
	c := &climb{Problem: p, options: o, best: best, parameter: parameter, side: side}
	profile := c.ascend(ctx)
	slices.SortStableFunc(c.points, func(a, b Result) int {
		return int(side) * cmp.Compare(a.Values[parameter], b.Values[parameter])
	})
	profile.Points = c.points
	return profile, ctx.Err()
}

func (c *climb) valueAt(distance float64) float64 {
	q := c.Parameters[c.parameter]
	return q.value(q.coordinate(c.best.Values[c.parameter]) + float64(c.side)*distance)
}

func (c *climb) ascend(ctx context.Context) Profile {
	bound := c.valueAt(2)
	last := foothold{Result: c.best}
	before, stride := last, 1e-3
	for range mostStrides {
		if last.Values[c.parameter] == bound {
			return Profile{Limit: bound, Open: true}
		}
		next, ok := c.fit(ctx, last.distance+stride, before, last)
		switch {
		case ctx.Err() != nil:
			return Profile{Limit: math.NaN()}
		case !ok || next.height > last.height+4*profileRise && stride > 1e-12:
			// A long stride may have lost the valley floor, and would end the interval too soon.
			stride /= 4
			continue
		}
		c.points = append(c.points, next.Result)
		if next.height >= normalQuantile {
			return Profile{Limit: c.cross(ctx, last, next)}
		}
		stride = min(stride*profileRise/max(next.height-last.height, profileRise/4), longestStride)
		before, last = last, next
	}
	return Profile{Limit: math.NaN()}
}

// cross finds the limit between a foothold inside the interval and one outside, by false position.
func (c *climb) cross(ctx context.Context, in, out foothold) float64 {
	for i := 0; ; i++ {
		share := (normalQuantile - in.height) / (out.height - in.height)
		if i == 16 || min(normalQuantile-in.height, out.height-normalQuantile) < 1e-4 {
			return c.valueAt(in.distance + share*(out.distance-in.distance))
		}
		if i%3 == 2 { // false position alone can creep
			share = 0.5
		}
		next, ok := c.fit(ctx, in.distance+share*(out.distance-in.distance), out, in)
		if !ok {
			return math.NaN()
		}
		c.points = append(c.points, next.Result)
		if next.height < normalQuantile {
			in = next
		} else {
			out = next
		}
	}
}

// fit holds the parameter at a distance and fits the others, starting on the
// line through two footholds. A fit that would end the interval is tried again
// from the second foothold itself, in case the line led astray.
func (c *climb) fit(ctx context.Context, distance float64, a, b foothold) (foothold, bool) {
	q := c.Parameters[c.parameter]
	value := c.valueAt(distance)
	distance = math.Abs(q.coordinate(value) - q.coordinate(c.best.Values[c.parameter]))
	start := slices.Clone(b.Values)
	if a.distance != b.distance {
		share := (distance - b.distance) / (b.distance - a.distance)
		for j, q := range c.Parameters {
			x := q.coordinate(b.Values[j])
			start[j] = q.value(x + share*(x-q.coordinate(a.Values[j])))
		}
	}
	f := c.descendFrom(ctx, start, value)
	if !(f.height < normalQuantile) && !slices.Equal(start, b.Values) {
		if again := c.descendFrom(ctx, b.Values, value); f.Exit == Failed || again.height < f.height {
			f = again
		}
	}
	f.distance = distance
	return f, f.Exit != Failed
}

func (c *climb) descendFrom(ctx context.Context, start []float64, value float64) foothold {
	w := walk{start: slices.Clone(start), held: c.parameter}
	w.start[c.parameter] = value
	c.descend(ctx, &w, c.options, phase{model: c.Model, tolerance: 1e-8, crawl: 1e-5}, c.Model.evaluator(ctx))
	return foothold{Result: w.Result, height: math.Sqrt(2 * max(c.best.LogLik-w.LogLik, 0))}
}
