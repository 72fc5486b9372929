package cpus

import (
	"runtime"
	"testing"
	"testing/fstest"
)

func TestTheLeastLimitWins(t *testing.T) {
	const (
		cgroup, mountinfo = "proc/self/cgroup", "proc/self/mountinfo"
		mountV2           = "30 24 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		mountsV1          = "31 24 0:27 / /set rw - cgroup cgroup rw,cpuset\n32 24 0:28 / /cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
	)
	type texts = map[string]string
	for _, c := range []struct {
		name       string
		files, env texts
		want       int
	}{
		{"affinity alone", nil, nil, 16},
		{"no quota", texts{cgroup: "0::/a\n", mountinfo: mountV2, "cg/a/cpu.max": "max 100000\n"}, nil, 16},
		{"quota above affinity", texts{cgroup: "0::/a\n", mountinfo: mountV2, "cg/a/cpu.max": "6400000 100000\n"}, nil, 16},
		{"half a CPU", texts{cgroup: "0::/\n", mountinfo: mountV2, "cg/cpu.max": "50000 100000\n"}, nil, 1},
		{"fractions round up", texts{cgroup: "0::/a\n", mountinfo: mountV2, "cg/a/cpu.max": "250000 100000\n"}, nil, 3},
		{"an ancestor, not a sibling", texts{
			cgroup: "0::/job/step/task\n", mountinfo: mountV2, "cg/job/step/task/cpu.max": "800000 100000\n",
			"cg/job/cpu.max": "400000 100000\n", "cg/job/other/cpu.max": "100000 100000\n",
		}, nil, 4},
		{"version 1 beside version 2", texts{
			cgroup: "5:cpu,cpuacct:/job/task\n4:cpuset:/other\n0::/\n", mountinfo: mountsV1 + mountV2,
			"cpu/job/task/cpu.cfs_quota_us": "-1\n", "cpu/job/task/cpu.cfs_period_us": "100000\n",
			"cpu/job/cpu.cfs_quota_us": "100000\n", "cpu/job/cpu.cfs_period_us": "20000\n",
		}, nil, 5},
		{"a mounted subtree", texts{
			cgroup: "0::/docker/x/in\n", mountinfo: `1 0 0:1 /docker/x /c\040g rw - cgroup2 none rw`, "c g/in/cpu.max": "200000 100000",
		}, nil, 2},
		{"another's subtree", texts{
			cgroup: "0::/docker/xy\n", mountinfo: "1 0 0:1 /docker/x /cg rw - cgroup2 none rw", "cg/cpu.max": "200000 100000",
		}, nil, 16},
		{"nonsense", texts{cgroup: "?\n0::/\n", mountinfo: "? - ?\n" + mountV2, "cg/cpu.max": "5 0"}, texts{"SLURM_CPUS_ON_NODE": "0"}, 16},
		{"Slurm's task", nil, texts{"SLURM_CPUS_PER_TASK": "6", "SLURM_CPUS_ON_NODE": "3"}, 6},
		{"Slurm's node", nil, texts{"SLURM_CPUS_PER_TASK": "many", "SLURM_CPUS_ON_NODE": "3"}, 3},
		{"Slurm above affinity", nil, texts{"SLURM_CPUS_PER_TASK": "64"}, 16},
	} {
		root := fstest.MapFS{}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := available(16, root, func(name string) string { return c.env[name] }); got != c.want {
			t.Errorf("%s: got %d, want %d", c.name, got, c.want)
		}
	}
}

func TestOnThisMachine(t *testing.T) {
	if n := Available(); n < 1 || n > runtime.NumCPU() {
		t.Errorf("got %d of %d", n, runtime.NumCPU())
	}
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	if n := Available(); n != 1 {
		t.Errorf("got %d in a job of one CPU", n)
	}
}
