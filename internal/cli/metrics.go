package cli

import (
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/monitor"
)

type metricsFlags struct{ address, token string }

func (f *metricsFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.address, "metrics", "", "serve /metrics, /healthz and /readyz on `HOST:PORT`")
	cmd.Flags().StringVar(&f.token, "metrics-token", "", "bearer `TOKEN` for /metrics, needed beyond loopback; prefer FRACSWEEP_METRICS_TOKEN")
}

// serve returns a monitor, which listens only if it was asked to.
func (f *metricsFlags) serve(log *slog.Logger) (*monitor.Monitor, error) {
	m := monitor.New()
	if f.address == "" {
		return m, nil
	}
	if _, _, err := broker.SplitAddress(f.address); err != nil {
		return nil, err
	}
	if f.token == "" && !broker.Loopback(f.address) {
		return nil, badUsage("--metrics %s is open to other machines; set FRACSWEEP_METRICS_TOKEN, or listen on 127.0.0.1", f.address)
	}
	return m, m.Listen(f.address, f.token, log)
}
