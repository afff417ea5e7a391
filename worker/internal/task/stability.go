package task

import (
	"context"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/schemas"
)

// stabilityCells is the number of cells at which a batch is sent.
const stabilityCells = 1 << 17

// stability finds each point's equilibria, their eigenvalues and R0.
type stability struct {
	study                           *configs.Study
	layout                          *layout.Stability
	points, equilibria, eigenvalues *table.Batch

	// The case last worked on.
	current            int
	analyser           *model.Analyser
	parameters, states []int // the case's place for each of the layout's, or -1
}

func newStability(study *configs.Study) (Task, error) {
	l := layout.NewStability(study)
	return &stability{
		study: study, layout: l,
		points: table.New(l.Points), equilibria: table.New(l.Equilibria), eigenvalues: table.New(l.Eigenvalues),
	}, nil
}

// Memory allows for three batches, and for a few dozen matrices of a row and a
// column a state.
func (t *stability) Memory(w schemas.Work) int64 {
	c, err := caseOf(t.study, w)
	if err != nil {
		return 0
	}
	n := int64(len(c.Model.States()))
	return 3*16*stabilityCells + 600*n*n
}

func (t *stability) Run(ctx context.Context, w schemas.Work, emit func(*table.Batch) error) error {
	c, err := pointsOf(t.study, w)
	if err != nil {
		return err
	}
	if err := t.prepare(w.Case); err != nil {
		return err
	}
	values := make([]float64, len(c.Design.Names()))
	for point, end := w.First, w.First+w.Count; point < end; point++ {
		c.Design.Values(point, values)
		switch result, err := t.analyser.Analyse(ctx, values); {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			t.layout.Failed(t.points, w.Case, point, values, err.Error())
		default:
			t.add(point, values, result)
		}
		if err := t.flush(point == end-1, emit); err != nil {
			return err
		}
	}
	return nil
}

func (t *stability) batches() [3]*table.Batch {
	return [...]*table.Batch{t.points, t.equilibria, t.eigenvalues}
}

func (t *stability) prepare(index int) error {
	for _, b := range t.batches() {
		b.Clear()
	}
	if t.analyser != nil && t.current == index {
		return nil
	}
	c := &t.study.Cases[index]
	analyser, err := c.Model.NewAnalyser()
	if err != nil {
		return err
	}
	analyser.Start, analyser.Starts = c.Start, c.Stability.Starts
	t.current, t.analyser = index, analyser
	t.parameters = layout.Places(t.layout.Parameters, c.Model.IndexedParameters())
	t.states = layout.Places(t.layout.States, c.Model.States())
	return nil
}

// flush sends the batches that are full, or at the end all that have rows.
func (t *stability) flush(end bool, emit func(*table.Batch) error) error {
	for _, b := range t.batches() {
		if cells := b.Rows() * len(b.Columns); cells >= stabilityCells || end && cells > 0 {
			if err := emit(b); err != nil {
				return err
			}
			b.Clear()
		}
	}
	return nil
}

func (t *stability) add(point int64, values []float64, result *model.Stability) {
	row := t.layout.Row(t.points, t.current, point, values).Text(layout.StatusOK).Text(result.Note)
	placed(row.Float(result.R0), t.parameters, result.Indices).Text(result.Regime)
	for k := range result.Equilibria {
		e := &result.Equilibria[k]
		row := placed(t.layout.Row(t.equilibria, t.current, point, values).Int(int64(k)).Text(e.Kind), t.states, e.States)
		if e.Decided {
			row = row.Bool(e.Stable)
		} else {
			row = row.Empty()
		}
		row.Float(e.CriticalOrder, e.Period)
		for _, lambda := range e.Eigenvalues {
			t.layout.Row(t.eigenvalues, t.current, point, values).Int(int64(k)).Float(real(lambda), imag(lambda))
		}
	}
}

// placed fills a cell for each place, which is an index into values or -1.
func placed(row layout.Row, places []int, values []float64) layout.Row {
	for _, place := range places {
		if place < 0 {
			row = row.Empty()
		} else {
			row = row.Float(values[place])
		}
	}
	return row
}
