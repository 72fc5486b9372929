package runner

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

func openTable(t *testing.T, dir, name string) *results.Table {
	t.Helper()
	stored, err := results.Open(dir)
	must(t, err)
	rows, err := stored.Table(name)
	must(t, err)
	return rows
}

func numberedColumns(final *results.Table) []string {
	return slices.DeleteFunc(final.Columns(), func(name string) bool { return name[len(name)-1] > '9' })
}

// The stored run has the names x1, x10 and x2 in that order, with random initial values.
func TestNamesSortNaturallyAndKeepTheirNumbers(t *testing.T) {
	_, manifest := restore(t, format1, "numbered")
	dir := run(t, manifest, Options{})
	expectClose(t, filepath.Join(format1, "numbered"), dir, table.Moments)
	if got := numberedColumns(openTable(t, dir, table.Final)); !slices.Equal(got, []string{"param_k2", "param_k10", "x1", "x2", "x10", "e2", "e10"}) {
		t.Errorf("final has %v", got)
	}
	if got := openTable(t, dir, table.Moments).Strings("quantity")[:5]; !slices.Equal(got, []string{"x1", "x2", "x10", "e2", "e10"}) {
		t.Errorf("moments has %v", got)
	}
}

func TestAStoredRunKeepsTheOrderOfItsNames(t *testing.T) {
	dir, manifest := restore(t, format1, "numbered", "paths=100")
	grown, fresh := openTable(t, run(t, manifest, silently(t, dir)), table.Final), openTable(t, run(t, manifest, Options{}), table.Final)
	columns := numberedColumns(grown)
	if !slices.Equal(columns, []string{"param_k10", "param_k2", "x1", "x10", "x2", "e10", "e2"}) {
		t.Errorf("final has %v", columns)
	}
	for _, name := range columns {
		if !slices.EqualFunc(slices.Sorted(slices.Values(grown.Floats(name))), slices.Sorted(slices.Values(fresh.Floats(name))), func(a, b float64) bool { return max(a-b, b-a) < 1e-12 }) {
			t.Errorf("%s differs from that of a fresh run", name)
		}
	}
}
