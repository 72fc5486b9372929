package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/internal/store/lock"
	"github.com/herglotz/herglotz/internal/store/table"
)

// Entry is a file with a name that runs write.
type Entry struct {
	Path string
	// Target is Path itself, or the file that a temporary one was to become, or
	// the lock that it belongs to.
	Target string
	IsLock bool
}

// IsTemporary reports whether the file is being written, or was when its writer died.
func (e Entry) IsTemporary() bool { return e.Path != e.Target && !e.IsLock }

// Entries lists the files that have names which runs write.
func (f Folder) Entries() ([]Entry, error) {
	var entries []Entry
	own := ownNames()
	for _, sub := range append(table.Parted(), checkpoints, ".") {
		files, err := f.list(sub)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			name, isLock := file.Name(), false
			if target, ok := durable.Target(name); ok {
				name = target
			}
			if target, ok := lock.Target(name); ok {
				name, isLock = target, true
			}
			if own.MatchString(path.Join(sub, name)) && !file.IsDir() {
				entries = append(entries, Entry{f.Path(sub, file.Name()), f.Path(sub, name), isLock})
			}
		}
	}
	return entries, nil
}

func (f Folder) list(sub string) ([]fs.DirEntry, error) {
	if info, err := os.Stat(f.Path(sub)); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() && sub != "." {
		return nil, nil
	}
	return os.ReadDir(f.Path(sub))
}

// IsEmpty reports whether the folder is missing or holds temporary files at most.
func (f Folder) IsEmpty() (bool, error) {
	files, err := f.list(".")
	return !slices.ContainsFunc(files, func(file fs.DirEntry) bool {
		_, temporary := durable.Target(file.Name())
		return !temporary
	}), err
}

// Remove deletes the entries that are unwanted.
func (f Folder) Remove(unwanted func(Entry) bool) error {
	entries, err := f.Entries()
	for _, entry := range entries {
		if err == nil && unwanted(entry) {
			err = remove(entry.Path)
		}
	}
	return err
}

func remove(path string) error {
	if err := durable.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// ErrForeign is wrapped by the error for a file that is in the way and not herglotz's.
var ErrForeign = errors.New("herglotz replaces no file that it did not write")

// Clear removes all that herglotz wrote, and nothing else. Without a record that
// shows the folder to be a run's, a checkpoint must show it.
func (f Folder) Clear(hasRecord bool) error {
	entries, err := f.Entries()
	if err != nil {
		return err
	}
	isRun := hasRecord || slices.ContainsFunc(entries, func(e Entry) bool { return filepath.Ext(e.Path) == ".ckpt" })
	for _, entry := range entries {
		if entry.IsLock {
			if holder, held := lock.Held(entry.Target); held {
				return fmt.Errorf("%s is %w (%s)", f.Dir, lock.ErrHeld, holder)
			}
		} else if !isRun && !entry.IsTemporary() {
			return fmt.Errorf("%s is in the way, and %w", entry.Path, ErrForeign)
		}
	}
	record := f.Path(table.RecordFile)
	err = errors.Join(f.removeExtras(), f.Remove(func(e Entry) bool { return e.Path != record }))
	if err != nil {
		return err
	}
	for _, sub := range append(table.Parted(), checkpoints) {
		removeIfEmpty(f.Path(sub))
	}
	// The record goes last, so that an interrupted Clear can be repeated.
	return remove(record)
}

func removeIfEmpty(dir string) {
	if info, err := os.Lstat(dir); err == nil && info.IsDir() {
		_ = os.Remove(dir)
	}
}
