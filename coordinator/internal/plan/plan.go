// Package plan cuts a study into jobs and merges their results into tables.
// It knows each task, solves nothing and knows no broker.
//
// A run is a sequence of stages, and a stage is a list of jobs. A later stage's
// jobs are made from the results of earlier ones. How a study is cut depends on
// the study alone, so that any job may run twice, anywhere.
package plan

import (
	"fmt"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

// plans lists the tasks. Package task has the workers' half of each.
var plans = map[string]func(*configs.Study) (Plan, error){
	"simulate":   newSimulate,
	"sweep":      newSweep,
	"stochastic": newStochastic,
	"stability":  newStability,
	"fit":        newFit,
}

// New returns the plan of a study's task.
func New(study *configs.Study) (Plan, error) {
	build, ok := plans[study.Task]
	if !ok {
		return nil, fmt.Errorf("this build cannot plan the task %q", study.Task)
	}
	return build(study)
}

// Plan is the coordinator's half of a task.
type Plan interface {
	// Stages returns the number of stages.
	Stages() int
	// Stage returns stage n, counted from 0. Stage 0 never reads earlier.
	Stage(n int, earlier Results) (Stage, error)
	// Merge streams the final tables to out, each in a fixed order. In a plan of
	// one stage it runs while the jobs do, beside the methods of that Stage.
	Merge(results Results, out Sink) (Summary, error)
}

// Stage is a list of jobs that do not depend on each other. It may be empty.
type Stage interface {
	Jobs() int64
	Work(job int64) schemas.Work
	// Check refuses a batch that cannot be part of w's result.
	Check(w schemas.Work, b *table.Batch) error
	// Complete refuses a whole result, given as the rows of each table, that
	// has too few or too many.
	Complete(w schemas.Work, rows map[string]int64) error
	// Failed returns the result of a job that no worker could finish.
	Failed(w schemas.Work, reason string) []*table.Batch
}

// Results gives back the batches of finished jobs, in the order of their making.
// A batch is reused once each returns.
type Results interface {
	Read(stage int, job int64, each func(*table.Batch) error) error
}

// Sink takes the final tables. Batches of different tables may alternate, and
// an empty batch makes an empty table. Write does not keep the batch.
type Sink interface {
	Write(*table.Batch) error
}

// Summary is what a finished run has to say.
type Summary struct {
	// Points counts the points of all cases, and Failed those with no result.
	Points, Failed int64
	// Warnings are whole sentences, for the terminal, the manifest and the report.
	Warnings []string
	// Text is the result in a few lines, for standard output; see layout.Render.
	Text string
}
