package results

import (
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/herglotz/herglotz/internal/store/table"
)

func openIPC(in *io.SectionReader) (contents, error) {
	rows, err := readIPCHeaders(in)
	if err != nil {
		return contents{}, err
	}
	reader, err := ipc.NewFileReader(in, ipc.WithAllocator(boundedAllocator{memory.NewGoAllocator(), in.Size()}))
	if err != nil {
		return contents{}, err
	}
	var fields []table.Field
	for _, field := range reader.Schema().Fields() {
		kind, ok := typeWhere(func(t table.Type) bool { return arrowType(t).ID() == field.Type.ID() })
		if !ok {
			return contents{}, fmt.Errorf("column %q has a type that herglotz does not write", field.Name)
		}
		fields = append(fields, table.Field{Name: field.Name, Type: kind})
	}
	readGroup := func(index int, into *table.Batch) error {
		record, err := reader.RecordAt(index)
		if err != nil {
			return err
		}
		defer record.Release()
		for i, values := range record.Columns() {
			appendArray(&into.Columns[i], values)
		}
		return nil
	}
	return contents{fields, rows, reader.NumRecords(), readGroup}, nil
}

func appendArray(c *table.Column, values arrow.Array) {
	switch a := values.(type) {
	case *array.Float64:
		start := len(c.Floats)
		c.Floats = append(c.Floats, a.Float64Values()...)
		for i := range c.Floats[start:] {
			if a.IsNull(i) {
				c.Floats[start+i] = math.NaN()
			}
		}
	case *array.Int64:
		c.Ints = append(c.Ints, a.Int64Values()...)
	case *array.Int32:
		for _, v := range a.Int32Values() {
			c.Ints = append(c.Ints, int64(v))
		}
	case *array.Boolean:
		for i := range a.Len() {
			c.Bools = append(c.Bools, a.Value(i))
		}
	case *array.String:
		known := interner{}
		for i := range a.Len() {
			c.Strings = append(c.Strings, known.intern([]byte(a.Value(i))))
		}
	}
}

// boundedAllocator refuses a buffer that cannot be in the file. Its panic can
// be recovered from, which running out of memory cannot.
type boundedAllocator struct {
	memory.Allocator
	fileSize int64
}

func (a boundedAllocator) Allocate(size int) []byte {
	if int64(size) > a.fileSize {
		panic(fmt.Sprintf("a buffer claims %d bytes of a file of %d", size, a.fileSize))
	}
	return a.Allocator.Allocate(size)
}
