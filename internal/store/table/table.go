// Package table describes the result tables and holds their rows in memory,
// column by column. It knows nothing of file formats.
package table

import "slices"

// Type is the type of a column.
type Type uint8

// The types of columns.
const (
	Float64 Type = iota
	Int64
	Int32
	String
	Bool
)

// Field describes a column.
type Field struct {
	Name string
	Type Type
	// Key marks a column with few distinct values, worth a dictionary.
	Key bool
}

// Column holds a column's values in the one slice that suits its type.
type Column struct {
	Field
	Floats  []float64 // a value that is not finite is stored as null
	Ints    []int64   // for Int32 too
	Strings []string  // an empty string is stored as null
	Bools   []bool
	// Counts, unless it is empty, has the number of rows that each value fills.
	Counts []int32
}

// Len returns the number of rows.
func (c *Column) Len() (rows int) {
	if len(c.Counts) == 0 {
		return len(c.Floats) + len(c.Ints) + len(c.Strings) + len(c.Bools)
	}
	for _, n := range c.Counts {
		rows += int(n)
	}
	return rows
}

// Reset removes the rows and keeps the memory.
func (c *Column) Reset() {
	c.Floats, c.Ints, c.Strings, c.Bools, c.Counts = c.Floats[:0], c.Ints[:0], c.Strings[:0], c.Bools[:0], c.Counts[:0]
}

// Batch is a run of rows.
type Batch struct{ Columns []Column }

// NewBatch returns a batch with no rows.
func NewBatch(fields []Field) *Batch {
	b := &Batch{Columns: make([]Column, len(fields))}
	for i, field := range fields {
		b.Columns[i].Field = field
	}
	return b
}

// Len returns the number of rows.
func (b *Batch) Len() int { return b.Columns[0].Len() }

// Reset removes the rows and keeps the memory.
func (b *Batch) Reset() {
	for i := range b.Columns {
		b.Columns[i].Reset()
	}
}

// Grow makes room for so many more numbers in the columns that are not keys, where appending would leave garbage.
func (b *Batch) Grow(rows int) {
	for i := range b.Columns {
		switch c := &b.Columns[i]; {
		case c.Key:
		case c.Type == Float64:
			c.Floats = slices.Grow(c.Floats, rows)
		case c.Type == Int64:
			c.Ints = slices.Grow(c.Ints, rows)
		}
	}
}

// Row appends one row to a batch, from left to right.
type Row struct{ rest []Column }

// Row starts a new row. The caller gives it a value for every column.
func (b *Batch) Row() Row { return Row{b.Columns} }

// Floats fills the next columns.
func (r Row) Floats(values ...float64) Row {
	for i, v := range values {
		r.rest[i].Floats = append(r.rest[i].Floats, v)
	}
	return Row{r.rest[len(values):]}
}

// Ints fills the next columns.
func (r Row) Ints(values ...int64) Row {
	for i, v := range values {
		r.rest[i].Ints = append(r.rest[i].Ints, v)
	}
	return Row{r.rest[len(values):]}
}

// Strings fills the next columns.
func (r Row) Strings(values ...string) Row {
	for i, v := range values {
		r.rest[i].Strings = append(r.rest[i].Strings, v)
	}
	return Row{r.rest[len(values):]}
}

// Bool fills the next column.
func (r Row) Bool(v bool) Row {
	r.rest[0].Bools = append(r.rest[0].Bools, v)
	return Row{r.rest[1:]}
}

// Repeat starts n rows at once. The columns that fill gives a value have it in all
// of them, and must get all their values this way. It returns the other columns.
func (r Row) Repeat(n int, fill func(Row) Row) []Column {
	rest := fill(r).rest
	for i := range r.rest[:len(r.rest)-len(rest)] {
		r.rest[i].Counts = append(r.rest[i].Counts, int32(n))
	}
	return rest
}

// File says where and how to store a table, or a part of one.
type File struct {
	Path     string
	Format   string // "parquet" or "arrow"
	Fields   []Field
	Manifest string // for the key-value metadata
}
