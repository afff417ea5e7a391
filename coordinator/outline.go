package coordinator

import (
	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator/internal/plan"
	"github.com/fracsweep/fracsweep/schemas"
)

// Outline is what can be known of a run before it starts: its first stage. The
// jobs of later stages depend on results.
type Outline struct {
	Stages int
	// Jobs is the number of jobs in the first stage, and Work gives each.
	Jobs int64
	Work func(job int64) schemas.Work
}

// NewOutline cuts a study into jobs, and runs none of them.
func NewOutline(study *configs.Study) (Outline, error) {
	p, err := plan.New(study)
	if err != nil {
		return Outline{}, err
	}
	first, err := p.Stage(0, nil)
	if err != nil {
		return Outline{}, err
	}
	return Outline{Stages: p.Stages(), Jobs: first.Jobs(), Work: first.Work}, nil
}
