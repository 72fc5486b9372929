package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const (
	module         = "github.com/herglotz/herglotz"
	programPackage = "./cmd/herglotz"
)

// source is the folder of the module.
type source string

func findSource() (source, error) {
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("this needs Go, and a checkout of herglotz as the current folder: %w\n%s", err, out)
	}
	return source(strings.TrimSpace(string(out))), nil
}

// describe returns git's name for the checkout, or "devel" for a plain tree.
func (s source) describe() string {
	// Naming the repository keeps git from finding one that merely lies above.
	cmd := exec.Command("git", "--git-dir=.git", "describe", "--tags", "--always", "--dirty")
	cmd.Dir = string(s)
	out, err := cmd.Output()
	if err != nil {
		return "devel"
	}
	return strings.TrimSpace(string(out))
}

// files returns the files that match the patterns, or lie in folders that do, in a fixed order.
func (s source) files(patterns ...string) ([]member, error) {
	tree := os.DirFS(string(s))
	var members []member
	for _, pattern := range patterns {
		matches, err := fs.Glob(tree, pattern)
		for _, match := range matches {
			err = errors.Join(err, fs.WalkDir(tree, match, func(name string, entry fs.DirEntry, err error) error {
				if err != nil || !entry.Type().IsRegular() || strings.HasPrefix(entry.Name(), ".") {
					return err
				}
				data, err := fs.ReadFile(tree, name)
				members = append(members, member{name, 0o644, data})
				return err
			}))
		}
		if err != nil {
			return nil, err
		}
	}
	return members, nil
}

// build compiles a static program that holds no trace of this machine or checkout.
func (s source) build(system, processor, version string) (member, error) {
	program := member{name: "herglotz", mode: 0o755}
	if system == "windows" {
		program.name += ".exe"
	}
	scratch, err := os.MkdirTemp("", "herglotz-release-")
	if err != nil {
		return program, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	path := filepath.Join(scratch, program.name)

	_, err = s.goCommand(system, processor, "build", "-trimpath", "-o", path,
		"-ldflags=-s -w -X "+module+"/internal/store/version.release="+version, programPackage)
	if err != nil {
		return program, err
	}
	program.data, err = os.ReadFile(path)
	return program, err
}

// goCommand runs go for a target, and returns its output.
func (s source) goCommand(system, processor string, args ...string) (string, error) {
	var complaints strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = string(s), &complaints
	// The builder's own settings could demand a newer processor, or change the code.
	// An empty GOFLAGS would not hide one that was saved with "go env -w".
	cmd.Env = append(os.Environ(), "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0",
		"GOAMD64=v1", "GOARM64=v8.0", "GOEXPERIMENT=", "GOFLAGS=-mod=readonly -buildvcs=false", "GOWORK=off")
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &complaints)
	}
	return string(out), nil
}
