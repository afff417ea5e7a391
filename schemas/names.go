package schemas

// These subjects are the same in every [Version], so that a worker and a
// coordinator that cannot work together can still say so.
const (
	// RunsSubject carries each coordinator's announcements.
	RunsSubject = "fracsweep.runs"
	// WorkersSubject carries each worker's heartbeats.
	WorkersSubject = "fracsweep.workers"
	// AskRunsSubject takes a request that every coordinator answers with its announcement.
	AskRunsSubject = "fracsweep.ask.runs"
	// AskWorkersSubject takes a request that every worker answers with its heartbeat.
	AskWorkersSubject = "fracsweep.ask.workers"
)

// TableKey is the Arrow metadata key that holds the name of a batch's table.
const TableKey = "fracsweep.table"

// ResultSubject is where a run's coordinator takes results.
func ResultSubject(run string) string { return "fracsweep.results." + run }

// CancelSubject takes a request to stop a run.
func CancelSubject(run string) string { return "fracsweep.cancel." + run }

// Queue names a run's stream of jobs and its object store. A run never uses an
// epoch twice, so that nothing said of a lost queue can touch the next one.
type Queue struct {
	Run   string `json:"run"`
	Epoch string `json:"epoch"`
}

// Name is the name of both the stream and the object store.
func (q Queue) Name() string { return "fracsweep_" + q.Run + "_" + q.Epoch }

// Subject is where the queue's jobs are published.
func (q Queue) Subject() string { return "fracsweep.jobs." + q.Run + "." + q.Epoch }
