package runner

import (
	"cmp"
	"path/filepath"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/checkpoint"
	"github.com/herglotz/herglotz/internal/store/folder"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// mostPartRows ends a part early, since the memory for a file's footer grows with the file.
const mostPartRows = 1 << 25

// finalWriter writes the final table in parts, and ends one at each checkpoint. Any
// that a killed attempt wrote after its last checkpoint is replaced, or removed by the merge.
type finalWriter struct {
	*session
	state  *checkpoint.State
	writer *results.Queue
	// recycle takes back rows once they are encoded.
	recycle func(*table.Batch)
	file    string
}

func (f *finalWriter) path(job model.Job, first int64) string {
	return f.folder.Path(table.Final, folder.PartName(int64(job.Point*len(f.e.Schemes)+job.Scheme), first, f.e.Format))
}

// add takes over the next rows. It returns the work that this leaves, if any, which
// the caller must do without delay, and can do while other goroutines add rows.
func (f *finalWriter) add(first ensemble.Span, rows *table.Batch) (work func() error, err error) {
	if rows.Len() == 0 {
		f.recycle(rows)
		return nil, nil
	}
	if f.writer != nil && f.writer.Rows() >= cmp.Or(f.partRows, mostPartRows) {
		if err := f.commit(); err != nil {
			return nil, err
		}
	}
	if f.writer == nil {
		f.file = f.path(first.Job, max(first.From, first.RowsFrom))
		file, err := f.createTable(table.Final, f.file, f.measures.Listing.Fields)
		if err != nil {
			return nil, err
		}
		f.writer = results.NewQueue(file, f.recycle)
	}
	queue := f.writer
	encode, err := queue.Add(rows)
	if encode == nil {
		return nil, err
	}
	return func() error {
		encode()
		defer f.timed(writingFinal)()
		return queue.Drain()
	}, nil
}

// commit closes the current part, if there is one, and lists it in the state.
func (f *finalWriter) commit() error {
	if f.writer == nil {
		return nil
	}
	writer := f.writer
	f.writer = nil
	checksum, err := writer.Commit()
	if err != nil {
		return err
	}
	f.state.Parts = append(f.state.Parts, checkpoint.Part{Name: filepath.Base(f.file), Rows: writer.Rows(), Checksum: checksum})
	return nil
}

func (f *finalWriter) abort() {
	if f.writer != nil {
		f.writer.Abort()
	}
}

// createTable starts a table, or a part of one.
func (s *session) createTable(name, path string, fields []table.Field) (*results.Writer, error) {
	if table.InParts(name) {
		if err := s.folder.Make(name); err != nil {
			return nil, err
		}
	}
	return results.Create(s.disk, table.File{Path: path, Format: s.e.Format, Fields: fields, Manifest: s.record.Manifest})
}

// writeTable writes a whole file, and returns the number of its rows.
func (s *session) writeTable(name, path string, fields []table.Field, fill func(write func(*table.Batch) error) error) (int64, error) {
	writer, err := s.createTable(name, path, fields)
	if err != nil {
		return 0, err
	}
	defer writer.Abort()
	if err := fill(writer.Write); err != nil {
		return 0, err
	}
	return writer.Rows(), writer.Commit()
}
