package results

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/herglotz/herglotz/internal/store/table"
)

// ipcEncoder writes an Arrow IPC file, uncompressed so that readers can map it.
type ipcEncoder struct {
	schema *arrow.Schema
	out    *ipcSink
	writer *ipc.FileWriter
}

// ipcColumn keeps a column's buffers from one record batch to the next.
type ipcColumn struct {
	validity, values, text []byte
	nulls                  int
	flat                   table.Column
	contents               [][]byte // the buffers that follow validity
}

func createIPC(out *sink, spec table.File) (encoder, error) {
	fields := make([]arrow.Field, len(spec.Fields))
	for i, field := range spec.Fields {
		fields[i] = arrow.Field{Name: field.Name, Type: arrowType(field.Type), Nullable: true}
	}
	pairs := arrow.NewMetadata(keyValues(spec))
	schema := arrow.NewSchema(fields, &pairs)
	file := &ipcSink{sink: out}
	writer, err := ipc.NewFileWriter(file, ipc.WithSchema(schema))
	return &ipcEncoder{schema, file, writer}, err
}

func arrowType(t table.Type) arrow.DataType {
	return [...]arrow.DataType{
		table.Float64: arrow.PrimitiveTypes.Float64,
		table.Int64:   arrow.PrimitiveTypes.Int64,
		table.Int32:   arrow.PrimitiveTypes.Int32,
		table.String:  arrow.BinaryTypes.String,
		table.Bool:    arrow.FixedWidthTypes.Boolean,
	}[t]
}

func encodeIPC(g *group) (err error) {
	if g.buffers == nil {
		g.buffers = make([]ipcColumn, len(g.batches[0].Columns))
	}
	for i := 0; i < len(g.buffers) && err == nil; i++ {
		b := &g.buffers[i]
		flatten(&b.flat, g.column(i))
		b.contents, err = b.encode(&b.flat)
	}
	return err
}

func (e *ipcEncoder) writeGroup(g *group) error {
	arrays := make([]arrow.Array, len(g.buffers))
	for i := range arrays {
		b := &g.buffers[i]
		buffers := []*memory.Buffer{memory.NewBufferBytes(b.validity)}
		for _, content := range b.contents {
			buffers = append(buffers, memory.NewBufferBytes(content))
		}
		arrays[i] = array.MakeFromData(array.NewData(arrowType(b.flat.Type), g.rows, buffers, nil, b.nulls, 0))
	}
	return e.writer.Write(array.NewRecord(e.schema, arrays, int64(g.rows)))
}

// finish puts in the end-of-stream marker, which the format requires before the
// footer and Arrow v17 leaves out. No offset in the footer points beyond it.
func (e *ipcEncoder) finish() error {
	e.out.holding = true
	if err := e.writer.Close(); err != nil {
		return err
	}
	held := e.out.held // in a file with no rows, this starts with the schema
	tail := len(held) - ipcTailSize
	footer := tail - int(binary.LittleEndian.Uint32(held[tail:]))
	_, err := e.out.sink.Write(slices.Concat(held[:footer], []byte(ipcEndOfStream), held[footer:]))
	return err
}

// ipcSink can hold back the end of a file.
type ipcSink struct {
	sink    *sink
	holding bool
	held    []byte
}

func (s *ipcSink) Write(p []byte) (int, error) {
	if !s.holding {
		return s.sink.Write(p)
	}
	s.held = append(s.held, p...)
	return len(p), nil
}

// Seek is how Arrow asks for the position.
func (s *ipcSink) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return s.sink.written + int64(len(s.held)), nil
}

// encode sets the validity bitmap and returns the buffers that follow it.
func (b *ipcColumn) encode(c *table.Column) ([][]byte, error) {
	b.validity, b.values, b.text, b.nulls = b.validity[:0], b.values[:0], b.text[:0], 0
	for range (length(c) + 7) / 8 {
		b.validity = append(b.validity, 0xff)
	}
	switch c.Type {
	case table.Float64:
		for i, v := range c.Floats {
			if !finite(v) {
				b.setNull(i)
				c.Floats[i] = 0 // the bits of a NaN depend on the processor
			}
		}
		return [][]byte{arrow.Float64Traits.CastToBytes(c.Floats)}, nil
	case table.Int64:
		return [][]byte{arrow.Int64Traits.CastToBytes(c.Ints)}, nil
	case table.Int32:
		b.values = appendInt32s(b.values, c.Ints...)
		return [][]byte{b.values}, checkInt32(c)
	case table.Bool:
		b.values = appendBits(b.values, c.Bools)
		return [][]byte{b.values}, nil
	}
	offsets, text := binary.LittleEndian.AppendUint32(b.values, 0), b.text
	for i, v := range c.Strings {
		if v == "" {
			b.setNull(i)
		}
		text = append(text, v...)
		offsets = binary.LittleEndian.AppendUint32(offsets, uint32(len(text)))
	}
	if len(text) > math.MaxInt32 {
		return nil, fmt.Errorf("column %s has more than 2 GiB of text in one batch", c.Name)
	}
	b.values, b.text = offsets, text
	return [][]byte{offsets, text}, nil
}

func (b *ipcColumn) setNull(row int) {
	bitutil.ClearBit(b.validity, row)
	b.nulls++
}
