package results

import (
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/herglotz/herglotz/internal/store/table"
)

func openParquet(in *io.SectionReader) (contents, error) {
	reader, err := file.NewParquetReader(in)
	if err != nil {
		return contents{}, err
	}
	schema := reader.MetaData().Schema
	fields := make([]table.Field, schema.NumColumns())
	for i := range fields {
		column := schema.Column(i)
		kind, ok := typeWhere(func(t table.Type) bool { return physicalType(t) == column.PhysicalType() })
		if !ok || column.MaxDefinitionLevel() != 1 || column.MaxRepetitionLevel() != 0 {
			return contents{}, fmt.Errorf("column %q has a type that herglotz does not write", column.Name())
		}
		fields[i] = table.Field{Name: column.Name(), Type: kind}
	}
	readGroup := func(index int, into *table.Batch) error {
		group := reader.RowGroup(index)
		for i := range into.Columns {
			if err := readChunk(group, i, in.Size(), &into.Columns[i]); err != nil {
				return fmt.Errorf("column %q: %w", fields[i].Name, err)
			}
		}
		return nil
	}
	return contents{fields, reader.NumRows(), reader.NumRowGroups(), readGroup}, nil
}

func typeWhere(matches func(table.Type) bool) (table.Type, bool) {
	for _, t := range []table.Type{table.Float64, table.Int64, table.Int32, table.String, table.Bool} {
		if matches(t) {
			return t, true
		}
	}
	return 0, false
}

func readChunk(group *file.RowGroupReader, index int, fileSize int64, c *table.Column) error {
	chunk, err := group.MetaData().ColumnChunk(index)
	if err != nil {
		return err
	}
	// Arrow would allocate this much before finding that it is not there.
	if size := chunk.TotalCompressedSize(); size > fileSize {
		return fmt.Errorf("it claims %d bytes of a file of %d", size, fileSize)
	}
	reader, err := group.Column(index)
	if err != nil {
		return err
	}
	rows := group.NumRows()
	switch r := reader.(type) {
	case *file.Float64ColumnChunkReader:
		c.Floats, err = readValues(c.Floats, r.ReadBatch, rows, math.NaN(), func(v float64) float64 { return v })
	case *file.Int64ColumnChunkReader:
		c.Ints, err = readValues(c.Ints, r.ReadBatch, rows, 0, func(v int64) int64 { return v })
	case *file.Int32ColumnChunkReader:
		c.Ints, err = readValues(c.Ints, r.ReadBatch, rows, 0, func(v int32) int64 { return int64(v) })
	case *file.BooleanColumnChunkReader:
		c.Bools, err = readValues(c.Bools, r.ReadBatch, rows, false, func(v bool) bool { return v })
	case *file.ByteArrayColumnChunkReader:
		known := interner{}
		c.Strings, err = readValues(c.Strings, r.ReadBatch, rows, "", func(v parquet.ByteArray) string { return known.intern(v) })
	}
	if reader.Err() != nil {
		return reader.Err()
	}
	return err
}

// readValues appends a column chunk to out, with null in place of missing values.
func readValues[Stored, T any](
	out []T, read func(int64, []Stored, []int16, []int16) (int64, int, error), rows int64, null T, convert func(Stored) T,
) ([]T, error) {
	size := max(0, min(rows, 4096))
	values, levels := make([]Stored, size), make([]int16, size)
	for done := int64(0); done < rows; {
		n, present, err := read(min(size, rows-done), values, levels, nil)
		if err != nil {
			return out, err
		}
		if n == 0 {
			return out, fmt.Errorf("it ends after %d of %d rows", done, rows)
		}
		next := 0
		for _, level := range levels[:n] {
			if level == 0 {
				out = append(out, null)
				continue
			}
			out = append(out, convert(values[next]))
			next++
		}
		if next != present {
			return out, fmt.Errorf("it has %d values for %d rows that are not null", present, next)
		}
		done += n
	}
	return out, nil
}

// interner copies strings out of Arrow's buffers, once for each distinct value.
type interner map[string]string

func (known interner) intern(b []byte) string {
	s, ok := known[string(b)]
	if !ok {
		s = string(b)
		known[s] = s
	}
	return s
}
