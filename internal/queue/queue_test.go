package queue_test

import (
	"errors"
	"testing"
	"time"

	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/schemas"
)

func TestOnlyOurStreamsBelongToQueues(t *testing.T) {
	q := schemas.Queue{Run: "5f2c", Epoch: "01ab"}
	for stream, want := range map[string]bool{q.Name(): true, "OBJ_" + q.Name(): true, "orders_5f2c_01ab": false, "fracsweep_notes": false} {
		if got, ours := queue.OfStream(stream); ours != want || ours && got != q {
			t.Errorf("%s: %v, %v", stream, got, ours)
		}
	}
}

func TestEveryPullIsAnsweredWithAJobOrWordThatThereIsNone(t *testing.T) {
	nc, q := clustertest.NewBroker(t, "").Connect(), schemas.Queue{Run: "r", Epoch: "e"}
	answers, err := nc.SubscribeSync(nc.NewInbox())
	if err = errors.Join(err, queue.On(nc).Create(t.Context(), q, []byte("study"), time.Hour)); err != nil {
		t.Fatal(err)
	}
	pull := func(wait time.Duration) (body string, idle bool) {
		sent := queue.Pull(nc, q, answers.Subject, wait)
		m, err := answers.NextMsg(clustertest.Patience)
		if err = errors.Join(sent, err); err != nil {
			t.Fatal(err)
		}
		return string(m.Data), queue.Idle(m)
	}
	for _, wait := range []time.Duration{0, time.Millisecond} {
		if body, idle := pull(wait); body != "" || !idle {
			t.Errorf("after %v, an empty queue gave %q and idle is %t", wait, body, idle)
		}
	}
	if _, err := nc.Request(q.Subject(), []byte("job"), clustertest.Patience); err != nil {
		t.Fatal(err)
	}
	clustertest.Await(t, "the job to be counted", func() bool {
		held, _ := queue.On(nc).Held(t.Context(), q)
		return held == 1
	})
	if body, idle := pull(0); body != "job" || idle {
		t.Errorf("a queue with a job gave %q and idle is %t", body, idle)
	}
}
