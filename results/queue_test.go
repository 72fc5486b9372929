package results

import (
	"errors"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/table"
)

// queue writes batches in groups of about 100 rows, each of which a goroutine of its own encodes.
func queue(disk durable.Disk, path, format string, batches []*table.Batch) (checksum uint32, err error) {
	w, err := Create(disk, table.File{Path: path, Format: format, Fields: sampleFields()})
	if err != nil {
		return 0, err
	}
	w.groupRows = 100
	q := NewQueue(w, (*table.Batch).Reset)
	defer q.Abort()
	var workers errgroup.Group
	for i := 0; i < len(batches) && err == nil; i++ {
		var encode func()
		if encode, err = q.Add(batches[i]); encode != nil {
			workers.Go(func() error { encode(); return q.Drain() })
		}
	}
	if err == nil {
		checksum, err = q.Commit()
	}
	return checksum, errors.Join(err, workers.Wait())
}

// pieces cuts the sample into batches, every other one of which counts its repeated points.
func pieces(rows int) (batches []*table.Batch) {
	random := rand.New(rand.NewPCG(1, 2))
	for from, to := 0, 0; from < rows; from = to {
		to = min(rows, from+random.IntN(90))
		b := sample(from, to)
		if c := &b.Columns[0]; len(batches)%2 == 0 {
			var r runs[int64]
			r.find([]*table.Column{c}, words, same, rows)
			c.Ints, c.Counts = r.values, r.counts
		}
		batches = append(batches, b)
	}
	return batches
}

func TestAQueueKeepsTheOrderAndKnowsTheChecksum(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		for _, rows := range []int{0, 1, 5000} {
			dir := t.TempDir()
			path := filepath.Join(dir, table.Summary+"."+format)
			checksum, err := queue(durable.Disk{}, path, format, pieces(rows))
			must(t, err)
			got, err := openRun(t, dir, format, nil).Table(table.Summary)
			must(t, err)
			must(t, differs(got, sample(0, rows)))
			data, err := os.ReadFile(path)
			must(t, err)
			if want := crc32.ChecksumIEEE(data); checksum != want {
				t.Errorf("the checksum of %d rows is %x, not %x", rows, checksum, want)
			}
		}
	})
}

func TestAQueueSeesEveryFailedWrite(t *testing.T) {
	eachFormat(t, func(t *testing.T, format string) {
		for failing := int64(1); ; failing++ {
			var writes atomic.Int64
			dir := t.TempDir()
			_, err := queue(durable.Disk{Fault: func(op, _ string) error {
				if op == "write" && writes.Add(1) == failing {
					return syscall.ENOSPC
				}
				return nil
			}}, filepath.Join(dir, "t"), format, pieces(10_000))
			if writes.Load() < failing && failing > 2 {
				must(t, err)
				break
			}
			if left, _ := os.ReadDir(dir); !errors.Is(err, syscall.ENOSPC) || len(left) > 0 {
				t.Fatalf("a fault in write %d gave %v and left %v", failing, err, left)
			}
		}
	})
}

// countingRows returns numbers that count up with jumps of every width, and floats that repeat.
func countingRows(rows int) *table.Batch {
	b := table.NewBatch([]table.Field{{Name: "n", Type: table.Int64}, {Name: "x", Type: table.Float64}})
	n := int64(0)
	for i := range rows {
		if n++; i%200 == 199 {
			n += int64(i/200%3-1) << (i / 200 % 63)
		}
		b.Row().Ints(n).Floats([]float64{1.5, math.NaN(), 0, math.Inf(-1), -2}[i/40%5])
	}
	return b
}

func TestCountingAndRepeatingColumnsAreSmallAndRoundTrip(t *testing.T) {
	for _, rows := range []int{1025, 1026, 1057, 4096, 4097, 4098, 40_000} {
		dir := t.TempDir()
		info, err := os.Stat(store(t, dir, table.Summary, "parquet", countingRows(rows)))
		must(t, err)
		if info.Size() > int64(1000+rows) {
			t.Errorf("%d rows take %d bytes", rows, info.Size())
		}
		got, err := openRun(t, dir, "parquet", nil).Table(table.Summary)
		must(t, err)
		must(t, differs(got, countingRows(rows)))
	}
}
