// Package monitor serves a process's Prometheus metrics and its health.
package monitor

import (
	"crypto/subtle"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Monitor holds the metrics of one process.
type Monitor struct {
	registry *prometheus.Registry
	ready    atomic.Pointer[func() bool]
	server   *http.Server
}

// New returns a monitor that does not listen yet, and is not ready.
func New() *Monitor { return &Monitor{registry: prometheus.NewRegistry()} }

// ReadyWhen sets the test behind /readyz.
func (m *Monitor) ReadyWhen(ready func() bool) { m.ready.Store(&ready) }

// Ready is what /readyz says.
func (m *Monitor) Ready() bool {
	ready := m.ready.Load()
	return ready != nil && (*ready)()
}

// Listen serves until Close. A token, if given, guards /metrics. The probes
// need none, since they say one word and an orchestrator has no secret to send.
func (m *Monitor) Listen(address, token string, log *slog.Logger) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return fmt.Errorf("serving metrics: %w", err)
	}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	metrics, mux := promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}), http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		if token != "" && subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+token)) != 1 {
			http.Error(w, "a bearer token is needed", http.StatusUnauthorized)
			return
		}
		metrics.ServeHTTP(w, r)
	})
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if !m.Ready() {
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	m.server = &http.Server{Handler: mux, ReadTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() { _ = m.server.Serve(listener) }() // It ends with Close.
	log.Info("serving metrics", "address", listener.Addr().String())
	return nil
}

// Close stops listening.
func (m *Monitor) Close() {
	if m.server != nil {
		_ = m.server.Close() // Nothing is left to serve either way.
	}
}
