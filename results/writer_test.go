package results

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/herglotz/herglotz/internal/dev/testenv"
	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/table"
)

func TestRoundTrip(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		for _, rows := range []int{0, 1, 10, maxGroupRows, maxGroupRows + 9} {
			dir := t.TempDir()
			store(t, dir, table.Summary, format, sample(0, rows))
			got, err := openRun(t, dir, format, map[string]int64{table.Summary: int64(rows)}).Table(table.Summary)
			must(t, err)
			must(t, differs(got, sample(0, rows)))
		}
	})
}

// Dictionary indices change width at powers of two, and take a byte more at 257 and 65,537.
func TestRandomColumnsRoundTrip(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		random := rand.New(rand.NewPCG(1, 2))
		special := []float64{0, math.Copysign(0, -1), math.NaN(), math.MaxFloat64, 5e-324}
		for _, distinct := range []int{1, 2, 3, 256, 257, 65537} {
			b := table.NewBatch([]table.Field{
				{Name: "a", Type: table.Int64, Key: true}, {Name: "b", Type: table.Int32},
				{Name: "c", Type: table.Float64, Key: true}, {Name: "d", Type: table.Float64}, {Name: "e", Type: table.String},
			})
			for i := range distinct + 300 {
				k := int64(i % distinct)
				b.Row().Ints(-k, int64(int32(random.Uint32()))).
					Floats(special[random.IntN(len(special))], math.Float64frombits(random.Uint64())).Strings(fmt.Sprint(k))
			}
			dir := t.TempDir()
			store(t, dir, table.Summary, format, b)
			got, err := openRun(t, dir, format, nil).Table(table.Summary)
			must(t, err)
			must(t, differs(got, b))
		}
	})
}

func TestBytesDoNotDependOnBatchesOrNaNs(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		const rows = maxGroupRows + 500
		whole, err := os.ReadFile(store(t, t.TempDir(), "whole", format, sample(0, rows)))
		must(t, err)
		path := filepath.Join(t.TempDir(), "pieces")
		w, err := Create(durable.Disk{}, table.File{Path: path, Format: format, Fields: sampleFields(), Manifest: sampleManifest})
		must(t, err)
		for from, size := 0, 0; from < rows; from, size = from+size, 3*size+1 {
			b := sample(from, min(rows, from+size))
			for i := range b.Len() {
				b.Columns[6].Floats[i] = -math.NaN()
			}
			must(t, w.Write(b))
			for _, c := range b.Columns {
				clear(c.Floats)
				clear(c.Ints)
				clear(c.Strings)
				clear(c.Bools)
			}
		}
		must(t, w.Commit())
		w.Abort()
		pieces, err := os.ReadFile(path)
		must(t, err)
		if !bytes.Equal(whole, pieces) || w.Rows() != rows {
			t.Errorf("files of %d and %d bytes differ; %d rows", len(whole), len(pieces), w.Rows())
		}
		if w.Write(sample(0, 1)) == nil {
			t.Error("a committed file took more rows")
		}
	})
}

func TestAFaultAtEachCall(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		for _, rows := range []*table.Batch{sample(0, 0), sample(0, maxGroupRows+2000)} {
			for failing := 1; ; failing++ {
				dir, calls, renamed := t.TempDir(), 0, false
				path := filepath.Join(dir, "summary."+format)
				err := write(durable.Disk{Fault: func(op, _ string) error {
					if calls++; calls == failing {
						return syscall.ENOSPC
					}
					renamed = renamed || op == "rename"
					return nil
				}}, path, format, sampleFields(), rows)
				if calls < failing {
					must(t, err)
					break
				}
				if !errors.Is(err, syscall.ENOSPC) || strings.Count(err.Error(), path) != 1 {
					t.Fatalf("fault %d gave %v", failing, err)
				}
				if left, _ := os.ReadDir(dir); !renamed && len(left) > 0 {
					t.Fatalf("fault %d left %v", failing, left)
				}
			}
		}
	})
}

