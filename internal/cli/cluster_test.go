package cli

import (
	"testing"

	"github.com/fracsweep/fracsweep/internal/broker"
)

func TestTheWorkerCommandNamesFilesAndNoSecret(t *testing.T) {
	const more = " (and this run's secret, token or password)"
	for want, target := range map[string]broker.Target{
		"--join pool/join":                          {JoinFile: "pool/join"},
		"--nats tls://a:1 --creds c --tls-ca ca":    {URLs: "tls://a:1", CredsFile: "c", CAFile: "ca"},
		"--nats tls://a:1 --tls-cert c --tls-key k": {URLs: "tls://a:1", CertFile: "c", KeyFile: "k"},
		"--nats nats://a:1" + more:                  {URLs: "nats://ann:hush@a:1"},
		"--nats b:1" + more:                         {URLs: "b:1", Token: "hush"},
	} {
		if got := (&cluster{outside: &target}).workerCommand(); got != "fracsweep worker "+want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
