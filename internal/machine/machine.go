// Package machine finds the cores and the memory that this process may use.
package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Cores returns the threads worth running, given the affinity mask, GOMAXPROCS,
// the cgroup's CPU quota and the Slurm allocation.
func Cores() int { return here().cores(runtime.GOMAXPROCS(0)) }

// Memory returns the least of the cgroup's limit, the Slurm allocation and the machine's memory.
func Memory() int64 { return here().memory(physicalMemory()) }

// system is a machine's files and a process's environment.
type system struct {
	root fs.FS
	env  func(string) string
}

func here() system { return system{os.DirFS("/"), os.Getenv} }

// number reads a positive number. Anything else, such as "max" or -1, is no limit.
func number(text string) float64 {
	if x, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil && x > 0 {
		return x
	}
	return math.Inf(1)
}

func (s system) read(dir, name string) string {
	content, _ := fs.ReadFile(s.root, path.Join(dir, name)) // A missing file sets no limit.
	return string(content)
}

// cgroups lists the folders whose limits bind the process: its own and all above, in both versions of cgroups.
func (s system) cgroups(controller string) []string {
	var dirs []string
	for line := range strings.Lines(s.read("proc/self", "cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !slices.Contains(strings.Split(fields[1], ","), controller) {
			continue
		}
		for own := path.Join("/", fields[2]); ; own = path.Dir(own) {
			if dirs = append(dirs, path.Join("sys/fs/cgroup", fields[1], own)); own == "/" {
				break
			}
		}
	}
	return dirs
}

func (s system) slurmCores() float64 {
	return min(number(s.env("SLURM_CPUS_PER_TASK")), number(s.env("SLURM_CPUS_ON_NODE")))
}

func (s system) cores(visible int) int {
	cores := min(float64(visible), s.slurmCores())
	for _, dir := range s.cgroups("cpu") {
		quota, period, _ := strings.Cut(s.read(dir, "cpu.max"), " ")
		if quota == "" {
			quota, period = s.read(dir, "cpu.cfs_quota_us"), s.read(dir, "cpu.cfs_period_us")
		}
		if share := number(quota) / number(period); share > 0 {
			cores = min(cores, math.Ceil(share))
		}
	}
	return max(1, int(cores))
}

func (s system) memory(physical int64) int64 {
	const mebibyte = 1 << 20
	bytes := min(float64(physical), mebibyte*number(s.env("SLURM_MEM_PER_NODE")), mebibyte*number(s.env("SLURM_MEM_PER_CPU"))*s.slurmCores())
	for _, dir := range s.cgroups("memory") {
		bytes = min(bytes, number(s.read(dir, "memory.max")), number(s.read(dir, "memory.limit_in_bytes")))
	}
	return int64(bytes)
}

// unknownMemory stands in where the system does not tell.
const unknownMemory = 8 << 30
