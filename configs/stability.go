package configs

import "cmp"

const (
	// maxStabilityStates bounds an analysis whose time grows as the cube of the states.
	maxStabilityStates = 1600
	// mostStatesTried keeps the trial of a study's points from slowing its reading.
	mostStatesTried = 100
)

var stabilityKeys = []string{"starts"}

// StabilityOptions is the stability block.
type StabilityOptions struct {
	// Starts is the number of scattered starts in a row that must find no new
	// equilibrium. Zero leaves that to the analysis.
	Starts int
}

func (r *caseReader) readStability() error {
	n := r.root.Get("stability")
	if err := n.Only(stabilityKeys...); err != nil {
		return err
	}
	starts, err := n.Get("starts").IntOr(0, 1, 1_000_000)
	if err != nil {
		return err
	}
	r.Stability.Starts = int(starts)
	states := len(r.Model.States())
	if states > maxStabilityStates {
		return r.at("task").Errorf("the model has %d states, and task stability takes up to %d; join some patches", states, maxStabilityStates)
	}
	if err := r.Model.CheckStability(); err != nil || states > mostStatesTried {
		return placed(r.at("parameters"), err)
	}
	analyser, err := r.Model.NewAnalyser()
	if err != nil {
		return err
	}
	analyser.Start = r.Start
	return placed(cmp.Or(r.root.Get("initial"), r.at("model")), r.tryPoints(analyser.Check))
}

// tryPoints fails if the first, middle and last points all do. Otherwise a point fails alone, in the run.
func (r *caseReader) tryPoints(try func(values []float64) error) (failure error) {
	values := make([]float64, len(r.Design.Names()))
	for _, point := range []int64{0, r.Design.Len() / 2, r.Design.Len() - 1} {
		r.Design.Values(point, values)
		err := try(values)
		if err == nil {
			return nil
		}
		failure = cmp.Or(failure, err)
	}
	return failure
}
