package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/monitor"
	"github.com/fracsweep/fracsweep/worker"
)

const (
	joinFile = "join"
	// firstConnection is how long a run waits for a broker that it has never reached.
	firstConnection = time.Minute
	leastLease      = 100 * time.Millisecond
)

// clusterFlags is the flags of run that say where the work is done.
type clusterFlags struct {
	connect           connectFlags
	capacity          capacityFlags
	metrics           metricsFlags
	listen, advertise string
	lease             time.Duration
}

func (f *clusterFlags) addTo(cmd *cobra.Command) {
	f.capacity.addTo(cmd, "compute `N` jobs at once in this process; 0 only coordinates")
	cmd.Flags().StringVar(&f.listen, "listen", "", "admit remote workers on `HOST:PORT`, and write the join file into the output folder")
	cmd.Flags().StringVar(&f.advertise, "advertise", "", "the `HOST[:PORT]` by which workers reach --listen (default: this machine's name and addresses)")
	cmd.Flags().DurationVar(&f.lease, "lease", 10*time.Second, "the `DURATION` after which a silent worker's job goes to another")
	f.connect.addTo(cmd)
	f.metrics.addTo(cmd)
}

// run runs a study on the broker and the workers that the flags ask for. It
// fills in the options' Connect, Lease and WorkerCommand.
func (f *clusterFlags) run(cmd *cobra.Command, study *configs.Study, o coordinator.Options) (coordinator.Result, error) {
	c, err := f.check(cmd)
	if err != nil {
		return coordinator.Result{}, err
	}
	c.dir, c.study, c.log = o.Dir, study.Hash(), cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if c.monitor, err = f.metrics.serve(c.log); err != nil {
		return coordinator.Result{}, err
	}
	defer c.monitor.Close()
	ctx, stop := context.WithCancelCause(cmd.Context())
	defer stop(nil)
	c.stop = stop
	defer c.close()

	show, measure := o.Progress, monitor.Run(c.monitor)
	o.Progress = func(p coordinator.Progress) {
		if measure(p); show != nil {
			show(p)
		}
	}
	o.Connect, o.Lease, o.WorkerCommand = c.connect, f.lease, c.workerCommand()
	return coordinator.Run(ctx, study, o)
}

func (f *clusterFlags) check(cmd *cobra.Command) (c *cluster, err error) {
	c = &cluster{}
	outside, listen := f.connect.given(), f.listen != ""
	if typed := cmd.Flag("listen").Changed; outside && listen {
		if typed == (cmd.Flag("nats").Changed || cmd.Flag("join").Changed) {
			return nil, badUsage("--listen starts a broker, and --nats and --join name another; give one")
		}
		outside, listen = !typed, typed
	}
	switch {
	case f.lease < leastLease:
		return nil, badUsage("--lease must be at least %s", leastLease)
	case outside:
		c.outside = new(broker.Target)
		*c.outside, err = f.connect.target(cmd)
	case listen:
		c.own = broker.Config{Listen: f.listen, Advertise: f.advertise}
		if _, _, err = broker.SplitAddress(f.listen); err == nil {
			c.own.Secret, err = f.connect.secret.read()
		}
	case f.capacity.workers == 0:
		return nil, badUsage("with --workers 0 no worker could ever come; add --listen HOST:PORT or --nats URL")
	}
	if err == nil {
		c.local, err = f.capacity.options(0)
	}
	return c, err
}

// cluster is the broker and the local workers of one run.
type cluster struct {
	// outside is nil if the run starts its own broker.
	outside *broker.Target
	own     broker.Config
	local   worker.Options
	dir     string
	study   string // its hash
	log     *slog.Logger
	monitor *monitor.Monitor
	stop    context.CancelCauseFunc
	closers []func()
}

