package runner

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/store/folder"
)

// The folders in testdata/format1 were written in that format and must never be
// written again. digests.json has the tables that each holds, or ends with.
const format1 = "testdata/format1"

func storedDigests(t *testing.T) (digests map[string]map[string]string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(format1, "digests.json"))
	must(t, err)
	must(t, json.Unmarshal(text, &digests))
	return digests
}

// restore copies a stored run, and returns it with its manifest.
func restore(t *testing.T, name string, settings ...string) (string, *experiments.Manifest) {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join(format1, name))))
	record, err := readRecord(dir)
	must(t, err)
	manifest, err := experiments.Parse(name, []byte(record.Manifest), settings...)
	must(t, err)
	return dir, manifest
}

// Any notice would be of work that was computed again rather than read.
func silently(t *testing.T, dir string) Options {
	return Options{Dir: dir, Notice: func(message string) { t.Error(message) }}
}

func TestFormat1RunsOpenAndGrow(t *testing.T) {
	for name, paths := range map[string]int{"finished": 200, "estimate": 100_000} {
		expectSame(t, storedDigests(t)[name], filepath.Join(format1, name))
		dir, manifest := restore(t, name, fmt.Sprint("paths=", paths))
		expectSame(t, digest(t, run(t, manifest, Options{})), run(t, manifest, silently(t, dir)))
	}
}

func TestFormat1CheckpointsContinue(t *testing.T) {
	dir, manifest := restore(t, "unfinished")
	state, err := loadCheckpoint(dir, folder.Folder{Dir: dir}.ShardCheckpoint(1, 2))
	if must(t, err); len(state.Snapshots) == 0 {
		t.Error("no block was read on its way")
	}
	expectSame(t, storedDigests(t)["unfinished"], run(t, manifest, silently(t, dir)))
}

func TestEveryProcessorGivesTheStoredBits(t *testing.T) {
	for _, name := range []string{"finished", "estimate"} {
		_, manifest := restore(t, name)
		expectSame(t, storedDigests(t)[name], run(t, manifest, Options{}))
	}
}
