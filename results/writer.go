package results

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/table"
)

// A group of rows, which is a Parquet row group or an Arrow record batch, is
// held in memory until it reaches one of these sizes.
const (
	maxGroupRows  = 1 << 17
	maxGroupBytes = 24 << 20
)

// An encoder lays out one file format.
type encoder interface {
	writeGroup(encoded *group) error
	finish() error
}

// Writer writes one table file. It is for this module only, and may change.
// The file's bytes depend on the rows alone, not on how they were batched.
type Writer struct {
	spec      table.File
	file      *durable.File
	sink      *sink
	encoder   encoder
	format    format
	held      *table.Batch // the rows of the next group
	group     group
	groupRows int
	rows      int64
	err       error
}

// Create starts a table file, which appears on Commit. It is for this module
// only, and may change.
func Create(disk durable.Disk, file table.File) (*Writer, error) {
	format, err := formatNamed(file.Format)
	if err == nil && len(file.Fields) == 0 {
		err = errors.New("a table needs a column")
	}
	if err != nil {
		return nil, fmt.Errorf("create %s: %w", file.Path, err)
	}
	temp, err := disk.Create(file.Path)
	if err != nil {
		return nil, err
	}
	w := &Writer{
		spec:      file,
		file:      temp,
		sink:      &sink{buffer: bufio.NewWriterSize(temp, 64<<10)},
		format:    format,
		held:      table.NewBatch(file.Fields),
		groupRows: groupRows(file.Fields),
	}
	w.encode(func() (err error) {
		w.encoder, err = format.create(w.sink, file)
		return err
	})
	if w.err != nil {
		return nil, w.err
	}
	return w, nil
}

// Write appends the rows of a batch, which the caller may then reuse. Floats that
// are not finite and empty strings become null. An error discards the file.
func (w *Writer) Write(batch *table.Batch) error {
	w.encode(func() error {
		if err := checkBatch(batch, w.spec.Fields); err != nil {
			return err
		}
		if slices.ContainsFunc(batch.Columns, func(c table.Column) bool { return len(c.Counts) > 0 }) {
			return errors.New("repeated values need a queue")
		}
		for from, rows := 0, batch.Len(); from < rows; {
			to := min(rows, from+w.groupRows-w.held.Len())
			appendRows(w.held, batch, from, to, w.groupRows)
			if w.held.Len() == w.groupRows {
				if err := w.flush(); err != nil {
					return err
				}
			}
			from = to
		}
		w.rows += int64(batch.Len())
		return nil
	})
	return w.err
}

// Rows returns the number of rows written so far.
func (w *Writer) Rows() int64 { return w.rows }

// Commit finishes the file, checks that it reads back, and gives it its name.
func (w *Writer) Commit() error {
	defer w.Abort()
	w.encode(func() error {
		if err := w.flush(); err != nil {
			return err
		}
		if err := w.encoder.finish(); err != nil {
			return err
		}
		w.sink.err = w.sink.buffer.Flush()
		return nil
	})
	if w.err == nil {
		w.err = w.file.Commit(w.verify)
	}
	return w.err
}

// Abort discards the file. After Commit it does nothing.
func (w *Writer) Abort() {
	w.file.Abort()
	w.held, w.group, w.encoder = nil, group{}, nil
	if w.err == nil {
		w.err = &fs.PathError{Op: "write", Path: w.spec.Path, Err: fs.ErrClosed}
	}
}

func (w *Writer) flush() error {
	if w.held.Len() == 0 {
		return nil
	}
	defer w.held.Reset()
	w.group.batches, w.group.rows = []*table.Batch{w.held}, w.held.Len()
	if err := w.format.encode(&w.group); err != nil {
		return err
	}
	return w.encoder.writeGroup(&w.group)
}

