package runner

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// The folders in these were written with that format of checkpoints, and must never be
// written again. digests.json has the tables that each holds, or ends with.
const (
	format1 = "testdata/format1"
	format2 = "testdata/format2"
)

func storedDigests(t *testing.T, format string) (digests map[string]map[string]string) {
	t.Helper()
	readJSON(t, format+"/digests.json", &digests)
	return digests
}

// restore copies a stored run, and returns it with its manifest.
func restore(t *testing.T, format, name string, settings ...string) (string, *experiments.Manifest) {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join(format, name))))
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

// expectClose compares the tables that an earlier release wrote with today's, to rounding, except those named, and columns so named.
// Residuals are rounding themselves, and orders are today's reading of the errors.
func expectClose(t *testing.T, oldDir, dir string, except ...string) {
	t.Helper()
	old, err := results.Open(oldDir)
	must(t, err)
	now, err := results.Open(dir)
	must(t, err)
	for _, name := range old.Tables() {
		if name == table.Residuals || name == table.Orders || slices.Contains(except, name) {
			continue
		}
		want, err := old.Table(name)
		must(t, err)
		got, err := now.Table(name)
		must(t, err)
		for _, column := range want.Columns() {
			if strings.HasPrefix(column, "residual_") && name == table.Summary || slices.Contains(except, column) {
				continue
			}
			values := func(of *results.Table) []any {
				return []any{of.Floats(column), of.Ints(column), of.Strings(column), of.Bools(column)}
			}
			if diff := cmp.Diff(values(want), values(got), cmpopts.EquateApprox(1e-8, 1e-11), cmpopts.EquateNaNs()); diff != "" {
				t.Errorf("%s.%s differs:\n%.2000s", name, column, diff)
			}
		}
	}
}

func TestFormat1RunsOpenWhole(t *testing.T) {
	for _, name := range []string{"finished", "estimate"} {
		expectSame(t, storedDigests(t, format1)[name], filepath.Join(format1, name))
	}
}

func TestASeedKeepsItsPaths(t *testing.T) {
	_, manifest := restore(t, format1, "finished")
	expectClose(t, filepath.Join(format1, "finished"), run(t, manifest, Options{}))
}

func TestAFormat1RunGrows(t *testing.T) {
	dir, manifest := restore(t, format1, "finished", "paths=200")
	run(t, manifest, silently(t, dir))
	stored, err := results.Open(dir)
	must(t, err)
	if warnings := strings.Join(stored.Record().Warnings, "\n"); !strings.Contains(warnings, "another release") {
		t.Errorf("it does not say that it mixes two roundings: %q", warnings)
	}
	summary, err := stored.Table(table.Summary)
	must(t, err)
	if mean := summary.Floats("factor_mean")[0]; !math.IsNaN(mean) {
		t.Errorf("the mean factor of only the new paths, %v, is passed off as that of all", mean)
	}
	// The order of final differs, and format 1 kept no causes.
	expectClose(t, run(t, manifest, Options{}), dir, table.Final, table.Failures, "factor_mean")
}

func TestFormat1FailuresGetNoCause(t *testing.T) {
	dir, manifest := restore(t, format1, "finished", "paths=200")
	count := func(dir string) (all, unexplained int64, warnings string) {
		stored, err := results.Open(dir)
		must(t, err)
		failures, err := stored.Table(table.Failures)
		must(t, err)
		for i, n := range failures.Ints("n") {
			if all += n; failures.Strings("cause")[i] == "" {
				unexplained += n
			}
		}
		return all, unexplained, strings.Join(stored.Record().Warnings, "\n")
	}
	want, none, _ := count(run(t, manifest, Options{}))
	all, unexplained, warnings := count(run(t, manifest, silently(t, dir)))
	if all != want || none != 0 || unexplained == 0 || !strings.Contains(warnings, "did not record why") {
		t.Errorf("%d paths failed, %d without a cause; afresh, %d and %d. The warnings are %q", all, unexplained, want, none, warnings)
	}
}

func TestAFormat1EstimateGoesOn(t *testing.T) {
	dir, manifest := restore(t, format1, "estimate", "paths=100000")
	var estimates []*results.Table
	for _, some := range []string{run(t, manifest, silently(t, dir)), run(t, manifest, Options{})} {
		stored, err := results.Open(some)
		must(t, err)
		estimate, err := stored.Table(table.Estimates)
		must(t, err)
		estimates = append(estimates, estimate)
	}
	for i, continued := range estimates[0].Floats("estimate") {
		if fresh, margin := estimates[1].Floats("estimate")[i], 3*estimates[1].Floats("std_error")[i]; !(math.Abs(continued-fresh) <= margin) {
			t.Errorf("the continued estimate is %v, and a fresh one %v ± %v", continued, fresh, margin)
		}
	}
}

// Each was stopped with a long block on its way. Its "-done" twin is the same run, finished by the same release.
func TestStoredBlocksContinue(t *testing.T) {
	for format, names := range map[string][]string{format1: {"unfinished", "every-row", "exact-reference"}, format2: format2Runs} {
		for _, name := range names {
			t.Run(filepath.Base(format)+"/"+name, func(t *testing.T) {
				t.Parallel()
				dir, manifest := restore(t, format, name)
				record, err := readRecord(dir)
				must(t, err)
				state, err := loadCheckpoint(dir, folder.Folder{Dir: dir}.ShardCheckpoint(record.Shards-1, record.Shards))
				must(t, err)
				if len(state.Snapshots) == 0 || state.Snapshots[0].Position == 0 {
					t.Error("no block was read on its way")
				}
				expectClose(t, filepath.Join(format, name+"-done"), run(t, manifest, silently(t, dir)))
			})
		}
	}
}

var format2Runs = []string{"contact", "statistics", "quasi"}

func TestFormat2RunsOpenWhole(t *testing.T) {
	for _, name := range format2Runs {
		expectSame(t, storedDigests(t, format2)[name+"-done"], filepath.Join(format2, name+"-done"))
	}
}

func TestFormat2RunsGrow(t *testing.T) {
	for _, name := range []string{"contact-done", "statistics-done"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, manifest := restore(t, format2, name, "paths=80")
			expectClose(t, run(t, manifest, Options{}), run(t, manifest, silently(t, dir)), table.Final)
		})
	}
}
