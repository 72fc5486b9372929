package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"debug/pe"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// These tests release a tiny module of the same name, to be quick.
// Package acceptance releases and runs the real one.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// enterTinyModule makes one in a new folder, which becomes the current one.
func enterTinyModule(t *testing.T, main string) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"go.mod":                          "module " + module + "\ngo 1.26\n",
		"cmd/herglotz/main.go":            "package main\n" + main,
		"pyproject.toml":                  "[project]\nname = 'herglotz'\ndependencies = ['pandas']",
		"cmd/python/herglotz/__init__.py": "",
		"internal/numbers/LICENSE.table":  "terms of the table",
		"README.md":                       "read me",
		"docs/figures/one.svg":            "<svg/>",
		"docs/.page.md.swp":               "an editor's",
	} {
		must(t, os.MkdirAll(filepath.Dir(name), 0o777))
		must(t, os.WriteFile(name, []byte(text), 0o666))
	}
}

func releaseWith(args ...string) error {
	r, err := parseFlags(args, io.Discard)
	if err != nil {
		return err
	}
	return release(r, io.Discard)
}

func read(t *testing.T, tree fs.FS, name string) []byte {
	t.Helper()
	data, err := fs.ReadFile(tree, name)
	must(t, err)
	return data
}

func TestArchivesDependOnTheSourceAlone(t *testing.T) {
	const main = "func main() { println(1) }"
	args := []string{"-version=v1.2.3", "-targets=windows/amd64,linux/amd64,linux/amd64"}
	enterTinyModule(t, main)
	must(t, releaseWith(args...))
	dist := os.DirFS("dist")
	want := ""
	for _, name := range []string{
		"herglotz_v1.2.3_linux_amd64.tar.gz", "herglotz-1.2.3-py3-none-manylinux2014_x86_64.musllinux_1_1_x86_64.whl",
		"herglotz_v1.2.3_windows_amd64.zip", "herglotz-1.2.3-py3-none-win_amd64.whl",
	} {
		want += fmt.Sprintf("%x  %s\n", sha256.Sum256(read(t, dist, name)), name)
	}
	if got := read(t, dist, "herglotz_v1.2.3_checksums.txt"); string(got) != want {
		t.Errorf("the checksums are\n%swant\n%s", got, want)
	}

	enterTinyModule(t, main)
	must(t, os.Chtimes("README.md", epoch(), epoch().AddDate(9, 0, 0)))
	must(t, os.Chmod("README.md", 0o700))
	t.Setenv("GOAMD64", "v3")
	t.Setenv("GOFLAGS", "-tags=mine")
	must(t, releaseWith(args...))
	if got := read(t, dist, "herglotz_v1.2.3_checksums.txt"); string(got) != want {
		t.Errorf("another folder and other settings give\n%swant\n%s", got, want)
	}
}

func TestAZipHoldsAWindowsProgramAndTheManual(t *testing.T) {
	enterTinyModule(t, "func main() {}")
	must(t, releaseWith("-targets=windows/amd64", "-out=a/b"))
	zipped := read(t, os.DirFS("a/b"), "herglotz_devel_windows_amd64.zip")
	archive, err := zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))
	must(t, err)
	folder, err := fs.Sub(archive, "herglotz_devel_windows_amd64")
	must(t, err)
	program, err := pe.NewFile(bytes.NewReader(read(t, folder, "herglotz.exe")))
	must(t, err)
	if program.Machine != pe.IMAGE_FILE_MACHINE_AMD64 {
		t.Errorf("the program is for machine %#x", program.Machine)
	}
	if manual := string(read(t, folder, "README.md")) + string(read(t, folder, "docs/figures/one.svg")); manual != "read me<svg/>" || len(archive.File) != 4 {
		t.Errorf("the manual is %q, among %d files", manual, len(archive.File))
	}

	wheel, err := zip.OpenReader("a/b/herglotz-0+devel-py3-none-win_amd64.whl")
	must(t, err)
	defer func() { _ = wheel.Close() }()
	notices := read(t, folder, noticesFile)
	if !bytes.Contains(notices, []byte("terms of the table")) || !bytes.Contains(notices, []byte("Go's standard library")) {
		t.Errorf("the notices are\n%s", notices)
	}
	if !bytes.Equal(read(t, wheel, "herglotz-0+devel.dist-info/licenses/"+noticesFile), notices) ||
		!bytes.Equal(read(t, wheel, "herglotz/bin/herglotz.exe"), read(t, folder, "herglotz.exe")) {
		t.Error("the wheel has other notices, or another program")
	}
}

func TestPythonVersions(t *testing.T) {
	for version, want := range map[string]string{
		"v1.2.3": "1.2.3", "1.2": "1.2", "v2.0.0-rc.1": "2.0.0rc1", "v2.0.0-beta2": "2.0.0b2",
		"v1.2.3-4-gABC1234-dirty": "1.2.3+4.gabc1234.dirty", "1234567": "0+1234567", "ea110e4": "0+ea110e4",
	} {
		if got := pythonVersion(version); got != want {
			t.Errorf("%s: got %s, want %s", version, got, want)
		}
	}
}

func TestAModuleMustStateItsLicence(t *testing.T) {
	m := linkedModule{t.TempDir(), map[string]bool{".": true}}
	for readme, stated := range map[string]bool{"A fine library": false, "MIT License": true} {
		must(t, os.WriteFile(filepath.Join(m.dir, "README.md"), []byte(readme), 0o666))
		if files, err := m.licences(); (err == nil) != stated || len(files) != 1 {
			t.Errorf("%q: got %d files, %v", readme, len(files), err)
		}
	}
}

func TestFailuresNameTheirCauseAndWriteNothing(t *testing.T) {
	enterTinyModule(t, "func main() { missing() }")
	for arg, want := range map[string]string{
		"-targets=plan9/386":   `no target "plan9/386"`,
		"-targets=":            `no target ""`,
		"-version=../v1":       `the version "../v1"`,
		"-version=v1 -X a=b":   `the version "v1 -X a=b"`,
		"v1":                   "given with -version",
		"-out=README.md":       "README.md",
		"-targets=linux/amd64": "undefined: missing",
	} {
		if err := releaseWith(arg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", arg, err, want)
		}
	}
	if files, _ := os.ReadDir("dist"); len(files) > 0 {
		t.Errorf("found %v", files)
	}
	t.Chdir(t.TempDir())
	if err := releaseWith(); err == nil || !strings.Contains(err.Error(), "a checkout of herglotz") {
		t.Errorf("outside a checkout got %v", err)
	}
}
