package broker_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/fracsweep/fracsweep/coordinator"
	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/worker"
)

func file(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// outside starts a server from a NATS configuration, and returns its address.
func outside(t *testing.T, configuration string) string {
	o, err := server.ProcessConfigFile(file(t, []byte(configuration)))
	must(t, err)
	o.Host, o.Port, o.NoSigs, o.NoLog, o.StoreDir = "127.0.0.1", server.RANDOM_PORT, true, true, t.TempDir()
	o.AuthTimeout, o.TLSTimeout = clustertest.Patience.Seconds(), clustertest.Patience.Seconds()
	s, err := server.NewServer(o)
	must(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(clustertest.Patience) {
		t.Fatal("the server did not start")
	}
	return s.Addr().String()
}

// works runs a study whose results need several messages of 8 KB.
func works(t *testing.T, to broker.Target) {
	t.Helper()
	must(t, to.Check())
	nc, ended := clustertest.Dial(t, to), make(chan error, 1)
	go func() { ended <- worker.Serve(t.Context(), nc, worker.Options{Slots: 1}) }()
	t.Cleanup(func() { must(t, <-ended) })
	text := strings.NewReplacer("sweep", "simulate", "values: [0.5, 1]", "to: 1, points: 100").Replace(clustertest.Decay(16))
	run := clustertest.Start(t, clustertest.Dial(t, to), studytest.Load(t, text), coordinator.Options{})
	if result, left := run.Result(), clustertest.Streams(t, nc); result.Points != 16 || result.Failed != 0 || left != nil {
		t.Errorf("%+v, leaving %v", result, left)
	}
}

func refuses(t *testing.T, to broker.Target, words string) {
	t.Helper()
	if got := refusal(t, to); !strings.Contains(got, words) || strings.Contains(got, "hush") {
		t.Errorf("want %q and no password in: %s", words, got)
	}
}

func TestAnOutsideServerWithAToken(t *testing.T) {
	address := outside(t, "jetstream {}\nauthorization {token: hush}")
	works(t, broker.Target{URLs: address, Token: "hush"})
	refuses(t, broker.Target{URLs: address, Token: "hush hush"}, "refused the credentials")
	refuses(t, broker.Target{URLs: address}, "refused the credentials")
}

// The subjects are those that docs/clusters.md asks for.
func TestAnOutsideServerThatGrantsLittle(t *testing.T) {
	address := outside(t, `
max_payload: 8KB
jetstream {}
subjects: ["fracsweep.>", "_INBOX.>", "$JS.>", "$O.>"]
accounts {lab {
  jetstream {max_mem: 0, max_file: 10MB, max_streams: 2}
  users: [{user: me, password: hush, permissions: {publish: $subjects, subscribe: $subjects}}]
}}`)
	works(t, broker.Target{URLs: "nats://me:hush@" + address})
	refuses(t, broker.Target{URLs: "nats://me:hush2@" + address}, "refused the credentials")
}

func TestAnOutsideServerWithoutJetStream(t *testing.T) {
	nc := clustertest.Dial(t, broker.Target{URLs: outside(t, "max_payload: 1MB")})
	err := clustertest.Start(t, nc, studytest.Load(t, clustertest.Decay(8)), coordinator.Options{}).Err()
	if err == nil || !strings.Contains(err.Error(), "--jetstream") {
		t.Errorf("got %v", err)
	}
}

func TestAnOutsideServerWithCredentials(t *testing.T) {
	pair := func(create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
		keys, err := create()
		must(t, err)
		public, err := keys.PublicKey()
		must(t, err)
		return keys, public
	}
	sign := func(claims jwt.Claims, keys nkeys.KeyPair) string {
		token, err := claims.Encode(keys)
		must(t, err)
		return token
	}
	credentials := func(account nkeys.KeyPair) string {
		user, id := pair(nkeys.CreateUser)
		seed, _ := user.Seed() // A new pair has one.
		content, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(id), account), seed)
		must(t, err)
		return file(t, content)
	}
	operator, operatorID := pair(nkeys.CreateOperator)
	_, systemID := pair(nkeys.CreateAccount)
	lab, labID := pair(nkeys.CreateAccount)
	claims := jwt.NewAccountClaims(labID)
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	address := outside(t, fmt.Sprintf("jetstream {}\noperator: %q\nsystem_account: %q\nresolver: MEMORY\nresolver_preload {%q: %q, %q: %q}",
		sign(jwt.NewOperatorClaims(operatorID), operator), systemID, systemID, sign(jwt.NewAccountClaims(systemID), operator), labID, sign(claims, operator)))
	works(t, broker.Target{URLs: address, CredsFile: credentials(lab)})
	stranger, _ := pair(nkeys.CreateAccount)
	refuses(t, broker.Target{URLs: address, CredsFile: credentials(stranger)}, "refused the credentials")
	if (broker.Target{URLs: address, CredsFile: filepath.Join(t.TempDir(), "absent")}).Check() == nil {
		t.Error("a missing credentials file was accepted")
	}
}

func TestAnOutsideServerWithTLS(t *testing.T) {
	public, private, _ := ed25519.GenerateKey(nil) // The system's source never fails.
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour),
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	packed, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	cert := file(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}))
	key := file(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: packed}))
	url := "tls://" + outside(t, fmt.Sprintf("jetstream {}\ntls {cert_file: %q, key_file: %q, ca_file: %[1]q, verify: true}", cert, key))
	works(t, broker.Target{URLs: url, CAFile: cert, CertFile: cert, KeyFile: key})
	refuses(t, broker.Target{URLs: url}, "--tls-ca")
	refuses(t, broker.Target{URLs: url, CAFile: cert}, "--tls-cert")
}

// trusting accepts a broker's certificate, as anyone can who has seen it.
func trusting(certificate string) nats.Option {
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(certificate))
	return nats.Secure(&tls.Config{RootCAs: roots, ServerName: "fracsweep"})
}

func publicKey(t *testing.T, certificate string) string {
	block, _ := pem.Decode([]byte(certificate))
	parsed, err := x509.ParseCertificate(block.Bytes)
	must(t, err)
	return fmt.Sprintf("%x", parsed.PublicKey)
}
