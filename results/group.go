package results

import (
	"slices"

	"github.com/herglotz/herglotz/internal/store/table"
)

// group is the rows of a Parquet row group or an Arrow record batch, and the memory for encoding them.
type group struct {
	batches []*table.Batch
	rows    int

	page    page
	chunks  []chunk
	buffers []ipcColumn
}

// column returns the pieces of a column, one from each batch.
func (g *group) column(index int) []*table.Column {
	pieces := make([]*table.Column, len(g.batches))
	for i, batch := range g.batches {
		pieces[i] = &batch.Columns[index]
	}
	return pieces
}

// flatten makes a column that has a value for each row of the pieces.
func flatten(into *table.Column, pieces []*table.Column) {
	into.Reset()
	into.Field = pieces[0].Field
	switch into.Type {
	case table.Float64:
		into.Floats = expand(into.Floats, pieces, func(c *table.Column) []float64 { return c.Floats })
	case table.String:
		into.Strings = expand(into.Strings, pieces, func(c *table.Column) []string { return c.Strings })
	case table.Bool:
		into.Bools = expand(into.Bools, pieces, func(c *table.Column) []bool { return c.Bools })
	default:
		into.Ints = expand(into.Ints, pieces, words)
	}
}

func expand[T any](out []T, pieces []*table.Column, valuesOf func(*table.Column) []T) []T {
	rows := 0
	for _, piece := range pieces {
		rows += piece.Len()
	}
	out = slices.Grow(out, rows)
	for _, piece := range pieces {
		values := valuesOf(piece)
		if len(piece.Counts) == 0 {
			out = append(out, values...)
		}
		for i, count := range piece.Counts {
			for range count {
				out = append(out, values[i])
			}
		}
	}
	return out
}

// runs holds a column as stretches of equal values.
type runs[T comparable] struct {
	values []T
	counts []int32
}

// find collects the runs of the pieces, and reports whether there are at most so many.
// Values are equal if they have the same canonical form.
func (r *runs[T]) find(pieces []*table.Column, valuesOf func(*table.Column) []T, canonical func(T) T, most int) bool {
	r.values, r.counts = r.values[:0], r.counts[:0]
	for _, piece := range pieces {
		values := valuesOf(piece)
		for from, to := 0, 0; from < len(values); from = to {
			v := values[from]
			for to = from + 1; to < len(values) && values[to] == v; {
				to++
			}
			rows := int32(to - from)
			if len(piece.Counts) > 0 {
				rows = 0
				for _, count := range piece.Counts[from:to] {
					rows += count
				}
			}
			switch v, last := canonical(v), len(r.values)-1; {
			case last >= 0 && r.values[last] == v:
				r.counts[last] += rows
			case last+1 == most:
				return false
			default:
				r.values, r.counts = append(r.values, v), append(r.counts, rows)
			}
		}
	}
	return true
}
