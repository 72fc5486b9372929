package durable

import (
	"errors"
	"os"
	"runtime"
	"syscall"
	"time"
)

// Windows cannot rename, replace or remove a file that any process has open, as a
// virus scanner or "herglotz status" has for a moment. It then gives one of these.
const (
	errorAccessDenied     = syscall.Errno(5)
	errorSharingViolation = syscall.Errno(32)
)

// retrier repeats a call that another process's open file defeats.
type retrier struct {
	system string
	sleep  func(time.Duration)
}

func systemRetrier() retrier { return retrier{runtime.GOOS, time.Sleep} }

func (r retrier) do(call func() error) error {
	const patience, longestPause = 20 * time.Second, 500 * time.Millisecond
	waited, pause := time.Duration(0), time.Millisecond
	for {
		err := call()
		heldOpen := r.system == "windows" && (errors.Is(err, errorAccessDenied) || errors.Is(err, errorSharingViolation))
		if !heldOpen || waited >= patience {
			return err
		}
		r.sleep(pause)
		waited, pause = waited+pause, min(2*pause, longestPause)
	}
}

// Rename is os.Rename, but on Windows it waits for others to close the files.
func Rename(from, to string) error {
	return systemRetrier().do(func() error { return os.Rename(from, to) })
}

// Remove is os.Remove, but on Windows it waits for others to close the file.
func Remove(path string) error {
	return systemRetrier().do(func() error { return os.Remove(path) })
}
