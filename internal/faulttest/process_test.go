//go:build unix

package faulttest

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/cli"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/wire"
	"github.com/fracsweep/fracsweep/schemas"
)

// With asProgram in its environment, the test binary is fracsweep. With
// diskRoom, none of its files may grow past so many blocks of 512 bytes.
const asProgram, diskRoom = "FAULTTEST_PROGRAM", "FAULTTEST_ROOM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) == "" {
		os.Exit(m.Run())
	}
	if blocks, err := strconv.Atoi(os.Getenv(diskRoom)); err == nil {
		var limit syscall.Rlimit
		for range blocks { // The field's type differs among systems.
			limit.Cur += 512
		}
		if limit.Max = limit.Cur; syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit) != nil {
			panic("cannot limit the size of files")
		}
	}
	// No process outlives a test binary that was itself killed.
	go func(parent int) {
		for ; os.Getppid() == parent; time.Sleep(time.Second) {
		}
		os.Exit(1)
	}(os.Getppid())
	os.Exit(cli.Main())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// process is one fracsweep, which ends with its test at the latest.
type process struct {
	t     *testing.T
	cmd   *exec.Cmd
	log   *clustertest.Log
	ended chan struct{}
}

// start takes a command line as a shell does: first any NAME=VALUE, and then the arguments.
func start(t *testing.T, words ...string) *process {
	t.Helper()
	scratch := t.TempDir()
	env := []string{asProgram + "=1", "HOME=" + scratch, "TMPDIR=" + scratch, "GOCOVERDIR=" + scratch, "FRACSWEEP_REPORT=false"}
	for ; strings.Contains(words[0], "="); words = words[1:] {
		env = append(env, words[0])
	}
	self, err := os.Executable()
	must(t, err)
	p := &process{t: t, cmd: exec.Command(self, words...), log: clustertest.NewLog(t, strings.Join(words, " ")), ended: make(chan struct{})}
	p.cmd.Env, p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = env, scratch, p.log, p.log
	must(t, p.cmd.Start())
	go func() {
		defer close(p.ended)
		_ = p.cmd.Wait() // The state tells the same.
	}()
	t.Cleanup(p.kill)
	return p
}

func (p *process) signal(s syscall.Signal) {
	if err := p.cmd.Process.Signal(s); !errors.Is(err, os.ErrProcessDone) {
		must(p.t, err)
	}
}

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.ended
}

func (p *process) over() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// exits waits for the process to end with the given status, having said all the given words.
func (p *process) exits(status int, words ...string) *process {
	p.t.Helper()
	clustertest.Receive(p.t, p.ended)
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("%v: status %d, want %d", p.cmd.Args[1:], got, status)
	}
	for _, each := range words {
		if !strings.Contains(p.log.String(), each) {
			p.t.Errorf("%v did not say %q", p.cmd.Args[1:], each)
		}
	}
	return p
}

// says waits for the process to log a pattern, and returns its first group.
func (p *process) says(pattern string) (group string) {
	p.t.Helper()
	form := regexp.MustCompile(pattern)
	clustertest.Await(p.t, pattern, func() bool { return p.over() || form.MatchString(p.log.String()) })
	found := form.FindStringSubmatch(p.log.String())
	if found == nil {
		p.t.Fatalf("%v ended without saying %s", p.cmd.Args[1:], pattern)
	}
	return found[len(found)-1]
}

func write(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// undisturbed returns the results of a run with one worker of its own.
func undisturbed(t *testing.T, study string, flags ...string) string {
	t.Helper()
	out := t.TempDir()
	start(t, append([]string{"run", study, "--out", out, "--workers", "1"}, flags...)...).exits(0)
	return out
}

// startBroker returns a broker on a free port, once it has written its join file.
func startBroker(t *testing.T, store string, flags ...string) (_ *process, join string) {
	t.Helper()
	p := start(t, append([]string{"broker", "--listen", "127.0.0.1:0", "--store", store}, flags...)...)
	p.says("the broker is listening")
	return p, filepath.Join(store, "join")
}

// awaitRun returns the announcement of the one run on a broker, once it has a queue and so many results.
func awaitRun(t *testing.T, nc *nats.Conn, done int64) (a wire.Run) {
	t.Helper()
	clustertest.Await(t, "a run's progress", func() bool {
		if runs, _ := wire.Ask[wire.Run](t.Context(), nc, schemas.AskRunsSubject, 50*time.Millisecond); len(runs) == 1 {
			a = runs[0]
		}
		return a.Epoch != "" && a.Done >= done
	})
	return a
}

// holdJob takes a job and never answers, so that a run with a long lease cannot finish.
func holdJob(t *testing.T, nc *nats.Conn) wire.Run {
	t.Helper()
	a := awaitRun(t, nc, 0)
	inbox, jobs := nc.NewInbox(), make(chan *nats.Msg, 1)
	_, err := nc.ChanSubscribe(inbox, jobs)
	must(t, errors.Join(err, queue.Pull(nc, a.Queue(), inbox, clustertest.Patience)))
	_, err = schemas.DecodeJob(clustertest.Receive(t, jobs).Data)
	must(t, err)
	return a
}
