package broker

import (
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"log/slog"
	"math/big"
	"time"
)

// Secret is the one string that a broker, its peers and its clients share. The
// password and the broker's TLS key are both derived from it, so whoever has it
// can tell the true broker from any other, and no certificate needs handing out.
type Secret string

// leastSecret is in characters. Anyone who can connect sees the certificate and
// can test guesses against it, so a secret must be random and not a password.
const leastSecret = 32

// serverName is the name in every broker's certificate, whatever its address.
const serverName = "fracsweep"

// NewSecret returns 256 random bits.
func NewSecret() Secret {
	var bits [32]byte
	_, _ = rand.Read(bits[:]) // It never fails.
	return Secret(hex.EncodeToString(bits[:]))
}

// String and LogValue keep a secret out of messages and logs.
func (Secret) String() string { return "[secret]" }

// LogValue implements [slog.LogValuer].
func (s Secret) LogValue() slog.Value { return slog.StringValue(s.String()) }

// Check refuses a secret that could be guessed.
func (s Secret) Check() error {
	if len(s) < leastSecret {
		return fmt.Errorf("the secret has %d characters and needs %d; make one with \"openssl rand -hex 32\"", len(s), leastSecret)
	}
	return nil
}

func (s Secret) derive(purpose string) []byte {
	key, _ := hkdf.Key(sha256.New, []byte(s), nil, "fracsweep 1 "+purpose, ed25519.SeedSize) // It fails only for far longer keys.
	return key
}

func (s Secret) token() string { return hex.EncodeToString(s.derive("token")) }

// certificate is the same for the same secret, and never expires: the secret is what to replace.
func (s Secret) certificate() tls.Certificate {
	key := ed25519.NewKeyFromSeed(s.derive("key"))
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: serverName}, DNSNames: []string{serverName},
		NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	// Neither call can fail on this fixed template.
	der, _ := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	leaf, _ := x509.ParseCertificate(der)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}
}

func (s Secret) certificatePEM() string {
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.certificate().Leaf.Raw}))
}

// roots trusts the secret's certificate and no other.
func (s Secret) roots() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(s.certificate().Leaf)
	return pool
}

// serverTLS asks peers for the certificate too, and clients for the token instead.
func (s Secret) serverTLS(peers bool) *tls.Config {
	c := &tls.Config{MinVersion: tls.VersionTLS13, Certificates: []tls.Certificate{s.certificate()}}
	if peers {
		c.ServerName, c.RootCAs, c.ClientCAs, c.ClientAuth = serverName, s.roots(), s.roots(), tls.RequireAndVerifyClientCert
	}
	return c
}
