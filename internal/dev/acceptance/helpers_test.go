package acceptance

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/dev/testenv"
)

const (
	module = "github.com/herglotz/herglotz"
	root   = "../../.."
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(data)
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(text), 0o666))
}

// place is a folder to run commands in, with additions to their environment.
type place struct {
	dir string
	env []string
}

// try returns what a command printed on standard output. Its error holds all that it printed.
func (p place) try(program string, args ...string) (string, error) {
	var complaints strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = p.dir, &complaints
	cmd.Env = append(cmd.Environ(), p.env...)
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s %s: %w\n%s%s", program, strings.Join(args, " "), err, out, &complaints)
	}
	return string(out), err
}

func (p place) run(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := p.try(program, args...)
	must(t, err)
	return out
}

// script runs shell commands until one fails.
func (p place) script(t *testing.T, commands string) error {
	t.Helper()
	_, err := p.try(testenv.Program(t, "bash"), "-euxo", "pipefail", "-c", commands)
	return err
}

// emptyFolder returns a new place that has the folder bin first on its PATH.
func emptyFolder(t *testing.T, bin string) place {
	return place{t.TempDir(), []string{"PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH")}}
}

// copySource returns a copy of the source tree, so that no command writes to the real one.
// Reading every file also tells Go's test cache that the result depends on them.
func copySource(t *testing.T) place {
	t.Helper()
	testenv.Program(t, "go")
	tree := t.TempDir()
	ignored := []string{".git", ".venv", ".mypy_cache", ".ruff_cache", "out", "dist", "herglotz"}
	must(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case slices.Contains(ignored, name):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.Type().IsRegular():
			writeFile(t, filepath.Join(tree, name), readFile(t, root, name))
		}
		return nil
	}))
	// With -trimpath, all copies and the release share their entries in the build cache.
	return place{tree, []string{"GOFLAGS=-trimpath", "CGO_ENABLED=0", "GOWORK=off"}}
}

// install builds the program from a source tree, and returns the folder that holds it.
func install(t *testing.T, source place) string {
	t.Helper()
	bin := t.TempDir()
	source.env = slices.Concat(source.env, []string{"GOBIN=" + bin})
	source.run(t, "go", "install", "./cmd/herglotz")
	return bin
}

func programIn(bin string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(bin, "herglotz.exe")
	}
	return filepath.Join(bin, "herglotz")
}
