package cli

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"runtime/debug"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/machine"
	"github.com/fracsweep/fracsweep/internal/monitor"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/worker"
)

// leastMemory leaves a small job room beside the program.
const leastMemory = 48e6

// capacityFlags bounds the work that a process takes on.
type capacityFlags struct {
	workers int
	memory  machine.Size
}

func (f *capacityFlags) addTo(cmd *cobra.Command, usage string) {
	cmd.Flags().IntVar(&f.workers, "workers", machine.Cores(), usage)
	cmd.Flag("workers").DefValue = "one for each core"
	cmd.Flags().Var(&f.memory, "memory", "bound on the memory for jobs, such as 4GB (default: the cgroup's, Slurm's or the machine's)")
}

func (f *capacityFlags) options(leastWorkers int) (worker.Options, error) {
	if f.workers < leastWorkers || f.workers > wire.MaxSlots {
		return worker.Options{}, badUsage("--workers must be from %d to %d, not %d", leastWorkers, wire.MaxSlots, f.workers)
	}
	if f.memory != 0 && f.memory < leastMemory {
		return worker.Options{}, badUsage("--memory must be at least %s, not %s", machine.Size(leastMemory), f.memory)
	}
	memory := cmp.Or(int64(f.memory), machine.Memory())
	if os.Getenv("GOMEMLIMIT") == "" {
		// Garbage must not be what takes the process past its bound.
		debug.SetMemoryLimit(memory / 10 * 9)
	}
	return worker.Options{Slots: f.workers, Memory: memory}, nil
}

type workerFlags struct {
	connect  connectFlags
	capacity capacityFlags
	metrics  metricsFlags
	idleExit time.Duration
}

func newWorkerCommand() *cobra.Command {
	var f workerFlags
	cmd := &cobra.Command{
		Use:   "worker (--join FILE | --nats URL)",
		Short: "Compute jobs for the runs on a broker",
		Long: `Compute jobs for every run on a broker, sharing time evenly among them. A worker
needs no files but the join file, and may be started or stopped at any time. It waits
for a broker that is not there, and on SIGTERM hands its jobs back. With the join file
of "run --listen", it exits when that run has finished.`,
		Example: `  fracsweep worker --join results/join
  fracsweep worker --nats nats://broker:4222 --secret-file secret --idle-exit 5m`,
		Args: takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.serve(cmd) },
	}
	f.connect.addTo(cmd)
	f.capacity.addTo(cmd, "compute `N` jobs at once")
	f.metrics.addTo(cmd)
	cmd.Flags().DurationVar(&f.idleExit, "idle-exit", 0, "exit after this `DURATION` without a job, such as 5m (default: never)")
	return cmd
}

func (f *workerFlags) serve(cmd *cobra.Command) error {
	target, err := f.connect.target(cmd)
	if err != nil {
		return err
	}
	o, err := f.capacity.options(1)
	if err != nil {
		return err
	}
	if f.idleExit < 0 {
		return badUsage("--idle-exit cannot be negative")
	}
	o.IdleExit, o.Log = f.idleExit, newLogger(cmd)
	watch, err := f.metrics.serve(o.Log)
	if err != nil {
		return err
	}
	defer watch.Close()
	o.Progress = monitor.Worker(watch)

	// A worker that starts late, or is cut off at the end, never hears that its run has finished.
	ctx, leave := context.WithCancel(cmd.Context())
	defer leave()
	go func() {
		for wire.Pause(ctx, time.Second) {
			if !watch.Ready() && broker.Finished(target.JoinFile) {
				o.Log.Info("leaving, since the run has finished")
				leave()
			}
		}
	}()
	nc, err := f.dial(ctx, target, o.Log)
	if nc == nil {
		return err
	}
	defer nc.Close()
	watch.ReadyWhen(nc.IsConnected)
	if join, err := broker.ReadJoin(target.JoinFile); err == nil {
		o.Once = join.Study != ""
	}
	o.Log.Info("connected", "broker", target.String(), "workers", o.Slots, "memory", machine.Size(o.Memory).String())
	return worker.Serve(ctx, nc, o)
}

// dial returns neither a connection nor an error if it is time to leave first.
func (f *workerFlags) dial(ctx context.Context, target broker.Target, log *slog.Logger) (*nats.Conn, error) {
	if f.idleExit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.idleExit)
		defer cancel()
	}
	nc, err := broker.Dial(ctx, target, true, log)
	if err != nil && ctx.Err() != nil {
		log.Info("no broker was reached", "cause", err)
		return nil, nil
	}
	return nc, err
}
