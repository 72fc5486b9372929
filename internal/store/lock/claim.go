package lock

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/herglotz/herglotz/internal/store/durable"
)

// errChanged says that a lease went away or changed hands under a rival's eyes.
var errChanged = errors.New("the lock keeps changing hands")

// claim puts this process's lease at path, unless a live process has one there.
func (l *Lock) claim(ctx context.Context, path string) (err error) {
	for range 100 {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Looking first names a live holder even when the disk is full.
		if err = l.inherit(ctx, path); !gone(err) && !errors.Is(err, errChanged) {
			return err
		}
		if err = l.create(path); !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return fmt.Errorf("%w: %w", ErrHeld, errChanged)
}

// gone allows for NFS, where a file removed by another host is stale, not missing.
func gone(err error) bool { return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ESTALE) }

// create makes a lease if there is none. It links a finished draft where it can,
// so that a kill cannot leave a lease without a name on it. It does not sync:
// after a power cut, an empty lease is only slower to inherit.
func (l *Lock) create(path string) error {
	text, err := l.self.leaseText()
	if err != nil {
		return err
	}
	draft := l.name.draft(l.self.Token)
	if err := writeExclusive(draft, text); err != nil {
		return err
	}
	err = l.link(draft, path)
	_ = os.Remove(draft)
	if err == nil {
		return nil
	}
	if seen, _ := readLease(path); seen.Token == l.self.Token {
		return nil // NFS can report failure for a link that it made
	}
	return writeExclusive(path, text)
}

func writeExclusive(path string, text []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(text)
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		_ = os.Remove(path)
	}
	return err
}

// inherit replaces the lease at path, if its holder is dead.
func (l *Lock) inherit(ctx context.Context, path string) error {
	last, err := l.awaitDeath(ctx, path)
	if err != nil {
		return err
	}
	heir := l.name.heir(path, last.Token)
	if err := l.claim(ctx, heir); err != nil {
		return err
	}
	seen, err := readLease(path)
	if err == nil && seen != last {
		err = errChanged
	}
	if err == nil {
		err = durable.Rename(heir, path)
	}
	if err != nil {
		_ = os.Remove(heir)
		return err
	}
	_ = os.Remove(l.name.flock(last.Token))
	_ = os.Remove(l.name.draft(last.Token))
	return nil
}

// awaitDeath returns the lease at path once its holder is dead or its heartbeat
// has stood still for long enough, and ErrHeld at the first sign of life.
func (l *Lock) awaitDeath(ctx context.Context, path string) (sighting, error) {
	first, err := readLease(path)
	if err != nil {
		return first, err
	}
	state := l.judge(l.name, first.holder)
	for start := time.Now(); state == unknown; {
		select {
		case <-ctx.Done():
			return first, ctx.Err()
		case <-time.After(l.beat / 10):
		}
		overdue := time.Since(start) > l.patience
		seen, err := readLease(path)
		switch {
		case err != nil:
			return first, err
		case seen.holder != first.holder:
			return first, errChanged
		case seen != first:
			state = alive
		case overdue:
			state = dead
		}
	}
	if state == alive {
		return first, fmt.Errorf("%w (%s)", ErrHeld, first.holder)
	}
	return first, nil
}

type liveness int

const (
	unknown liveness = iota
	alive
	dead
)

// judge says what can be known of a holder without waiting. Of one on another
// machine that is nothing, since NFSv3 keeps a dead node's flock until it reboots.
func (o options) judge(lock name, h holder) liveness {
	if h.Machine == "" || h.Machine != o.machine {
		return unknown
	}
	if h.Flocked {
		switch free, err := o.probe(lock.flock(h.Token)); {
		case err == nil && !free:
			return alive
		case err == nil:
			return dead
		}
	}
	// A process that exists proves nothing, as its number may have been reused.
	if exited(h.PID) {
		return dead
	}
	return unknown
}

// probe asks for a shared flock, so that rivals do not take each other for the holder.
func (o options) probe(path string) (free bool, err error) {
	f := flock.New(path, flock.SetFlag(os.O_RDONLY))
	defer func() { _ = f.Close() }()
	return o.tryFlock(f, false)
}
