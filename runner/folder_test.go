package runner

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/lock"
)

func write(t *testing.T, dir, name, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
	must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
}

func expectRefusal(t *testing.T, manifest *experiments.Manifest, options Options, phrases ...string) {
	t.Helper()
	before := files(t, options.Dir)
	_, err := Run(t.Context(), manifest, options)
	if expectError(t, err, phrases...); !errors.Is(err, ErrRefused) {
		t.Errorf("%v is no refusal", err)
	}
	if !maps.Equal(before, files(t, options.Dir)) {
		t.Errorf("the folder changed, though %v", err)
	}
}

func TestAFinishedRunDoesNothing(t *testing.T) {
	manifest := load(t, "exact")
	dir := run(t, manifest, Options{})
	before := files(t, dir)
	respaced, err := experiments.Parse("exact.toml", []byte("# a comment\n"+strings.ReplaceAll(manifest.Text(), "x/2", "x / 2")))
	must(t, err)
	outcome, err := Run(t.Context(), respaced, Options{Dir: dir})
	if must(t, err); !outcome.AlreadyDone || !outcome.Complete || !maps.Equal(before, files(t, dir)) {
		t.Errorf("got %+v, or the folder changed", outcome)
	}
}

func TestAChangeOfMeaningIsRefused(t *testing.T) {
	dir := run(t, load(t, "exact"), Options{})
	expectRefusal(t, load(t, "exact", "seed=5", "system.drift.x=x/3"), Options{Dir: dir}, "seed was 2, and is 5", "system.drift", "--overwrite")
	expectRefusal(t, load(t, "exact", "paths=10"), Options{Dir: dir}, "only be raised")

	dir = run(t, load(t, "exact"), Options{Shards: 2})
	expectRefusal(t, load(t, "exact", "paths=999"), Options{Dir: dir}, "unfinished", "paths=333")
	expectRefusal(t, load(t, "exact"), Options{Dir: dir, Shards: 3}, "2 shards, not 3")
	expectRefusal(t, load(t, "exact"), Options{Dir: dir, Shards: 2, Overwrite: true}, "--overwrite")
	expectRefusal(t, load(t, "multilevel"), Options{Dir: t.TempDir(), Shards: 2}, "[estimate]")
}

func TestOverwriteRemovesOnlyWhatHerglotzWrote(t *testing.T) {
	dir := t.TempDir()
	own := []string{"notes.txt", "final/mine.parquet", "figures/mine.svg", "checkpoints/model.ckpt"}
	for _, name := range own {
		write(t, dir, name, "mine")
	}
	expectRefusal(t, load(t, "everything"), Options{Dir: dir}, "not empty")
	run(t, load(t, "everything"), Options{Dir: dir, Overwrite: true})
	must(t, folder.Claim(dir, "figures/made.svg", "../outside.txt"))
	write(t, dir, "figures/made.svg", "")
	expectError(t, folder.Claim(dir, "figures/made.svg", "figures/mine.svg"), "mine.svg is in the way")
	write(t, dir, "../outside.txt", "")

	run(t, load(t, "exact"), Options{Dir: dir, Overwrite: true})
	want := append(slices.Collect(maps.Keys(files(t, run(t, load(t, "exact"), Options{})))), own...)
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(maps.Keys(files(t, dir)))); diff != "" {
		t.Error(diff)
	}
	_, err := os.Stat(filepath.Join(dir, "../outside.txt"))
	must(t, err)

	for _, name := range []string{"summary.parquet", "run.json"} {
		dir = t.TempDir()
		write(t, dir, name, "mine")
		expectRefusal(t, load(t, "everything"), Options{Dir: dir, Overwrite: true}, name, "did not write")
	}
}

