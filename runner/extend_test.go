package runner

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

func withPaths(paths int) string { return fmt.Sprint("paths=", paths) }

func TestPathsRaisedByMistakeCanBeTakenBack(t *testing.T) {
	// With 3 paths, raising them changes the trajectories too.
	for _, c := range []struct {
		name          string
		first, second int
	}{{"exact", 100, 100}, {"exact", 3, 3}, {"everything", 70, 200}, {"multilevel", 200, 200}, {"multilevel", 200, 400}} {
		dir := run(t, load(t, c.name, withPaths(c.first)), Options{})
		finished := digest(t, dir)
		for range 2 {
			if runBriefly(t, load(t, c.name, "paths=1e7"), Options{Dir: dir}) {
				t.Fatalf("%+v: the raised run finished", c)
			}
			expectSame(t, finished, dir)
		}
		status, err := Inspect(dir)
		if err != nil || status.Complete || status.Paths != 1e7 || status.FinishedPaths != int64(c.first) {
			t.Errorf("%+v: got %+v, %v", c, status, err)
		}
		notices := ""
		outcome, err := Merge(t.Context(), Options{Dir: dir, Notice: func(message string) { notices += message }})
		if err != nil || !outcome.Complete || !strings.Contains(notices, "shard 0 is unfinished") {
			t.Errorf("%+v: the merge gave %+v, %v and %q", c, outcome, err, notices)
		}
		expectRefusal(t, load(t, c.name, withPaths(c.first-1)), Options{Dir: dir}, "only be raised", fmt.Sprint("paths = ", c.first))

		second := load(t, c.name, withPaths(c.second))
		want := run(t, second, Options{Dir: run(t, load(t, c.name, withPaths(c.first)), Options{})})
		expectSame(t, digest(t, want), run(t, second, Options{Dir: dir}))
		expectTidy(t, dir)
	}
}

func TestAnExtensionIsNotDroppedUnderItsShards(t *testing.T) {
	dir := run(t, load(t, "exact", "paths=100"), Options{})
	run(t, load(t, "exact"), Options{Dir: dir, Shards: 2})
	expectRefusal(t, load(t, "exact", "paths=200"), Options{Dir: dir, Shards: 2}, "without --shard")
	held, err := lock.Acquire(t.Context(), folder.Folder{Dir: dir}.ShardLock(1, 2))
	must(t, err)
	defer held.Release()
	if _, err := Run(t.Context(), load(t, "exact", "paths=100"), Options{Dir: dir}); !errors.Is(err, lock.ErrHeld) {
		t.Errorf("got %v", err)
	}
}

func TestAFinishedRunStaysReadableWhileDeletedTablesAreRestored(t *testing.T) {
	manifest := load(t, "exact", "paths=2000")
	dir := run(t, manifest, Options{})
	clean := digest(t, dir)
	rest := maps.Clone(clean)
	for _, name := range []string{table.Final, table.Trajectories} {
		must(t, os.RemoveAll(filepath.Join(dir, name)))
		delete(rest, name)
	}
	expectSame(t, rest, dir)
	if status, err := Inspect(dir); err != nil || !status.Complete {
		t.Errorf("got %+v, %v", status, err)
	}
	_, err := Merge(t.Context(), Options{Dir: dir})
	must(t, err)
	if runBriefly(t, manifest, Options{Dir: dir, Workers: 1}) {
		t.Fatal("the restoration finished")
	}
	expectSame(t, rest, dir)
	expectSame(t, clean, run(t, manifest, Options{Dir: dir}))
}

// Whatever write fails while paths are raised, readers get one run whole or none, and the old one comes back.
func TestRaisingPathsMayFailAtEveryWrite(t *testing.T) {
	old, raised := load(t, "exact", "paths=3"), load(t, "exact", "paths=70")
	want := map[int64]map[string]string{3: digest(t, run(t, old, Options{})), 70: digest(t, run(t, raised, Options{}))}
	for moment := int64(1); ; moment++ {
		var renames atomic.Int64
		disk := durable.Disk{Fault: func(op, _ string) error {
			if op == "rename" && renames.Add(1) == moment {
				return syscall.EIO
			}
			return nil
		}}
		dir := run(t, old, Options{})
		if _, err := Run(t.Context(), raised, Options{Dir: dir, Workers: 1, disk: disk}); err == nil {
			expectSame(t, want[70], dir)
			return
		}
		stored, err := results.Open(dir)
		must(t, err)
		if stored.Complete() {
			expectSame(t, want[stored.Record().Paths], dir)
		}
		expectSame(t, want[3], run(t, old, Options{Dir: dir}))
		expectTidy(t, dir)
	}
}

func TestTheNumberOfShardsMayChangeUntilOneHasRun(t *testing.T) {
	manifest, dir := load(t, "exact"), t.TempDir()
	for _, shards := range []int{12000, 2} {
		_, err := Prepare(t.Context(), manifest, Options{Dir: dir, Shards: shards})
		must(t, err)
	}
	run(t, manifest, Options{Dir: dir, Shards: 2})
	_, err := Prepare(t.Context(), manifest, Options{Dir: dir, Shards: 3})
	expectError(t, err, "2 shards, not 3")
}
