package runner

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

func forEach(t *testing.T, names []string, test func(t *testing.T, name string, clean map[string]string)) {
	for _, name := range names {
		if testing.Short() && strings.HasSuffix(name, "long") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name, digest(t, run(t, load(t, name), Options{Workers: 1})))
		})
	}
}

func TestTheManifestOfEverythingHasEveryOutcome(t *testing.T) {
	stored, err := results.Open(run(t, load(t, "everything"), Options{}))
	must(t, err)
	summary, err := stored.Table(table.Summary)
	must(t, err)
	for _, outcome := range []string{"ok", "stopped", "diverged", "unsolved", "reference_failed"} {
		if slices.Max(summary.Ints(outcome)) == 0 {
			t.Errorf("no path is %s, so the tests of equal bits miss that case", outcome)
		}
	}
}

func TestWorkersAndBackEndsChangeNoBit(t *testing.T) {
	forEach(t, []string{"everything", "exact", "long", "multilevel", "events", "small-sweep", "statistics", "statistics-sweep", "statistics-long"}, func(t *testing.T, name string, clean map[string]string) {
		for _, backend := range kernel.Supported() {
			expectSame(t, clean, run(t, load(t, name), Options{Workers: 7, Backend: string(backend)}))
		}
	})
}

func TestShardsChangeNoBit(t *testing.T) {
	forEach(t, []string{"everything", "exact", "events", "small-sweep", "statistics", "statistics-sweep"}, func(t *testing.T, name string, clean map[string]string) {
		manifest := load(t, name)
		for _, shards := range []int{1, 3, 7, 20} {
			dir := filepath.Join(t.TempDir(), "out")
			var group errgroup.Group
			for shard := range shards {
				group.Go(func() error {
					_, err := Run(t.Context(), manifest, Options{Dir: dir, Shard: shard, Shards: shards})
					return err
				})
			}
			must(t, group.Wait())
			for repeat := range 2 {
				outcome, err := Merge(t.Context(), Options{Dir: dir})
				if must(t, err); !outcome.Complete || outcome.AlreadyDone != (repeat == 1) {
					t.Errorf("merge %d gave %+v", repeat, outcome)
				}
			}
			expectSame(t, clean, dir)
			expectTidy(t, dir)
		}
	})
}

func TestAMergeExplainsFailuresAsAWholeRunDoes(t *testing.T) {
	manifest, dir := load(t, "everything"), t.TempDir()
	for shard := range 2 {
		_, err := Run(t.Context(), manifest, Options{Dir: dir, Shard: shard, Shards: 2})
		must(t, err)
	}
	_, err := Merge(t.Context(), Options{Dir: dir})
	must(t, err)
	merged, err := readRecord(dir)
	must(t, err)
	whole, err := readRecord(run(t, manifest, Options{}))
	must(t, err)
	if !slices.Equal(merged.Warnings, whole.Warnings) || !strings.Contains(strings.Join(whole.Warnings, "\n"), "failed in the step") {
		t.Errorf("the merge warns %q, and the whole run %q", merged.Warnings, whole.Warnings)
	}
}

func TestInterruptionsChangeNoBit(t *testing.T) {
	forEach(t, []string{"everything", "exact", "long", "multilevel", "events", "small-sweep", "statistics", "statistics-sweep", "statistics-long"}, func(t *testing.T, name string, clean map[string]string) {
		manifest, dir := load(t, name), filepath.Join(t.TempDir(), "out")
		random, backends := rand.New(rand.NewPCG(1, 2)), kernel.Supported()
		snapshots := 0
		for attempt := range 8 {
			options := Options{Dir: dir, Workers: 1 + random.IntN(4), Backend: string(backends[attempt%len(backends)])}
			if runBriefly(t, manifest, options) {
				if attempt == 0 {
					t.Fatal("the run was never interrupted")
				}
				break
			}
			state, err := loadCheckpoint(dir, folder.Folder{Dir: dir}.ShardCheckpoint(0, 1))
			must(t, err)
			snapshots += len(state.Snapshots)
		}
		if strings.HasSuffix(name, "long") && snapshots == 0 {
			t.Error("no block was caught on its way")
		}
		expectSame(t, clean, run(t, manifest, Options{Dir: dir, CheckpointEvery: 3e6, partRows: 100}))
		expectTidy(t, dir)
	})
}

