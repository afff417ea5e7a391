package coordinator_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/schemas"
)

const outbreak = `
version: 1
model:
  states: [S, I, R]
  infected: [I]
  flows: [{from: S, to: I, rate: beta*S*I}, {from: I, to: R, rate: I}, {from: R, to: S, rate: R/4}]
initial: {S: 0.98, I: 0.02, R: 0}
`

const grid = "parameters: {alpha: {values: [0.7, 1]}, beta: {from: 0.5, to: 4, points: 20}}\n"

var everyTask = map[string]string{
	"simulate":   outbreak + grid + "time: {to: 5, points: 11}\n",
	"sweep":      outbreak + grid + "time: {to: 5, points: 11}\n",
	"stochastic": outbreak + "parameters: {alpha: 0.8, beta: 3}\ntime: {to: 2, points: 5}\nstochastic: {population: 100, paths: 200}\n",
	"stability":  outbreak + grid,
	"fit":        outbreak + "parameters: {alpha: 0.9, beta: {fit: [1, 5]}}\ndata: {file: cases.csv, time: t}\nfit: {starts: 16}\n",
}

const cases = "t,I\n0,0.02\n1,0.13\n2,0.3\n3,0.27\n4,0.2\n5,0.16\n"

func TestTablesAreTheSameBytesWhoeverWorks(t *testing.T) {
	for task, text := range everyTask {
		t.Run(task, func(t *testing.T) {
			t.Parallel()
			study := studytest.Load(t, text+"task: "+task, "cases.csv", cases)
			one := undisturbed(t, study, 1, coordinator.Options{})
			clustertest.SameTables(t, one.Dir, undisturbed(t, study, 2, coordinator.Options{}).Dir)

			b := clustertest.NewBroker(t, "")
			serve(t, b.Connect(), 3)
			serve(t, b.Connect(), 2)
			pool := clustertest.Start(t, b.Connect(), study, coordinator.Options{})
			if result := pool.Result(); result.Jobs < 2 || result.Failed > 0 {
				t.Errorf("%+v", result)
			}
			clustertest.SameTables(t, one.Dir, pool.Dir)
			if left := clustertest.Streams(t, b.Connect()); left != nil {
				t.Errorf("the broker still holds %v", left)
			}
		})
	}
}

func TestMoreJobsThanTheWindowComeBackInOrder(t *testing.T) {
	t.Parallel()
	run := undisturbed(t, studytest.Load(t, clustertest.Variants(320)), 4, coordinator.Options{})
	points := clustertest.Table(t, run.Dir, "points")
	if jobs := run.Result().Jobs; jobs != 320 || points.Rows() != 2560 {
		t.Fatalf("%d jobs and %d rows", jobs, points.Rows())
	}
	for row, got := range points.Column("y_final").Floats {
		if want := math.Exp(-1 - float64(row%8)/7); math.Abs(got-want) > 3e-6 || points.Column("variant").Texts[row] != fmt.Sprint("v", row/8) {
			t.Fatalf("row %d holds %g, not %g, or another variant", row, got, want)
		}
	}
}

func TestAResultLargerThanAMessageArrivesWhole(t *testing.T) {
	t.Parallel()
	const times = 100_001
	text := strings.NewReplacer("sweep", "simulate", "values: [0.5, 1]", "to: 1, points: 100001").Replace(clustertest.Decay(2))
	run := undisturbed(t, studytest.Load(t, text), 1, coordinator.Options{Format: "arrow"})
	rows := clustertest.Table(t, run.Dir, "trajectories")
	if p := run.Progress(); p.Bytes/p.Jobs < 2<<20 || rows.Rows() != 2*times {
		t.Fatalf("%d rows, after %+v", rows.Rows(), p)
	}
	for row, got := range rows.Column("y").Floats {
		if want := math.Exp(-float64(1+row/times) * float64(row%times) / (times - 1)); math.Abs(got-want) > 3e-6 {
			t.Fatalf("row %d holds %g, not %g", row, got, want)
		}
	}
}

func TestARunWithoutWorkersSaysHowToStartOne(t *testing.T) {
	t.Parallel()
	nc := clustertest.NewBroker(t, "").Connect()
	run := clustertest.Start(t, nc, studytest.Load(t, clustertest.Decay(8)), coordinator.Options{WorkerCommand: "fracsweep worker --join here"})
	run.Log.Await(t, "waiting for workers; start one with: fracsweep worker --join here")
	if err := nc.Publish(schemas.WorkersSubject, []byte(`{"version": 99, "id": "w", "slots": "many", "refusals": {"`+announcement(t, nc).ID+`": "it is too new"}}`)); err != nil {
		t.Fatal(err)
	}
	run.Log.Await(t, "a worker declines this run: it is too new")
	serve(t, nc, 1)
	run.Result()
}

func TestACancelledRunLeavesNothingOnTheBroker(t *testing.T) {
	t.Parallel()
	run, p := puppetShow(t, studytest.Load(t, clustertest.Decay(32)), "")
	p.answer(1)
	if _, err := p.nc.RequestWithContext(t.Context(), schemas.CancelSubject(p.run.ID), nil); err != nil {
		t.Fatal(err)
	}
	if err := run.Err(); !errors.Is(err, coordinator.ErrCancelled) || !strings.Contains(err.Error(), "carries on") {
		t.Errorf("the run ended with %v", err)
	}
	if left := clustertest.Streams(t, p.nc); left != nil {
		t.Errorf("the broker still holds %v", left)
	}
}

func TestWhatTheBrokerLosesIsPublishedAgain(t *testing.T) {
	t.Parallel()
	study := studytest.Load(t, clustertest.Decay(32))
	want := undisturbed(t, study, 1, coordinator.Options{}).Dir
	for name, lose := range map[string]func(*clustertest.Broker, *puppet){
		"everything": func(b *clustertest.Broker, _ *puppet) { b.Restart() },
		"the queue":  func(_ *clustertest.Broker, p *puppet) { _ = queue.On(p.nc).Delete(t.Context(), p.run.Queue()) },
		"one job": func(_ *clustertest.Broker, p *puppet) {
			_, part := p.mustTake()
			part.Ticket.Done(p.nc)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := clustertest.NewBroker(t, "")
			nc := b.Connect()
			run := clustertest.Start(t, b.Connect(), study, coordinator.Options{Lease: 2 * time.Second})
			lose(b, newPuppet(t, nc, study, announcement(t, nc)))
			run.Log.Await(t, "the broker lost the queue")
			serve(t, nc, 2)
			run.Result()
			clustertest.SameTables(t, want, run.Dir)
		})
	}
}
