// Package clustertest gives tests a real broker, a log to wait on and a way to compare runs.
package clustertest

import (
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"
)

// Patience bounds every wait. Only a failing test sits it out, so it allows for a very busy machine.
const Patience = 3 * time.Minute

// Await returns once happened reports true. It is for states that give no signal.
func Await(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for began := time.Now(); !happened(); time.Sleep(min(50*time.Millisecond, time.Millisecond+time.Since(began)/10)) {
		if time.Since(began) > Patience {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Receive returns the next value of a channel.
func Receive[T any](t testing.TB, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(Patience):
		t.Fatal("gave up waiting for a signal")
		panic("unreachable")
	}
}

// Log collects what any number of goroutines write.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// Logger writes every level to l.
func (l *Log) Logger() *slog.Logger {
	return slog.New(slog.NewTextHandler(l, &slog.HandlerOptions{Level: slog.LevelDebug}))
}

// Await returns once the log holds the given words.
func (l *Log) Await(t testing.TB, words string) {
	t.Helper()
	Await(t, "the words: "+words, func() bool { return strings.Contains(l.String(), words) })
}

// NewLog returns a log that is shown if the test fails.
func NewLog(t testing.TB, name string) *Log {
	l := &Log{}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("%s:\n%s", name, l)
		}
	})
	return l
}
