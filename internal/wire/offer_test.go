package wire_test

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

func TestAPartWaitsForRoomBeforeItIsSentAgain(t *testing.T) {
	nc := clustertest.NewBroker(t, "").Connect()
	answers, knocks := []wire.Verdict{wire.Busy, wire.Busy, wire.Taken, wire.Unwanted}, make(chan bool, 4)
	_, err := nc.Subscribe(schemas.ResultSubject("run"), func(m *nats.Msg) {
		knocks <- wire.IsKnock(m)
		_ = m.Respond([]byte(answers[len(knocks)-1]))
	})
	if verdict, also := (wire.Part{}).Offer(t.Context(), nc, "run", nil, time.Hour); verdict != wire.Unwanted || err != nil || also != nil {
		t.Fatal(verdict, err, also)
	}
	if got := [...]bool{<-knocks, <-knocks, <-knocks, <-knocks}; got != [...]bool{false, true, true, false} {
		t.Errorf("the knocks were %v", got)
	}
}
