package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/results"
)

// patience bounds a wait for something that should come at once.
const patience = 2 * time.Minute

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"herglotz": main, "stubborn": stubborn})
}

// stubborn sends itself SIGTERM twice, around work that will not stop.
func stubborn() {
	self, _ := os.FindProcess(os.Getpid())
	_ = interruptible("", func(ctx context.Context) error {
		_ = self.Signal(syscall.SIGTERM)
		<-ctx.Done()
		fmt.Println("cancelled")
		time.Sleep(2 * echoWindow)
		_ = self.Signal(syscall.SIGTERM)
		time.Sleep(patience)
		return nil
	})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, params("testdata/scripts"))
}

func params(dir string) testscript.Params {
	return testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "until": until, "signal": signalWhen, "samerows": sameRows, "lines": atMostLines,
			"jsonlines": jsonLines,
		},
	}
}

func checkStatus(ts *testscript.TestScript, err error, want string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != want {
		ts.Fatalf("exit status %d, want %s", status, want)
	}
}

// exits STATUS COMMAND... runs a command and checks its exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	checkStatus(ts, ts.Exec(args[1], args[2:]...), args[0])
}

// until TEXT COMMAND... repeats a command until it prints the text.
func until(ts *testscript.TestScript, _ bool, args []string) {
	for started := time.Now(); time.Since(started) < patience; time.Sleep(min(50*time.Millisecond+time.Since(started)/5, 400*time.Millisecond)) {
		if ts.Exec(args[1], args[2:]...) == nil && strings.Contains(ts.ReadFile("stdout"), args[0]) {
			return
		}
	}
	ts.Fatalf("%q never appeared", args[0])
}

// signal INT|TERM STATUS DIR ARGS... starts herglotz, signals it once it is at work
// in DIR, and checks its exit status.
func signalWhen(ts *testscript.TestScript, _ bool, args []string) {
	var stderr strings.Builder
	cmd := exec.Command("herglotz", args[3:]...)
	cmd.Dir, cmd.Stderr = ts.MkAbs("."), &stderr
	ts.Check(cmd.Start())
	defer func() { _ = cmd.Process.Kill() }() // if the script fails first
	until(ts, false, []string{"running", "herglotz", "status", args[2]})
	ts.Check(cmd.Process.Signal(map[string]syscall.Signal{"INT": syscall.SIGINT, "TERM": syscall.SIGTERM}[args[0]]))
	err := cmd.Wait()
	_, _ = io.WriteString(ts.Stderr(), stderr.String())
	checkStatus(ts, err, args[1])
}

// samerows DIR DIR compares all tables of two runs exactly, but for the order of
// rows in a table stored in parts, which follows the division of the work.
func sameRows(ts *testscript.TestScript, negated bool, args []string) {
	a, b := contents(ts, args[0]), contents(ts, args[1])
	var differing []string
	for _, name := range table.Names() {
		if !slices.Equal(a[name], b[name]) {
			differing = append(differing, name)
		}
	}
	if (len(differing) == 0) == negated {
		ts.Fatalf("the tables that differ are %v", differing)
	}
}

// contents returns each table's rows as text that keeps every bit.
func contents(ts *testscript.TestScript, dir string) map[string][]string {
	run, err := results.Open(ts.MkAbs(dir))
	ts.Check(err)
	tables := map[string][]string{}
	for _, name := range run.Tables() {
		t, err := run.Table(name)
		ts.Check(err)
		rows := make([]string, t.Len())
		for _, c := range t.Columns() {
			extend(rows, t.Floats(c))
			extend(rows, t.Ints(c))
			extend(rows, t.Strings(c))
			extend(rows, t.Bools(c))
		}
		if table.InParts(name) {
			slices.Sort(rows)
		}
		tables[name] = rows
	}
	if len(tables[table.Moments]) == 0 {
		ts.Fatalf("%s has no moments", dir)
	}
	return tables
}

func extend[T any](rows []string, column []T) {
	for i, value := range column {
		rows[i] += fmt.Sprint(value, " ")
	}
}

// lines N checks that the last command printed at most N lines.
func atMostLines(ts *testscript.TestScript, _ bool, args []string) {
	most, err := strconv.Atoi(args[0])
	ts.Check(err)
	if n := strings.Count(ts.ReadFile("stdout")+ts.ReadFile("stderr"), "\n"); n > most {
		ts.Fatalf("%d lines", n)
	}
}

// jsonlines checks that the last command printed one object, and events a line each.
func jsonLines(ts *testscript.TestScript, _ bool, _ []string) {
	var object map[string]any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &object))
	for line := range strings.Lines(ts.ReadFile("stderr")) {
		ts.Check(json.Unmarshal([]byte(line), &object))
	}
}
