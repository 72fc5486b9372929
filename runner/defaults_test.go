package runner

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/report"
	"github.com/herglotz/herglotz/results"
)

// unrecorded copies a run of the first release, whose default reference, foster, is
// no longer the default. Like those of format 1, these must never be written again.
func unrecorded(t *testing.T, name string) (dir, text string) {
	t.Helper()
	dir = t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "unrecorded", name))))
	record, err := readRecord(dir)
	must(t, err)
	return dir, record.Manifest
}

func parse(t *testing.T, text string, settings ...string) *experiments.Manifest {
	t.Helper()
	manifest, err := experiments.Parse("test.toml", []byte(text), settings...)
	must(t, err)
	return manifest
}

func TestARunKeepsTheReferenceThatItStartedWith(t *testing.T) {
	dir, text := unrecorded(t, "root")
	if today := parse(t, text).Model().Reference.Scheme; today != "euler-maruyama" {
		t.Fatalf("the default reference is %s", today)
	}
	for _, paths := range []string{"paths=128", "paths=256", "paths=320"} {
		var notices []string
		run(t, parse(t, text, paths), Options{Dir: dir, Notice: func(notice string) { notices = append(notices, notice) }})
		if len(notices) != 1 || !strings.Contains(notices[0], "started with, foster; a new run would take euler-maruyama") {
			t.Errorf("%s: the notices are %q", paths, notices)
		}
		var biases [2][]float64
		for i, folder := range []string{dir, run(t, parse(t, text, paths, "reference.scheme=foster"), Options{})} {
			stored, err := results.Open(folder)
			must(t, err)
			errorTable, err := stored.Table("errors")
			must(t, err)
			biases[i] = errorTable.Floats("bias")
		}
		if !slices.EqualFunc(biases[0], biases[1], func(a, b float64) bool { return max(a-b, b-a) < 1e-9 }) {
			t.Errorf("%s: the biases are %v, and against foster %v", paths, biases[0], biases[1])
		}
	}
	record, err := readRecord(dir)
	must(t, err)
	if record.Defaults[model.ReferenceKey] != "foster" || record.Defaults[model.BoundKey] != model.AbsoluteBound {
		t.Errorf("the record's defaults are %v", record.Defaults)
	}
}

func TestARunWhoseNoiseWasMisjudgedStillOpens(t *testing.T) {
	dir, text := unrecorded(t, "micrometres")
	if _, err := experiments.Parse("test.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), "do not commute") {
		t.Errorf("a new run gives %v", err)
	}
	_, err := Merge(t.Context(), silently(t, dir))
	must(t, err)
	record, err := readRecord(dir)
	must(t, err)
	if !strings.Contains(strings.Join(record.Warnings, "\n"), "milstein does not suit this system") {
		t.Errorf("the warnings are %q", record.Warnings)
	}
	_, err = Replay(t.Context(), dir, 3, Options{Dir: t.TempDir()})
	must(t, err)
	_, err = report.Write(dir, report.Options{})
	must(t, err)
}

func TestAGivenBoundIsNotTheDefault(t *testing.T) {
	_, text := unrecorded(t, "root")
	dir := run(t, parse(t, text), Options{})
	if _, err := Run(t.Context(), parse(t, text, "paths=256", "stop.bound=1e50"), Options{Dir: dir}); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v", err)
	}
}
