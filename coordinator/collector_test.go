package coordinator_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/wire"
)

func TestAResultThatDoesNotFitItsJobIsRefused(t *testing.T) {
	t.Parallel()
	study := studytest.Load(t, clustertest.Decay(16))
	run, p := puppetShow(t, study, "")
	job, label := p.mustTake()
	refuses := func(name string, part wire.Part, body []byte) {
		if _, refused := p.mustSend(part, body).Refusal(); !refused {
			t.Errorf("accepted %s", name)
		}
	}
	good := encode(t, p.rows(job.Work))
	for name, spoil := range map[string]func(*wire.Part){
		"another version": func(p *wire.Part) { p.Version++ },
		"another study":   func(p *wire.Part) { p.Study = "other" },
		"other work":      func(p *wire.Part) { p.Work++ },
		"another job":     func(p *wire.Part) { p.Job++ },
		"job 2 of 2":      func(p *wire.Part) { p.Job = 2 },
		"job -1":          func(p *wire.Part) { p.Job = -1 },
	} {
		part := label
		spoil(&part)
		refuses(name, part, good)
	}
	for name, spoil := range map[string]func(*table.Batch){
		"another table":       func(b *table.Batch) { b.Name = "../points" },
		"a missing column":    func(b *table.Batch) { b.Columns = b.Columns[:len(b.Columns)-1] },
		"another job's point": func(b *table.Batch) { b.Column("point").Ints[7] = 8 },
		"one point twice":     func(b *table.Batch) { b.Column("point").Ints[7] = 6 },
		"points out of order": func(b *table.Batch) { slices.Reverse(b.Column("point").Ints) },
		"an unknown status":   func(b *table.Batch) { b.Column("status").Texts[0] = "fine" },
	} {
		b := p.rows(job.Work)
		spoil(b)
		refuses(name, label, encode(t, b))
	}
	for name, body := range map[string][]byte{
		"nothing": nil, "text": []byte("no Arrow at all"), "a torn batch": good[:len(good)-9], "a batch twice": slices.Concat(good, good),
	} {
		refuses(name, label, body)
	}
	label.Ticket.Release(p.nc)
	serve(t, p.nc, 1)
	run.Result()
	clustertest.SameTables(t, undisturbed(t, study, 1, coordinator.Options{}).Dir, run.Dir)
}

func TestPartsOfTwoAttemptsDoNotMix(t *testing.T) {
	t.Parallel()
	run, p := puppetShow(t, studytest.Load(t, clustertest.Decay(16)), "")
	job, label := p.mustTake()
	body := encode(t, p.rows(job.Work))
	for i, step := range []struct {
		attempt string
		index   int
		body    []byte
		want    wire.Verdict
	}{
		{"a", 0, body[:100], wire.Taken},
		{"b", 0, []byte("another worker's"), wire.Taken},
		{"a", 0, body[:100], wire.Taken}, // Its answer was lost.
		{"c", 1, body[100:200], wire.Forgotten},
		{"a", 1, body[100:200], wire.Taken},
		{"a", 2, body[200:], wire.Taken},
		{"b", 1, []byte("late"), wire.Unwanted},
	} {
		label.Attempt, label.Index, label.Last = step.attempt, step.index, step.index == 2
		if got := p.mustSend(label, step.body); got != step.want {
			t.Fatalf("step %d: %q, want %q", i, got, step.want)
		}
	}
	serve(t, p.nc, 1)
	if result := run.Result(); result.Points != 16 || !slices.Equal(madeUp(t, run.Dir), []int{0}) {
		t.Errorf("%+v, with the puppet's jobs %v", result, madeUp(t, run.Dir))
	}
}

func TestAJobThatWasGivenUpIsRetriedByTheNextRun(t *testing.T) {
	t.Parallel()
	study := studytest.Load(t, clustertest.Decay(32))
	run, p := puppetShow(t, study, "")
	_, part := p.mustTake()
	part.Returned, part.Strikes, part.Trouble = true, wire.MaxStrikes, "it kills workers"
	p.mustSend(part, nil)
	serve(t, p.nc, 1)
	if result := run.Result(); result.Failed != 8 || !strings.Contains(strings.Join(result.Warnings, " "), "it kills workers") {
		t.Fatalf("%+v", result)
	}
	join := filepath.Join(run.Dir, "join")
	if err := (broker.Join{Addresses: []string{"127.0.0.1:1"}, Study: study.Hash()}).Write(join); err != nil || broker.Finished(join) {
		t.Errorf("a worker that starts before the next run would leave (%v)", err)
	}
	if again := undisturbed(t, study, 1, coordinator.Options{Dir: run.Dir}).Result(); again.Reused != 3 || !broker.Finished(join) {
		t.Errorf("%+v", again)
	}
	clustertest.SameTables(t, undisturbed(t, study, 1, coordinator.Options{}).Dir, run.Dir)
}

func TestResultsOfTwoBuildsComeWithAWarning(t *testing.T) {
	t.Parallel()
	run, p := puppetShow(t, studytest.Load(t, clustertest.Decay(16)), "")
	job, part := p.mustTake()
	part.Build = "another build"
	p.mustSend(part, encode(t, p.rows(job.Work)))
	serve(t, p.nc, 1)
	if warnings := run.Result().Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "another build") {
		t.Errorf("the warnings are %q", warnings)
	}
}
