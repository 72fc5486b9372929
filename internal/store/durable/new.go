package durable

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"
)

// WriteNew writes a file that must not exist yet, whole or not at all. Of any
// number of racing processes one succeeds, and the others get fs.ErrExist.
func (d Disk) WriteNew(path string, data []byte) error {
	return d.writeNew(path, data, os.Link)
}

// errContended says that a rival got in the way, and another attempt may succeed.
var errContended = errors.New("another process is writing the same file")

func (d Disk) writeNew(path string, data []byte, link func(from, to string) error) error {
	const attempts = 24
	for attempt := 1; ; attempt++ {
		// Latecomers need neither disk space nor a sync to learn that they lost.
		if _, err := os.Lstat(path); err == nil {
			return &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
		}
		f, err := d.Create(path)
		if err != nil {
			return err
		}
		_, _ = f.Write(data)
		f.close()
		f.try("rename", func() error { return publish(f.temp.Name(), path, link) })
		f.Abort()
		f.syncFolder()
		if !errors.Is(f.err, errContended) || attempt == attempts {
			return f.err
		}
		time.Sleep(rand.N(4 * time.Millisecond << min(attempt, 11)))
	}
}

// publish gives temp the name path, unless that name is taken.
func publish(temp, path string, link func(from, to string) error) error {
	err := link(temp, path)
	switch {
	case err == nil || sameFile(temp, path): // NFS can report failure for a link that it made
		return nil
	case !errors.Is(err, fs.ErrExist) && !errors.Is(err, fs.ErrNotExist):
		// File systems without links have no one error for saying so.
		err = renameAlone(temp, path)
	}
	if errors.Is(err, fs.ErrNotExist) { // a rival removed temp
		return errContended
	}
	return err
}

// renameAlone stands in for link. It removes its rivals' temporary files, checks
// that path is free, and renames. Of two rivals, the later to create its file
// either removes the other's or finds it already at path, so they cannot both
// succeed; and unlike a lock, a killed rival holds nobody up.
func renameAlone(temp, path string) error {
	folder := filepath.Dir(path)
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	if _, err := os.Lstat(temp); err != nil {
		return err // already evicted, so leave the others be
	}
	for _, entry := range entries {
		name, ok := Target(entry.Name())
		if !ok || name != filepath.Base(path) || entry.Name() == filepath.Base(temp) {
			continue
		}
		// Windows cannot remove a file that a rival has open, so try again later.
		if err := os.Remove(filepath.Join(folder, entry.Name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%w: %w", errContended, cause(err))
		}
	}
	switch _, err := os.Lstat(path); {
	case err == nil:
		return fs.ErrExist
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	return Rename(temp, path)
}

func sameFile(a, b string) bool {
	infoA, errA := os.Lstat(a)
	infoB, errB := os.Lstat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
