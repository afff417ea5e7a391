package fitting

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/fracsweep/fracsweep/fitting/internal/descent"
	"github.com/fracsweep/fracsweep/fitting/internal/lanes"
)

// Method is a local optimiser.
type Method int

const (
	// TrustRegion is bounded least squares with derivatives.
	TrustRegion Method = iota
	// NelderMead is the simplex method. It needs no derivatives, and many more solves.
	NelderMead
)

// Options steer a search. The zero value suits most problems.
type Options struct {
	Method Method
	// Iterations limits each start. Zero means 200 for TrustRegion, and 500 a parameter for NelderMead.
	Iterations int
	// TimeLimit limits each start's time on the clock, so results then depend on
	// the machine and its load. Zero means no limit.
	TimeLimit time.Duration
}

// Exit says why a descent ended.
type Exit string

// The ways in which a descent ends.
const (
	Converged      Exit = "converged"       // further steps gain nothing that matters
	Stalled        Exit = "stalled"         // the way down leads to where the model fails
	IterationLimit Exit = "iteration-limit" // still descending
	TimeLimit      Exit = "time-limit"      // still descending
	Failed         Exit = "failed"          // the model fails at the start
)

var exits = [...]Exit{
	descent.Converged: Converged, descent.Stalled: Stalled,
	descent.OutOfIterations: IterationLimit, descent.Expired: TimeLimit,
}

// Result is where a descent ended. If it failed, its values and score are NaN.
type Result struct {
	Values []float64
	Score
	Exit Exit
	// Reason is the model's error, if Exit is Failed.
	Reason     string
	Iterations int
	// Solves counts the points at which a model was evaluated.
	Solves int
}

// phase is one leg of a descent.
type phase struct {
	model            Model
	central          bool
	tolerance, crawl float64 // see descent.Limits
}

// walk is one start on its way through the phases.
type walk struct {
	Result
	start []float64
	held  int
	spent time.Duration
}

// Search descends from each start, and returns the results in the same order.
// Starts share calls of the model where its lanes have room. A start at which
// the model fails is a Failed result; errors are for a bad problem or an ended context.
func (p *Problem) Search(ctx context.Context, starts [][]float64, o Options) ([]Result, error) {
	if err := p.check(starts...); err != nil {
		return nil, err
	}
	walks := make([]walk, len(starts))
	for i, start := range starts {
		walks[i] = walk{start: start, held: noneHeld}
	}
	if p.Sketch.Predict != nil {
		p.descendAll(ctx, walks, o, phase{model: p.Sketch, tolerance: 1e-9, crawl: 1e-4})
	}
	p.descendAll(ctx, walks, o, phase{model: p.Model, tolerance: 1e-6, crawl: 1e-4})
	results := make([]Result, len(walks))
	for i := range walks {
		results[i] = walks[i].Result
	}
	return results, ctx.Err()
}

// Polish descends from a point near a minimum until the digits stop changing,
// on the exact model and with second-order differences.
func (p *Problem) Polish(ctx context.Context, start []float64, o Options) (Result, error) {
	if err := p.check(start); err != nil {
		return Result{}, err
	}
	w := walk{start: start, held: noneHeld}
	p.descend(ctx, &w, o, phase{model: p.Model, central: true, tolerance: 1e-14, crawl: 1e-9}, p.Model.evaluator(ctx))
	return w.Result, ctx.Err()
}

// Predict returns the model's predictions at one point.
func (p *Problem) Predict(ctx context.Context, values []float64) ([]float64, error) {
	if err := p.check(values); err != nil {
		return nil, err
	}
	o := p.newObjective(p.Model.evaluator(ctx), p.Model.Accuracy, values, noneHeld)
	if err := o.solve(1); err != nil {
		return nil, err
	}
	return o.predicted[0], nil
}

func (p *Problem) descendAll(ctx context.Context, walks []walk, o Options, ph phase) {
	abreast := p.lanes() / (len(p.Parameters) + 1)
	if o.Method == NelderMead {
		abreast = p.lanes()
	}
	lanes.Share(len(walks), abreast, ph.model.evaluator(ctx), func(i int, evaluate lanes.Evaluate) {
		p.descend(ctx, &walks[i], o, ph, evaluate)
	})
}

// descend takes a walk through one phase, from where the last one ended. If the
// model fails there, or the last phase failed, it goes back to the start.
func (p *Problem) descend(ctx context.Context, w *walk, o Options, ph phase, evaluate lanes.Evaluate) {
	began := time.Now()
	defer func() { w.spent += time.Since(began) }()
	limits := descent.Limits{
		Tolerance: ph.tolerance, Crawl: ph.crawl, Iterations: o.iterations(len(p.Parameters)) - w.Iterations,
		Expired: func() bool {
			return ctx.Err() != nil || o.TimeLimit > 0 && w.spent+time.Since(began) > o.TimeLimit
		},
	}
	origins := [][]float64{w.start}
	if w.Values != nil && w.Exit != Failed && !slices.Equal(w.Values, w.start) {
		origins = [][]float64{w.Values, w.start}
	}
	for _, origin := range origins {
		objective := p.newObjective(evaluate, ph.model.Accuracy, origin, w.held)
		objective.central = ph.central
		r := objective.minimise(o.Method, limits)
		r.Iterations, r.Solves = r.Iterations+w.Iterations, objective.solves+w.Solves
		if w.Result = r; r.Exit != Failed {
			return
		}
	}
}

func (o Options) iterations(parameters int) int {
	switch {
	case o.Iterations > 0:
		return o.Iterations
	case o.Method == NelderMead:
		return 500 * parameters
	}
	return 200
}

func (o *objective) minimise(method Method, limits descent.Limits) Result {
	x, box := o.frame()
	end := descent.End{}
	var err error
	switch {
	case len(x) == 0:
	case method == NelderMead:
		// A simplex's spread of costs understates its distance from the minimum.
		limits.Tolerance = max(limits.Tolerance/100, 1e-13)
		end, err = descent.NelderMead(o.cost, x, box, limits)
	default:
		end, err = descent.LeastSquares(o.linearise, x, o.Likelihood.Len(), box, limits)
	}
	if err == nil {
		err = o.settle(end.X)
	}
	if err != nil {
		nan := math.NaN()
		return Result{
			Values: slices.Repeat([]float64{nan}, len(o.values)), Score: Score{nan, nan, nan},
			Exit: Failed, Reason: err.Error(),
		}
	}
	return Result{Values: o.values, Score: o.Likelihood.Score(o.predicted[0]), Exit: exits[end.Exit], Iterations: end.Iterations}
}

// settle leaves the predictions at x in lane 0, where a descent's last step has often put them.
func (o *objective) settle(x []float64) error {
	o.moveTo(x)
	if o.solves > 0 && o.failures[0] == nil && slices.Equal(o.values, o.points[0]) {
		return nil
	}
	_, err := o.cost(x)
	return err
}
