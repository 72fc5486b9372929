package durable

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// contents returns what is at path, and fails if its folder has any other file.
func contents(t *testing.T, path string) string {
	t.Helper()
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	for _, entry := range entries {
		if entry.Name() != filepath.Base(path) {
			t.Errorf("left behind: %s", entry.Name())
		}
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "absent"
	}
	must(t, err)
	return string(data)
}

func TestAFaultAtEachCall(t *testing.T) {
	calls := []string{"create", "write", "sync", "rename", "sync"}
	for before, write := range map[string]func(Disk, string, []byte) error{"old": Disk.WriteFile, "absent": Disk.WriteNew} {
		for failing := range len(calls) + 1 {
			path := filepath.Join(t.TempDir(), "run.json")
			if before != "absent" {
				must(t, os.WriteFile(path, []byte(before), 0o666))
			}
			var asked []string
			err := write(Disk{func(op, _ string) error {
				if asked = append(asked, op); len(asked) == failing+1 {
					return syscall.ENOSPC
				}
				return nil
			}}, path, []byte("new"))
			if failing == len(calls) {
				must(t, err)
			} else if !errors.Is(err, syscall.ENOSPC) || !strings.HasPrefix(err.Error(), calls[failing]+" "+path+": ") {
				t.Errorf("fault %d gave %v", failing, err)
			}
			want := before
			if failing > slices.Index(calls, "rename") {
				want = "new"
			}
			if got := contents(t, path); got != want || !slices.Equal(asked, calls[:min(failing+1, len(calls))]) {
				t.Errorf("fault %d: file is %q after %v, want %q", failing, got, asked, want)
			}
		}
	}
}

func TestVerifySeesTheHiddenFileAndCanRefuseIt(t *testing.T) {
	for want, verdict := range map[string]error{"data": nil, "absent": errors.New("too short")} {
		path := filepath.Join(t.TempDir(), "a.b")
		f, err := Disk{}.Create(path)
		must(t, err)
		_, err = f.Write([]byte("data"))
		must(t, err)
		err = f.Commit(func(temp string) error {
			data, _ := os.ReadFile(temp)
			name, _ := Target(filepath.Base(temp))
			if _, err := os.Stat(path); err == nil || string(data) != "data" || name != "a.b" {
				t.Errorf("%s holds %q, and looking for the final file gave %v", temp, data, err)
			}
			return verdict
		})
		f.Abort()
		if got := contents(t, path); !errors.Is(err, verdict) || got != want {
			t.Errorf("got %q and %v", got, err)
		}
	}
}

func TestAbort(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	f, err := Disk{}.Create(path)
	must(t, err)
	f.Abort()
	if f.Commit(nil) == nil || contents(t, path) != "absent" {
		t.Error("an aborted file was committed")
	}
}

func TestErrorsNameTheFinalPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "a")
	err := Disk{}.WriteFile(path, nil)
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), tempSuffix) {
		t.Errorf("got %v", err)
	}
}

func TestTargetLeavesOtherFilesAlone(t *testing.T) {
	for _, name := range []string{"", ".tmp", ".notes.tmp", "a.ABCDEFGHIJKLMNOP.tmp", "..ABCDEFGHIJKLMNOP.tmp", ".a.ABCDEFGhIJKLMNOP.tmp", ".a.ABCDEFGHIJKLMNOP"} {
		if got, ok := Target(name); ok {
			t.Errorf("Target(%q) = %q", name, got)
		}
	}
}

func TestOneRacerWritesNew(t *testing.T) {
	for title, link := range map[string]func(from, to string) error{
		"links":        os.Link,
		"no links":     func(string, string) error { return syscall.EPERM },
		"a lost reply": func(from, to string) error { _ = os.Link(from, to); return syscall.EEXIST },
	} {
		t.Run(title, func(t *testing.T) {
			const racers = 200
			path := filepath.Join(t.TempDir(), "plan")
			must(t, os.WriteFile(filepath.Join(filepath.Dir(path), ".other.ABCDEFGHIJKLMNOP.tmp"), nil, 0o666))
			winners := make(chan []byte, racers)
			var ready, done sync.WaitGroup
			ready.Add(racers)
			for i := range racers {
				// Every racer finds the name free before any takes it.
				meet := sync.OnceFunc(func() { ready.Done(); ready.Wait() })
				disk := Disk{func(op, _ string) error {
					if op == "rename" {
						meet()
					}
					return nil
				}}
				done.Go(func() {
					defer meet()
					data := bytes.Repeat(fmt.Append(nil, i, " "), 100)
					if err := disk.writeNew(path, data, link); err == nil {
						winners <- data
					} else if !errors.Is(err, fs.ErrExist) {
						t.Error(err)
					}
				})
			}
			done.Wait()
			must(t, os.Remove(filepath.Join(filepath.Dir(path), ".other.ABCDEFGHIJKLMNOP.tmp")))
			if n := len(winners); n != 1 || contents(t, path) != string(<-winners) {
				t.Errorf("%d winners; the file holds %q", n, contents(t, path))
			}
		})
	}
}
