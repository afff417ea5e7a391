package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

func newCancelCommand() *cobra.Command {
	var connect connectFlags
	cmd := &cobra.Command{
		Use:   "cancel [RUN] (--join FILE | --nats URL)",
		Short: "Stop a run, and remove it from its broker",
		Long: `Stop a run and remove its queue from the broker. RUN is the run's id or its study's
name, as "fracsweep status" shows them; it may be left out if there is only one run.
The finished jobs stay in the output folder, and the run can be resumed.`,
		Example: "  fracsweep cancel measles --nats nats://broker:4222\n  fracsweep cancel --join results/join",
		Args:    takes(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return connect.withCensus(cmd, func(ctx context.Context, nc *nats.Conn, c census) error {
				run, err := c.find(strings.Join(args, ""))
				if err != nil {
					return err
				}
				if err := cancelRun(ctx, nc, run); err != nil {
					return fmt.Errorf("cancelling run %s: %w", run.ID, err)
				}
				fmt.Fprintf(cmd.OutOrStdout(), "Cancelled run %s.\n", label(run))
				return nil
			})
		},
	}
	connect.addTo(cmd)
	return cmd
}

func label(r wire.Run) string {
	return fmt.Sprintf("%s (%s)", r.ID, cmp.Or(r.Name, string(r.State)))
}

// find returns the one run that has the given id or name, or the only run if none is given.
func (c census) find(name string) (wire.Run, error) {
	var found wire.Run
	var matching, all []string
	for _, r := range c.Runs {
		if all = append(all, label(r)); name == "" || name == r.ID || name == r.Name {
			found, matching = r, append(matching, label(r))
		}
	}
	switch {
	case len(all) == 0:
		return found, badUsage("there are no runs on this broker")
	case len(matching) == 0:
		return found, badUsage("there is no run %q; the runs are %s", name, strings.Join(all, ", "))
	case len(matching) > 1:
		return found, badUsage("say which run, by its id: %s", strings.Join(matching, ", "))
	}
	return found, nil
}

func cancelRun(ctx context.Context, nc *nats.Conn, run wire.Run) error {
	// A coordinator that was too busy to answer the census still gets the word.
	asking, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	_, err := nc.RequestWithContext(asking, schemas.CancelSubject(run.ID), nil)
	if !errors.Is(err, nats.ErrNoResponders) {
		return err // A living coordinator removes its own queue.
	}
	wire.Say(nc, schemas.RunsSubject, wire.Run{Version: schemas.Version, ID: run.ID, State: wire.Stopped})
	return queue.On(nc).Purge(ctx, run.ID, "")
}
