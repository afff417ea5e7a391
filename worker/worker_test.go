package worker

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

func connect(t *testing.T) *nats.Conn {
	t.Parallel()
	return clustertest.NewBroker(t, "").Connect()
}

func TestAStoppedWorkerHandsItsJobBackAtNoCost(t *testing.T) {
	nc, g := connect(t), newGate()
	// No lease runs out, and more workers stop than a job may kill.
	run := clustertest.Start(t, nc, riggedStudy(t, clustertest.Decay(8), rigged{before: g.pass}), coordinator.Options{Lease: time.Hour})
	for range wire.MaxStrikes + 1 {
		w := serve(t, nc, Options{Slots: 1})
		clustertest.Receive(t, g.arrived)
		w.stop()
		if err := clustertest.Receive(t, w.ended); err != nil {
			t.Fatal(err)
		}
	}
	close(g.opened)
	serve(t, nc, Options{Slots: 1})
	if result := run.Result(); result.Failed != 0 {
		t.Errorf("%+v", result)
	}
}

func TestALongJobKeepsItsLease(t *testing.T) {
	nc, g := connect(t), newGate()
	signs := make(chan *nats.Msg, 1024)
	if _, err := nc.ChanSubscribe("$JS.ACK.>", signs); err != nil {
		t.Fatal(err)
	}
	run := clustertest.Start(t, nc, riggedStudy(t, clustertest.Decay(8), rigged{before: g.pass}), coordinator.Options{Lease: 3 * time.Second})
	serve(t, nc, Options{Slots: 2})
	for range 7 { // Five signs of life span a lease.
		if word := string(clustertest.Receive(t, signs).Data); word != "+WPI" {
			t.Fatalf("the worker said %s", word)
		}
	}
	close(g.opened)
	if run.Result(); len(g.arrived) != 1 {
		t.Errorf("the job was started %d times", len(g.arrived))
	}
}

func TestADeadWorkersJobMovesOn(t *testing.T) {
	t.Parallel()
	b, g := clustertest.NewBroker(t, ""), newGate()
	run := clustertest.Start(t, b.Connect(), riggedStudy(t, clustertest.Decay(8), rigged{before: g.pass}), coordinator.Options{Lease: time.Second})
	doomed := b.Connect()
	w := serve(t, doomed, Options{Slots: 1})
	clustertest.Receive(t, g.arrived)
	doomed.Close()
	if err := clustertest.Receive(t, w.ended); !errors.Is(err, nats.ErrConnectionClosed) {
		t.Errorf("a worker without a connection ended with %v", err)
	}
	close(g.opened)
	serve(t, b.Connect(), Options{Slots: 1})
	if result := run.Result(); result.Failed != 0 {
		t.Errorf("%+v", result)
	}
}

func TestAJobThatPanicsFailsAlone(t *testing.T) {
	nc := connect(t)
	study := riggedStudy(t, clustertest.Decay(32), rigged{before: func(_ context.Context, w schemas.Work) error {
		if w.First == 8 {
			panic("out of range")
		}
		return nil
	}})
	serve(t, nc, Options{Slots: 2})
	run := clustertest.Start(t, nc, study, coordinator.Options{})
	run.Result()
	for point, reason := range clustertest.Table(t, run.Dir, "points").Column("reason").Texts {
		if strings.Contains(reason, "out of range") != (point/8 == 1) {
			t.Errorf("point %d has the reason %q", point, reason)
		}
	}
}

func TestAJobThatKillsWorkersTakesNoOtherWithIt(t *testing.T) {
	t.Parallel()
	b, deaths := clustertest.NewBroker(t, ""), make(chan struct{}, 16)
	var killed atomic.Int32
	study := riggedStudy(t, clustertest.Decay(64), rigged{before: func(ctx context.Context, w schemas.Work) error {
		if w.First == 0 {
			wire.Pause(ctx, 200*time.Millisecond) // The other slots take their jobs meanwhile.
			deaths <- struct{}{}
		} else if killed.Load() >= wire.SuspectStrikes && wire.Pause(ctx, 300*time.Millisecond) {
			return nil
		}
		<-ctx.Done()
		return ctx.Err()
	}})
	run := clustertest.Start(t, b.Connect(), study, coordinator.Options{Lease: 2 * time.Second})
	for range wire.MaxStrikes {
		nc := b.Connect()
		w := serve(t, nc, Options{Slots: 8})
		// A stall of the machine can count as a death, and end the job early.
		clustertest.Await(t, "a death", func() bool { return len(deaths) > 0 || run.Progress().Done == 8 })
		nc.Close()
		w.stop()
		_ = clustertest.Receive(t, w.ended) // It may or may not have noticed the closed connection.
		for killed.Add(1); len(deaths) > 0; {
			<-deaths
		}
	}
	serve(t, b.Connect(), Options{Slots: 8})
	if result := run.Result(); result.Failed != 8 {
		t.Errorf("%d points failed, not the 8 of one job", result.Failed)
	}
	if reason := clustertest.Table(t, run.Dir, "points").Column("reason").Texts[0]; !strings.Contains(reason, "died") {
		t.Errorf("the reason is %q", reason)
	}
}

