package schemas

import "strings"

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

const (
	// TableKey is the Arrow metadata key that holds the name of a batch's table.
	TableKey = "fracsweep.table"
	// Consumer is the name of the pull consumer that a queue's workers share.
	Consumer = "workers"
	// StudyObject is the name of the study and its data in a queue's object store.
	StudyObject = "study"
)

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

const queuePrefix = "fracsweep_"

// Name is the name of both the stream and the object store.
func (q Queue) Name() string { return queuePrefix + q.Run + "_" + q.Epoch }

// Subject is where the queue's jobs are published.
func (q Queue) Subject() string { return "fracsweep.jobs." + q.Run + "." + q.Epoch }

// QueueOf returns the queue that a JetStream stream belongs to, if any.
func QueueOf(stream string) (Queue, bool) {
	rest, ours := strings.CutPrefix(strings.TrimPrefix(stream, "OBJ_"), queuePrefix)
	run, epoch, whole := strings.Cut(rest, "_")
	return Queue{Run: run, Epoch: epoch}, ours && whole
}
