package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"
)

// errAbsent marks a peer that this machine cannot run. The tables say so in its place.
var errAbsent = errors.New("not available")

// limit builds limit.c for this processor, or with the avx2 back end's instructions alone.
func (b *bench) limit(backend string) (string, error) {
	if runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return "", fmt.Errorf("%w: needs AVX2", errAbsent)
	}
	if !installed("cc") {
		return "", fmt.Errorf("%w: needs cc", errAbsent)
	}
	program := filepath.Join(b.dir, "limit"+backend+".exe")
	if _, err := os.Stat(program); err == nil {
		return program, nil
	}
	arguments := []string{"cc", "-O3", "-march=native", "-fno-math-errno", "peers/limit.c", "-o", program, "-lm"}
	if backend == "avx2" {
		arguments = append(arguments, "-mno-avx512f")
	}
	_, err := b.output(b.dir, arguments...)
	return program, err
}

// loop returns limit.c or the plain Go loop as a side.
func (b *bench) loop(program, workload string, paths int) side {
	return func() (sample, error) {
		s, printed, err := b.timed(1, program, workload, strconv.Itoa(paths))
		if err != nil {
			return s, err
		}
		var first, second float64
		_, err = fmt.Sscan(printed, &s.Paths, &first, &second)
		s.Means = map[string]estimate{"s": fromMoments(s.Paths, first, second)}
		return s, err
	}
}

func (b *bench) startC(w workload) (entrant, error) {
	program, err := b.limit("")
	if err != nil {
		return entrant{}, err
	}
	version, err := b.output("", "cc", "--version")
	version, _, _ = strings.Cut(version, "\n")
	return entrant{run: b.loop(program, w.name, b.scaled(w.paths)), version: version}, err
}

// xmdsBatch is the number of paths that XMDS2 steps together.
const xmdsBatch = 256

func (b *bench) startXMDS(w workload) (entrant, error) {
	if !installed("xmds2") {
		return entrant{}, fmt.Errorf("%w: needs xmds2", errAbsent)
	}
	script := w.name + ".xmds"
	data := map[string]any{"Name": w.name, "End": w.end, "Batch": xmdsBatch, "Links": links(longChain)}
	if err := fill("peers/euler.xmds", filepath.Join(b.dir, script), data); err != nil {
		return entrant{}, err
	}
	printed, err := b.output(b.dir, "xmds2", script)
	if err != nil {
		return entrant{}, err
	}
	batches := max(2, b.scaled(w.paths/10)/xmdsBatch)
	run := func() (sample, error) {
		s, _, err := b.timed(1, filepath.Join(b.dir, w.name), "--batches", strconv.Itoa(batches))
		if err != nil {
			return s, err
		}
		s.Paths = batches * xmdsBatch
		first, second, err := readXSIL(filepath.Join(b.dir, w.name+".xsil"))
		s.Means = map[string]estimate{"s": fromMoments(s.Paths, first, second)}
		return s, err
	}
	return entrant{run: run, version: regexp.MustCompile(`\d+\.\d+\.\d+`).FindString(printed)}, nil
}

// readXSIL returns the two moments that euler.xmds samples. They open the file's last stream.
func readXSIL(path string) (first, second float64, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, 0, err
	}
	stream := string(text[max(0, strings.LastIndex(string(text), "<Metalink")):])
	_, numbers, _ := strings.Cut(stream, ">")
	if _, err := fmt.Sscan(numbers, &first, &second); err != nil {
		return 0, 0, fmt.Errorf("%s: %w", path, err)
	}
	return first, second, nil
}
