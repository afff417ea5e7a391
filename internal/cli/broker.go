package cli

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/monitor"
)

type brokerFlags struct {
	config  broker.Config
	secret  secretFlags
	metrics metricsFlags
}

func newBrokerCommand() *cobra.Command {
	var f brokerFlags
	cmd := &cobra.Command{
		Use:   "broker",
		Short: "Run a standing NATS server for runs and workers to share",
		Long: `Run a NATS server with JetStream, alone or as one of a cluster of three. It writes
a join file into its store for runs and workers to use. With a secret it speaks TLS
and admits only those who have it. Beyond loopback it makes a secret if given none.
The store holds no results, so losing it costs only time.`,
		Example: `  fracsweep broker --listen 0.0.0.0:4222 --store /var/lib/fracsweep
  fracsweep broker --listen 0.0.0.0:4222 --secret-file secret \
      --name a --cluster 0.0.0.0:6222 --peers a:6222,b:6222,c:6222`,
		Args: takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.serve(cmd) },
	}
	flags, c := cmd.Flags(), &f.config
	flags.StringVar(&c.Listen, "listen", "127.0.0.1:4222", "`HOST:PORT` for runs and workers")
	flags.StringVar(&c.Advertise, "advertise", "", "the `HOST[:PORT]` by which they reach it (default: this machine's name and addresses)")
	flags.StringVar(&c.Store, "store", "fracsweep-broker", "`DIR` on a local disk for the broker's records and its join file")
	flags.StringVar(&c.Name, "name", "", "this member's `NAME`, unique in its cluster (default: the machine's name)")
	flags.StringVar(&c.Cluster, "cluster", "", "`HOST:PORT` for the other members of a cluster")
	flags.StringSliceVar(&c.Peers, "peers", nil, "the --cluster `ADDRESSES` of all members, with commas between")
	f.secret.addTo(cmd)
	f.metrics.addTo(cmd)
	return cmd
}

func (f *brokerFlags) check() (c broker.Config, err error) {
	c = f.config
	if c.Secret, err = f.secret.read(); err != nil {
		return c, err
	}
	switch {
	case c.Listen == "" || c.Store == "":
		return c, badUsage("--listen and --store cannot be empty")
	case (c.Cluster == "") != (len(c.Peers) == 0):
		return c, badUsage("a member of a cluster needs both --cluster and --peers")
	case c.Cluster != "":
		host, _ := os.Hostname() // The server refuses an empty name in its own words.
		c.Name = cmp.Or(c.Name, host)
	case !broker.Loopback(c.Listen):
		earlier, _ := broker.ReadJoin(filepath.Join(c.Store, joinFile)) // A damaged one is as good as none.
		c.Secret = cmp.Or(c.Secret, earlier.Secret, broker.NewSecret())
	}
	return c, c.Check()
}

func (f *brokerFlags) serve(cmd *cobra.Command) error {
	c, err := f.check()
	if err != nil {
		return err
	}
	c.Log = newLogger(cmd)
	release, err := broker.ClaimStore(c.Store)
	if err != nil {
		return err
	}
	defer release()
	watch, err := f.metrics.serve(c.Log)
	if err != nil {
		return err
	}
	defer watch.Close()
	server, err := broker.Start(c)
	if err != nil {
		return err
	}
	defer server.Close()
	join, path := server.Join(), filepath.Join(c.Store, joinFile)
	if err := join.Write(path); err != nil {
		return err
	}
	monitor.Broker(watch, server.Clients)
	watch.ReadyWhen(server.Ready)
	c.Log.Info("the broker is listening", "address", join.Addresses[0], "join", path)
	if c.Secret == "" {
		c.Log.Warn("any user of this machine can connect; give --secret-file to keep them out")
	}
	<-cmd.Context().Done()
	return nil
}
