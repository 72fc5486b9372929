package results

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/herglotz/herglotz/internal/store/table"
)

// A format is a kind of table file.
type format struct {
	create func(out *sink, file table.File) (encoder, error)
	// encode does all the work on a group that needs no file. It may overwrite the group's values.
	encode func(*group) error
	open   func(in *io.SectionReader) (contents, error)
}

func formatNamed(name string) (format, error) {
	switch name {
	case "parquet":
		return format{createParquet, encodeParquet, openParquet}, nil
	case "arrow":
		return format{createIPC, encodeIPC, openIPC}, nil
	}
	return format{}, fmt.Errorf(`table format %q is neither "parquet" nor "arrow"`, name)
}

// contents is what a file's footer promises, and the way to its rows.
type contents struct {
	fields []table.Field
	rows   int64
	groups int
	// readGroup appends a group of rows to a batch.
	readGroup func(index int, into *table.Batch) error
}

// stored is an open table file.
type stored struct {
	contents
	file *os.File
	size int64
}

func openStored(path, formatName string) (*stored, error) {
	format, err := formatNamed(formatName)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s := &stored{file: file}
	err = guard(func() error {
		info, err := file.Stat()
		if err != nil {
			return err
		}
		s.size = info.Size()
		s.contents, err = format.open(io.NewSectionReader(file, 0, s.size))
		if err == nil && len(s.fields) == 0 {
			err = errors.New("it has no columns")
		}
		return err
	})
	if err != nil {
		s.close()
		return nil, s.damaged(err)
	}
	return s, nil
}

func (s *stored) close() { _ = s.file.Close() }

func (s *stored) damaged(cause error) error {
	return fmt.Errorf("%s is damaged or unreadable: %w", s.file.Name(), cause)
}

// each reads the file into batch, a group at a time, and calls visit after each.
func (s *stored) each(batch *table.Batch, visit func() error) error {
	var rows int64
	for i := range s.groups {
		before := batch.Len()
		if err := guard(func() error { return s.readGroup(i, batch) }); err != nil {
			return s.damaged(err)
		}
		if err := checkBatch(batch, s.fields); err != nil {
			return s.damaged(err)
		}
		rows += int64(batch.Len() - before)
		if err := visit(); err != nil {
			return err
		}
	}
	if rows != s.rows {
		return s.damaged(fmt.Errorf("read %d of its %d rows", rows, s.rows))
	}
	return nil
}

// guard turns a panic, which is how Arrow meets some failed writes and damaged
// files, into an error.
func guard(call func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
	}()
	return call()
}

func finite(x float64) bool { return x-x == 0 }

func checkInt32(c *table.Column) error {
	for _, v := range c.Ints {
		if int64(int32(v)) != v {
			return fmt.Errorf("column %s cannot hold %d in 32 bits", c.Name, v)
		}
	}
	return nil
}

// CountRows returns the number of rows in some files of a table. It is for this
// module only, and may change.
func CountRows(format string, paths ...string) (rows int64, err error) {
	for _, path := range paths {
		stored, err := openStored(path, format)
		if err != nil {
			return 0, err
		}
		stored.close()
		rows += stored.rows
	}
	return rows, nil
}
