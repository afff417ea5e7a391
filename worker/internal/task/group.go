package task

import (
	"context"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/model"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/solver"
)

// batchCells is the size at which a batch is emitted.
const batchCells = 100_000

// group solves consecutive points of one case together, one in each lane.
type group struct {
	index  int // of the case
	c      *configs.Case
	runner *model.Runner
	// first is the number of the point in lane 0.
	first int64
	// points holds the values of each lane in use.
	points [][]float64
}

func newGroup(study *configs.Study, index int) (*group, error) {
	c := &study.Cases[index]
	runner, err := c.Model.NewRunner(c.Solver)
	if err != nil {
		return nil, err
	}
	g := &group{index: index, c: c, runner: runner}
	for range solver.Lanes {
		g.points = append(g.points, make([]float64, len(c.Design.Names())))
	}
	return g, nil
}

// each fills the group with up to size of w's points at a time, and calls do.
func (g *group) each(ctx context.Context, w schemas.Work, size int, do func() error) error {
	for g.first = w.First; g.first < w.First+w.Count; g.first += int64(size) {
		g.points = g.points[:min(int64(size), w.First+w.Count-g.first)]
		for lane, values := range g.points {
			g.c.Design.Values(g.first+int64(lane), values)
		}
		if err := do(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// solve returns each lane's failure. Its error is the context's: a point that
// was interrupted has not failed.
func (g *group) solve(ctx context.Context, states bool, out func(model.Output)) ([solver.Lanes]error, error) {
	failures := g.runner.Solve(ctx, model.Run{Points: g.points, Start: g.c.Start, Times: g.c.Times, States: states}, out)
	return failures, ctx.Err()
}

// flush emits and clears a batch that has rows and at least the given cells.
func flush(b *table.Batch, cells int, emit func(*table.Batch) error) error {
	if b.Rows() == 0 || b.Rows()*len(b.Columns) < cells {
		return nil
	}
	defer b.Clear()
	return emit(b)
}

// solverMemory estimates the bytes of a case's solver. That of pece grows with its steps.
func solverMemory(c *configs.Case) int64 {
	const perStep, perStateAndStep = 1024, 192
	states := len(c.Model.States())
	bytes := solver.Memory(states)
	if c.Solver.Method == solver.PECE {
		bytes += int64((c.Times[len(c.Times)-1]-c.Start)/c.Solver.Step) * (perStep + perStateAndStep*int64(states))
	}
	return bytes
}
