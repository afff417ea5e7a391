package cli

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"
)

func second(n int) time.Time { return time.Unix(int64(n), 0) }

func TestTimeLeftLeavesOutResumedJobs(t *testing.T) {
	var p pace
	p.update(second(0), 0, 1, 900, 1000)
	if text := p.text(second(5)); text != "900/1,000 jobs" {
		t.Errorf("before any job has finished: %q", text)
	}
	p.update(second(10), 0, 1, 920, 1000)
	if text := p.text(second(10)); text != "920/1,000 jobs, 40 s left" {
		t.Errorf("at two jobs a second: %q", text)
	}
}

func TestTimeLeftFollowsTheWorkers(t *testing.T) {
	var p pace
	done := int64(0)
	for s := range 701 { // One job a second, and ten from s = 600.
		p.update(second(s), 1, 3, done, 2000)
		if done++; s >= 600 {
			done += 9
		}
	}
	if text := p.text(second(700)); text != "stage 2/3, 1,600/2,000 jobs, 40 s left" {
		t.Errorf("after workers joined: %q", text)
	}
}

func TestPlainLinesThinOut(t *testing.T) {
	p := progress{nextLine: second(0).Add(firstLine), wait: firstLine}
	var times []int
	var last string
	for s := range 200 {
		p.pace.update(second(s), 0, 1, int64(s), 200)
		if line := p.show(second(s)); line != "" {
			times, last = append(times, s), line
		}
	}
	if !slices.Equal(times, []int{2, 6, 14, 30, 62, 122, 182}) || last != "91%: 182/200 jobs, 18 s left" {
		t.Errorf("lines came at %v, the last being %q", times, last)
	}
}

func TestBarOutlivesAStageAndGivesWayToTheLog(t *testing.T) {
	var screen bytes.Buffer
	p := progress{out: &screen, bar: newBar(&screen)}
	lastDrawn := func() string { return screen.String()[strings.LastIndex(screen.String(), "\r"):] }
	p.pace.update(second(0), 0, 2, 8, 8)
	p.show(second(0))
	p.pace.update(second(1), 1, 2, 0, 4)
	p.pace.update(second(4), 1, 2, 1, 4)
	p.show(second(4))
	wantWords(t, lastDrawn(), " 25% ", "stage 2/2, 1/4 jobs, 9 s left")
	if _, err := p.Write([]byte("warning\n")); err != nil || lastDrawn() != eraseLine+"warning\n" {
		t.Errorf("the log wrote %q: %v", lastDrawn(), err)
	}
}

func TestAWarningIsWrappedBetweenWords(t *testing.T) {
	const warning = "warning: the data do not determine β or γ\n"
	if got := wrapWarning(warning, 21); got != "warning: the data do\n  not determine β or\n  γ\n" {
		t.Errorf("got %q", got)
	}
	if got := wrapWarning(warning, 0); got != warning {
		t.Errorf("away from a terminal, got %q", got)
	}
}
