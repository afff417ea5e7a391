// Package broker starts NATS servers and connects to them.
package broker

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/fault"
)

const (
	startTime = time.Minute
	// handshakeTime allows for a thousand workers that connect at once, to a busy machine.
	handshakeTime = 30 * time.Second
)

// Config describes a broker. With only a Store, it serves its own process and opens no port.
type Config struct {
	// Store is a folder on a local disk. Queues live in memory, so it holds only a cluster's own records.
	Store string
	// Listen is the HOST:PORT for clients. Port 0 takes any that is free.
	Listen string
	// Advertise is the HOST or HOST:PORT by which clients reach the broker, if not by Listen.
	Advertise string
	// Secret turns on TLS and authentication. Only loopback may go without.
	Secret Secret
	// Name, Cluster and Peers make the broker a member of a cluster. Cluster is the HOST:PORT for its peers.
	Name, Cluster string
	Peers         []string
	Log           *slog.Logger
}

// Server is a running broker.
type Server struct {
	nats   *server.Server
	config Config
}

// Start returns once the broker takes connections.
func Start(c Config) (*Server, error) {
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	log := &serverLog{log: cmp.Or(c.Log, slog.New(slog.DiscardHandler))}
	s.SetLogger(log, false, false)
	s.Start()
	if log.fatal.Load() == nil && s.ReadyForConnections(startTime) {
		return &Server{s, c}, nil
	}
	s.Shutdown()
	return nil, fmt.Errorf("starting the broker: %w", *cmp.Or(log.fatal.Load(), new(errors.New("it did not become ready"))))
}

// Check refuses addresses that are malformed, or would be open to others.
func (c Config) Check() error {
	_, err := c.options()
	return err
}

func (c Config) options() (o *server.Options, err error) {
	o = &server.Options{
		ServerName: c.Name, JetStream: true, StoreDir: c.Store, NoSigs: true, DontListen: c.Listen == "",
		PingInterval: 20 * time.Second, MaxPingsOut: 3, WriteDeadline: time.Minute, MaxPending: 256 << 20,
		AuthTimeout: handshakeTime.Seconds(), TLSTimeout: handshakeTime.Seconds(), DisableJetStreamBanner: true,
	}
	if c.Listen == "" {
		return o, nil
	}
	if o.Host, o.Port, err = c.listener(c.Listen); err != nil {
		return nil, err
	}
	if c.Secret != "" {
		o.Authorization, o.TLSConfig = c.Secret.token(), c.Secret.serverTLS(false)
	}
	if c.Cluster == "" {
		return o, nil
	}
	// Clients keep to the addresses that they were given, which may be a load balancer's.
	o.Cluster = server.ClusterOpts{Name: "fracsweep", NoAdvertise: true, TLSTimeout: handshakeTime.Seconds(), PingInterval: 2 * time.Second, MaxPingsOut: 3}
	if o.Cluster.Host, o.Cluster.Port, err = c.listener(c.Cluster); err != nil {
		return nil, err
	}
	if c.Secret != "" {
		o.Cluster.TLSConfig = c.Secret.serverTLS(true)
	}
	for _, peer := range c.Peers {
		if _, _, err := SplitAddress(peer); err != nil {
			return nil, err
		}
		o.Routes = append(o.Routes, &url.URL{Scheme: "nats", Host: peer})
	}
	return o, nil
}

func (c Config) listener(address string) (string, int, error) {
	host, port, err := SplitAddress(address)
	if err == nil && c.Secret == "" && !Loopback(address) {
		err = fault.At(fault.Place{}, "listening on %s needs a secret; give --secret-file", address)
	}
	return cmp.Or(host, "0.0.0.0"), cmp.Or(port, server.RANDOM_PORT), err
}

// SplitAddress reads a HOST:PORT that a user typed.
func SplitAddress(address string) (host string, port int, err error) {
	host, digits, err := net.SplitHostPort(address)
	number, also := strconv.ParseUint(digits, 10, 16)
	if err != nil || also != nil {
		return "", 0, fault.At(fault.Place{}, "%q is not an address; write HOST:PORT, such as 0.0.0.0:4222", address)
	}
	return host, int(number), nil
}

// Connect returns a connection from within this process.
func (s *Server) Connect() (*nats.Conn, error) {
	options := append(patient(), nats.InProcessServer(s.nats))
	if s.config.Secret != "" {
		options = append(options, nats.Token(s.config.Secret.token()))
	}
	return nats.Connect("", options...)
}

// Join returns what a client needs to reach a broker that listens.
func (s *Server) Join() Join {
	host, _, _ := net.SplitHostPort(s.config.Listen)
	return Join{Addresses: addresses(host, s.nats.Addr().(*net.TCPAddr).Port, s.config.Advertise), Secret: s.config.Secret}
}

// Ready reports whether the broker can make queues. A member of a cluster needs a majority.
func (s *Server) Ready() bool { return s.nats.JetStreamEnabled() && s.nats.JetStreamIsCurrent() }

// Clients counts the connections.
func (s *Server) Clients() int { return s.nats.NumClients() }

// Close stops the broker.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

// serverLog passes the server's lines on, and keeps the first fatal one for Start.
type serverLog struct {
	log   *slog.Logger
	fatal atomic.Pointer[error]
}

func (l *serverLog) Fatalf(format string, v ...any) {
	l.fatal.CompareAndSwap(nil, new(fmt.Errorf(format, v...)))
}

func (l *serverLog) Errorf(format string, v ...any) {
	l.log.Warn("broker: " + fmt.Sprintf(format, v...))
}
func (l *serverLog) Warnf(format string, v ...any) { l.Noticef(format, v...) }
func (l *serverLog) Noticef(format string, v ...any) {
	l.log.Debug("broker: " + fmt.Sprintf(format, v...))
}
func (*serverLog) Debugf(string, ...any) {}
func (*serverLog) Tracef(string, ...any) {}
