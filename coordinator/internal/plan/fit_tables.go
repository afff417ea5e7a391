package plan

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

func (p *fitPlan) Merge(results Results, out Sink) (Summary, error) {
	if err := p.foldUpTo(p.Stages(), results); err != nil {
		return Summary{}, err
	}
	standings, err := p.standings()
	if err != nil {
		return Summary{}, err
	}
	tables, digest := newFitTables(p), newFitDigest(p, standings)
	for i := range p.fits {
		o, err := p.outcome(&p.fits[i], standings[i], results)
		if err != nil {
			return Summary{}, err
		}
		tables.add(o)
		digest.see(i, o)
		if err := tables.flush(out, i == len(p.fits)-1); err != nil {
			return Summary{}, err
		}
	}
	return digest.summary(), writeData(p.study, out)
}

// fitTables gathers the rows of a fit study's tables.
type fitTables struct {
	plan *fitPlan
	lead *layout.Lead
	// fitted names the parameters that any case fits, and own those of them that are not leading columns.
	fitted, own []string

	starts, minima, comparison, estimates, correlations, matches, curves, profiles *table.Batch
}

func newFitTables(p *fitPlan) *fitTables {
	t := &fitTables{plan: p, lead: layout.NewLead(p.study), fitted: layout.Union(p.study, fittedNames)}
	t.own = slices.DeleteFunc(slices.Clone(t.fitted), func(name string) bool { return slices.Contains(t.lead.Axes(), name) })
	batch := func(name string, groups ...[]table.Field) *table.Batch {
		return table.New(t.lead.Schema(name, groups...))
	}
	floats, ints, texts := layout.Floats, layout.Ints, layout.Texts
	var ends []string
	for _, suffix := range []string{"_first", "_last"} {
		for _, name := range t.fitted {
			ends = append(ends, name+suffix)
		}
	}
	t.starts = batch("starts", ints("start"), floats(ends...), floats("sse", "loglik"), texts("exit", "reason"), ints("iterations", "solves", "minimum"))
	t.minima = batch("minima", ints("minimum", "starts"), floats("sse", "loglik"), floats(t.own...))
	t.comparison = batch("comparison", texts("status", "reason"), ints("n", "k"),
		floats("sse", "rmse", "loglik", "aic", "aicc", "bic", "delta_aicc", "weight"), ints("starts", "reached"), floats(t.own...))
	t.estimates = batch("estimates", texts("parameter"), floats("value", "std_error", "lower", "upper"), layout.Bools("at_bound"),
		floats("profile_lower", "profile_upper"), texts("profile_open", "undetermined"))
	t.correlations = batch("correlations", texts("parameter", "other"), floats("correlation"))
	t.matches = batch("fitted", texts("observable"), floats("t", "observed", "fitted"))
	if len(p.fits) <= mostCurves {
		t.curves = batch("curves", texts("observable"), floats("t", "value"))
	}
	if slices.ContainsFunc(p.fits, func(f fitState) bool { return f.profiled.stage > 0 }) {
		t.profiles = batch("profiles", texts("parameter"), floats("value", "sse", "loglik", "delta_loglik"))
	}
	return t
}

func fittedNames(c *configs.Case) []string {
	names := make([]string, len(c.Fitted))
	for j, f := range c.Fitted {
		names[j] = f.Name
	}
	return names
}

// flush writes the batches that have grown large, or all of them at the end.
func (t *fitTables) flush(out Sink, last bool) error {
	const batchRows = 10_000
	for _, b := range []*table.Batch{t.comparison, t.estimates, t.matches, t.curves, t.minima, t.starts, t.correlations, t.profiles} {
		if b == nil || !last && b.Rows() < batchRows {
			continue
		}
		if err := out.Write(b); err != nil {
			return err
		}
		b.Clear()
	}
	return nil
}

