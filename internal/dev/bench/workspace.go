package main

import (
	"context"
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"text/template"
)

//go:embed manifests peers/*.py peers/*.c peers/*.xmds
var sources embed.FS

type options struct {
	scale  float64
	repeat int
	binary string
	python string
	// only selects sections and their parts, and rivals selects peers.
	only, rivals selection
}

// A bench is a scratch folder with the sources, and the programs built from them.
type bench struct {
	options
	ctx       context.Context
	dir       string
	root      string // of the checkout
	cpus      []int  // to pin to; none where that is not possible
	launch    string
	plainLoop string
}

// The lengths of the chains that have a manifest.
const shortChain, longChain = 2, 20

func newBench(ctx context.Context, o options, dir string) (*bench, error) {
	b := &bench{options: o, ctx: ctx, dir: dir, cpus: pinnableCPUs()}
	if err := os.CopyFS(dir, sources); err != nil {
		return nil, err
	}
	for name, n := range map[string]int{"chain": longChain, "short-chain": shortChain} {
		if err := fill("manifests/chain.toml.tmpl", b.manifest(name), links(n)); err != nil {
			return nil, err
		}
	}
	root, err := b.output("", "go", "list", "-m", "-f", "{{.Dir}}")
	if err != nil {
		return nil, err
	}
	b.root = root
	if b.launch, err = b.goBuild("internal/dev/bench/launch"); err != nil {
		return nil, err
	}
	if b.plainLoop, err = b.goBuild("internal/dev/bench/plainloop"); err != nil {
		return nil, err
	}
	if b.binary == "" {
		b.binary, err = b.goBuild("cmd/herglotz")
	} else {
		b.binary, err = filepath.Abs(b.binary)
	}
	return b, err
}

func (b *bench) goBuild(folder string) (string, error) {
	progress("building " + folder)
	program := filepath.Join(b.dir, filepath.Base(folder))
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	_, err := b.output(b.root, "go", "build", "-o", program, "./"+folder)
	return program, err
}

func (b *bench) manifest(name string) string {
	return filepath.Join(b.dir, "manifests", name+".toml")
}

// scaled applies -scale to a count, and keeps it a whole number of any side's vectors.
func (b *bench) scaled(count int) int {
	const unit = 64
	return max(1, int(float64(count)*b.scale/unit)) * unit
}

// A link is an oscillator of a chain: its number, and its neighbours' positions as text.
type link struct {
	I           int
	Left, Right string
}

func links(n int) []link {
	position := func(i int) string {
		if i < 1 || i > n {
			return "0"
		}
		return "q" + strconv.Itoa(i)
	}
	chain := make([]link, n)
	for i := range chain {
		chain[i] = link{i + 1, position(i), position(i + 2)}
	}
	return chain
}

// fill writes an embedded template, filled with data, to a file.
func fill(source, target string, data any) error {
	parsed, err := template.ParseFS(sources, source)
	if err != nil {
		return err
	}
	var text strings.Builder
	if err := parsed.Execute(&text, data); err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	return os.WriteFile(target, []byte(text.String()), 0o600)
}