func TestMemoryBoundsTheJobsAtOnce(t *testing.T) {
	nc, g := connect(t), newGate()
	var c crowd
	study := riggedStudy(t, clustertest.Decay(128), rigged{memory: 1 << 30, before: func(ctx context.Context, w schemas.Work) error {
		defer c.enter()()
		defer wire.Pause(ctx, 5*time.Millisecond)
		return g.pass(ctx, w)
	}})
	serve(t, nc, Options{Slots: 8, Memory: 5 << 29})
	run := clustertest.Start(t, nc, study, coordinator.Options{})
	clustertest.Receive(t, g.arrived)
	clustertest.Receive(t, g.arrived)
	close(g.opened)
	if run.Result(); c.peak() != 2 {
		t.Errorf("%d jobs of 1 GiB ran at once in 2.5 GiB", c.peak())
	}
}

func TestAJobTooLargeIsLeftToALargerWorker(t *testing.T) {
	nc := connect(t)
	run := clustertest.Start(t, nc, riggedStudy(t, clustertest.Decay(16), rigged{memory: 1 << 30}), coordinator.Options{})
	small := serve(t, nc, Options{Slots: 2, Memory: 1 << 28})
	small.log.Await(t, "raise --memory")
	if run.Log.Await(t, "raise --memory"); run.Progress().Done != 0 {
		t.Error("the small worker did a job")
	}
	serve(t, nc, Options{Slots: 1, Memory: 1 << 31})
	if result := run.Result(); result.Failed != 0 {
		t.Errorf("%+v", result)
	}
}

func TestRunsShareAWorkersTimeWhateverTheirJobsTake(t *testing.T) {
	nc := connect(t)
	var jobs, spent [2]atomic.Int64
	var runs []*clustertest.Run
	for i, length := range []time.Duration{10 * time.Millisecond, 80 * time.Millisecond} {
		runs = append(runs, clustertest.Start(t, nc, riggedStudy(t, clustertest.Variants(256), rigged{before: func(ctx context.Context, _ schemas.Work) error {
			began := time.Now()
			wire.Pause(ctx, length)
			if jobs[i].Add(1); jobs[1-i].Load() > 0 {
				spent[i].Add(int64(time.Since(began)))
			}
			return nil
		}}), coordinator.Options{}))
	}
	clustertest.Await(t, "two queues", func() bool { return len(clustertest.Streams(t, nc)) == 4 })
	serve(t, nc, Options{Slots: 1})
	runs[0].AwaitDone(100)
	runs[1].AwaitDone(10)
	// Taking turns by the job would give 8, and serving one run first 0 or infinity.
	if ratio := float64(spent[1].Load()) / float64(spent[0].Load()); !(ratio > 0.25 && ratio < 4) {
		t.Errorf("the run of long jobs had %.2f times the other's time", ratio)
	}
}

func TestARunWithNoJobToGiveHoldsUpNoOther(t *testing.T) {
	nc, study := connect(t), studytest.Load(t, clustertest.Decay(64))
	announce(t, nc, study.Bundle(), study.Hash())
	serve(t, nc, Options{Slots: 1}).log.Await(t, "working on a run")
	if result := clustertest.Start(t, nc, study, coordinator.Options{}).Result(); result.Points != 64 || result.Failed != 0 {
		t.Errorf("%+v", result)
	}
}

