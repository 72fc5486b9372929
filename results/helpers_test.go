package results

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/table"
)

const sampleManifest = "name = \"ω\"\npaths = 3\n"

func eachFormat(t *testing.T, test func(t *testing.T, format string)) {
	for _, format := range []string{"parquet", "arrow"} {
		t.Run(format, func(t *testing.T) { test(t, format) })
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sampleFields() []table.Field {
	return []table.Field{
		{Name: "point", Type: table.Int32, Key: true},
		{Name: "param_ω", Type: table.Float64, Key: true},
		{Name: "scheme", Type: table.String, Key: true},
		{Name: "note", Type: table.String, Key: true},
		{Name: "path", Type: table.Int64},
		{Name: "q", Type: table.Float64},
		{Name: "residual", Type: table.Float64},
		{Name: "converged", Type: table.Bool},
	}
}

// sample returns rows [from, to) of a table that testdata/readers.py also knows.
func sample(from, to int) *table.Batch {
	b := table.NewBatch(sampleFields())
	for i := from; i < to; i++ {
		q := float64(i) / 7
		if i%11 < 3 {
			q = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[i%11]
		}
		b.Row().Ints(int64(i/100-1)).Floats(float64(i/50%3-1)/4).Strings([]string{"paper", "", "ω", "heun"}[i/3%4], "").
			Ints(int64(i-2)<<33).Floats(q, math.Inf(1)).Bool(i%3 == 0)
	}
	return b
}

func write(disk durable.Disk, path, format string, fields []table.Field, batches ...*table.Batch) error {
	w, err := Create(disk, table.File{Path: path, Format: format, Fields: fields, Manifest: sampleManifest})
	if err != nil {
		return err
	}
	for _, b := range batches {
		if err := w.Write(b); err != nil {
			return err
		}
	}
	return w.Commit()
}

// store writes a batch as DIR/NAME.FORMAT and returns that path.
func store(t *testing.T, dir, name, format string, b *table.Batch) string {
	t.Helper()
	var fields []table.Field
	for _, c := range b.Columns {
		fields = append(fields, c.Field)
	}
	path := filepath.Join(dir, name+"."+format)
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, write(durable.Disk{}, path, format, fields, b))
	return path
}

// openRun opens dir as a run, which is complete if it has row counts.
func openRun(t *testing.T, dir, format string, rows map[string]int64) *Run {
	t.Helper()
	data, err := json.Marshal(table.Record{
		FormatVersion: table.FormatVersion, Name: "sample", TableFormat: format,
		Complete: rows != nil, Rows: rows, Manifest: sampleManifest,
	})
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, table.RecordFile), data, 0o666))
	run, err := Open(dir)
	must(t, err)
	return run
}

// differs compares a table with the batch that was written, floats by their bits.
func differs(got *Table, want *table.Batch) error {
	if got.Len() != want.Len() || len(got.Columns()) != len(want.Columns) {
		return fmt.Errorf("got %d rows of %v, want %d of %d columns", got.Len(), got.Columns(), want.Len(), len(want.Columns))
	}
	for _, c := range want.Columns {
		floats, ints, strings, bools := got.Floats(c.Name), got.Ints(c.Name), got.Strings(c.Name), got.Bools(c.Name)
		types := []bool{floats != nil, ints != nil, strings != nil, bools != nil}
		if !cmp.Equal(types, []bool{c.Type == table.Float64, c.Type == table.Int32 || c.Type == table.Int64, c.Type == table.String, c.Type == table.Bool}) {
			return fmt.Errorf("column %s reads as types %v", c.Name, types)
		}
		for i, v := range c.Floats {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				v = math.NaN()
			}
			if math.Float64bits(floats[i]) != math.Float64bits(v) {
				return fmt.Errorf("%s[%d] = %v, want %v", c.Name, i, floats[i], v)
			}
		}
		if !slices.Equal(ints, c.Ints) || !slices.Equal(strings, c.Strings) || !slices.Equal(bools, c.Bools) {
			return fmt.Errorf("column %s differs", c.Name)
		}
	}
	return nil
}
