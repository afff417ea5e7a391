package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

type bench struct{ dir, program, ceiling string }

// A cost is that of a whole process: seconds of CPU and of the clock, and peak megabytes.
type cost struct{ cpu, clock, memory float64 }

// results holds each workload's cost in each round.
type results map[string][]cost

const ceilingName = "ceiling"

// measure takes the workloads in turns, so that a slow spell of the machine
// falls on both sides of a ratio.
func (b *bench) measure(list []workload, rounds int) (results, error) {
	all, out := results{}, filepath.Join(b.dir, "out")
	take := func(name string, c *exec.Cmd) error {
		start := time.Now()
		if text, err := c.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", name, err, text)
		}
		s := c.ProcessState
		all[name] = append(all[name], cost{(s.UserTime() + s.SystemTime()).Seconds(), time.Since(start).Seconds(), peakMegabytes(s)})
		return os.RemoveAll(out)
	}
	for range rounds {
		if words := strings.Fields(b.ceiling); len(words) > 0 {
			if err := take(ceilingName, exec.Command(words[0], words[1:]...)); err != nil {
				return nil, err
			}
		}
		for _, w := range list {
			if err := take(w.name, b.command(w, out)); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// command is strict, so that a point that fails early cannot flatter the time.
func (b *bench) command(w workload, out string) *exec.Cmd {
	study := w.study
	if filepath.Ext(study) != "" {
		study = filepath.Join(b.dir, study)
	}
	c := exec.Command(b.program, append([]string{"run", study, "--out", out, "--report=false", "--strict"}, strings.Fields(w.flags)...)...)
	c.Env = append(os.Environ(), "FRACSWEEP_KERNEL="+w.kernel)
	return c
}

// median returns the median over the rounds of a workload's cost, divided by
// that of another in the same round if one is named.
func (r results) median(name, over string) cost {
	var cpu, clock, memory []float64
	for round, c := range r[name] {
		unit := cost{1, 1, 1}
		if over != "" {
			unit = r[over][round]
		}
		cpu, clock, memory = append(cpu, c.cpu/unit.cpu), append(clock, c.clock/unit.clock), append(memory, c.memory/unit.memory)
	}
	middle := func(x []float64) float64 {
		slices.Sort(x)
		return (x[len(x)/2] + x[(len(x)-1)/2]) / 2
	}
	return cost{middle(cpu), middle(clock), middle(memory)}
}

func (r results) print(to io.Writer, list []workload) {
	if r[ceilingName] != nil {
		fmt.Fprintf(to, "One ceiling is %.2f s of CPU.\n\n", r.median(ceilingName, "").cpu)
	}
	fmt.Fprint(to, "| Workload | CPU, s | Ceilings | Clock, s | Memory, MB | Against its base: CPU, clock, memory |\n|---|--:|--:|--:|--:|---|\n")
	for _, w := range list {
		c, ceilings, against := r.median(w.name, ""), "", ""
		if r[ceilingName] != nil {
			ceilings = fmt.Sprintf("%.2f", r.median(w.name, ceilingName).cpu)
		}
		if w.against != "" {
			ratio := r.median(w.name, w.against)
			against = fmt.Sprintf("%.2f, %.2f, %.2f", ratio.cpu, ratio.clock, ratio.memory)
		}
		fmt.Fprintf(to, "| %s | %.2f | %s | %.2f | %.0f | %s |\n", w.name, c.cpu, ceilings, c.clock, c.memory, against)
	}
	fmt.Fprintln(to)
}