func TestAnIncompatibleWorkerSaysSo(t *testing.T) {
	nc := connect(t)
	// A later version may change any field but the version, the id and the build.
	_, err := nc.Subscribe(schemas.AskRunsSubject, func(m *nats.Msg) {
		_ = m.Respond([]byte(`{"version": 99, "id": "later", "build": "v9", "state": 3, "lease": "long"}`))
	})
	if err != nil {
		t.Fatal(err)
	}
	beats := make(chan wire.Worker, 64)
	if _, err := wire.Hear(nc, schemas.WorkersSubject, func(w wire.Worker) { beats <- w }); err != nil {
		t.Fatal(err)
	}
	serve(t, nc, Options{Slots: 1}).log.Await(t, "incompatible")
	refusal := ""
	for refusal == "" {
		refusal = clustertest.Receive(t, beats).Refusals["later"]
	}
	if !strings.Contains(refusal, "(v9) version 99") {
		t.Errorf("the coordinator is told: %s", refusal)
	}
}

// announce stands in for a coordinator that has a queue with the given study and jobs.
func announce(t *testing.T, nc *nats.Conn, bundle []byte, hash string, jobs ...[]byte) {
	a := wire.Run{Version: schemas.Version, ID: "run", Epoch: "one", Study: hash, State: wire.Running, Lease: time.Hour}
	err := queue.On(nc).Create(t.Context(), a.Queue(), bundle, a.Lease)
	for _, job := range jobs {
		err = errors.Join(err, nc.Publish(a.Queue().Subject(), job))
	}
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		for wire.Pause(t.Context(), 20*time.Millisecond) {
			wire.Say(nc, schemas.RunsSubject, a)
		}
	}()
}

func TestABadStudyIsDeclined(t *testing.T) {
	t.Parallel()
	study := studytest.Load(t, clustertest.Decay(8))
	for words, bundle := range map[string][]byte{
		"cannot read the study": []byte("not a bundle"),
		"its hash is":           studytest.Load(t, clustertest.Decay(9)).Bundle(),
	} {
		nc := clustertest.NewBroker(t, "").Connect()
		announce(t, nc, bundle, study.Hash())
		serve(t, nc, Options{Slots: 1}).log.Await(t, words)
	}
}

func TestBadJobsAreNotComputed(t *testing.T) {
	nc, study := connect(t), studytest.Load(t, clustertest.Decay(8))
	parts := make(chan wire.Part, 16)
	_, err := nc.Subscribe(schemas.ResultSubject("run"), func(m *nats.Msg) {
		part, _ := wire.PartOf(m)
		parts <- part
		_ = m.Respond([]byte(wire.Taken))
	})
	if err != nil {
		t.Fatal(err)
	}
	job := func(number int64, hash string, w schemas.Work) []byte {
		return schemas.Job{Version: schemas.Version, Run: "run", Study: hash, Number: number, Work: w}.Encode()
	}
	announce(t, nc, study.Bundle(), study.Hash(),
		[]byte("{"), job(0, "another", schemas.Work{Count: 8}), job(0, study.Hash(), schemas.Work{First: -1, Count: 8}),
		job(1, study.Hash(), schemas.Work{Count: 9}), job(2, study.Hash(), schemas.Work{Case: 1, Count: 8}),
		job(3, study.Hash(), schemas.Work{Count: 8}))
	w := serve(t, nc, Options{Slots: 1})
	for number, trouble := range []string{"9 points", "case 1", ""} {
		if p := clustertest.Receive(t, parts); p.Job != int64(number+1) || p.Returned != (trouble != "") || !strings.Contains(p.Trouble, trouble) {
			t.Errorf("job %d came back as %+v", number+1, p)
		}
	}
	if dropped := strings.Count(w.log.String(), "dropping a bad job"); dropped != 3 {
		t.Errorf("%d jobs were dropped, not 3", dropped)
	}
}

func TestAWorkerLeavesWhenAsked(t *testing.T) {
	nc := connect(t)
	if err := clustertest.Receive(t, serve(t, nc, Options{IdleExit: 20 * time.Millisecond}).ended); err != nil {
		t.Errorf("when idle: %v", err)
	}
	once := serve(t, nc, Options{Slots: 1, Once: true})
	clustertest.Start(t, nc, studytest.Load(t, clustertest.Decay(8)), coordinator.Options{}).Result()
	if err := clustertest.Receive(t, once.ended); err != nil {
		t.Errorf("after its run: %v", err)
	}
	if Serve(t.Context(), nc, Options{Slots: -1}) == nil {
		t.Error("a worker served with -1 slots")
	}
}
