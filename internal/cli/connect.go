package cli

import (
	"cmp"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// secretFlags gives the secret that a broker of ours shares with its clients.
type secretFlags struct{ value, file string }

func (f *secretFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.file, "secret-file", "", "`FILE` that holds the secret of a fracsweep broker")
	cmd.Flags().StringVar(&f.value, "secret", "", "the `SECRET` itself; prefer FRACSWEEP_SECRET, which other users cannot see")
}

// read returns the empty secret if none was given.
func (f *secretFlags) read() (broker.Secret, error) {
	text := f.value
	if f.file != "" {
		content, err := os.ReadFile(f.file)
		if err != nil {
			return "", badUsage("cannot read the secret: %v", err)
		}
		text = string(content)
	} else if text == "" {
		return "", nil
	}
	secret := broker.Secret(strings.TrimSpace(text))
	if err := secret.Check(); err != nil {
		return "", fault.At(fault.Place{File: f.file}, "%v", err)
	}
	return secret, nil
}

// connectFlags says how to reach a broker.
type connectFlags struct {
	to     broker.Target
	secret secretFlags
}

func (f *connectFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.to.URLs, "nats", "", "`URL` of a NATS server with JetStream, or several of one cluster with commas between")
	flags.StringVar(&f.to.JoinFile, "join", "", "join `FILE` written by \"run --listen\" or \"broker\"")
	f.secret.addTo(cmd)
	flags.StringVar(&f.to.Token, "token", "", "`TOKEN` of an outside server; prefer FRACSWEEP_TOKEN")
	flags.StringVar(&f.to.CredsFile, "creds", "", "NATS credentials `FILE` for an outside server")
	flags.StringVar(&f.to.CAFile, "tls-ca", "", "`FILE` of the authority that signed an outside server's certificate")
	flags.StringVar(&f.to.CertFile, "tls-cert", "", "client certificate `FILE` for an outside server")
	flags.StringVar(&f.to.KeyFile, "tls-key", "", "`FILE` of that certificate's key")
}

func (f *connectFlags) given() bool { return f.to.URLs != "" || f.to.JoinFile != "" }

// target checks the flags. Of --nats and --join, one that was typed beats one that is a setting.
func (f *connectFlags) target(cmd *cobra.Command) (t broker.Target, err error) {
	t = f.to
	switch typedURL, typedJoin := cmd.Flag("nats").Changed, cmd.Flag("join").Changed; {
	case !f.given():
		return t, badUsage("say where the broker is, with --join FILE or --nats URL")
	case t.URLs == "" || t.JoinFile == "":
	case typedURL == typedJoin:
		return t, badUsage("give --join or --nats, not both")
	case typedURL:
		t.JoinFile = ""
	}
	if t.JoinFile == "" {
		if t.Secret, err = f.secret.read(); err != nil {
			return t, err
		}
		if t.Secret != "" && (cmp.Or(t.Token, t.CredsFile, t.CAFile, t.CertFile) != "" || strings.Contains(t.URLs, "@")) {
			return t, badUsage("a secret is for a fracsweep broker, and a token, password, --creds or --tls-* for an outside server; give one kind")
		}
	}
	return t, t.Check()
}
