package main

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

// command prepares a program. OpenBLAS is left to detect the processor, since a forced
// kernel would slow NumPy, and JAX is kept off accelerators.
func (b *bench) command(dir string, arguments ...string) *exec.Cmd {
	command := exec.CommandContext(b.ctx, arguments[0], arguments[1:]...)
	command.Dir = dir
	command.Env = append(slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "OPENBLAS_")
	}), "JAX_PLATFORMS=cpu")
	return command
}

// output runs a program and returns what it printed.
func (b *bench) output(dir string, arguments ...string) (string, error) {
	var stderr strings.Builder
	command := b.command(dir, arguments...)
	command.Stderr = &stderr
	printed, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%.600s: %w\n%s%s", strings.Join(arguments, " "), err, printed, &stderr)
	}
	return strings.TrimSpace(string(printed)), nil
}

// timed runs a program on so many cores, and returns its cost and what it printed.
func (b *bench) timed(cores int, arguments ...string) (sample, string, error) {
	var s sample
	printed, err := b.output(b.dir, b.pinned(cores, append([]string{b.launch}, arguments...))...)
	if err != nil {
		return s, "", err
	}
	last := strings.LastIndexByte(printed, '\n') + 1
	_, err = fmt.Sscan(printed[last:], &s.Seconds, &s.peakBytes)
	return s, printed[:last], err
}

// pinned confines a command to the same cores as every other.
func (b *bench) pinned(cores int, arguments []string) []string {
	if len(b.cpus) < cores {
		return arguments
	}
	var list []string
	for _, cpu := range b.cpus[:cores] {
		list = append(list, strconv.Itoa(cpu))
	}
	return append([]string{"taskset", "-c", strings.Join(list, ",")}, arguments...)
}

// pinnableCPUs returns the CPUs that this process may use, if taskset is there to pin with.
func pinnableCPUs() []int {
	if !installed("taskset") {
		return nil
	}
	return parseCPUs(procField("/proc/self/status", "Cpus_allowed_list"))
}

// parseCPUs expands a list such as "0-2,8".
func parseCPUs(list string) []int {
	var cpus []int
	for span := range strings.SplitSeq(list, ",") {
		var first, last int
		if n, _ := fmt.Sscanf(span, "%d-%d", &first, &last); n == 0 {
			return nil
		}
		for cpu := first; cpu <= max(first, last); cpu++ {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}

// procField returns the first value of a key in a file of "key: value" lines, or "".
func procField(path, key string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func installed(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}
