//go:build unix

package faulttest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/broker"
	"github.com/fracsweep/fracsweep/internal/clustertest"
	"github.com/fracsweep/fracsweep/internal/wire"
)

var (
	faultCount = flag.Int("faults", len(faults), "the number of faults in the seeded test")
	seed       = flag.Uint64("seed", 1, "the seed that orders them")
)

const lease = time.Second

// The step keeps each study near a second of work, whatever the adaptive solver can do.
const epidemic = `
version: 1
model: seir
initial: {S: 0.99, E: 0, I: 0.01, R: 0}
solver: {method: pece, step: 0.002}
parameters:
  mu: 0.01
  delta: 2
  sigma: 1
  alpha: {from: 0.6, to: 0.9, points: %d}
`

// studies has small results, results in parts, and several stages.
func studies(t *testing.T) []string {
	grid := "  beta: {from: 2, to: 6, points: %d}\ntime: {to: 4, points: %d}\n"
	data := write(t, "cases.csv", "t,I\n0,0.01\n0.5,0.014\n1,0.024\n2,0.06\n3,0.11\n4,0.15\n")
	return []string{
		write(t, "sweep.yaml", fmt.Sprintf(epidemic+grid+"task: sweep", 32, 32, 21)),
		write(t, "simulate.yaml", fmt.Sprintf(epidemic+grid+"task: simulate", 16, 16, 2001)),
		write(t, "fit.yaml", fmt.Sprintf(epidemic+"  beta: {fit: [1, 9]}\ntask: fit\nfit: {starts: 8}\ndata: {file: %q, time: t}", 8, data)),
	}
}

// pool is a broker and its workers, with one run at a time.
type pool struct {
	t           *testing.T
	random      *rand.Rand
	store, join string
	server, run *process
	workers     [3]*process
	study, out  string
	// redelivered is when a job that had been delivered before was last heard of.
	redelivered atomic.Pointer[time.Time]
}

// A fault does harm and starts again what it ended. It reports whether it struck a run at work.
type fault struct {
	name   string
	strike func(*pool) bool
}

var faults = []fault{
	{"kill a worker", func(p *pool) bool { return p.replaceWorker(syscall.SIGKILL) }},
	{"stop a worker", func(p *pool) bool { return p.replaceWorker(syscall.SIGTERM) }},
	{"pause a worker", (*pool).pauseWorker},
	{"kill the coordinator", func(p *pool) bool { return p.replaceRun(syscall.SIGKILL, false) }},
	{"stop the coordinator", func(p *pool) bool { return p.replaceRun(syscall.SIGTERM, false) }},
	{"tear the journal", func(p *pool) bool { return p.replaceRun(syscall.SIGKILL, true) }},
	{"kill the broker", func(p *pool) bool { return p.replaceBroker(false) }},
	{"wipe the broker", func(p *pool) bool { return p.replaceBroker(true) }},
}

func (p *pool) startWorker(i int) {
	p.workers[i] = start(p.t, "worker", "--join", p.join, "--workers", "2")
}

func (p *pool) startRun() {
	p.run = start(p.t, "run", p.study, "--out", p.out, "--join", p.join, "--workers", "0", "--lease", lease.String())
}

func (p *pool) journal() string { return filepath.Join(p.out, ".checkpoint", "journal") }

func (p *pool) stored() int64 {
	if info, err := os.Stat(p.journal()); err == nil {
		return info.Size()
	}
	return 0
}

func (p *pool) replaceWorker(s syscall.Signal) bool {
	i := p.random.IntN(len(p.workers))
	p.workers[i].says("connected")
	if p.workers[i].signal(s); s == syscall.SIGTERM {
		p.workers[i].exits(0)
	}
	struck := p.stored() > 0
	p.startWorker(i)
	return struck
}

// pauseWorker misses if the worker holds no job, since the run then ends without a redelivery.
func (p *pool) pauseWorker() bool {
	w := p.workers[p.random.IntN(len(p.workers))]
	w.says("working on a run")
	w.signal(syscall.SIGSTOP)
	defer w.signal(syscall.SIGCONT)
	due := time.Now().Add(lease - wire.Beat(lease))
	moved := func() bool { return p.redelivered.Load().After(due) }
	clustertest.Await(p.t, "a redelivery", func() bool { return moved() || p.run.over() })
	return moved()
}

func (p *pool) replaceRun(s syscall.Signal, tear bool) bool {
	p.run.signal(s)
	clustertest.Receive(p.t, p.run.ended)
	size := p.stored()
	if tear && size > 0 {
		must(p.t, os.Truncate(p.journal(), max(0, size-1-p.random.Int64N(2000))))
	}
	p.startRun()
	return size > 0
}

func (p *pool) replaceBroker(wipe bool) bool {
	p.server.kill()
	struck := p.stored() > 0
	if wipe {
		must(p.t, os.RemoveAll(p.store))
	}
	p.server, p.join = startBroker(p.t, p.store, "--secret", strings.Repeat("7", 32))
	return struck
}

// deliveries returns how often the job that a ticket's message is about has been delivered.
func deliveries(m *nats.Msg) uint64 {
	delivery, err := (&nats.Msg{Sub: m.Sub, Reply: m.Subject}).Metadata()
	if err != nil {
		return 0
	}
	return delivery.NumDelivered
}

func newPool(t *testing.T) *pool {
	p := &pool{t: t, random: rand.New(rand.NewPCG(*seed, 1)), store: t.TempDir()}
	p.server, p.join = startBroker(t, p.store, "--secret", strings.Repeat("7", 32))
	for i := range p.workers {
		p.startWorker(i)
	}
	p.redelivered.Store(&time.Time{})
	_, err := clustertest.Dial(t, broker.Target{JoinFile: p.join}).Subscribe("$JS.ACK.>", func(m *nats.Msg) {
		if deliveries(m) > 1 {
			p.redelivered.Store(new(time.Now()))
		}
	})
	must(t, err)
	return p
}

// progresses waits for one more result, and reports false if the run ends first.
func (p *pool) progresses() bool {
	const emptyJournal = 64
	before := max(p.stored(), emptyJournal)
	clustertest.Await(p.t, "a result", func() bool { return p.run.over() || p.stored() > before })
	return !p.run.over()
}

func TestSeededFaultsChangeNoByte(t *testing.T) {
	p, order := newPool(t), rand.New(rand.NewPCG(*seed, 0))
	var due []fault
	for len(due) < *faultCount {
		for _, i := range order.Perm(len(faults)) {
			due = append(due, faults[i])
		}
	}
	due = due[:*faultCount]
	all, want := studies(t), map[string]string{}
	for round := 0; len(due) > 0; round++ {
		if round > 10**faultCount {
			t.Fatalf("%q keeps missing", due[0].name)
		}
		p.study, p.out = all[round%len(all)], t.TempDir()
		if want[p.study] == "" {
			want[p.study] = undisturbed(t, p.study)
		}
		var struck []string
		for p.startRun(); len(due) > 0 && p.progresses(); {
			if due[0].strike(p) {
				struck, due = append(struck, due[0].name), due[1:]
			}
		}
		t.Logf("%s: %s", filepath.Base(p.study), strings.Join(struck, ", "))
		p.run.exits(0)
		clustertest.SameTables(t, want[p.study], p.out)
		must(t, os.RemoveAll(p.out))
	}
}
