package coordinator_test

import (
	"bytes"
	"context"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
	"github.com/fracsweep/fracsweep/worker"
)

// serve starts a real worker, which ends with the test.
func serve(t testing.TB, nc *nats.Conn, slots int) {
	ended := make(chan error, 1)
	go func() { ended <- worker.Serve(t.Context(), nc, worker.Options{Slots: slots}) }()
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
}

// undisturbed runs a study on a broker of its own, with one worker of so many slots.
func undisturbed(t testing.TB, study *configs.Study, slots int, o coordinator.Options) *clustertest.Run {
	t.Helper()
	nc := clustertest.NewBroker(t, "").Connect()
	serve(t, nc, slots)
	run := clustertest.Start(t, nc, study, o)
	run.Result()
	return run
}

// announcement returns that of the one run on a broker, once it has a queue.
func announcement(t testing.TB, nc *nats.Conn) (a wire.Run) {
	t.Helper()
	clustertest.Await(t, "a queue", func() bool {
		runs, _ := wire.Ask[wire.Run](t.Context(), nc, schemas.AskRunsSubject, 30*time.Millisecond)
		if len(runs) == 1 {
			a = runs[0]
		}
		return a.Epoch != ""
	})
	return a
}

// puppet is a worker that does only what its test tells it.
type puppet struct {
	t      testing.TB
	nc     *nats.Conn
	study  *configs.Study
	run    wire.Run
	layout *layout.Sweep
	jobs   *nats.Subscription
}

func newPuppet(t testing.TB, nc *nats.Conn, study *configs.Study, run wire.Run) *puppet {
	jobs, err := nc.SubscribeSync(nc.NewInbox())
	if err != nil {
		t.Fatal(err)
	}
	return &puppet{t: t, nc: nc, study: study, run: run, layout: layout.NewSweep(study), jobs: jobs}
}

// take waits for a job, and returns it with the label of a whole result.
func (p *puppet) take(ctx context.Context) (schemas.Job, wire.Part, error) {
	if err := queue.Pull(p.nc, p.run.Queue(), p.jobs.Subject, clustertest.Patience); err != nil {
		return schemas.Job{}, wire.Part{}, err
	}
	m, err := p.jobs.NextMsgWithContext(ctx)
	if err != nil {
		return schemas.Job{}, wire.Part{}, err
	}
	job, err := schemas.DecodeJob(m.Data)
	return job, wire.Part{
		Version: schemas.Version, Study: job.Study, Stage: job.Stage, Job: job.Number, Work: wire.Fingerprint(job.Work),
		Attempt: wire.NewID(), Last: true, Build: wire.Build(), Ticket: queue.Ticket(m.Reply),
	}, err
}

func (p *puppet) mustTake() (schemas.Job, wire.Part) {
	p.t.Helper()
	job, part, err := p.take(p.t.Context())
	if err != nil {
		p.t.Fatal(err)
	}
	return job, part
}

func (p *puppet) send(ctx context.Context, part wire.Part, body []byte) (wire.Verdict, error) {
	return part.Offer(ctx, p.nc, p.run.ID, body, clustertest.Patience)
}

func (p *puppet) mustSend(part wire.Part, body []byte) wire.Verdict {
	p.t.Helper()
	verdict, err := p.send(p.t.Context(), part, body)
	if err != nil {
		p.t.Fatal(err)
	}
	return verdict
}

// puppetPeak marks the rows of a puppet: no real solution of these studies is negative.
const puppetPeak = -7

// rows makes up the result of a job of a sweep with one observable.
func (p *puppet) rows(w schemas.Work) *table.Batch {
	l, design := p.layout, p.study.Cases[w.Case].Design
	b, values := table.New(l.Points), make([]float64, len(design.Names()))
	b.Reserve(int(w.Count))
	for point := w.First; point < w.First+w.Count; point++ {
		design.Values(point, values)
		l.OK(b, w.Case, point, values).Float(puppetPeak, 1, 1/float64(point+1)).End()
	}
	return b
}

func encode(t testing.TB, batches ...*table.Batch) []byte {
	var result bytes.Buffer
	for _, b := range batches {
		if err := wire.AppendBatch(&result, b); err != nil {
			t.Error(err)
		}
	}
	return result.Bytes()
}

// answer makes up the results of so many jobs.
func (p *puppet) answer(jobs int) {
	p.t.Helper()
	for range jobs {
		job, part := p.mustTake()
		if verdict := p.mustSend(part, encode(p.t, p.rows(job.Work))); verdict != wire.Taken {
			p.t.Fatal(verdict)
		}
	}
}

// puppetShow starts a run whose only worker is a puppet, and whose leases never run out.
func puppetShow(t testing.TB, study *configs.Study, dir string) (*clustertest.Run, *puppet) {
	nc := clustertest.NewBroker(t, "").Connect()
	run := clustertest.Start(t, nc, study, coordinator.Options{Dir: dir, Lease: time.Hour})
	return run, newPuppet(t, nc, study, announcement(t, nc))
}

// madeUp lists the jobs of eight points whose rows are a puppet's.
func madeUp(t testing.TB, dir string) (jobs []int) {
	for point, peak := range clustertest.Table(t, dir, "points").Column("y_peak").Floats {
		if peak == puppetPeak && point%8 == 0 {
			jobs = append(jobs, point/8)
		}
	}
	return jobs
}
