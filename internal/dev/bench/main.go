// Bench builds herglotz and prints its benchmarks as Markdown:
//
//	go run ./internal/dev/bench [-only ratios/exits,peers,cluster] [-peers numba] [-scale 0.1] [-repeat 3]
//
// Herglotz is driven as a user would drive it, as a process that is timed from start to
// exit. Every figure is a comparison within one run: its sides take turns, so that a
// drift in the machine's speed meets them all, and each keeps its best time. A side that
// computes a different mean, or loses paths, is an error rather than a result.
//
// The peers are in peers/. They need cc, xmds2 and a python3 with peers/requirements.txt
// on PATH; the tables name any that is missing.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
)

// A section measures one topic and returns it as Markdown.
type section struct {
	name    string
	measure func(*bench) (string, error)
}

func sections() []section {
	return []section{
		{"ratios", (*bench).ratios},
		{"peers", (*bench).peers},
		{"serial", (*bench).serial},
		{"schemes", (*bench).schemes},
		{"multilevel", (*bench).multilevel},
		{"cluster", (*bench).cluster},
	}
}

// measurable returns the names that -only takes.
func measurable() (names []string) {
	for _, s := range sections() {
		names = append(names, s.name)
	}
	for _, t := range topics() {
		names = append(names, "ratios/"+t.name)
	}
	for _, w := range workloads() {
		names = append(names, "peers/"+w.name)
	}
	return names
}

func main() {
	var o options
	only := flag.String("only", "", "what to measure (default all), of "+strings.Join(measurable(), ", "))
	peers := flag.String("peers", "", "the peers to run (default all), of "+strings.Join(peerKeys(), ", "))
	flag.StringVar(&o.python, "python", "python3", "the Python that runs its peers")
	flag.Float64Var(&o.scale, "scale", 1, "multiplies the work; start-up distorts the ratios well below 1")
	flag.IntVar(&o.repeat, "repeat", 3, "runs of each side, of which the best counts")
	flag.StringVar(&o.binary, "herglotz", "", "a binary to measure, instead of building this checkout")
	flag.Parse()
	var unknownPart, unknownPeer error
	o.only, unknownPart = choose("only", *only, measurable())
	o.rivals, unknownPeer = choose("peers", *peers, peerKeys())
	err := errors.Join(unknownPart, unknownPeer)
	if !(o.scale > 0) || o.repeat < 1 || flag.NArg() > 0 {
		err = errors.New("-scale and -repeat must be positive, and there are no other arguments")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		flag.Usage()
		os.Exit(2)
	}
	if err := run(o); err != nil {
		fmt.Fprintln(os.Stderr, "bench: FAILED:", err)
		os.Exit(1)
	}
}

// run prints each section as it ends, so that one failure does not cost the others.
func run(o options) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "herglotz-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	b, err := newBench(ctx, o, dir)
	if err != nil {
		return err
	}
	heading, err := b.machine()
	if err != nil {
		return err
	}
	fmt.Println(heading)
	for _, s := range sections() {
		if !o.only.touches(s.name) {
			continue
		}
		text, failure := s.measure(b)
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", s.name, failure))
		}
		if text != "" {
			fmt.Println(text)
		}
	}
	return err
}

// progress tells the terminal what is being measured, apart from the Markdown.
func progress(what string) { fmt.Fprintln(os.Stderr, "bench:", what) }
