package worker

import (
	"context"
	"time"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/worker/internal/task"
)

// Cost is what a piece of work took.
type Cost struct {
	Time time.Duration
	// Memory estimates the bytes that the work needs, and Result those of its tables.
	Memory, Result int64
	// Failures holds the reason of each point that failed.
	Failures []string
}

// Trial computes a piece of a study on this goroutine, throws the result away
// and returns its cost. If ctx ends first, the cost is that of the part done.
func Trial(ctx context.Context, study *configs.Study, w schemas.Work) (Cost, error) {
	t, err := task.New(study)
	if err != nil {
		return Cost{}, err
	}
	cost, err := measure(ctx, t, w)
	// Setting up a solver costs as much as a few cheap points, and a worker does it once.
	if err == nil && cost.Time < 50*time.Millisecond {
		if warm, err := measure(ctx, t, w); err == nil {
			cost.Time = min(cost.Time, warm.Time)
		}
	}
	return cost, err
}

func measure(ctx context.Context, t task.Task, w schemas.Work) (Cost, error) {
	cost, began := Cost{Memory: t.Memory(w)}, time.Now()
	err := t.Run(ctx, w, func(b *table.Batch) error {
		cost.Result += 8 * int64(b.Rows()) * int64(len(b.Columns))
		if b.Name == layout.FailuresTable {
			cost.Failures = append(cost.Failures, b.Column("reason").Texts...)
		}
		if b.Name != layout.PointsTable || b.Column("status") == nil {
			return nil
		}
		for row, status := range b.Column("status").Texts {
			if status == layout.StatusFailed {
				cost.Failures = append(cost.Failures, b.Column("reason").Texts[row])
			}
		}
		return nil
	})
	cost.Time = time.Since(began)
	return cost, err
}
