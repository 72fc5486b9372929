package runner

import (
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/herglotz/herglotz/experiments"
)

func processorTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now)
	return time.Duration(now.Nano())
}

// BenchmarkSerialShare gives the percentage of a run's processor time, the system's included, that
// more workers cannot share. It runs the workloads of internal/dev/bench on one worker. What grows
// with the paths is dispatch and write. What does not is start, from reading the manifest to the
// first task, and end: the last checkpoint and the tables. Both count whole, though parts of them use
// several processors.
func BenchmarkSerialShare(b *testing.B) {
	for _, w := range []struct {
		name, manifest string
		settings       []string
	}{
		{"oscillator", "oscillator", nil},
		{"sine", "sine", nil},
		{"convergence", "convergence", nil},
		{"kepler", "kepler", nil},
		{"chain", "indexed-chain", []string{"parameters.N=20", "paths=500000", "measure.contact=false", "output.final=false", "time.observe_every=10"}},
		{"exit", "exit", []string{"paths=150000"}},
		{"neuron", "neuron", nil},
		{"langevin", "langevin", nil},
		{"defaults", "defaults", nil},
		{"short-final", "oscillator", []string{"time.end=1", "time.observe_every=1", "output.final=true"}},
		{"sweep", "bifurcation", []string{"paths=1", "parameters.c={from=2.5, to=6, count=2048}"}},
	} {
		b.Run(w.name, func(b *testing.B) {
			var spent [phases]time.Duration
			var start, all time.Duration
			for b.Loop() {
				began, started := processorTime(), false
				manifest, err := experiments.Load(filepath.Join("..", "internal", "dev", "bench", "manifests", w.manifest+".toml"), w.settings...)
				must(b, err)
				run(b, manifest, Options{Workers: 1, timer: func(p phase) func() {
					if !started {
						start, started = start+processorTime()-began, true
					}
					from := processorTime()
					return func() { spent[p] += processorTime() - from }
				}})
				all += processorTime() - began
			}
			percent := func(part time.Duration) float64 { return 100 * float64(part) / float64(all) }
			b.ReportMetric(float64(all)/float64(b.N), "ns/op")
			b.ReportMetric(percent(spent[dispatching]), "%dispatch")
			b.ReportMetric(percent(spent[writingFinal]), "%write")
			b.ReportMetric(percent(start), "%start")
			b.ReportMetric(percent(spent[saving]+spent[finishing]), "%end")
		})
	}
}
