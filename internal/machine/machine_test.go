package machine

import (
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	type texts = map[string]string
	const own, top, gibibyte = "proc/self/cgroup", "sys/fs/cgroup/", 1 << 30
	for name, c := range map[string]struct {
		files, env texts
		cores      int
		memory     int64
	}{
		"none":      {texts{own: "0::/\n", top + "cpu.max": "max 100000\n", top + "memory.max": "max\n"}, nil, 64, 256 * gibibyte},
		"container": {texts{own: "0::/\n", top + "cpu.max": "150000 100000\n", top + "memory.max": "1073741824\n"}, nil, 2, gibibyte},
		"parent":    {texts{own: "0::/job/step\n", top + "job/cpu.max": "10000 100000\n", top + "job/memory.max": "1073741824\n"}, nil, 1, gibibyte},
		"cgroups 1": {texts{
			own: "4:cpu,cpuacct:/a\n3:memory:/a\n", top + "cpu,cpuacct/a/cpu.cfs_quota_us": "400000\n", top + "cpu,cpuacct/a/cpu.cfs_period_us": "100000\n",
			top + "cpu,cpuacct/cpu.cfs_quota_us": "-1\n", top + "cpu,cpuacct/cpu.cfs_period_us": "100000\n", top + "memory/a/memory.limit_in_bytes": "1073741824\n",
		}, nil, 4, gibibyte},
		"Slurm by task": {nil, texts{"SLURM_CPUS_PER_TASK": "8", "SLURM_CPUS_ON_NODE": "32", "SLURM_MEM_PER_CPU": "1024"}, 8, 8 * gibibyte},
		"Slurm by node": {nil, texts{"SLURM_CPUS_ON_NODE": "32", "SLURM_MEM_PER_NODE": "2048"}, 32, 2 * gibibyte},
		"Slurm --mem=0": {nil, texts{"SLURM_MEM_PER_NODE": "0"}, 64, 256 * gibibyte},
	} {
		root := fstest.MapFS{}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		s := system{root, func(key string) string { return c.env[key] }}
		if cores, memory := s.cores(64), s.memory(256*gibibyte); cores != c.cores || memory != c.memory {
			t.Errorf("%s: %d cores and %d bytes", name, cores, memory)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]Size{
		"512MB": 512e6, "4GiB": 4 << 30, "4Gi": 4 << 30, "4g": 4 << 30, "1.5 GB": 15e8, "100": 100,
		"": 0, "0": 0, "-1G": 0, "lots": 0, "4 gigs": 0, "99999999T": 0,
	} {
		var got Size
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: %d, %v", text, got, err)
		}
	}
}
