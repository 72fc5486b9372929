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
func (b *Batch) Len() int {
	c := &b.Columns[0]
	return len(c.Floats) + len(c.Ints) + len(c.Strings) + len(c.Bools)
}

// Reset removes the rows and keeps the memory.
func (b *Batch) Reset() {
	for i := range b.Columns {
		c := &b.Columns[i]
		c.Floats, c.Ints, c.Strings, c.Bools = c.Floats[:0], c.Ints[:0], c.Strings[:0], c.Bools[:0]
	}
}

// Grow makes room for so many more rows at once, where appending would leave garbage.
func (b *Batch) Grow(rows int) {
	for i := range b.Columns {
		switch c := &b.Columns[i]; c.Type {
		case Float64:
			c.Floats = slices.Grow(c.Floats, rows)
		case String:
			c.Strings = slices.Grow(c.Strings, rows)
		case Bool:
			c.Bools = slices.Grow(c.Bools, rows)
		default:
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
// of them; the caller appends n values to each of the others, which it returns.
func (r Row) Repeat(n int, fill func(Row) Row) []Column {
	rest := fill(r).rest
	for i := range r.rest[:len(r.rest)-len(rest)] {
		c := &r.rest[i]
		c.Floats, c.Ints, c.Strings = repeatLast(c.Floats, n), repeatLast(c.Ints, n), repeatLast(c.Strings, n)
	}
	return rest
}

func repeatLast[T any](values []T, n int) []T {
	if len(values) == 0 {
		return values
	}
	last := values[len(values)-1]
	values = values[:len(values)-1]
	for range n {
		values = append(values, last)
	}
	return values
}

// File says where and how to store a table, or a part of one.
type File struct {
	Path     string
	Format   string // "parquet" or "arrow"
	Fields   []Field
	Manifest string // for the key-value metadata
}
