package main

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/herglotz/herglotz/results"
)

// machine describes the hardware and the method, which hold for every section.
func (b *bench) machine() (string, error) {
	var backend, version string
	_, err := b.run(b.job("oscillator", 64), func(run *results.Run) error {
		backend, version = run.Record().Backend, run.Record().ProgramVersion
		return nil
	})
	if err != nil {
		return "", err
	}
	pinning := "Processes are pinned to the same cores with taskset."
	if len(b.cpus) == 0 {
		pinning = "Processes are not pinned to cores, so a peer's threads may use several."
	}
	method := fmt.Sprintf("Herglotz is timed as a whole process, on one core unless stated. "+
		"The sides of a comparison take turns, and each time is the best of %d. %s", b.repeat, pinning)
	if b.scale != 1 {
		method += fmt.Sprintf(" **The work is scaled by %g.**", b.scale)
	}
	g := grid{
		{"Processor", "CPUs", "System", "Go", "herglotz", "Back end"},
		{b.processor(), count(runtime.NumCPU()), runtime.GOOS + "/" + runtime.GOARCH, runtime.Version(), version, "`" + backend + "`"},
	}
	return blocks("## Machine", g.String(), method), nil
}

func (b *bench) processor() string {
	field := func(key string) string { return procField("/proc/cpuinfo", key) }
	if name := field("model name"); name != "" && field("cpu family") != "" {
		// Virtual machines often hide the model's name, but not its number.
		return fmt.Sprintf("%s (family %s, model %s)", name, field("cpu family"), field("model"))
	}
	name, _ := b.output("", "sysctl", "-n", "machdep.cpu.brand_string")
	return cmp.Or(name, field("model name"), "unknown")
}
