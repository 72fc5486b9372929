package runner

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

func TestQuasiRandomRunsKeepTheirBits(t *testing.T) {
	forEach(t, []string{"quasi-levels", "quasi-long"}, func(t *testing.T, name string, clean map[string]string) {
		manifest, dir, backends := load(t, name), filepath.Join(t.TempDir(), "out"), kernel.Supported()
		snapshots := 0
		for attempt := range 4 {
			if runBriefly(t, manifest, Options{Dir: dir, Workers: 1 + attempt, Backend: string(backends[len(backends)-1-attempt%len(backends)])}) {
				break
			}
			state, err := loadCheckpoint(dir, folder.Folder{Dir: dir}.ShardCheckpoint(0, 1))
			must(t, err)
			snapshots += len(state.Snapshots)
		}
		if name == "quasi-long" && snapshots == 0 {
			t.Error("no block was caught on its way")
		}
		expectSame(t, clean, run(t, manifest, Options{Dir: dir, Workers: 3}))
	})
}

func TestQuasiRandomRunsGrowAndReplay(t *testing.T) {
	const name, traced = "quasi-levels", "output.trajectories=40"
	dir := filepath.Join(t.TempDir(), "out")
	for _, paths := range []int{5, 3500, 9001} {
		run(t, load(t, name, traced, fmt.Sprint("paths=", paths)), Options{Dir: dir})
	}
	expectSame(t, digest(t, run(t, load(t, name, traced, "paths=9001"), Options{})), dir)

	out := filepath.Join(t.TempDir(), "replay")
	_, err := Replay(t.Context(), dir, 37, Options{Dir: out})
	must(t, err)
	ends := func(dir, name string) (values []float64) {
		stored, err := results.Open(dir)
		must(t, err)
		rows, err := stored.Table(name)
		must(t, err)
		values = make([]float64, 2)
		for i, path := range rows.Ints("path") {
			if path == 37 {
				values[rows.Ints("point")[i]] = rows.Floats("y")[i]
			}
		}
		return values
	}
	want := ends(dir, table.Final)
	if traced, replayed := ends(dir, table.Trajectories), ends(out, table.Trajectories); want[0] == 0 || !slices.Equal(traced, want) || !slices.Equal(replayed, want) {
		t.Errorf("path 37 ends at %v, but at %v when traced and at %v when replayed", want, traced, replayed)
	}
}
