package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/herglotz/herglotz/internal/present/display"
)

// echoWindow is how long a further signal counts as the first one again:
// timeout(1), for one, signals both its child and the child's process group.
const echoWindow = 250 * time.Millisecond

// interruption is the error of a command that a signal ended.
type interruption struct {
	signal syscall.Signal
	advice string
}

func (i interruption) Error() string {
	return fmt.Sprintf("stopped by signal %d (%v). %s", int(i.signal), i.signal, i.advice)
}

// interruptible runs work with a context that the first signal cancels. A second
// one ends the process at once. The advice introduces the command that continues.
func interruptible(advice string, work func(context.Context) error) error {
	signals := make(chan os.Signal, 1)
	// SIGPIPE says that the reader of the progress has gone, as a notebook does on a restart.
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	defer func() {
		signal.Stop(signals)
		close(signals)
		cancel(nil)
	}()
	go func() {
		var first time.Time
		for received := range signals {
			number, _ := received.(syscall.Signal)
			if first.IsZero() {
				first = time.Now()
				cancel(interruption{number, advice + "\n  " + sameCommand()})
			} else if time.Since(first) > echoWindow && number != syscall.SIGPIPE {
				os.Exit(exitSignal + int(number))
			}
		}
	}()
	err := work(ctx)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return context.Cause(ctx)
	}
	return err
}

// sameCommand returns this command without --overwrite, which would discard the work done.
func sameCommand() string {
	args := slices.DeleteFunc(slices.Clone(os.Args[1:]), func(arg string) bool {
		return arg == "--overwrite" || strings.HasPrefix(arg, "--overwrite=")
	})
	return herglotz(args...)
}

// herglotz returns a command for the user to paste.
func herglotz(args ...string) string {
	return display.Command(append([]string{"herglotz"}, args...)...)
}
