package results

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/store/table"
)

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func TestOpenRefusesWhatItCannotRead(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(dir)
	wantError(t, err, dir, "not the output folder of a run")
	for text, want := range map[string]string{
		`{"name": {}, "format_version": 99}`:           "format version 99",
		`{"format_version": 1, "table_fo`:              "damaged",
		`{"name": "another program's"}`:                "no format_version",
		`{"format_version": 1, "table_format": "csv"}`: `"csv"`,
	} {
		must(t, os.WriteFile(filepath.Join(dir, table.RecordFile), []byte(text), 0o666))
		_, err := Open(dir)
		wantError(t, err, table.RecordFile, want)
	}
}

func TestPartsAreReadInOrder(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		dir := filepath.Join(t.TempDir(), "a [b]")
		store(t, dir, "final/part-2", format, sample(5, 30))
		store(t, dir, "final/part-1", format, sample(5, 5))
		store(t, dir, "final/part-0", format, sample(0, 5))
		store(t, dir, "final/.part-3", format, sample(0, 5))
		store(t, dir, table.Summary, format, sample(0, 1))
		run := openRun(t, dir, format, map[string]int64{table.Final: 30, table.Summary: 1})
		if !slices.Equal(run.Tables(), []string{"summary", "final"}) || run.Name() != "sample" || !run.Complete() || run.Manifest() != sampleManifest {
			t.Errorf("tables %v of %+v", run.Tables(), run.Record())
		}
		whole, err := run.Table(table.Final)
		must(t, err)
		must(t, differs(whole, sample(0, 30)))
		if whole.Floats("absent") != nil || whole.Columns()[1] != "param_ω" {
			t.Errorf("columns %v", whole.Columns())
		}

		rows, visits := 0, 0
		must(t, run.Scan(table.Final, func(batch *Table) error {
			rows, visits = rows+batch.Len(), visits+1
			return differs(batch, sample(rows-batch.Len(), rows))
		}))
		if rows != 30 || visits != 2 {
			t.Errorf("scanned %d rows in %d batches", rows, visits)
		}
		enough := errors.New("enough")
		if err := run.Scan(table.Final, func(*Table) error { return enough }); !errors.Is(err, enough) {
			t.Errorf("got %v from a visit that failed", err)
		}
		for _, name := range []string{table.Exits, table.Trajectories, "../summary"} {
			if _, err := run.Table(name); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("table %s: %v", name, err)
			}
		}
	})
}

func TestMissingAndForeignPartsAreNoticed(t *testing.T) {
	dir := t.TempDir()
	store(t, dir, "final/part-0", "parquet", sample(0, 5))
	run := openRun(t, dir, "parquet", map[string]int64{table.Final: 9, table.Summary: 1})
	_, err := run.Table(table.Final)
	wantError(t, err, "has 5 rows, but the run wrote 9")
	wantError(t, run.Scan(table.Final, func(*Table) error { return nil }), "has 5 rows")
	if _, err = run.Table(table.Summary); err == nil || errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a lost table passes for one that the run never had: %v", err)
	}
	other, _ := finalRows(4, 1)
	path := store(t, dir, "final/part-1", "parquet", other)
	_, err = run.Table(table.Final)
	wantError(t, err, path, "different columns")
}

// The files have no checksums, so a changed value can go unseen. A changed
// structure must not panic, exhaust memory, or lose rows.
func TestDamagedFiles(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		const rows = 12
		dir := t.TempDir()
		path := store(t, dir, table.Summary, format, sample(0, rows))
		run := openRun(t, dir, format, nil)
		good, err := os.ReadFile(path)
		must(t, err)
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		must(t, err)
		defer func() { must(t, file.Close()) }()
		for at := range good {
			for _, value := range []byte{0x7f, 0xff, good[at] ^ 2} {
				bad := bytes.Clone(good)
				bad[at] = value
				_, err := file.WriteAt(bad, 0)
				must(t, err)
				before := allocated()
				got, err := run.Table(table.Summary)
				if err != nil {
					wantError(t, err, path)
				} else if got.Len() != rows {
					t.Errorf("byte %d = %#x: read %d rows", at, value, got.Len())
				}
				if size := allocated() - before; size > 16<<20 {
					t.Errorf("byte %d = %#x: allocated %d MiB", at, value, size>>20)
				}
			}
		}
		for size := len(good) - 1; size >= 0; size -= 7 {
			must(t, file.Truncate(int64(size)))
			_, err := run.Table(table.Summary)
			wantError(t, err, path, "damaged")
		}
	})
}

func allocated() uint64 {
	total := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(total)
	return total[0].Value.Uint64()
}

func TestAnArrowFileWithoutTheEndOfStreamMarkerOpens(t *testing.T) {
	run, err := Open("../runner/testdata/format1/estimate")
	if err != nil {
		t.Fatal(err)
	}
	moments, err := run.Table("moments")
	if err != nil || moments.Len() == 0 {
		t.Errorf("got %v, %v", moments, err)
	}
}
