package results

import "github.com/herglotz/herglotz/internal/store/table"

// Table holds rows in memory, column by column. Its accessors return the
// table's own slices, and nil for a column that is missing or of another type.
type Table struct{ batch *table.Batch }

// Len returns the number of rows.
func (t *Table) Len() int { return t.batch.Len() }

// Columns returns the columns' names, in order.
func (t *Table) Columns() []string {
	names := make([]string, len(t.batch.Columns))
	for i, c := range t.batch.Columns {
		names[i] = c.Name
	}
	return names
}

// Floats returns a column of floats, with NaN for null.
func (t *Table) Floats(column string) []float64 { return t.column(column).Floats }

// Ints returns a column of integers, of either width.
func (t *Table) Ints(column string) []int64 { return t.column(column).Ints }

// Strings returns a column of strings, with "" for null.
func (t *Table) Strings(column string) []string { return t.column(column).Strings }

// Bools returns a column of booleans.
func (t *Table) Bools(column string) []bool { return t.column(column).Bools }

func (t *Table) column(name string) *table.Column {
	for i := range t.batch.Columns {
		if c := &t.batch.Columns[i]; c.Name == name {
			return c
		}
	}
	return &table.Column{}
}

// newTable returns a table with no rows, whose columns are empty but not nil.
func newTable(fields []table.Field) *Table {
	batch := table.NewBatch(fields)
	for i := range batch.Columns {
		switch c := &batch.Columns[i]; c.Type {
		case table.Float64:
			c.Floats = []float64{}
		case table.String:
			c.Strings = []string{}
		case table.Bool:
			c.Bools = []bool{}
		default:
			c.Ints = []int64{}
		}
	}
	return &Table{batch}
}
