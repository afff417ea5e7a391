//go:build unix

package faulttest

import (
	"encoding/json"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
)

func TestTwoWorkerProcessesGiveTheSameBytesAndNoSecretLeaks(t *testing.T) {
	t.Parallel()
	study, out, secret := write(t, "study.yaml", clustertest.Decay(256)), t.TempDir(), string(broker.NewSecret())
	common := []string{"--secret", secret, "--log-level", "debug", "--log-format", "json"}
	server, join := startBroker(t, t.TempDir(), common...)
	common = append(common, "--nats", server.says(`"address":"(.*?)"`))
	workers := []*process{start(t, append([]string{"worker"}, common...)...), start(t, append([]string{"worker"}, common...)...)}
	for _, w := range workers {
		w.says("connected")
	}
	run := start(t, append([]string{"run", study, "--out", out, "--workers", "0", "--report=true"}, common...)...).exits(0)
	clustertest.SameTables(t, undisturbed(t, study), out)
	clustertest.SameTables(t, undisturbed(t, study, "--workers", "2"), out)
	if left := clustertest.Streams(t, clustertest.Dial(t, broker.Target{JoinFile: join})); left != nil {
		t.Errorf("the broker still holds %v", left)
	}
	written := run.log.String() + start(t, append([]string{"worker"}, common[2:]...)...).exits(1, "--secret-file").log.String()
	for _, p := range append(workers, server) {
		p.signal(syscall.SIGTERM)
		for line := range strings.Lines(p.exits(0).log.String()) {
			if written += line; !json.Valid([]byte(line)) {
				t.Errorf("this is not JSON: %s", line)
			}
		}
	}
	must(t, filepath.WalkDir(out, func(path string, _ fs.DirEntry, err error) error {
		content, _ := os.ReadFile(path) // A folder has none.
		written += string(content)
		return err
	}))
	if strings.Contains(written, secret) {
		t.Error("the secret is in a log or in the results")
	}
}

func TestStatusShowsRunsAndCancelRemovesThem(t *testing.T) {
	t.Parallel()
	b := clustertest.NewBroker(t, "")
	nc := b.Connect()
	launch := func(name string) (*process, string) {
		run := start(t, "run", write(t, "study.yaml", clustertest.Decay(80)+"name: "+name), "--workers", "0", "--join", b.JoinFile, "--lease", "1h")
		return run, holdJob(t, nc).ID
	}
	// A process that is starved for a second may be missing from one census.
	shows := func(words string) {
		clustertest.Await(t, words, func() bool {
			return strings.Contains(strings.Join(strings.Fields(start(t, "status", "--join", b.JoinFile).exits(0).log.String()), " "), words)
		})
	}
	killed, id := launch("mumps")
	killed.kill()
	run, _ := launch("rubella")
	start(t, "worker", "--join", b.JoinFile, "--workers", "3", "--memory", "1GB")
	a := awaitRun(t, nc, 9)
	shows(id + " - abandoned - - " + a.ID + " rubella running 1 of 1 9 of 10 worker")
	shows("0 of 3 1000 MB 9")
	start(t, "cancel", "--join", b.JoinFile).exits(2, "say which run")
	start(t, "cancel", id, "--join", b.JoinFile).exits(0)
	start(t, "cancel", a.ID, "--join", b.JoinFile).exits(0)
	run.exits(1, "cancelled")
	if left := clustertest.Streams(t, nc); left != nil {
		t.Errorf("the broker still holds %v", left)
	}
}

func TestMetricsAndProbes(t *testing.T) {
	t.Parallel()
	store := t.TempDir()
	join, flags := filepath.Join(store, "join"), []string{"--metrics", "127.0.0.1:0", "--metrics-token", "hush"}
	answers := func(p *process, path, token string, status int, words string) {
		t.Helper()
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+p.says(`serving metrics address=(\S+)\n`)+path, nil)
		must(t, err)
		request.Header.Set("Authorization", "Bearer "+token)
		clustertest.Await(t, path+" "+words, func() bool {
			response, err := http.DefaultClient.Do(request)
			must(t, err)
			body, err := io.ReadAll(response.Body)
			return response.Body.Close() == nil && err == nil && response.StatusCode == status && strings.Contains(string(body), words)
		})
	}
	worker := start(t, append([]string{"worker", "--join", join, "--workers", "3"}, flags...)...)
	answers(worker, "/healthz", "", http.StatusOK, "ok")
	answers(worker, "/readyz", "", http.StatusServiceUnavailable, "")
	answers(worker, "/metrics", "a guess", http.StatusUnauthorized, "")
	server, _ := startBroker(t, store, flags...)
	answers(server, "/readyz", "", http.StatusOK, "")
	answers(worker, "/readyz", "", http.StatusOK, "")
	answers(worker, "/metrics", "hush", http.StatusOK, "fracsweep_worker_slots 3\n")
	answers(server, "/metrics", "hush", http.StatusOK, "fracsweep_broker_clients 1\n")
	worker.kill()
	run := start(t, append([]string{"run", write(t, "study.yaml", clustertest.Decay(80)), "--join", join, "--workers", "0"}, flags...)...)
	answers(run, "/metrics", "hush", http.StatusOK, "fracsweep_run_jobs_remaining 10\n")
	start(t, "worker", "--join", join, "--metrics", ":0").exits(2, "FRACSWEEP_METRICS_TOKEN")
}

// freeAddresses returns ports that were free a moment ago: members must know each other's before they start.
func freeAddresses(t *testing.T, count int) (addresses []string) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer func() { must(t, listener.Close()) }()
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses
}

func TestAClusterOfThreeLosesTheMemberThatHoldsTheQueue(t *testing.T) {
	t.Parallel()
	study, out, secret := write(t, "study.yaml", clustertest.Decay(80)), t.TempDir(), broker.NewSecret()
	secretFile, peers := write(t, "secret", string(secret)+"\n"), freeAddresses(t, 3)
	members, urls := map[string]*process{}, []string{}
	for i, name := range []string{"a", "b", "c"} {
		members[name], _ = startBroker(t, t.TempDir(), "--secret-file", secretFile, "--name", name, "--cluster", peers[i], "--peers", strings.Join(peers, ","))
		urls = append(urls, members[name].says(`address=(\S+) `))
	}
	to := broker.Target{URLs: strings.Join(urls, ","), Secret: secret}
	nc := clustertest.Dial(t, to)
	clustertest.Streams(t, nc) // It waits for a leader.
	run := start(t, "run", study, "--out", out, "--workers", "0", "--nats", to.URLs, "--secret-file", secretFile, "--lease", "1h")
	a := holdJob(t, nc)
	start(t, "worker", "--nats", to.URLs, "--secret-file", secretFile)
	awaitRun(t, nc, 9)

	js, _ := jetstream.New(nc) // Only options can fail.
	stream, err := js.Stream(t.Context(), a.Queue().Name())
	must(t, err)
	members[stream.CachedInfo().Cluster.Leader].kill()
	run.exits(0, "the broker lost the queue")
	clustertest.SameTables(t, undisturbed(t, study), out)
	if left := clustertest.Streams(t, nc); left != nil {
		t.Errorf("the cluster still holds %v", left)
	}
}