func (c *cluster) workerCommand() string {
	switch {
	case c.outside == nil && c.own.Listen == "":
		return ""
	case c.outside == nil:
		return "fracsweep worker --join " + filepath.Join(c.dir, joinFile)
	case c.outside.JoinFile != "":
		return "fracsweep worker --join " + c.outside.JoinFile
	}
	t := *c.outside
	command := "fracsweep worker --nats " + t.String()
	for _, file := range [][2]string{{"creds", t.CredsFile}, {"tls-ca", t.CAFile}, {"tls-cert", t.CertFile}, {"tls-key", t.KeyFile}} {
		if file[1] != "" {
			command += " --" + file[0] + " " + file[1]
		}
	}
	if t.Secret != "" || t.Token != "" || strings.Contains(t.URLs, "@") {
		command += " (and this run's secret, token or password)"
	}
	return command
}

func (c *cluster) close() {
	for _, undo := range slices.Backward(c.closers) {
		undo()
	}
}

// connect starts what the run needs, and returns the coordinator's connection.
func (c *cluster) connect(ctx context.Context, run string) (*nats.Conn, error) {
	dial := func() (*nats.Conn, error) {
		limited, cancel := context.WithTimeout(ctx, firstConnection)
		defer cancel()
		return broker.Dial(limited, *c.outside, true, c.log)
	}
	if c.outside == nil {
		server, err := c.startBroker()
		if err != nil {
			return nil, err
		}
		dial = server.Connect
	}
	nc, err := dial()
	if err != nil {
		return nil, err
	}
	c.closers = append(c.closers, nc.Close)
	c.monitor.ReadyWhen(nc.IsConnected)
	if c.local.Slots > 0 {
		c.startWorkers(ctx, nc, run)
	}
	return nc, nil
}

func (c *cluster) startBroker() (_ *broker.Server, err error) {
	// The server insists on a folder, though its queues are in memory and it writes nothing there.
	if c.own.Store, err = os.MkdirTemp("", "fracsweep-"); err != nil {
		c.own.Store = filepath.Join(c.dir, ".broker")
	}
	// The folder goes as soon as the server has started, so that a killed run leaves none.
	var removal sync.WaitGroup
	c.closers = append(c.closers, removal.Wait)
	defer removal.Go(func() { _ = os.RemoveAll(c.own.Store) }) // At worst some empty folders stay.
	c.own.Log = c.log
	start := broker.Start
	if c.own.Listen != "" {
		start = c.listen
	}
	server, err := start(c.own)
	if err == nil {
		c.closers = append(c.closers, server.Close)
	}
	return server, err
}

// listen starts a broker for remote workers. It keeps the secret of an earlier
// join file, and its port too if any will do, so that copies of the file stay good.
func (c *cluster) listen(config broker.Config) (server *broker.Server, err error) {
	path := filepath.Join(c.dir, joinFile)
	earlier, _ := broker.ReadJoin(path) // A damaged one is as good as none.
	config.Secret = cmp.Or(config.Secret, earlier.Secret, broker.NewSecret())
	if host, port, _ := broker.SplitAddress(config.Listen); port == 0 && earlier.Addresses != nil {
		_, port, _ := net.SplitHostPort(earlier.Addresses[0])
		again := config
		again.Listen = net.JoinHostPort(host, port)
		server, _ = broker.Start(again) // If the port is taken, any other will do.
	}
	if server == nil {
		if server, err = broker.Start(config); err != nil {
			return nil, err
		}
	}
	join := server.Join()
	join.Study = c.study
	if err := join.Write(path); err != nil {
		server.Close()
		return nil, err
	}
	c.log.Info("workers may join with: "+c.workerCommand(), "address", join.Addresses[0])
	return server, nil
}

func (c *cluster) startWorkers(ctx context.Context, nc *nats.Conn, run string) {
	o, measure := c.local, monitor.Worker(c.monitor)
	o.Run = run
	if c.log.Enabled(ctx, slog.LevelDebug) {
		o.Log = c.log // Otherwise the coordinator says all that matters.
	}
	o.Progress = func(p worker.Progress) {
		if measure(p); p.Declined[run] != "" && c.workerCommand() == "" {
			c.stop(errors.New(p.Declined[run]))
		}
	}
	serving, stop := context.WithCancel(context.WithoutCancel(ctx))
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := worker.Serve(serving, nc, o); err != nil {
			c.stop(fmt.Errorf("the local workers stopped: %w", err))
		}
	}()
	c.closers = append(c.closers, func() {
		stop()
		<-done
	})
}
