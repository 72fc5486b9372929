// Package lock keeps two processes from doing the same work, on one host or on
// many that share a folder, and needs no clearing up after a killed one.
//
// The lock is a lease: a file, created only if absent, that names its holder and
// has a heartbeat counter. So exclusion never rests on flock, which cluster file
// systems may lack or honour only within a host. The holder also flocks a file of
// its own, which tells a rival on the same machine at once whether it lives.
// Without such evidence the rival watches the heartbeat, by its own clock.
//
// Files cannot be compared and replaced in one step, so rivals for a dead lease
// first race to create its heir, a file named after it. The winner checks that
// the lease is unchanged, and renames the heir over it. An heir is a lease too,
// so one whose maker was killed is inherited in the same way.
//
// A holder that stalls for longer than rivals wait can lose the lock. Check tells it so.
package lock

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/herglotz/herglotz/internal/store/durable"
)

// ErrHeld is wrapped by the error for a lock that a live process holds.
var ErrHeld = errors.New("in use by another process")

var errLost = errors.New("the lock was removed, or taken over while this process stood still")

// options is what a lock takes from its surroundings.
type options struct {
	host     string
	machine  string // equal only where process numbers and flocks are shared
	beat     time.Duration
	patience time.Duration // how long a heartbeat must stand still
	tryFlock func(f *flock.Flock, exclusive bool) (bool, error)
	link     func(from, to string) error
}

func defaults() options {
	host, _ := os.Hostname()
	return options{
		host:     host,
		machine:  machineID(host),
		beat:     time.Second,
		patience: 15 * time.Second,
		link:     os.Link,
		tryFlock: func(f *flock.Flock, exclusive bool) (bool, error) {
			if exclusive {
				return f.TryLock()
			}
			return f.TryRLock()
		},
	}
}

// Lock is a held lock. It is safe for concurrent use.
type Lock struct {
	options
	name  name
	self  holder
	flock *flock.Flock
	stop  chan struct{}

	mu       sync.Mutex
	lease    *os.File // stays on this holder's file, even if another takes the name
	beats    uint64
	lastBeat time.Time
	released bool
}

// Acquire takes the lock called path, whose files are path with a suffix. It does
// not wait for a live holder, but may take a second to see that one on another
// host lives, and 15 to see that it does not.
func Acquire(ctx context.Context, path string) (*Lock, error) {
	return defaults().acquire(ctx, path)
}

func (o options) acquire(ctx context.Context, path string) (*Lock, error) {
	l := &Lock{options: o, name: name(path), stop: make(chan struct{})}
	l.self = holder{Token: newToken(), Host: o.host, Machine: o.machine, PID: os.Getpid()}
	l.flock = flock.New(l.name.flock(l.self.Token), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	// A flock is evidence only if it is seen to refuse a rival: some mounts grant
	// every request. After any failure the lease does without it.
	if granted, _ := o.tryFlock(l.flock, true); granted {
		free, err := o.probe(l.flock.Path())
		l.self.Flocked = err == nil && !free
	}
	l.lastBeat = time.Now()
	err := l.claim(ctx, l.name.lease())
	if err == nil {
		err = l.openLease()
	}
	if err != nil {
		l.Release()
		return nil, fmt.Errorf("lock %s: %w", path, err)
	}
	go l.keepBeating()
	return l, nil
}

func (l *Lock) openLease() (err error) {
	if l.lease, err = os.OpenFile(l.name.lease(), os.O_WRONLY, 0); err != nil {
		return err
	}
	return l.ownsLease()
}

// Check returns an error if the lock is lost, or cannot be shown to be held.
// After nil, no rival can take the lock for about ten seconds.
func (l *Lock) Check() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.check(); err != nil {
		return fmt.Errorf("lock %s: %w", l.name, err)
	}
	return nil
}

// check beats and then looks for an heir, while a rival makes its heir and then
// looks at the beat. So at least one of them sees the other.
func (l *Lock) check() error {
	if l.released {
		return fs.ErrClosed
	}
	// The monotonic clock stops while a machine sleeps; the wall clock can be set back.
	if max(time.Since(l.lastBeat), time.Since(l.lastBeat.Round(0))) > l.patience/4 {
		if err := l.renew(); err != nil {
			return err
		}
	}
	switch _, err := readLease(l.name.heir(l.name.lease(), l.self.Token)); {
	case err == nil:
		return errLost
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	return l.ownsLease()
}

func (l *Lock) ownsLease() error {
	seen, err := readLease(l.name.lease())
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return errLost
	case err == nil && seen.Token != l.self.Token:
		return fmt.Errorf("%w: it is now %w (%s)", errLost, ErrHeld, seen.holder)
	}
	return err
}

func (l *Lock) keepBeating() {
	ticker := time.NewTicker(l.beat)
	defer ticker.Stop()
	for {
		select {
		case <-l.stop:
			return
		case <-ticker.C:
			l.mu.Lock()
			if !l.released {
				_ = l.renew() // if failures last, Check meets one too
			}
			l.mu.Unlock()
		}
	}
}

// renew overwrites the counter in place, which needs no new space on most disks.
func (l *Lock) renew() error {
	start := time.Now()
	l.beats++
	if _, err := l.lease.WriteAt(beatLine(l.beats), 0); err != nil {
		return err
	}
	// NFS shows a write to other hosts only once it is synced.
	if err := l.lease.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	l.lastBeat = start
	return nil
}

// Release gives up the lock and removes its files, but never a successor's.
// A second call does nothing.
func (l *Lock) Release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.released {
		return
	}
	if l.lease != nil {
		held := l.check() == nil
		_ = l.lease.Close() // first, as Windows cannot remove an open file
		if held {
			_ = durable.Remove(l.name.lease())
		}
	}
	l.released = true
	close(l.stop)
	_ = l.flock.Close()
	_ = os.Remove(l.flock.Path())
}

// Held guesses, without waiting or writing, whether a live process holds the lock
// and says which. For a holder on another host it may have to trust the clocks.
func Held(path string) (holder string, held bool) { return defaults().held(path) }

func (o options) held(path string) (string, bool) {
	seen, err := readLease(name(path).lease())
	if err != nil {
		return "", false
	}
	const clockSkew = 45 * time.Second
	state := o.judge(name(path), seen.holder)
	if state == alive || state == unknown && time.Since(time.Unix(0, seen.modified)) < o.patience+clockSkew {
		return seen.String(), true
	}
	return "", false
}
