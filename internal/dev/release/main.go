// Command release builds the release archives, the Python wheels and their checksums:
//
//	go run ./internal/dev/release [-version V] [-out DIR] [-targets OS/ARCH,...] [-archives=false]
//
// The same source, version and Go release give the same bytes on any machine.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/store/durable"
)

const allTargets = "darwin/amd64,darwin/arm64,linux/amd64,linux/arm64,windows/amd64,windows/arm64"

type request struct {
	version  string // empty to ask git
	out      string
	targets  []string
	archives bool
}

func main() {
	r, err := parseFlags(os.Args[1:], os.Stderr)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	status := 2
	if err == nil {
		status, err = 1, release(r, os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(status)
	}
}

func parseFlags(args []string, help io.Writer) (r request, err error) {
	flags := flag.NewFlagSet("release", flag.ContinueOnError)
	flags.SetOutput(help)
	flags.StringVar(&r.version, "version", "", "the `version` to build (default: from git describe, or else devel)")
	flags.StringVar(&r.out, "out", "dist", "the `folder` to write to")
	flags.BoolVar(&r.archives, "archives", true, "build the archives as well as the wheels")
	targets := flags.String("targets", allTargets, "the `systems` to build for")
	if err := flags.Parse(args); err != nil {
		return r, err
	}
	if flags.NArg() > 0 {
		return r, fmt.Errorf("unexpected argument %q; a version is given with -version", flags.Arg(0))
	}
	r.targets = slices.Compact(slices.Sorted(strings.SplitSeq(*targets, ",")))
	for _, target := range r.targets {
		if !slices.Contains(strings.Split(allTargets, ","), target) {
			return r, fmt.Errorf("there is no target %q; choose among %s", target, allTargets)
		}
	}
	if r.version != "" {
		err = checkVersion(r.version)
	}
	return r, err
}

// checkVersion admits what can stand in a file's name and in the linker's flags.
func checkVersion(version string) error {
	if !regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9.+_-]*$`).MatchString(version) {
		return fmt.Errorf("the version %q must be letters and digits, joined by . + _ or -; give one with -version", version)
	}
	return nil
}

// release writes an archive and a wheel for each target, then their checksums, and lists the files on log.
func release(r request, log io.Writer) error {
	source, err := findSource()
	if err != nil {
		return err
	}
	if r.version == "" {
		r.version = source.describe()
		if err := checkVersion(r.version); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(r.out, 0o777); err != nil {
		return err
	}
	write := func(name string, data []byte) error {
		path := filepath.Join(r.out, name)
		if err := (durable.Disk{}).WriteFile(path, data); err != nil {
			return err
		}
		_, err := fmt.Fprintln(log, path)
		return err
	}

	var sums []byte
	for _, target := range r.targets {
		files, err := r.pack(source, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		for _, file := range files {
			if err := write(file.name, file.data); err != nil {
				return err
			}
			sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(file.data), file.name)
		}
	}
	return write("herglotz_"+r.version+"_checksums.txt", sums)
}

// pack returns a target's archive, if one is wanted, and its wheel.
func (r request) pack(source source, target string) ([]member, error) {
	system, processor, _ := strings.Cut(target, "/")
	program, err := source.build(system, processor, r.version)
	if err != nil {
		return nil, err
	}
	manual, manualErr := source.files("README.md", "docs", "experiments/*.toml", pythonFolder+"*.ipynb")
	licences, licencesErr := source.files("LICENSE*")
	notices, noticesErr := source.notices(system, processor)
	python, pythonErr := source.pythonPackage()
	if err := errors.Join(manualErr, licencesErr, noticesErr, pythonErr); err != nil {
		return nil, err
	}
	licences = append(licences, notices)

	var archive, wheel member
	wheel.name, wheel.data, err = python.wheel(r.version, target, program, licences)
	if err != nil || !r.archives {
		return []member{wheel}, err
	}
	stem := strings.Join([]string{"herglotz", r.version, system, processor}, "_")
	extension, pack := ".tar.gz", packTar
	if system == "windows" {
		extension, pack = ".zip", packZip
	}
	archive.name = stem + extension
	archive.data, err = pack(stem, slices.Concat([]member{program}, manual, licences))
	return []member{archive, wheel}, err
}