func TestAShardHasOneWriter(t *testing.T) {
	manifest := load(t, "exact")
	dir := run(t, manifest, Options{Shards: 2})
	held, err := lock.Acquire(t.Context(), folder.Folder{Dir: dir}.ShardLock(1, 2))
	must(t, err)
	defer held.Release()
	for _, options := range []Options{{Dir: dir, Shard: 1, Shards: 2}, {Dir: dir}, {Dir: dir, Overwrite: true}} {
		if _, err := Run(t.Context(), manifest, options); !errors.Is(err, lock.ErrHeld) {
			t.Errorf("with %+v got %v", options, err)
		}
	}
	status, err := Inspect(dir)
	if must(t, err); status.Shards[0].State != ShardFinished || status.Shards[1].State != ShardRunning {
		t.Errorf("got %+v", status)
	}
}

func TestBadShardsAreNamedAndRecomputed(t *testing.T) {
	const shards = 6
	manifest, dir := load(t, "everything"), filepath.Join(t.TempDir(), "out")
	f := folder.Folder{Dir: dir}
	for shard := range shards {
		run(t, manifest, Options{Dir: dir, Shard: shard, Shards: shards})
	}
	other := run(t, load(t, "everything", "seed=8"), Options{Shard: 2, Shards: shards})
	parts, err := filepath.Glob(f.Path("final", "*"))
	must(t, errors.Join(err,
		os.Remove(f.ShardCheckpoint(0, shards)),
		flipByte(f.ShardCheckpoint(1, shards)),
		os.Rename(folder.Folder{Dir: other}.ShardCheckpoint(2, shards), f.ShardCheckpoint(2, shards)),
		os.Truncate(f.ShardCheckpoint(3, shards), 2),
		os.Remove(parts[4]),
		flipByte(parts[5])))

	_, err = Merge(t.Context(), Options{Dir: dir})
	expectError(t, err, "shard 0 is missing", "shard 1 is damaged", "checksum", "shard 2 is foreign", "shard 3 is damaged", "shard 4 is damaged", filepath.Base(parts[4]), "shard 5 is damaged")
	var notices []string
	run(t, manifest, Options{Dir: dir, CheckpointEvery: 1, Notice: func(message string) { notices = append(notices, message) }})
	if len(notices) != 5 || !strings.Contains(notices[0], "shard-1-of-6.ckpt") {
		t.Errorf("the notices are %q", notices)
	}
	expectSame(t, digest(t, run(t, manifest, Options{})), dir)
}

func TestADamagedFinishedRunIsRecomputedWhenPathsAreRaised(t *testing.T) {
	clean := digest(t, run(t, load(t, "exact"), Options{}))
	for _, raisedFirst := range []bool{false, true} {
		dir := run(t, load(t, "exact", "paths=100"), Options{})
		if raisedFirst {
			run(t, load(t, "exact"), Options{Dir: dir, Shards: 1})
		}
		must(t, os.Truncate(folder.Folder{Dir: dir}.MergedCheckpoint(100), 100))
		notices := ""
		run(t, load(t, "exact"), Options{Dir: dir, Notice: func(message string) { notices += message }})
		if !strings.Contains(notices, "paths-100.ckpt is damaged") {
			t.Errorf("the notices are %q", notices)
		}
		expectSame(t, clean, dir)
	}
}

func flipByte(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	data[len(data)/2] ^= 1
	return os.WriteFile(path, data, 0o666)
}

func TestAFinishedRunGetsLostFilesBack(t *testing.T) {
	forEach(t, []string{"everything", "multilevel"}, func(t *testing.T, name string, clean map[string]string) {
		manifest := load(t, name)
		dir := run(t, manifest, Options{})
		for _, pattern := range []string{"moments.parquet", "trajectories/*", "final/*"} {
			lost, err := filepath.Glob(filepath.Join(dir, pattern))
			must(t, errors.Join(err, os.Truncate(lost[0], 0)))
			if len(lost) > 1 || pattern == "moments.parquet" { // without its only part, a table counts as deleted
				must(t, os.Remove(lost[0]))
			}
			_, err = Inspect(dir)
			expectError(t, err, "running its manifest again")
			_, err = Merge(t.Context(), Options{Dir: dir})
			expectError(t, err, "running its manifest again")
			expectSame(t, clean, run(t, manifest, Options{Dir: dir}))
			expectTidy(t, dir)
		}
	})
}