func TestAFileThatDoesNotReadBackGetsNoName(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		dir := t.TempDir()
		disk := durable.Disk{Fault: func(op, _ string) error {
			if op != "sync" {
				return nil
			}
			temp, _ := os.ReadDir(dir)
			return os.Truncate(filepath.Join(dir, temp[0].Name()), 100)
		}}
		err := write(disk, filepath.Join(dir, "t"), format, sampleFields(), sample(0, 10))
		if left, _ := os.ReadDir(dir); err == nil || len(left) > 0 {
			t.Errorf("got %v and files %v", err, left)
		}
	})
}

func TestBadBatchesAreRefused(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		for want, spoil := range map[string]func(*table.Batch){
			"7 columns, not 8":           func(b *table.Batch) { b.Columns = b.Columns[:7] },
			"in place of":                func(b *table.Batch) { b.Columns[2].Name = "other" },
			"column q has 1 values":      func(b *table.Batch) { b.Columns[5].Floats = []float64{1} },
			"cannot hold 2147483648 in ": func(b *table.Batch) { b.Columns[0].Ints[1] = 1 << 31 },
		} {
			dir, b := t.TempDir(), sample(0, 3)
			spoil(b)
			err := write(durable.Disk{}, filepath.Join(dir, "t"), format, sampleFields(), b)
			if left, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
				t.Errorf("got %v and files %v, want %q", err, left, want)
			}
		}
	})
}

func TestOtherReaders(t *testing.T) {
	python := testenv.Python(t, "pyarrow", "duckdb", "polars")
	dir := t.TempDir()
	for _, format := range []string{"parquet", "arrow"} {
		for _, rows := range []int{0, 1, 60, maxGroupRows + 1000} {
			store(t, dir, fmt.Sprint(rows), format, sample(0, rows))
		}
		store(t, dir, "counting", format, countingRows(40_007))
	}
	out, err := exec.Command(python, filepath.Join("testdata", "readers.py"), dir).CombinedOutput()
	if err != nil || strings.TrimSpace(string(out)) != "checked 8 files" {
		t.Fatalf("%v\n%s", err, out)
	}
}

// finalRows returns a batch of the final table with the given number of quantities.
func finalRows(rows, quantities int) (*table.Batch, []table.Field) {
	shape := table.Shape{Parameters: []string{"alpha", "epsilon"}}
	for i := range quantities {
		shape.Quantities = append(shape.Quantities, fmt.Sprint("q", i))
	}
	fields := shape.Fields(table.Final)
	b, random, state := table.NewBatch(fields), rand.New(rand.NewPCG(1, 2)), make([]float64, quantities)
	for path := range rows {
		for i := range state {
			state[i] = random.NormFloat64()
		}
		b.Row().Ints(0).Floats(0.1, 0.02).Strings("euler-maruyama").Floats(0.1).Ints(int64(path)).Strings("ok").Floats(20).Floats(state...)
	}
	return b, fields
}

func BenchmarkFinal(b *testing.B) {
	for _, format := range []string{"parquet", "arrow"} {
		for _, size := range []struct{ rows, quantities int }{{100_000, 3}, {64, 3}, {1000, 400}} {
			b.Run(fmt.Sprintf("%s/batch=%d/quantities=%d", format, size.rows, size.quantities), func(b *testing.B) {
				batch, fields := finalRows(size.rows, size.quantities)
				var before, after runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&before)
				w, err := Create(durable.Disk{}, table.File{Path: filepath.Join(b.TempDir(), "part"), Format: format, Fields: fields})
				must(b, err)
				defer w.Abort()
				for b.Loop() {
					if err := w.Write(batch); err != nil {
						b.Fatal(err)
					}
				}
				runtime.GC()
				runtime.ReadMemStats(&after)
				rows := float64(w.Rows())
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/rows, "ns/row")
				b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/rows, "allocated-B/row")
				b.ReportMetric(float64(w.sink.written)/rows, "disk-B/row")
				b.ReportMetric(float64(int64(after.HeapAlloc-before.HeapAlloc))/(1<<20), "held-MiB")
				runtime.KeepAlive(batch)
			})
		}
	}
}

func BenchmarkTenRows(b *testing.B) {
	for _, format := range []string{"parquet", "arrow"} {
		b.Run(format, func(b *testing.B) {
			batch, fields := finalRows(10, 3)
			path := filepath.Join(b.TempDir(), "t")
			b.ReportAllocs()
			for b.Loop() {
				must(b, write(durable.Disk{}, path, format, fields, batch))
			}
		})
	}
}
