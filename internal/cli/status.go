package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/machine"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

// answerTime is how long runs and workers have to say that they are there.
const answerTime, requestTime = time.Second, 10 * time.Second

// census is who is on a broker.
type census struct {
	Runs    []wire.Run    `json:"runs"`
	Workers []wire.Worker `json:"workers"`
}

// withCensus connects to the broker and calls use with what it finds there.
func (f *connectFlags) withCensus(cmd *cobra.Command, use func(context.Context, *nats.Conn, census) error) error {
	target, err := f.target(cmd)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), 3*requestTime)
	defer cancel()
	nc, err := broker.Dial(ctx, target, false, newLogger(cmd))
	if err != nil {
		return err
	}
	defer nc.Close()
	c, err := takeCensus(ctx, nc)
	if err != nil {
		return err
	}
	return use(ctx, nc, c)
}

func takeCensus(ctx context.Context, nc *nats.Conn) (census, error) {
	// The queues are listed first, so that a run that starts meanwhile does not look abandoned.
	listing, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	queues, err := queue.On(nc).List(listing)
	if err != nil {
		return census{}, fmt.Errorf("the broker does not list its queues; it needs JetStream, and a cluster needs most of its members: %w", err)
	}
	var c census
	var asking errgroup.Group
	asking.Go(func() (err error) {
		c.Runs, err = wire.Ask[wire.Run](ctx, nc, schemas.AskRunsSubject, answerTime)
		return err
	})
	asking.Go(func() (err error) {
		c.Workers, err = wire.Ask[wire.Worker](ctx, nc, schemas.AskWorkersSubject, answerTime)
		return err
	})
	if err := asking.Wait(); err != nil {
		return c, err
	}
	for q := range queues {
		if !slices.ContainsFunc(c.Runs, func(r wire.Run) bool { return r.ID == q.Run }) {
			c.Runs = append(c.Runs, wire.Run{ID: q.Run, State: wire.Abandoned})
		}
	}
	slices.SortFunc(c.Runs, func(a, b wire.Run) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	slices.SortFunc(c.Workers, func(a, b wire.Worker) int { return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.ID, b.ID)) })
	return c, nil
}

func newStatusCommand() *cobra.Command {
	var connect connectFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status (--join FILE | --nats URL)",
		Short: "Show the runs and workers on a broker",
		Long: `Show the runs and workers on a broker. A run is abandoned if its queue is there and
its coordinator does not answer: resume it, or remove the queue with "fracsweep cancel".`,
		Example: "  fracsweep status --join results/join\n  fracsweep status --nats nats://broker:4222 --json",
		Args:    takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return connect.withCensus(cmd, func(_ context.Context, _ *nats.Conn, c census) error {
				if asJSON {
					return c.printJSON(cmd.OutOrStdout())
				}
				return c.print(cmd.OutOrStdout())
			})
		},
	}
	connect.addTo(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func (c census) printJSON(out io.Writer) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	// Scripts get empty lists, not nulls.
	return encoder.Encode(census{append([]wire.Run{}, c.Runs...), append([]wire.Worker{}, c.Workers...)})
}

func (c census) print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if len(c.Runs) == 0 {
		fmt.Fprintln(w, "No runs.")
	} else {
		fmt.Fprintln(w, "run\tstudy\tstate\tstage\tjobs done")
	}
	for _, r := range c.Runs {
		if r.State == wire.Abandoned {
			fmt.Fprintf(w, "%s\t-\t%s\t-\t-\n", r.ID, r.State)
			continue
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%d of %d\t%s of %s\n", r.ID, r.Name, r.State, r.Stage+1, r.Stages, layout.Thousands(r.Done), layout.Thousands(r.Jobs))
	}
	if len(c.Workers) == 0 {
		fmt.Fprintln(w, "\nNo workers.")
	} else {
		fmt.Fprintln(w, "\nworker\thost\tbusy\tmemory\tjobs done\tbuild")
	}
	for _, k := range c.Workers {
		fmt.Fprintf(w, "%s\t%s\t%d of %d\t%s\t%s\t%s\n", k.ID, k.Host, k.Busy, k.Slots, machine.Size(k.Memory), layout.Thousands(k.Done), k.Build)
	}
	for _, k := range c.Workers {
		for _, run := range slices.Sorted(maps.Keys(k.Refusals)) {
			fmt.Fprintf(w, "Worker %s declines run %s: %s.\n", k.ID, run, k.Refusals[run])
		}
	}
	return w.Flush()
}
