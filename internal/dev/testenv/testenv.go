// Package testenv finds the outside programs that some tests need. Without one
// the test skips, except in CI, where a skip would hide a broken setup.
package testenv

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Unavailable skips the test for the given reason, or fails it in CI.
func Unavailable(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("cannot skip in CI: %s", reason)
	}
	t.Skip(reason)
}

// Program returns the path of a program on PATH.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Unavailable(t, "needs "+name+" on PATH")
	}
	return path
}

// Python returns the path of a python3 on PATH that can import the modules.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	python := Program(t, "python3")
	list := strings.Join(modules, ", ")
	if len(modules) > 0 && exec.Command(python, "-c", "import "+list).Run() != nil {
		Unavailable(t, "needs python3 with "+list)
	}
	return python
}
