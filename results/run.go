package results

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/store/table"
)

// Run is the output folder of a run. It holds no file open, and is safe for
// concurrent use.
type Run struct {
	dir    string
	record table.Record
	// stored is run.json. While it is an unfinished extension, record is the run that it extends.
	stored table.Record
}

// Open reads the description of the run in dir. If there is none, the error
// wraps fs.ErrNotExist. While the paths of a finished run are being raised, or its
// lost files restored, Open gives the finished run.
func Open(dir string) (*Run, error) {
	path := filepath.Join(dir, table.RecordFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not the output folder of a run: %w", dir, err)
	} else if err != nil {
		return nil, err
	}
	run := &Run{dir: dir}
	// A newer record need not fit this one's types; the version is decoded even so.
	err = json.Unmarshal(data, &run.record)
	switch version := run.record.FormatVersion; {
	case version > table.FormatVersion:
		return nil, fmt.Errorf("%s has format version %d, and this herglotz reads up to %d; use a newer herglotz", path, version, table.FormatVersion)
	case err != nil:
	case version < 1:
		err = errors.New("it has no format_version")
	default:
		_, err = formatNamed(run.record.TableFormat)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged, or not from herglotz: %w", path, err)
	}
	run.stored = run.record
	if finished := run.stored.Finished; finished != nil {
		run.record = finished.Record
	}
	return run, nil
}

// Name returns the experiment's name.
func (r *Run) Name() string { return r.record.Name }

// Complete reports whether the run had finished when it was opened.
func (r *Run) Complete() bool { return r.record.Complete }

// Manifest returns the manifest as run, in TOML.
func (r *Run) Manifest() string { return r.record.Manifest }

// Record describes the run whose tables these are. It is for this module only, and may change.
func (r *Run) Record() table.Record { return r.record }

// Stored returns the contents of run.json. It is for this module only, and may change.
func (r *Run) Stored() table.Record { return r.stored }

// Tables returns the names of the run's tables, such as "summary" and "final".
func (r *Run) Tables() []string {
	return slices.DeleteFunc(table.Names(), func(name string) bool {
		_, err := r.files(name)
		return errors.Is(err, fs.ErrNotExist)
	})
}

// Files returns the paths of a table's files, in order. It is for this module
// only, and may change.
func (r *Run) Files(name string) ([]string, error) { return r.files(name) }

// Table loads a whole table. If the run has none of that name, the error wraps
// fs.ErrNotExist.
func (r *Run) Table(name string) (*Table, error) {
	return r.read(name, func(*Table) error { return nil })
}

// Scan calls visit with a table's rows in order, a batch at a time, in memory
// that does not grow with the table. The next batch overwrites the slices of
// the last. Scan stops at visit's first error and returns it. Missing rows show
// only at the end, so trust what was visited only if Scan returns nil.
func (r *Run) Scan(name string, visit func(*Table) error) error {
	_, err := r.read(name, func(t *Table) error {
		defer t.batch.Reset()
		return visit(t)
	})
	return err
}

// Check returns an error if a table of a complete run is missing, or has not as
// many rows as were written. It reads only the ends of the files. If all that is
// wrong is that a table in parts was deleted whole, the error wraps fs.ErrNotExist.
func (r *Run) Check() error {
	var deleted error
	for _, name := range slices.Sorted(maps.Keys(r.record.Rows)) {
		paths, err := r.files(name)
		if errors.As(err, new(deletedError)) {
			deleted = cmp.Or(deleted, err)
			continue
		} else if err != nil {
			return err
		}
		rows, err := CountRows(r.record.TableFormat, paths...)
		if err != nil {
			return err
		}
		if err := r.checkRows(name, rows); err != nil {
			return err
		}
	}
	return deleted
}

// deletedError is for a table in parts that is gone. Users delete those to save space.
type deletedError struct{ error }

func (deletedError) Unwrap() error { return fs.ErrNotExist }

func (r *Run) checkRows(name string, rows int64) error {
	if want, known := r.record.Rows[name]; r.record.Complete && known && rows != want {
		return fmt.Errorf("table %s in %s has %d rows, but the run wrote %d", name, r.dir, rows, want)
	}
	return nil
}

// read appends each group of rows to one table, and calls visit after each.
func (r *Run) read(name string, visit func(*Table) error) (*Table, error) {
	paths, err := r.files(name)
	if err != nil {
		return nil, err
	}
	var (
		t      *Table
		fields []table.Field
		rows   int64
	)
	for _, path := range paths {
		file, err := openStored(path, r.record.TableFormat)
		if err != nil {
			return nil, err
		}
		if t == nil {
			t, fields = newTable(file.fields), file.fields
		}
		if slices.Equal(file.fields, fields) {
			err = file.each(t.batch, func() error { return visit(t) })
		} else {
			err = fmt.Errorf("%s and %s have different columns", paths[0], path)
		}
		file.close()
		if err != nil {
			return nil, err
		}
		rows += file.rows
	}
	if err := r.checkRows(name, rows); err != nil {
		return nil, err
	}
	return t, nil
}

// files returns a table's files in order. Only the error for a table that the
// run never had, or a deletedError, wraps fs.ErrNotExist: any other loss is damage.
func (r *Run) files(name string) ([]string, error) {
	if !slices.Contains(table.Names(), name) {
		return nil, fmt.Errorf("no table is called %q (the names are %s): %w", name, strings.Join(table.Names(), ", "), fs.ErrNotExist)
	}
	paths, err := listFiles(filepath.Join(r.dir, name), "."+r.record.TableFormat, table.InParts(name))
	if finished := r.stored.Finished; finished != nil && table.InParts(name) {
		paths = slices.DeleteFunc(paths, func(path string) bool { return !finished.HasPart(name, path) })
	}
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, err
	case len(paths) > 0:
		return paths, nil
	case r.record.Complete && r.record.Rows[name] > 0:
		err = fmt.Errorf("table %s is missing from %s, but the run wrote %d rows of it", name, r.dir, r.record.Rows[name])
		if table.InParts(name) {
			err = deletedError{err}
		}
		return nil, err
	}
	return nil, fmt.Errorf("the run in %s has no table %s: %w", r.dir, name, fs.ErrNotExist)
}

func listFiles(stem, extension string, inParts bool) (paths []string, err error) {
	if !inParts {
		if _, err := os.Stat(stem + extension); err != nil {
			return nil, err
		}
		return []string{stem + extension}, nil
	}
	entries, err := os.ReadDir(stem) // not Glob, as the folder's name is the user's
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, "part-") && strings.HasSuffix(name, extension) {
			paths = append(paths, filepath.Join(stem, name))
		}
	}
	return paths, err
}