// encode runs a step unless one has failed. The sink's error comes first, since
// Arrow may drop it, or panic without saying why.
func (w *Writer) encode(step func() error) {
	if w.err != nil {
		return
	}
	switch err := guard(step); {
	case w.sink.err != nil:
		w.err = w.sink.err
	case err != nil:
		w.err = fmt.Errorf("write %s: %w", w.spec.Path, err)
	default:
		return
	}
	w.Abort()
}

func (w *Writer) verify(tempPath string) error {
	stored, err := openStored(tempPath, w.spec.Format)
	if err != nil {
		return err
	}
	defer stored.close()
	if stored.rows != w.rows || stored.size != w.sink.written {
		return fmt.Errorf("wrote %d rows in %d bytes, but found %d in %d", w.rows, w.sink.written, stored.rows, stored.size)
	}
	return nil
}

func groupRows(fields []table.Field) int {
	rowBytes := 0
	for _, field := range fields {
		rowBytes += 8
		if field.Type == table.String {
			rowBytes += 8
		}
	}
	return max(1, min(maxGroupRows, maxGroupBytes/rowBytes))
}

func checkBatch(batch *table.Batch, fields []table.Field) error {
	if len(batch.Columns) != len(fields) {
		return fmt.Errorf("a batch has %d columns, not %d", len(batch.Columns), len(fields))
	}
	rows := batch.Len()
	for i := range batch.Columns {
		c := &batch.Columns[i]
		if c.Field != fields[i] {
			return fmt.Errorf("a batch has column %v in place of %v", c.Field, fields[i])
		}
		if n := length(c); len(c.Counts) > 0 && len(c.Counts) != n {
			return fmt.Errorf("column %s has %d values for %d counts", c.Name, n, len(c.Counts))
		} else if len(c.Counts) > 0 && c.Len() != rows || len(c.Counts) == 0 && n != rows {
			return fmt.Errorf("column %s has %d values for %d rows", c.Name, n, rows)
		}
	}
	return nil
}

// length counts the values of the column's own type.
func length(c *table.Column) int {
	switch c.Type {
	case table.Float64:
		return len(c.Floats)
	case table.String:
		return len(c.Strings)
	case table.Bool:
		return len(c.Bools)
	default:
		return len(c.Ints)
	}
}

// appendRows copies rows [from, to) to a batch that will hold at most limit rows.
func appendRows(dst, src *table.Batch, from, to, limit int) {
	for i := range dst.Columns {
		d, s := &dst.Columns[i], &src.Columns[i]
		switch d.Type {
		case table.Float64:
			d.Floats = appendWithin(d.Floats, s.Floats[from:to], limit)
		case table.String:
			d.Strings = appendWithin(d.Strings, s.Strings[from:to], limit)
		case table.Bool:
			d.Bools = appendWithin(d.Bools, s.Bools[from:to], limit)
		default:
			d.Ints = appendWithin(d.Ints, s.Ints[from:to], limit)
		}
	}
}

// appendWithin grows in long strides, because append's short ones would leave
// four times the final size as garbage.
func appendWithin[T any](dst, src []T, limit int) []T {
	if need := len(dst) + len(src); need > cap(dst) {
		dst = append(slices.Grow([]T(nil), max(need, min(4*cap(dst), limit))), dst...)
	}
	return append(dst, src...)
}

// keyValues returns the metadata that every file carries.
func keyValues(file table.File) (keys, values []string) {
	return []string{"herglotz.format_version", "herglotz.manifest"}, []string{strconv.Itoa(table.FormatVersion), file.Manifest}
}

// sink buffers and counts what an encoder writes, and remembers the first error.
type sink struct {
	buffer   *bufio.Writer // repeats its first error
	written  int64
	checksum uint32
	err      error
}

func (s *sink) Write(p []byte) (n int, err error) {
	n, s.err = s.buffer.Write(p)
	s.written, s.checksum = s.written+int64(n), crc32.Update(s.checksum, crc32.IEEETable, p[:n])
	return n, s.err
}

// Tell is how Arrow's Parquet writer asks for the position.
func (s *sink) Tell() int64 { return s.written }
