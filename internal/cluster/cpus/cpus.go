// Package cpus counts the processors that this job may use.
//
// Go's default for GOMAXPROCS will not do: it never goes below 2, reads only the
// process's own cgroup while Slurm and systemd put limits on its ancestors, and
// knows nothing of a Slurm allocation that is not enforced.
package cpus

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Available returns the least of the process's affinity, its cgroups' quotas
// (rounded up) and its Slurm allocation. It is at least 1.
func Available() int { return available(runtime.NumCPU(), os.DirFS("/"), os.Getenv) }

func available(affinity int, root fs.FS, getenv func(string) string) int {
	limits := append(quotas(root), affinity)
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if n, err := strconv.Atoi(getenv(name)); err == nil && n > 0 {
			limits = append(limits, n)
			break
		}
	}
	return slices.Min(limits)
}

// quotas returns the limits on the process's cgroup and on its visible ancestors.
func quotas(root fs.FS) (limits []int) {
	v1, v2 := ownCgroups(root)
	for line := range strings.Lines(read(root, "/proc/self/mountinfo")) {
		// ID PARENT DEVICE ROOT MOUNTPOINT OPTIONS... - TYPE SOURCE SUPEROPTIONS
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 2 {
			continue
		}
		var own string
		switch {
		case system[0] == "cgroup2":
			own = v2
		case system[0] == "cgroup" && listsCPU(system[len(system)-1]):
			own = v1
		}
		// In a container, the mount shows only a subtree of the hierarchy.
		below, inside := strings.CutPrefix(own+"/", strings.TrimSuffix(unescape(mount[3]), "/")+"/")
		if own == "" || !inside || strings.HasPrefix(below, "../") {
			continue
		}
		for dir := path.Clean("/" + below); ; dir = path.Dir(dir) {
			if n, ok := quota(root, path.Join(unescape(mount[4]), dir)); ok {
				limits = append(limits, n)
			}
			if dir == "/" {
				break
			}
		}
	}
	return limits
}

// ownCgroups returns the process's place under the version 1 cpu controller and
// in the version 2 hierarchy.
func ownCgroups(root fs.FS) (v1, v2 string) {
	for line := range strings.Lines(read(root, "/proc/self/cgroup")) {
		switch parts := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3); {
		case len(parts) < 3:
		case parts[1] == "":
			v2 = parts[2]
		case listsCPU(parts[1]):
			v1 = parts[2]
		}
	}
	return v1, v2
}

// quota reads a cgroup's limit. Without one, version 2 says "max" and version 1 "-1".
func quota(root fs.FS, dir string) (int, bool) {
	fields := strings.Fields(read(root, dir+"/cpu.max"))
	if len(fields) == 0 {
		fields = strings.Fields(read(root, dir+"/cpu.cfs_quota_us") + " " + read(root, dir+"/cpu.cfs_period_us"))
	}
	if len(fields) != 2 {
		return 0, false
	}
	allowed, _ := strconv.Atoi(fields[0])
	period, _ := strconv.Atoi(fields[1])
	if allowed <= 0 || period <= 0 {
		return 0, false
	}
	return (allowed-1)/period + 1, true
}

func listsCPU(controllers string) bool {
	return slices.Contains(strings.Split(controllers, ","), "cpu")
}

func unescape(field string) string {
	return strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace(field)
}

// read returns "" for a file that cannot be read, which then sets no limit.
func read(root fs.FS, absolute string) string {
	data, _ := fs.ReadFile(root, strings.TrimPrefix(path.Clean(absolute), "/"))
	return string(data)
}
