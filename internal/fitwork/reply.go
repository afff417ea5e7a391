package fitwork

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

// The tables of a reply. None is a table of the finished run.
const (
	ResultsTable     = "results"
	EstimatesTable   = "uncertainty"
	PredictionsTable = "predictions"
	LimitTable       = "limit"
	CurvesTable      = "curve"
)

// Reply is a job's result.
type Reply struct {
	// Results holds the end of each start, the one polished fit, or a profile's points.
	Results []fitting.Result

	// Seed is the index of the seed that led to the polished fit.
	Seed int
	// Uncertainty and Predictions belong to a polished fit that did not fail.
	Uncertainty fitting.Uncertainty
	Predictions []float64
	// Curves holds that fit at close times, by observable, if they were asked for.
	Curves []CurvePoint

	// Profile has a profile's limit, without its points.
	Profile *fitting.Profile
}

// CurvePoint is an observable's value at one time.
type CurvePoint struct {
	Observable  string
	Time, Value float64
}

// Failure returns the result of a descent that could not be made, for k fitted parameters.
func Failure(k int, reason string) fitting.Result {
	nan := math.NaN()
	return fitting.Result{
		Values: slices.Repeat([]float64{nan}, k), Score: fitting.Score{SSE: nan, LogLik: nan, Dispersion: nan},
		Exit: fitting.Failed, Reason: reason,
	}
}

// Tables returns the schemas of a reply for k fitted parameters, in the order of the constants.
func Tables(k int) []table.Schema {
	each := make([]string, k)
	for j := range each {
		each[j] = "p" + strconv.Itoa(j)
	}
	return []table.Schema{
		{Name: ResultsTable, Fields: slices.Concat(
			layout.Texts("exit", "reason"), layout.Ints("iterations", "solves", "seed"),
			layout.Floats("sse", "loglik", "dispersion"), layout.Floats(each...))},
		{Name: EstimatesTable, Fields: slices.Concat(
			layout.Texts("doubt"), layout.Floats("std_error", "lower", "upper"), layout.Floats(each...))},
		{Name: PredictionsTable, Fields: layout.Floats("value")},
		{Name: LimitTable, Fields: slices.Concat(layout.Floats("limit"), layout.Bools("open"))},
		{Name: CurvesTable, Fields: slices.Concat(layout.Texts("observable"), layout.Floats("t", "value"))},
	}
}

// Batches returns the reply as batches, none of them empty. The uncertainty
// has a row for each parameter, and a last one for the dispersion.
func (r *Reply) Batches(k int) []*table.Batch {
	const mostRows = 100_000 // in one batch
	schemas := Tables(k)
	results, estimates, limit := table.New(schemas[0]), table.New(schemas[1]), table.New(schemas[3])
	for _, end := range r.Results {
		layout.NewRow(results).Text(string(end.Exit)).Text(end.Reason).
			Int(int64(end.Iterations)).Int(int64(end.Solves)).Int(int64(r.Seed)).
			Float(end.SSE, end.LogLik, end.Dispersion).Float(end.Values...)
	}
	estimate := func(e fitting.Estimate) layout.Row {
		return layout.NewRow(estimates).Text(string(e.Doubt)).Float(e.StdError, e.Lower, e.Upper)
	}
	for j, e := range r.Uncertainty.Estimates {
		estimate(e).Float(r.Uncertainty.Correlations[j]...)
	}
	if r.Predictions != nil {
		estimate(r.Uncertainty.Dispersion).End()
	}
	if r.Profile != nil {
		layout.NewRow(limit).Float(r.Profile.Limit).Bool(r.Profile.Open)
	}
	batches := []*table.Batch{results, estimates, limit}
	for values := range slices.Chunk(r.Predictions, mostRows) {
		b := table.New(schemas[2])
		b.Columns[0].Floats = values
		batches = append(batches, b)
	}
	for points := range slices.Chunk(r.Curves, mostRows) {
		b := table.New(schemas[4])
		for _, point := range points {
			layout.NewRow(b).Text(point.Observable).Float(point.Time, point.Value)
		}
		batches = append(batches, b)
	}
	return slices.DeleteFunc(batches, func(b *table.Batch) bool { return b.Rows() == 0 })
}

// Take adds one of its batches to a reply for k fitted parameters.
func (r *Reply) Take(k int, b *table.Batch) error {
	if err := layout.Match(b, Tables(k)...); err != nil {
		return fmt.Errorf("a stored result is not this fit's: %w", err)
	}
	c := b.Columns
	for row := range b.Rows() {
		switch b.Name {
		case ResultsTable:
			r.Seed = int(c[4].Ints[row])
			r.Results = append(r.Results, fitting.Result{
				Exit: fitting.Exit(c[0].Texts[row]), Reason: c[1].Texts[row],
				Iterations: int(c[2].Ints[row]), Solves: int(c[3].Ints[row]),
				Score:  fitting.Score{SSE: c[5].Floats[row], LogLik: c[6].Floats[row], Dispersion: c[7].Floats[row]},
				Values: floatsAt(c[8:], row),
			})
		case EstimatesTable:
			e := fitting.Estimate{Doubt: fitting.Doubt(c[0].Texts[row]), StdError: c[1].Floats[row], Lower: c[2].Floats[row], Upper: c[3].Floats[row]}
			if u := &r.Uncertainty; len(u.Estimates) == k {
				u.Dispersion = e
			} else {
				u.Estimates, u.Correlations = append(u.Estimates, e), append(u.Correlations, floatsAt(c[4:], row))
			}
		case PredictionsTable:
			r.Predictions = append(r.Predictions, c[0].Floats[row])
		case CurvesTable:
			r.Curves = append(r.Curves, CurvePoint{c[0].Texts[row], c[1].Floats[row], c[2].Floats[row]})
		case LimitTable:
			r.Profile = &fitting.Profile{Limit: c[0].Floats[row], Open: c[1].Bools[row]}
		}
	}
	return nil
}

func floatsAt(columns []table.Column, row int) []float64 {
	values := make([]float64, len(columns))
	for j := range columns {
		values[j] = columns[j].Floats[row]
	}
	return values
}
