package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/worker"
)

const (
	// A trial computes the first trialItems points or starts of up to trialJobs
	// jobs. It begins no job after trialTime, and gives up at trialLimit.
	trialItems, trialJobs = 16, 32
	trialTime, trialLimit = time.Second, 10 * time.Second
	// baseMemory is that of the program, its broker and its table writers.
	baseMemory = 100e6
)

func newCheckCommand() *cobra.Command {
	var flags studyFlags
	cmd := &cobra.Command{
		Use:   "check STUDY",
		Short: "Check a study, and estimate its time and memory",
		Long: `Check a study and its files as run would, and write nothing. Then compute a few
of its points, for about a second, to estimate what the whole run will take.`,
		Example: "  fracsweep check study.yaml\n  fracsweep check study.yaml --set samples.count=1000000",
		RunE: func(cmd *cobra.Command, args []string) error {
			log := newLogger(cmd)
			study, err := flags.load(args[0], log)
			if err != nil {
				return err
			}
			outline, err := coordinator.NewOutline(study)
			if err != nil {
				return err
			}
			printStudy(cmd.OutOrStdout(), study, outline)
			e, err := runTrial(cmd.Context(), study, outline)
			if err != nil {
				return err
			}
			e.print(cmd.OutOrStdout(), outline)
			if len(e.failures) > 0 {
				log.Warn(fmt.Sprintf("%s failed in the trial, the first because %s", layout.Count(int64(len(e.failures)), "point"), e.failures[0]))
			}
			return nil
		},
	}
	flags.addTo(cmd)
	return cmd
}

func printStudy(out io.Writer, study *configs.Study, outline coordinator.Outline) {
	fmt.Fprintln(out, describe(study))
	var states, observations, skipped int
	for i := range study.Cases {
		c := &study.Cases[i]
		states = max(states, len(c.Model.States()))
		// Variants share their dataset's observations.
		if c.Data != nil && c.Variant == study.Cases[0].Variant {
			observations, skipped = observations+len(c.Data.Observations), skipped+c.Data.Skipped
		}
	}
	fmt.Fprintf(out, "model   %s\n", layout.Count(int64(states), "state"))
	if observations > 0 {
		fmt.Fprintf(out, "data    %s, %s left out\n", layout.Count(int64(observations), "observation"), layout.Count(int64(skipped), "empty value"))
	}
	fmt.Fprintf(out, "jobs    %s%s\n", layout.Thousands(outline.Jobs), firstStage(outline))
}

func firstStage(outline coordinator.Outline) string {
	if outline.Stages == 1 {
		return ""
	}
	return fmt.Sprintf(" in the first of %d stages", outline.Stages)
}

// estimate scales a trial up to a run's first stage.
type estimate struct {
	seconds, result float64
	memory          int64 // of one job
	failures        []string
	// atLeast says that the trial was cut short.
	atLeast bool
}

func runTrial(ctx context.Context, study *configs.Study, outline coordinator.Outline) (estimate, error) {
	limited, cancel := context.WithTimeout(ctx, trialLimit)
	defer cancel()
	var e estimate
	var tried int64
	for began := time.Now(); tried < min(trialJobs, outline.Jobs) && time.Since(began) < trialTime; tried++ {
		// Steps of the golden ratio spread the trial over the study, wherever it stops.
		_, share := math.Modf(0.5 + float64(tried)*math.Phi)
		job := tried
		if outline.Jobs > trialJobs {
			job = int64(share * float64(outline.Jobs))
		}
		w, scale := outline.Work(job), 1.0
		if w.Count > trialItems {
			scale = float64(w.Count) / trialItems
			w.First, w.Count = w.First+int64(share*(scale-1))*trialItems, trialItems
		}
		cost, err := worker.Trial(limited, study, w)
		if e.atLeast = errors.Is(err, context.DeadlineExceeded); err != nil && !e.atLeast {
			return e, err
		}
		e.seconds += scale * cost.Time.Seconds()
		e.result += scale * float64(cost.Result)
		e.memory, e.failures = max(e.memory, cost.Memory), append(e.failures, cost.Failures...)
	}
	scale := float64(outline.Jobs) / float64(max(1, tried))
	e.seconds, e.result = scale*e.seconds, scale*e.result
	return e, nil
}

func (e estimate) print(out io.Writer, outline coordinator.Outline) {
	about := "about"
	if e.atLeast {
		about = "more than"
	}
	cores := max(1, min(int64(runtime.GOMAXPROCS(0)), outline.Jobs))
	fmt.Fprintf(out, "time    %s %s on %s%s\n", about, roughly(e.seconds/float64(cores)), layout.Count(cores, "core"), firstStage(outline))
	fmt.Fprintf(out, "memory  about %s\n", roughSize(baseMemory+float64(cores*e.memory)))
	if outline.Stages == 1 && !e.atLeast {
		fmt.Fprintf(out, "tables  about %s before compression\n", roughSize(e.result))
	}
}
