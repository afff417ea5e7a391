// Package task computes jobs. It knows each task, and no broker.
package task

import (
	"context"
	"fmt"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

// tasks lists the tasks. Package plan has the coordinator's half of each.
var tasks = map[string]func(*configs.Study) (Task, error){
	"simulate":   newSimulate,
	"sweep":      newSweep,
	"fit":        newFit,
	"stability":  newStability,
	"stochastic": newStochastic,
}

// New returns a study's task, for use by one goroutine.
func New(study *configs.Study) (Task, error) {
	build, ok := tasks[study.Task]
	if !ok {
		return nil, fmt.Errorf("this build cannot compute the task %q", study.Task)
	}
	return build(study)
}

// Task is the worker's half of a task. It may keep solvers between jobs, but
// no result may depend on the jobs that came before.
type Task interface {
	// Memory estimates the bytes that Run needs for w.
	Memory(w schemas.Work) int64
	// Run validates and computes w. It emits batches of at most a few megabytes,
	// which it may reuse once emit returns. A point that fails is a row, not an error.
	Run(ctx context.Context, w schemas.Work, emit func(*table.Batch) error) error
}

// caseOf returns the case that w belongs to.
func caseOf(study *configs.Study, w schemas.Work) (*configs.Case, error) {
	if w.Case < 0 || w.Case >= len(study.Cases) {
		return nil, fmt.Errorf("the job names case %d of a study with %d", w.Case, len(study.Cases))
	}
	return &study.Cases[w.Case], nil
}

// pointsOf returns the case of a job that is a run of Count points from First.
func pointsOf(study *configs.Study, w schemas.Work) (*configs.Case, error) {
	c, err := caseOf(study, w)
	if err != nil {
		return nil, err
	}
	if n := c.Design.Len(); w.Stage != 0 || w.First < 0 || w.Count < 1 || w.Count > n-w.First {
		return nil, fmt.Errorf("the job names %d points from %d in stage %d, of a case with %d", w.Count, w.First, w.Stage, n)
	}
	return c, nil
}
