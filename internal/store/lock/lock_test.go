package lock

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

// fake returns the options of a process on the given host, with a quick heartbeat.
// The file system's flock is "global", "host-local", or fails with the named
// error; "bare" lacks links too.
func fake(host, system string) options {
	o := defaults()
	o.host, o.machine = host, host
	o.beat, o.patience = 10*time.Millisecond, time.Minute
	refusal := map[string]error{"ENOSYS": syscall.ENOSYS, "ENOLCK": syscall.ENOLCK, "bare": syscall.EOPNOTSUPP}[system]
	if refusal != nil {
		o.tryFlock = func(*flock.Flock, bool) (bool, error) { return false, refusal }
	}
	switch system {
	case "host-local":
		// Host "a" has real flocks. The others see none, not even their own.
		if host != "a" {
			o.tryFlock = func(*flock.Flock, bool) (bool, error) { return true, nil }
		}
	case "bare":
		o.link = func(string, string) error { return syscall.EPERM }
	}
	return o
}

func eachSystem(t *testing.T, test func(t *testing.T, system, path string)) {
	for _, system := range []string{"global", "host-local", "ENOSYS", "ENOLCK", "bare"} {
		t.Run(system, func(t *testing.T) {
			t.Parallel()
			test(t, system, filepath.Join(t.TempDir(), "shard.lock"))
		})
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func filesBeside(t *testing.T, path string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func wantNoFiles(t *testing.T, path string) {
	t.Helper()
	if names := filesBeside(t, path); names != nil {
		t.Errorf("left behind: %v", names)
	}
}

// plant leaves the lease of a process that died on another host.
func plant(t *testing.T, path string) holder {
	h := holder{Token: newToken(), Host: "gone", Machine: "gone", PID: 7}
	text, err := h.leaseText()
	must(t, err)
	must(t, os.WriteFile(path, text, 0o666))
	return h
}

func TestAcquireAndRelease(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	l, err := Acquire(t.Context(), path)
	must(t, err)
	must(t, l.Check())
	if holder, held := Held(path); !held || !strings.Contains(holder, fmt.Sprint("pid ", os.Getpid())) {
		t.Errorf("Held = %q, %v", holder, held)
	}
	if _, err := Acquire(t.Context(), path); !errors.Is(err, ErrHeld) {
		t.Errorf("second Acquire: %v", err)
	}
	l.Release()
	l.Release()
	if _, held := Held(path); held || l.Check() == nil {
		t.Error("held after Release")
	}
	wantNoFiles(t, path)
}

func TestTheSystemsErrorComesThrough(t *testing.T) {
	_, err := Acquire(t.Context(), filepath.Join(t.TempDir(), "missing", "x"))
	if !errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrHeld) {
		t.Errorf("got %v", err)
	}
}

func TestOneOfManyRivalsInherits(t *testing.T) {
	eachSystem(t, func(t *testing.T, system, path string) {
		for range 10 {
			dead := holder{Token: newToken(), Host: "a", Machine: "a", PID: 1 << 30}
			text, err := dead.leaseText()
			must(t, err)
			must(t, os.WriteFile(name(path).lease(), text, 0o666))
			winners := make(chan *Lock, 16)
			var rivals sync.WaitGroup
			for range cap(winners) {
				rivals.Go(func() {
					if l, err := fake("a", system).acquire(t.Context(), path); err == nil {
						winners <- l
					} else if !errors.Is(err, ErrHeld) {
						t.Error(err)
					}
				})
			}
			rivals.Wait()
			if len(winners) != 1 {
				t.Fatalf("%d winners", len(winners))
			}
			l := <-winners
			must(t, l.Check())
			l.Release()
			wantNoFiles(t, path)
		}
	})
}

func TestWhatAKillCanLeaveIsInherited(t *testing.T) {
	for title, leave := range map[string]func(n name){
		"an empty lease": func(n name) { must(t, os.WriteFile(n.lease(), nil, 0o666)) },
		"a dead heir":    func(n name) { plant(t, n.heir(n.lease(), plant(t, n.lease()).Token)) },
		"an empty heir of an empty lease": func(n name) {
			must(t, os.WriteFile(n.lease(), nil, 0o666))
			must(t, os.WriteFile(n.heir(n.lease(), ""), nil, 0o666))
		},
		"a clock far ahead": func(n name) {
			plant(t, n.lease())
			must(t, os.Chtimes(n.lease(), time.Time{}, time.Now().Add(1000*time.Hour)))
		},
	} {
		path := filepath.Join(t.TempDir(), "x")
		leave(name(path))
		o := fake("a", "global")
		o.patience = 20 * time.Millisecond
		l, err := o.acquire(t.Context(), path)
		if err != nil {
			t.Fatalf("%s: %v", title, err)
		}
		l.Release()
		wantNoFiles(t, path)
	}
}

func TestAnOldTimestampIsNoProofOfDeath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	plant(t, name(path).lease())
	if _, held := Held(path); !held {
		t.Error("a fresh lease from another host does not look held")
	}
	must(t, os.Chtimes(name(path).lease(), time.Time{}, time.Now().Add(-time.Hour)))
	if _, held := Held(path); held {
		t.Error("an old lease looks held")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := Acquire(ctx, path); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want to be still watching", err)
	}
	if names := filesBeside(t, path); len(names) != 1 {
		t.Errorf("files: %v", names)
	}
}

func TestAStalledHolderLearnsOfItsLoss(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	slow, quick := fake("a", "ENOSYS"), fake("b", "ENOSYS")
	slow.beat, quick.patience = time.Hour, 20*time.Millisecond
	stalled, err := slow.acquire(t.Context(), path)
	must(t, err)

	heir := name(path).heir(name(path).lease(), stalled.self.Token)
	plant(t, heir)
	if err := stalled.Check(); !errors.Is(err, errLost) {
		t.Errorf("with an heir about to take over: %v", err)
	}
	if runtime.GOOS == "windows" {
		stalled.Release()
		return // it cannot replace a lease that is open
	}
	successor, err := quick.acquire(t.Context(), path)
	must(t, err)
	if err := stalled.Check(); !errors.Is(err, errLost) || !strings.Contains(err.Error(), "on b") {
		t.Errorf("after the takeover: %v", err)
	}
	stalled.Release()
	must(t, successor.Check())
	successor.Release()
	wantNoFiles(t, path)
}

// NFSv3 goes on refusing the flock of a node that died.
func TestAStoppedHeartbeatOverrulesARemoteFlock(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("cannot replace a lease that is open")
	}
	path := filepath.Join(t.TempDir(), "x")
	node := fake("a", "global")
	node.beat = time.Hour
	dead, err := node.acquire(t.Context(), path)
	must(t, err)
	defer dead.Release()
	must(t, os.Chtimes(name(path).lease(), time.Time{}, time.Now().Add(-time.Hour)))

	neighbour, remote := fake("a", "global"), fake("b", "global")
	neighbour.patience, remote.patience = 20*time.Millisecond, 20*time.Millisecond
	if _, err := neighbour.acquire(t.Context(), path); !errors.Is(err, ErrHeld) {
		t.Fatalf("on the holder's machine, where the flock is proof: %v", err)
	}
	if _, held := remote.held(path); held {
		t.Error("it looks held from another machine")
	}
	successor, err := remote.acquire(t.Context(), path)
	must(t, err)
	must(t, successor.Check())
	successor.Release()
}

func TestTarget(t *testing.T) {
	n, token := name(".shard.3.lock"), newToken()
	for _, file := range []string{n.lease(), n.flock(token), n.draft(token), n.heir(n.lease(), token)} {
		if got, ok := Target(file); !ok || got != string(n) {
			t.Errorf("Target(%q) = %q, %v", file, got, ok)
		}
	}
	for _, file := range []string{"", ".lease", "run.json", "paper.draft", "paper.v2.draft", token + ".heir"} {
		if got, ok := Target(file); ok {
			t.Errorf("Target(%q) = %q", file, got)
		}
	}
}

func BenchmarkUncontended(b *testing.B) {
	path := filepath.Join(b.TempDir(), "x")
	for b.Loop() {
		l, err := Acquire(b.Context(), path)
		must(b, err)
		l.Release()
	}
}