func TestRaisingPathsChangesNoBit(t *testing.T) {
	stages := map[string][]int{"everything": {1, 2, 100, 128}, "exact": {50, 200}, "long": {70}, "multilevel": {1, 100, 3500, 9001}, "events": {65}, "small-sweep": {1, 3},
		"statistics": {20, 8150}, "statistics-sweep": {1}, "statistics-long": {10}}
	forEach(t, []string{"everything", "exact", "long", "multilevel", "events", "small-sweep", "statistics", "statistics-sweep", "statistics-long"}, func(t *testing.T, name string, clean map[string]string) {
		dir := filepath.Join(t.TempDir(), "out")
		for i, paths := range stages[name] {
			fewer := load(t, name, fmt.Sprint("paths=", paths))
			if i == 2 && name == "everything" {
				run(t, fewer, Options{Dir: dir, Shard: 1, Shards: 3})
			}
			run(t, fewer, Options{Dir: dir})
			expectSame(t, digest(t, run(t, fewer, Options{})), dir)
		}
		expectSame(t, clean, run(t, load(t, name), Options{Dir: dir}))
		expectTidy(t, dir)
	})
}

func TestRaisingPathsComputesOnlyTheNewOnes(t *testing.T) {
	dir := run(t, load(t, "exact", "paths=200"), Options{})
	run(t, load(t, "exact"), Options{Dir: dir, Shards: 1})
	state, err := loadCheckpoint(dir, folder.Folder{Dir: dir}.ShardCheckpoint(0, 1))
	must(t, err)
	for _, progress := range state.Jobs {
		if first := progress.Forest[0].First; first != 192 {
			t.Errorf("it started at path %d, not with the block that holds path 200", first)
		}
	}
	if rows := state.Parts[0].Rows; rows != 3*133 {
		t.Errorf("it wrote %d final rows", rows)
	}
}

func TestReplayGivesTheRowsOfTheRun(t *testing.T) {
	for _, name := range []string{"everything", "exact"} {
		dir, out := run(t, load(t, name, "output.trajectories=70"), Options{}), filepath.Join(t.TempDir(), "replay")
		_, err := Replay(t.Context(), dir, 66, Options{Dir: out})
		must(t, err)
		whole, err := results.Open(dir)
		must(t, err)
		replay, err := results.Open(out)
		must(t, err)
		traced, err := whole.Table(table.Trajectories)
		must(t, err)
		var want []string
		for i, row := range rows(t, whole, table.Trajectories) {
			if traced.Ints("path")[i] == 66 {
				want = append(want, row)
			}
		}
		if got := rows(t, replay, table.Trajectories); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: the replay has\n%s\nand the run\n%s", name, strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
		_, err = Replay(t.Context(), dir, 333, Options{Dir: out})
		expectError(t, err, "no path 333")
		_, err = Replay(t.Context(), dir, 1, Options{Dir: dir, Overwrite: true})
		expectError(t, err, "folder of its own")
	}
}

func TestReplayGivesTheEventsOfTheRun(t *testing.T) {
	dir, out := run(t, load(t, "events"), Options{}), filepath.Join(t.TempDir(), "replay")
	_, err := Replay(t.Context(), dir, 1, Options{Dir: out})
	must(t, err)
	whole, err := results.Open(dir)
	must(t, err)
	replay, err := results.Open(out)
	must(t, err)
	events, err := whole.Table(table.Events)
	must(t, err)
	var want []string
	for i, row := range rows(t, whole, table.Events) {
		if events.Ints("path")[i] == 1 {
			want = append(want, row)
		}
	}
	if got := rows(t, replay, table.Events); len(want) < 10 || !slices.Equal(got, want) {
		t.Errorf("the replay has\n%s\nand the run\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
