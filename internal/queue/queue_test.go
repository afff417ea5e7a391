package queue

import (
	"testing"

	"github.com/fracsweep/fracsweep/schemas"
)

func TestOnlyOurStreamsBelongToQueues(t *testing.T) {
	q := schemas.Queue{Run: "5f2c", Epoch: "01ab"}
	for stream, want := range map[string]bool{q.Name(): true, "OBJ_" + q.Name(): true, "orders_5f2c_01ab": false, "fracsweep_notes": false} {
		if got, ours := OfStream(stream); ours != want || ours && got != q {
			t.Errorf("%s: %v, %v", stream, got, ours)
		}
	}
}
