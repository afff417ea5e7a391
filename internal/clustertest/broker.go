package clustertest

import (
	"context"
	"log/slog"
	"path/filepath"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracsweep/fracsweep/internal/broker"
)

// Broker is a NATS server on a free port of loopback, which ends with its test.
type Broker struct {
	t      testing.TB
	server *broker.Server
	secret broker.Secret
	// JoinFile follows the broker from port to port.
	JoinFile string
}

// NewBroker starts a broker, which is open if secret is empty.
func NewBroker(t testing.TB, secret broker.Secret) *Broker {
	b := &Broker{t: t, secret: secret, JoinFile: filepath.Join(t.TempDir(), "join")}
	b.Restart()
	return b
}

// Restart replaces the broker with an empty one.
func (b *Broker) Restart() {
	b.t.Helper()
	server, err := broker.Start(broker.Config{Store: b.t.TempDir(), Listen: "127.0.0.1:0", Secret: b.secret})
	if err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(server.Close)
	if err := server.Join().Write(b.JoinFile); err != nil {
		b.t.Fatal(err)
	}
	if b.server != nil {
		b.server.Close()
	}
	b.server = server
}

// URL is the broker's present address.
func (b *Broker) URL() string { return "nats://" + b.server.Join().Addresses[0] }

// Connect returns a connection that outlasts restarts.
func (b *Broker) Connect() *nats.Conn {
	b.t.Helper()
	return Dial(b.t, broker.Target{JoinFile: b.JoinFile})
}

// Dial returns a connection that ends with its test.
func Dial(t testing.TB, to broker.Target) *nats.Conn {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	defer cancel()
	nc, err := broker.Dial(ctx, to, true, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(nc.Close)
	return nc
}

// Streams lists all that a broker stores.
func Streams(t testing.TB, nc *nats.Conn) (names []string) {
	t.Helper()
	Await(t, "a list of streams", func() bool {
		js, _ := jetstream.New(nc) // Only options can fail.
		list := js.StreamNames(t.Context())
		names = nil
		for name := range list.Name() {
			names = append(names, name)
		}
		return list.Err() == nil
	})
	return names
}
