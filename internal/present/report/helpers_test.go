package report

import (
	"bytes"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/runner"
)

// oscillator is the paper's Example 1, made small.
const oscillator = `
paths = 50
schemes = ["paper", "euler-maruyama"]
system = { hamiltonian = "p^2/2 + q^2/2 + alpha*s", noise = ["0.02"] }
parameters = { alpha = 0.1 }
initial = { q = 0.75, p = -0.25, s = 0.08 }
time = { end = 2, step = [0.1, 0.05, 0.025] }
lagrangians.paper.lagrangian = "v^2/2 - (q^2 + next(q)^2)/4 - alpha*s"
`

// sde returns a manifest of dx = drift dt + noise dW from x = 1, over ten steps.
func sde(drift, noise string) string {
	return `
paths = 50
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { x = "` + drift + `" }, diffusion = [{ x = "` + noise + `" }] }
initial = { x = 1 }
time = { end = 1, step = 0.1 }
`
}

func parse(t *testing.T, manifest string, settings ...string) *experiments.Manifest {
	t.Helper()
	m, err := experiments.Parse("test.toml", []byte(manifest), settings...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func run(t *testing.T, manifest string, settings ...string) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "a [run] 100%")
	if _, err := runner.Run(t.Context(), parse(t, manifest, settings...), runner.Options{Dir: dir}); err != nil {
		t.Fatal(err)
	}
	return dir
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// write writes a report, and returns its text and the names of its figures. It checks
// that the page links to exactly the files there are, and that none has a stray number.
func write(t *testing.T, dir string) (text string, figures []string) {
	t.Helper()
	path, err := Write(dir, Options{})
	if err != nil {
		t.Fatal(err)
	}
	page := string(read(t, path))
	links := regexp.MustCompile(`href="figures/([^"]*)"`).FindAllStringSubmatch(page, -1)
	for _, link := range links {
		data := read(t, filepath.Join(dir, "figures", link[1]))
		if name, ok := strings.CutSuffix(link[1], ".svg"); ok {
			figures = append(figures, name)
			if bytes.Contains(data, []byte("NaN")) || bytes.Contains(data, []byte("Inf")) {
				t.Errorf("%s has a number that is not finite", link[1])
			}
		} else if !bytes.HasPrefix(data, []byte("%PDF")) {
			t.Errorf("%s is no PDF", link[1])
		}
	}
	if files, _ := os.ReadDir(filepath.Join(dir, "figures")); len(files) != len(links) {
		t.Errorf("the page links to %d files of %d", len(links), len(files))
	}
	text = html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, " "))
	if stray := regexp.MustCompile(`.*(NaN|Inf\b|%!).*`).FindString(text); stray != "" {
		t.Errorf("the page says %q", stray)
	}
	return strings.Join(strings.Fields(text), " "), figures
}

// drawings returns what each figure of a run would draw.
func drawings(t *testing.T, dir string) map[string]chart.Figure {
	t.Helper()
	return drawingsWith(t, dir, Options{})
}

func drawingsWith(t *testing.T, dir string, options Options) map[string]chart.Figure {
	t.Helper()
	s, err := open(dir, options)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := s.document()
	if err != nil {
		t.Fatal(err)
	}
	out := map[string]chart.Figure{}
	for _, part := range doc.Sections {
		for _, f := range part.Figures {
			if _, err := f.chart.SVG(); err != nil {
				t.Fatal(err)
			}
			out[f.Name] = f.chart
		}
	}
	return out
}

// upright returns the labels of a figure's vertical axes.
func upright(f chart.Figure) string {
	return strings.Join(each(f.Panels, func(p chart.Panel) string { return p.Y.Label }), " ")
}
