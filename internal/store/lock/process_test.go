package lock

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

const childVariable = "LOCK_TEST_CHILD"

// TestMain lets the test binary stand in for another process.
func TestMain(m *testing.M) {
	role := os.Getenv(childVariable)
	if role == "" {
		os.Exit(m.Run())
	}
	play := map[string]func(options, string) error{"hold": hold, "contend": contend}[role]
	if err := play(fake(os.Args[1], os.Args[2]), os.Args[3]); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

// hold keeps the lock until it is killed, or its parent ends.
func hold(o options, path string) error {
	l, err := o.acquire(context.Background(), path)
	if err != nil {
		return err
	}
	defer l.Release()
	fmt.Println("held")
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

// contend takes the lock again and again, and fails if it ever has company.
func contend(o options, path string) error {
	inside := filepath.Join(filepath.Dir(path), "inside")
	for turns := 0; turns < 20; {
		l, err := o.acquire(context.Background(), path)
		if errors.Is(err, ErrHeld) {
			continue
		} else if err != nil {
			return err
		}
		err = os.Mkdir(inside, 0o777)
		time.Sleep(200 * time.Microsecond)
		if err := errors.Join(err, l.Check(), os.Remove(inside)); err != nil {
			return err
		}
		l.Release()
		turns++
	}
	return nil
}

func child(t *testing.T, role, host, system, path string) *exec.Cmd {
	program, err := os.Executable()
	must(t, err)
	cmd := exec.CommandContext(t.Context(), program, host, system, path)
	cmd.Env = append(os.Environ(), childVariable+"="+role)
	return cmd
}

func startHolder(t *testing.T, system, path string) *exec.Cmd {
	cmd := child(t, "hold", "a", system, path)
	_, err := cmd.StdinPipe()
	must(t, err)
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "held\n" {
		t.Fatalf("the holder said %q", line)
	}
	return cmd
}

func kill(t *testing.T, cmd *exec.Cmd) {
	must(t, cmd.Process.Kill())
	_ = cmd.Wait()
}

func TestALiveHolderIsNamed(t *testing.T) {
	eachSystem(t, func(t *testing.T, system, path string) {
		want := fmt.Sprintf("pid %d on a", startHolder(t, system, path).Process.Pid)
		for _, host := range []string{"a", "b"} {
			if _, err := fake(host, system).acquire(t.Context(), path); !errors.Is(err, ErrHeld) || !strings.Contains(err.Error(), want) {
				t.Errorf("from host %s: %v", host, err)
			}
			if got, held := fake(host, system).held(path); !held || got != want {
				t.Errorf("from host %s: held by %q, %v", host, got, held)
			}
		}
	})
}

func TestAKilledHolderOnThisHostIsSucceededWithoutWatching(t *testing.T) {
	eachSystem(t, func(t *testing.T, system, path string) {
		kill(t, startHolder(t, system, path))
		for _, file := range filesBeside(t, path) {
			if got, _ := Target(file); got != filepath.Base(path) {
				t.Errorf("Target does not know %s", file)
			}
		}
		o := fake("a", system)
		if _, held := o.held(path); held {
			t.Error("still looks held")
		}
		ctx, cancel := context.WithTimeout(t.Context(), o.patience/2)
		defer cancel()
		l, err := o.acquire(ctx, path)
		must(t, err)
		l.Release()
		wantNoFiles(t, path)
	})
}

func TestAKilledHolderOnAnotherHostIsWatchedFirst(t *testing.T) {
	eachSystem(t, func(t *testing.T, system, path string) {
		kill(t, startHolder(t, system, path))
		o := fake("b", system)
		o.patience = 100 * time.Millisecond
		start := time.Now()
		l, err := o.acquire(t.Context(), path)
		must(t, err)
		if waited := time.Since(start); waited < o.patience {
			t.Errorf("took over after %v", waited)
		}
		l.Release()
		wantNoFiles(t, path)
	})
}

func TestAZombieHasExited(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("zombies are recognised through /proc")
	}
	process := startHolder(t, "ENOSYS", filepath.Join(t.TempDir(), "x")).Process
	if exited(process.Pid) {
		t.Fatal("a live process has exited")
	}
	must(t, process.Kill())
	for start := time.Now(); !exited(process.Pid); time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("a zombie passes for alive")
		}
	}
}

func TestProcessesOnTwoHostsTakeTurns(t *testing.T) {
	eachSystem(t, func(t *testing.T, system, path string) {
		var children []*exec.Cmd
		for _, host := range []string{"a", "a", "b", "b"} {
			cmd := child(t, "contend", host, system, path)
			cmd.Stdout = &strings.Builder{}
			must(t, cmd.Start())
			children = append(children, cmd)
		}
		for _, cmd := range children {
			if err := cmd.Wait(); err != nil {
				t.Errorf("%v: %s", err, cmd.Stdout)
			}
		}
		wantNoFiles(t, path)
	})
}
