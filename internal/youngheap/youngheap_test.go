package youngheap

import (
	"os"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func percent() uint64 {
	sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

var atStart uint64

func TestMain(m *testing.M) {
	atStart = percent()
	m.Run()
}

func TestOnlyTheFirstCollectionIsPutOff(t *testing.T) {
	if os.Getenv("GOGC") != "" {
		t.Skip("GOGC is set")
	}
	if atStart != firstPercent {
		t.Errorf("the process started with GOGC=%d", atStart)
	}
	runtime.GC()
	for began := time.Now(); percent() != 100; time.Sleep(time.Millisecond) {
		if time.Since(began) > time.Minute {
			t.Fatalf("GOGC stays at %d", percent())
		}
	}
}
