//go:build unix

package faulttest

import (
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
)

func TestARunResumesAfterASignalAndItsJoinFileStaysGood(t *testing.T) {
	t.Parallel()
	study := write(t, "study.yaml", clustertest.Decay(80))
	want := undisturbed(t, study)
	statuses := map[syscall.Signal]int{syscall.SIGKILL: -1, syscall.SIGTERM: 1}
	if !signal.Ignored(syscall.SIGHUP) {
		statuses[syscall.SIGHUP] = 1
	}
	for signal, status := range statuses {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			out := t.TempDir()
			command := []string{"run", study, "--out", out, "--workers", "0", "--listen", "127.0.0.1:0", "--lease", "1h"}
			run := start(t, command...)
			content, err := os.ReadFile(run.says(`workers may join with: fracsweep worker --join (\S+) `))
			must(t, err)
			copied := write(t, "join", string(content))
			nc := clustertest.Dial(t, broker.Target{JoinFile: copied})
			holdJob(t, nc)
			worker := start(t, "worker", "--join", copied)
			awaitRun(t, nc, 9)
			start(t, command...).exits(1, "another coordinator")
			start(t, append(command, "--set", "parameters.alpha=0.5")...).exits(2, "another study")

			run.signal(signal)
			run.exits(status)
			start(t, command...).exits(0, "resuming after 9 jobs")
			clustertest.SameTables(t, want, out)
			worker.exits(0, "the run has finished")
			start(t, "worker", "--join", filepath.Join(out, "join")).exits(0, "the run has finished")
		})
	}
}

func TestARunResumesAfterAFullDisk(t *testing.T) {
	t.Parallel()
	study := write(t, "study.yaml", strings.NewReplacer("sweep", "simulate", "values: [0.5, 1]", "to: 1, points: 100").Replace(clustertest.Decay(80)))
	want, out := undisturbed(t, study, "--format", "csv"), t.TempDir()
	command := []string{"run", study, "--out", out, "--format", "csv"}
	// The journal takes 270 kB, and the table 480 kB.
	for _, blocks := range []string{"0", "200", "700"} {
		run := start(t, append([]string{diskRoom + "=" + blocks}, command...)...).exits(1, "file too large")
		if visible, _ := filepath.Glob(filepath.Join(out, "[^.]*")); visible != nil {
			t.Fatalf("a full disk left %v", visible)
		}
		if blocks == "700" {
			run.exits(1, "resuming after 3 jobs", "the same command carries on")
		}
	}
	start(t, command...).exits(0, "resuming after")
	clustertest.SameTables(t, want, out)
}

func TestAJobThatOutlastsFiveWorkersEndsAsFailedRows(t *testing.T) {
	t.Parallel()
	// Its one job would take many seconds.
	study := write(t, "study.yaml", strings.Replace(clustertest.Decay(8), "alpha: 1", "alpha: 0.5", 1)+"solver: {method: pece, step: 1e-6}")
	b, out := clustertest.NewBroker(t, ""), t.TempDir()
	signs, err := b.Connect().SubscribeSync("$JS.ACK.>")
	must(t, err)
	run := start(t, "run", study, "--out", out, "--workers", "0", "--join", b.JoinFile, "--lease", "500ms")
	for attempt := uint64(0); !run.over(); {
		worker := start(t, "worker", "--join", b.JoinFile, "--workers", "1")
		clustertest.Await(t, "a worker to start the job", func() bool {
			m, err := signs.NextMsg(0)
			if err != nil || deliveries(m) <= attempt || string(m.Data) != "+WPI" {
				return run.over()
			}
			attempt = deliveries(m)
			return true
		})
		if attempt > 5 {
			break
		}
		worker.kill()
	}
	run.exits(0, "8 of 8 points failed", "died or fell silent")
}
