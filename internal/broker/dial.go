package broker

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/wire"
)

const (
	dialTime  = 3 * time.Second
	redialGap = 250 * time.Millisecond
)

// Target says how to reach a broker: by JoinFile, or by URLs and whatever they need.
type Target struct {
	// JoinFile is read afresh at every attempt, since a resumed run may be on another machine.
	JoinFile string
	// URLs is one URL, or several of one cluster with commas between.
	URLs string
	// Secret is for a broker of ours, and the rest for other servers.
	Secret                    Secret
	Token                     string
	CredsFile                 string
	CAFile, CertFile, KeyFile string
}

// String names the target without any password or token.
func (t Target) String() string {
	if t.JoinFile != "" {
		return t.JoinFile
	}
	var clean []string
	for each := range strings.SplitSeq(t.URLs, ",") {
		if at := strings.LastIndex(each, "@"); at >= 0 {
			scheme, _, found := strings.Cut(each[:at], "://")
			if each = each[at+1:]; found {
				each = scheme + "://" + each
			}
		}
		clean = append(clean, strings.TrimSpace(each))
	}
	return strings.Join(clean, ",")
}

// Check refuses URLs that are malformed and files that cannot be used.
func (t Target) Check() error {
	if t.JoinFile != "" {
		if _, err := ReadJoin(t.JoinFile); fault.Is(err) {
			return err
		}
		return nil
	}
	for each := range strings.SplitSeq(t.URLs, ",") {
		if each = strings.TrimSpace(each); !strings.Contains(each, "://") {
			each = "nats://" + each
		}
		// The parser's own message would quote a password.
		u, err := url.Parse(each)
		if err != nil || u.Hostname() == "" || len(u.Path) > 1 && !strings.HasPrefix(u.Scheme, "ws") || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return fault.At(fault.Place{}, "--nats takes URLs such as nats://host:4222, with any odd character of a password percent-encoded")
		}
	}
	var o nats.Options
	for _, option := range t.credentials() {
		if err := option(&o); err != nil {
			return fault.At(fault.Place{}, "cannot use the credentials: %v", strings.TrimPrefix(err.Error(), "nats: "))
		}
	}
	return nil
}

// patient returns the options of a connection that never gives up, and holds nothing back for later.
func patient() []nats.Option {
	return []nats.Option{
		nats.Name("fracsweep"), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(), nats.ReconnectBufSize(-1),
		nats.ReconnectWait(redialGap), nats.ReconnectJitter(redialGap, redialGap), nats.Timeout(handshakeTime / 3),
		nats.PingInterval(3 * time.Second), nats.MaxPingsOutstanding(4), nats.NoCallbacksAfterClientClose(),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
}

func (t Target) credentials() (options []nats.Option) {
	if t.Secret != "" {
		options = pinned(func() Secret { return t.Secret })
	}
	if t.Token != "" {
		options = append(options, nats.Token(t.Token))
	}
	if t.CredsFile != "" {
		options = append(options, nats.UserCredentials(t.CredsFile))
	}
	if t.CAFile != "" {
		options = append(options, nats.RootCAs(t.CAFile))
	}
	if t.CertFile != "" || t.KeyFile != "" {
		options = append(options, nats.ClientCert(t.CertFile, t.KeyFile))
	}
	return options
}

// pinned gives the token only over TLS, to a broker that has shown the secret's certificate.
func pinned(secret func() Secret) []nats.Option {
	return []nats.Option{
		nats.Secure(&tls.Config{MinVersion: tls.VersionTLS13, ServerName: serverName}),
		nats.ClientTLSConfig(nil, func() (*x509.CertPool, error) { return secret().roots(), nil }),
		nats.TokenHandler(func() string { return secret().token() }),
	}
}

// Dial connects, and from then on reconnects without limit. It tries until ctx
// ends if wait is set, but never when the broker and the client refuse each other.
func Dial(ctx context.Context, t Target, wait bool, log *slog.Logger) (*nats.Conn, error) {
	for said := false; ; said = true {
		nc, err := t.connect(ctx, log)
		if err == nil || fault.Is(err) {
			return nc, err
		}
		if hint := refusalHint(err); hint != "" {
			return nil, fmt.Errorf("cannot connect to %s: %s (%w)", t, hint, err)
		}
		if wait && !said && ctx.Err() == nil {
			log.Warn("waiting for the broker", "broker", t.String(), "cause", err)
		}
		if !wait || !wire.Pause(ctx, redialGap) {
			return nil, fmt.Errorf("cannot connect to %s: %w", t, err)
		}
	}
}

func refusalHint(err error) string {
	var unverified *tls.CertificateVerificationError
	text := strings.ToLower(err.Error())
	switch {
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), strings.Contains(text, "authorization violation"):
		return "the broker refused the credentials; check --join, --secret-file, --token, --creds or the URL's password"
	case errors.As(err, &unverified):
		return "the broker's certificate is not trusted; give its --join file or --secret-file, or --tls-ca for an outside server"
	case errors.Is(err, nats.ErrSecureConnWanted):
		return "the server does not speak TLS, so no credentials were sent"
	case strings.Contains(text, "remote error: tls"):
		return "the server refused the TLS handshake; check --tls-cert and --tls-key"
	}
	return ""
}

func (t Target) connect(ctx context.Context, log *slog.Logger) (*nats.Conn, error) {
	var complaint atomic.Value
	complain := func(err error) {
		if complaint.Swap(err.Error()) != err.Error() {
			log.Warn("trouble with the broker", "cause", err)
		}
	}
	options := append(patient(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { log.Warn("lost the broker; reconnecting", "broker", t.String()) }),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("reconnected to the broker") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { complain(err) }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if refusalHint(err) != "" {
				complain(err)
			}
		}))
	if t.JoinFile == "" {
		return connectWithin(ctx, t.URLs, append(append(options, nats.Dialer(&net.Dialer{Timeout: dialTime})), t.credentials()...))
	}
	j, err := ReadJoin(t.JoinFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("there is no such join file")
	} else if err != nil {
		return nil, err
	}
	d := &joinDialer{path: t.JoinFile}
	d.join.Store(&j)
	if options = append(options, nats.SetCustomDialer(d), nats.SkipHostLookup()); j.Secret != "" {
		options = append(options, pinned(func() Secret { return d.join.Load().Secret })...)
	}
	return connectWithin(ctx, serverName, options)
}

// connectWithin lets a signal end a handshake, which the library would sit out.
func connectWithin(ctx context.Context, urls string, options []nats.Option) (*nats.Conn, error) {
	var nc *nats.Conn
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		nc, err = nats.Connect(urls, options...)
	}()
	select {
	case <-done:
		return nc, err
	case <-ctx.Done():
		go func() {
			<-done
			nc.Close()
		}()
		return nil, context.Cause(ctx)
	}
}

// joinDialer dials the addresses that a join file holds at the time.
type joinDialer struct {
	path string
	join atomic.Pointer[Join]
	// turn moves on with each dial, in case an address leads to some other server.
	turn int
}

func (d *joinDialer) Dial(network, _ string) (conn net.Conn, err error) {
	// A file that has lost its secret must not turn a closed connection into an open one.
	if j, err := ReadJoin(d.path); err == nil && (j.Secret == "") == (d.join.Load().Secret == "") {
		d.join.Store(&j)
	}
	addresses := d.join.Load().Addresses
	for range addresses {
		conn, err = net.DialTimeout(network, addresses[d.turn%len(addresses)], dialTime)
		if d.turn++; err == nil {
			break
		}
	}
	return conn, err
}
