// Package durable writes files that no reader sees half of.
//
// A file is written under a hidden name in its final folder, synced, and only
// then given its real name. A killed process can leave the hidden file behind;
// Target recognises it.
package durable

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// Disk creates files. Its zero value is the real disk.
type Disk struct {
	// Fault, if set, is asked before each "create", "write", "sync" and "rename",
	// with the file's final path. Its error stands in for the system's.
	Fault func(op, path string) error
}

// File is a file being written. After one error, every later call returns it.
type File struct {
	disk Disk
	path string
	temp *os.File
	err  error
	done bool
}

// A temporary name is ".NAME.ID.tmp". Its 80 random bits make it unique without
// trusting host names or process numbers.
const (
	tempSuffix = ".tmp"
	idLength   = 16
	idAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567" // that of rand.Text
)

// Target returns the name that a temporary file, given by its base name, was meant for.
func Target(tempName string) (finalName string, ok bool) {
	rest, hidden := strings.CutPrefix(tempName, ".")
	rest, temporary := strings.CutSuffix(rest, tempSuffix)
	dot := len(rest) - idLength - 1
	if !hidden || !temporary || dot < 1 || rest[dot] != '.' || strings.Trim(rest[dot+1:], idAlphabet) != "" {
		return "", false
	}
	return rest[:dot], true
}

// Create starts a file that appears at path, replacing any other, on Commit.
func (d Disk) Create(path string) (*File, error) {
	folder, name := filepath.Split(path)
	tempPath := folder + "." + name + "." + rand.Text()[:idLength] + tempSuffix
	f := &File{disk: d, path: path}
	f.try("create", func() (err error) {
		f.temp, err = os.OpenFile(tempPath, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		return err
	})
	if f.err != nil {
		return nil, f.err
	}
	return f, nil
}

// WriteFile replaces the file at path with data, whole or not at all.
func (d Disk) WriteFile(path string, data []byte) error {
	f, err := d.Create(path)
	if err != nil {
		return err
	}
	_, _ = f.Write(data) // Commit reports the error
	return f.Commit(nil)
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (n int, err error) {
	f.try("write", func() (err error) {
		n, err = f.temp.Write(p)
		return err
	})
	return n, f.err
}

// StartSaving lets the disk start on what has been written, so that Commit waits less.
// Any goroutine may call it. A failure shows in Commit.
func (f *File) StartSaving() { startSaving(f.temp) }

// Commit syncs and closes the file, has verify (unless nil) inspect it, and gives
// it its name. A failure leaves the final path as it was, except a failure to
// sync the folder, which comes when the whole file is already in place.
func (f *File) Commit(verify func(tempPath string) error) error {
	defer f.Abort()
	f.close()
	if f.err == nil && verify != nil {
		if err := verify(f.temp.Name()); err != nil {
			f.err = &fs.PathError{Op: "verify", Path: f.path, Err: err}
		}
	}
	f.try("rename", func() error { return Rename(f.temp.Name(), f.path) })
	f.done = f.done || f.err == nil
	f.syncFolder()
	return f.err
}

// Abort discards the file. After Commit it does nothing.
func (f *File) Abort() {
	if !f.done {
		f.done = true
		_ = f.temp.Close()
		_ = os.Remove(f.temp.Name())
	}
}

// close counts as part of the sync, because NFS may report a full disk in either.
func (f *File) close() {
	f.try("sync", func() error {
		if err := f.temp.Sync(); err != nil && !cannotSync(err) {
			return err
		}
		return f.temp.Close()
	})
}

// syncFolder makes the new name survive a power cut, where folders can be synced.
func (f *File) syncFolder() {
	f.try("sync", func() error {
		if runtime.GOOS == "windows" {
			return nil
		}
		folder, err := os.Open(filepath.Dir(f.path))
		if err == nil {
			err = folder.Sync()
			_ = folder.Close()
		}
		if cannotSync(err) || errors.Is(err, fs.ErrPermission) {
			return nil
		}
		return err
	})
}

func cannotSync(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL)
}

// try makes one call to the system, unless an earlier one failed.
func (f *File) try(op string, call func() error) {
	if f.err != nil {
		return
	}
	var err error
	if f.disk.Fault != nil {
		err = f.disk.Fault(op, f.path)
	}
	if err == nil {
		err = call()
	}
	if err != nil {
		f.err = fmt.Errorf("%s %s: %w", op, f.path, cause(err))
	}
}

// cause drops the temporary name, which means nothing to the user, from an error.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