func (t *fitTables) add(o *fitOutcome) {
	inputs := t.plan.inputs(o.fitState, o.best.Values)
	row := func(b *table.Batch) layout.Row { return t.lead.Row(b, o.c, o.point, inputs) }
	t.addComparison(o, row(t.comparison), inputs)
	t.addStarts(o)
	if !o.solved() {
		return
	}
	for m, minimum := range o.minima {
		at := t.plan.inputs(o.fitState, minimum.Values)
		t.lead.Row(t.minima, o.c, o.point, at).Int(int64(m)).Int(int64(len(minimum.starts))).
			Float(minimum.SSE, minimum.LogLik).Float(t.ownValues(o.of, at)...)
	}
	t.addEstimates(o, row)
	observables := o.of.Model.Observables()
	for i, seen := range o.of.Data.Observations {
		row(t.matches).Text(observables[seen.Observable]).Float(o.of.Times[seen.Time], seen.Value, o.reply.Predictions[i])
	}
	if t.curves == nil {
		return
	}
	for _, point := range o.reply.Curves {
		row(t.curves).Text(point.Observable).Float(point.Time, point.Value)
	}
}

// ownValues gives each fitted parameter of the study, even where this case holds it fixed.
func (t *fitTables) ownValues(c *configs.Case, inputs []float64) []float64 {
	values := make([]float64, len(t.own))
	for j, name := range t.own {
		var known bool
		if values[j], known = c.Model.Value(name, inputs); !known {
			values[j] = math.NaN()
		}
	}
	return values
}

func (t *fitTables) addComparison(o *fitOutcome, row layout.Row, inputs []float64) {
	status := layout.StatusOK
	if !o.solved() {
		status = layout.StatusFailed
	}
	row.Text(status).Text(o.best.Reason).Int(int64(o.n)).Int(int64(o.k)).
		Float(o.best.SSE, math.Sqrt(o.best.SSE/float64(o.n)), o.best.LogLik, o.AIC, o.AICc, o.BIC, o.delta, o.weight).
		Int(int64(len(o.starts))).Int(int64(o.reached())).Float(t.ownValues(o.of, inputs)...)
}

func (t *fitTables) addStarts(o *fitOutcome) {
	minimumOf := make(map[int]int64)
	for m, minimum := range o.minima {
		for _, start := range minimum.starts {
			minimumOf[start] = int64(m)
		}
	}
	places := layout.Places(t.fitted, fittedNames(o.of))
	for i, end := range o.starts {
		row := t.lead.Row(t.starts, o.c, o.point, t.plan.inputs(o.fitState, end.Values)).Int(int64(i))
		for _, values := range [][]float64{o.of.StartingPoint(t.plan.study.Seed, int64(i)), end.Values} {
			for _, place := range places {
				if place < 0 {
					row = row.Empty()
				} else {
					row = row.Float(values[place])
				}
			}
		}
		row = row.Float(end.SSE, end.LogLik).Text(string(end.Exit)).Text(end.Reason).Int(int64(end.Iterations)).Int(int64(end.Solves))
		if minimum, ok := minimumOf[i]; ok {
			row = row.Int(minimum)
		}
		row.End()
	}
}

func (t *fitTables) addEstimates(o *fitOutcome, row func(*table.Batch) layout.Row) {
	for _, e := range o.reported() {
		row(t.estimates).Text(e.bounds.Name).Float(e.value, e.StdError, e.Lower, e.Upper).Bool(e.onBound()).
			Float(e.below.Limit, e.above.Limit).Text(e.open()).Text(string(e.Doubt))
	}
	for j, e := range o.estimates {
		for i, other := range o.estimates {
			row(t.correlations).Text(e.bounds.Name).Text(other.bounds.Name).Float(o.reply.Uncertainty.Correlations[j][i])
		}
		if !e.profiled {
			continue
		}
		below := slices.Clone(e.below.Points)
		slices.Reverse(below)
		for _, point := range slices.Concat(below, []fitting.Result{o.best}, e.above.Points) {
			row(t.profiles).Text(e.bounds.Name).Float(point.Values[j], point.SSE, point.LogLik, o.best.LogLik-point.LogLik)
		}
	}
}
