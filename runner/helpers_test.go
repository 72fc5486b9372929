package runner

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

func load(t testing.TB, name string, settings ...string) *experiments.Manifest {
	t.Helper()
	manifest, err := experiments.Load(filepath.Join("testdata", name+".toml"), settings...)
	must(t, err)
	return manifest
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run runs a manifest, into a new folder unless the options name one.
func run(t testing.TB, manifest *experiments.Manifest, options Options) string {
	t.Helper()
	if options.Dir == "" {
		options.Dir = filepath.Join(t.TempDir(), "out")
	}
	_, err := Run(t.Context(), manifest, options)
	must(t, err)
	return options.Dir
}

// runBriefly interrupts a run as soon as it has done something, and reports whether it finished.
func runBriefly(t testing.TB, manifest *experiments.Manifest, options Options) (finished bool) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	start := math.NaN()
	options.CheckpointEvery = 1
	options.Progress = func(fraction float64) {
		if math.IsNaN(start) {
			start = fraction
		} else if fraction != start {
			cancel()
		}
	}
	_, err := Run(ctx, manifest, options)
	if !errors.Is(err, context.Canceled) {
		must(t, err)
	}
	return err == nil
}

// rows returns a table's rows as text that shows every bit. Those of the final
// table are sorted, since raised paths come after all the old ones.
func rows(t testing.TB, stored *results.Run, name string) []string {
	t.Helper()
	whole, err := stored.Table(name)
	must(t, err)
	lines := make([][]byte, whole.Len())
	for _, column := range whole.Columns() {
		floats, ints, texts, bools := whole.Floats(column), whole.Ints(column), whole.Strings(column), whole.Bools(column)
		for i, line := range lines {
			switch line = append(line, ' '); {
			case floats != nil:
				lines[i] = strconv.AppendFloat(line, floats[i], 'b', -1, 64)
			case ints != nil:
				lines[i] = strconv.AppendInt(line, ints[i], 10)
			case texts != nil:
				lines[i] = append(line, texts[i]...)
			default:
				lines[i] = strconv.AppendBool(line, bools[i])
			}
		}
	}
	text := make([]string, len(lines))
	for i, line := range lines {
		text[i] = string(line)
	}
	if name == table.Final {
		slices.Sort(text)
	}
	return text
}

// digest describes each table of a complete run by its size and a hash.
func digest(t testing.TB, dir string) map[string]string {
	t.Helper()
	stored, err := results.Open(dir)
	must(t, err)
	if !stored.Complete() {
		t.Fatalf("the run in %s is not complete", dir)
	}
	tables := map[string]string{}
	for _, name := range stored.Tables() {
		text := rows(t, stored, name)
		tables[name] = fmt.Sprintf("%d rows %.8x", len(text), sha256.Sum256([]byte(strings.Join(text, "\n"))))
	}
	return tables
}

func expectSame(t testing.TB, want map[string]string, dir string) {
	t.Helper()
	if diff := cmp.Diff(want, digest(t, dir)); diff != "" {
		t.Fatalf("the tables differ from a clean run's:\n%s", diff)
	}
}

// files returns the contents of all files under a folder.
func files(t testing.TB, dir string) map[string]string {
	t.Helper()
	contents := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, path))
		contents[path] = string(data)
		return err
	}))
	return contents
}

// expectTidy checks that a finished run left no temporary file, lock or shard.
func expectTidy(t testing.TB, dir string) {
	t.Helper()
	for _, path := range slices.Sorted(maps.Keys(files(t, dir))) {
		if strings.HasPrefix(filepath.Base(path), ".") || strings.HasPrefix(path, "checkpoints/") && !strings.HasPrefix(path, "checkpoints/paths-") {
			t.Errorf("%s is left over", path)
		}
	}
}

func expectError(t testing.TB, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Fatalf("got the error %v, want one that says %q", err, phrase)
		}
	}
}

func loadCheckpoint(dir, path string) (*checkpoint.State, error) {
	s, err := openStored(Options{Dir: dir})
	if err != nil {
		return nil, err
	}
	return checkpoint.Load(path, s.e, &s.measures.Layouts)
}
