package broker_test

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/fault"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refusal returns the error of a patient client that must be turned away.
func refusal(t *testing.T, to broker.Target) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), clustertest.Patience)
	defer cancel()
	nc, err := broker.Dial(ctx, to, true, slog.New(slog.DiscardHandler))
	if err == nil {
		nc.Close()
		t.Fatalf("%+v was let in", to)
	}
	return err.Error()
}

func TestAClientWithoutTheSecretIsRefused(t *testing.T) {
	secret := broker.NewSecret()
	b := clustertest.NewBroker(t, secret)
	clustertest.Dial(t, broker.Target{URLs: b.URL(), Secret: secret})
	for _, to := range []broker.Target{{URLs: b.URL()}, {URLs: b.URL(), Secret: broker.NewSecret()}, {URLs: b.URL(), Token: string(secret)}} {
		if got := refusal(t, to); !strings.Contains(got, "certificate is not trusted") {
			t.Error(got)
		}
	}
	// The certificate is public, so it is the broker that must refuse a client that trusts it.
	join, err := broker.ReadJoin(b.JoinFile)
	must(t, err)
	for _, token := range []string{"", "a guess", string(secret)} {
		nc, err := nats.Connect(b.URL(), trusting(join.Certificate), nats.Token(token), nats.Timeout(clustertest.Patience))
		if nc.Close(); err == nil || !strings.Contains(strings.ToLower(err.Error()), "authorization violation") {
			t.Errorf("with the token %q: %v", token, err)
		}
	}
}

func TestASecretIsNotGivenToAServerWithoutTLS(t *testing.T) {
	if got := refusal(t, broker.Target{URLs: clustertest.NewBroker(t, "").URL(), Secret: broker.NewSecret()}); !strings.Contains(got, "no credentials were sent") {
		t.Error(got)
	}
}

func TestNothingIsOpenBeyondLoopback(t *testing.T) {
	for _, c := range []broker.Config{{Listen: ":0"}, {Listen: "0.0.0.0:0"}, {Listen: "[::]:0"}, {Listen: "127.0.0.1:0", Cluster: ":0"}} {
		if err := c.Check(); !fault.Is(err) {
			t.Errorf("%+v: %v", c, err)
		}
		c.Secret = broker.NewSecret()
		must(t, c.Check())
	}
}

func TestAClientFollowsItsJoinFile(t *testing.T) {
	b := clustertest.NewBroker(t, broker.NewSecret())
	nc := b.Connect()
	b.Restart()
	clustertest.Await(t, "a reconnection", func() bool { return nc.Stats().Reconnects > 0 && nc.IsConnected() })
	info, err := os.Stat(b.JoinFile)
	if must(t, err); info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the join file has the mode %v", info.Mode())
	}
}

func TestBadJoinFilesAreRefusedWithoutBeingQuoted(t *testing.T) {
	for content, words := range map[string]string{
		`{"version": 1, "secret": hush}`:                                 "not a join file",
		`{"version": 1, "addresses": ["127.0.0.1:0"], "secret": "hush"}`: "not a join file",
		`{"version": 1}`:                      "not a join file",
		`{"version": 2, "addresses": "hush"}`: "a later release",
	} {
		path := filepath.Join(t.TempDir(), "join")
		must(t, os.WriteFile(path, []byte(content), 0o600))
		if _, err := broker.ReadJoin(path); !fault.Is(err) || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: %v", content, err)
		}
	}
}

// A join file or a secret of this release must reach a broker of any later one.
// The key was derived with OpenSSL.
func TestASecretKeepsItsCertificate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "join")
	must(t, broker.Join{Addresses: []string{"127.0.0.1:0"}, Secret: broker.Secret(strings.Repeat("0", 32))}.Write(path))
	join, err := broker.ReadJoin(path)
	must(t, err)
	if got := publicKey(t, join.Certificate); got != "d46d49dc07333e9850d915d31691054fed4889eac561924cef37a2117f5fc10e" {
		t.Errorf("the key is %s", got)
	}
}

func TestSecretsAreNotPrinted(t *testing.T) {
	var log clustertest.Log
	secret := broker.Secret("hush")
	slog.New(slog.NewJSONHandler(&log, nil)).Info("", "secret", secret)
	fmt.Fprintf(&log, "%v %s %+v", secret, secret, broker.Config{Secret: secret})
	for _, urls := range []string{"nats://me:hush@a:1, tls://hush@b:2", "me:hush@a", "nats://me:hush/@hush@a:1", "nats://me:hush%zz@a", "nats://me:hush,hush@a:1"} {
		to := broker.Target{URLs: urls, Token: "hush"}
		if err := to.Check(); err != nil {
			fmt.Fprintln(&log, err)
		} else {
			fmt.Fprintln(&log, to)
		}
	}
	if strings.Contains(log.String(), "hush") {
		t.Error(&log)
	}
}

func TestAStoreServesOneBroker(t *testing.T) {
	dir := t.TempDir()
	for range 2 {
		release, err := broker.ClaimStore(dir)
		must(t, err)
		if _, err := broker.ClaimStore(dir); err == nil {
			t.Error("a second broker got the store")
		}
		release()
	}
}
