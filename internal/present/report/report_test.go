package report

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/herglotz/herglotz/internal/dev/testenv"
	"github.com/herglotz/herglotz/runner"
)

func repeated(n int, format func(i string) string, separator string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = format(strconv.Itoa(i + 1))
	}
	return strings.Join(items, separator)
}

func TestReports(t *testing.T) {
	chain := `
		paths = 8
		schemes = ["herglotz"]
		system = { dimension = 20, hamiltonian = "` + repeated(20, func(i string) string { return "p" + i + "^2/2 + q" + i + "^2/2" }, " + ") + `", noise = ["q1"] }
		initial = { ` + repeated(20, func(i string) string { return "q" + i + " = 1, p" + i + " = 0" }, ", ") + ` }
		time = { end = 1, step = 0.1 }`
	for _, c := range []struct {
		name, manifest string
		settings       []string
		figures        string
		says           []string
	}{
		{
			"contact system", oscillator, nil,
			"means trajectories paths phase residual conformal-factor convergence error-growth",
			[]string{"H1 = 0.02", "- 0.02 ∘ dW", "alpha = 0.1", "paper 0.1 50 50 0 0 0 0.99 ", "mean λ relative residual", "paper strong"},
		},
		{"constant, as Arrow", sde("0", "0"), []string{"output.format=arrow"}, "", []string{"dx = 0"}},
		{"one path and no trajectories", sde("x", "1"), []string{"paths=1", "output.trajectories=0"}, "means", []string{"dx = x dt + 1 dW"}},
		{"exact scheme", sde("0", "0"), []string{"time.step=[0.5, 0.25]"}, "", []string{"strong – –"}},
		{"blow-up", sde("100*x", "x"), []string{"stop.bound=1e8"}, "survival means trajectories paths", []string{"Paths failed in 1 of 1 cells", "50 50 0 100%", "euler-maruyama 0.1 bound x 50 0.7 0"}},
		{
			"failure at the first step", oscillator, []string{`system.noise=["log(-q)"]`},
			"survival",
			[]string{"Paths failed in 6 of 6 cells"},
		},
		{
			"exits and failures", sde("0", "sqrt(x)"), []string{"paths=500", "stop.when=x > 2"},
			"survival means trajectories paths", []string{"Failed paths are part of its fall", "makes the mean too small"},
		},
		{
			"reference that fails", sde("x^2", "0"), []string{"time.end=1.2", "time.step=[0.1]", "reference={ scheme = 'heun', step = 0.001 }", "output.trajectories=0"},
			"means error-growth", []string{"Paths of the reference failed", "0% 50"},
		},
		{
			"one point that grows", sde("a*x", "0") + "parameters.a = [1, 100]", []string{"output.trajectories=0"},
			"means means-growing", []string{"would not fit these axes"},
		},
		{"exponents", sde("-x", "0"), []string{"measure.lyapunov=true"}, "means trajectories", []string{"-1.0536051"}}, // 10 log 0.9
		{
			"estimate that misses", sde("x", "x"), []string{"estimate={ quantity = 'x', tolerance = 1e-4, method = 'plain' }", "output.trajectories=0"},
			"means", []string{" NO ", "not met in 1 of 1 estimates", "leaves the step's bias alone"},
		},
		{
			"multilevel", sde("x", "x"), []string{"paths=1000000", "estimate={ quantity = 'x', tolerance = 0.1, method = 'multilevel' }", "output.trajectories=0"},
			"levels means", []string{" yes ", "level 0 alone"},
		},
		{
			"large sweep", sde("-x/ω", "1") + `parameters."ω" = [` + repeated(1000, func(i string) string { return i }, ", ") + "]", nil,
			"sweep means trajectories paths", []string{"3 of the 1,000 sweep points", "ω = 1000", "40 of 1,000 rows; summary.parquet"},
		},
		{
			"sweep of two schemes", sde("a*x", "1") + "parameters.a = [1, 2]", []string{"schemes=['heun', 'foster']", "output.trajectories=0"},
			"sweep means-point-0 means-point-1", []string{"At a = 2."},
		},
		{"enough work to time", sde("x", "x"), []string{"paths=500", "time.step=[0.1, 0.05, 0.025]"}, "means trajectories convergence cost error-growth", nil},
		{"two dots of cost", sde("x", "x"), []string{"paths=500", "time.step=[0.1, 0.05]", "output.trajectories=0"}, "means error-growth", nil},
		{
			"statistics of paths that all fail", sde("100*x", "x") + "distributions = {}\nstationary = { after = 0.2, max_lag = 0.2 }",
			[]string{"stop.bound=1e8", "output={ trajectories = 0, final = false }"}, "survival density means quantiles", []string{"Why paths failed"},
		},
		{"many variables", chain, nil, "profile means trajectories paths phase", []string{"5 of the 41 quantities", "dp2 = -q2 dt", "and 36 more"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			text, figures := write(t, run(t, c.manifest, c.settings...))
			if got := strings.Join(figures, " "); got != c.figures {
				t.Errorf("the figures are\n%s, want\n%s", got, c.figures)
			}
			for _, want := range c.says {
				if !strings.Contains(text, want) {
					t.Errorf("the page lacks %q", want)
				}
			}
			if failed := strings.Contains(text, "Paths failed"); failed != strings.HasPrefix(c.figures, "survival") {
				t.Errorf("the notice of failed paths is there: %v", failed)
			}
		})
	}
}

func TestRunsOfTheFirstRelease(t *testing.T) {
	for name, want := range map[string]string{
		"finished":             "median residual largest residual",
		"every-row-done":       "Exit times",
		"numbered":             "step e2 e10",
		"estimate":             "Estimated mean of",
		"unfinished-done":      "Means at t = ",
		"exact-reference-done": "scheme step x2 x10",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(filepath.Join("..", "..", "..", "runner", "testdata", "format1", name))); err != nil {
				t.Fatal(err)
			}
			if text, _ := write(t, dir); !strings.Contains(text, want) {
				t.Errorf("the page lacks %q:\n%s", want, text)
			}
		})
	}
}

func TestOverwritingARunRemovesOnlyItsReport(t *testing.T) {
	dir := run(t, sde("x", "1"))
	write(t, dir)
	own := filepath.Join(dir, "figures", "mine.svg")
	if err := os.WriteFile(own, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := runner.Run(t.Context(), parse(t, sde("2*x", "1")), runner.Options{Dir: dir, Overwrite: true}); err != nil {
		t.Fatal(err)
	}
	left, err := os.ReadDir(filepath.Dir(own))
	if err != nil || len(left) != 1 || left[0].Name() != "mine.svg" {
		t.Errorf("the figures left are %v (%v)", left, err)
	}
	if _, err := os.Stat(filepath.Join(dir, "report.html")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the old page is still there: %v", err)
	}
}

func TestReplayGetsItsTrajectories(t *testing.T) {
	replay := filepath.Join(t.TempDir(), "replay")
	if _, err := runner.Replay(t.Context(), run(t, oscillator), 37, runner.Options{Dir: replay}); err != nil {
		t.Fatal(err)
	}
	text, figures := write(t, replay)
	if got := strings.Join(figures, " "); got != "trajectories phase" || !strings.Contains(text, "Path 37, at h = 0.1") {
		t.Errorf("the figures are %s, on the page\n%s", got, text)
	}
}

func TestRefusals(t *testing.T) {
	manifest := sde("x", "1")
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	unfinished := t.TempDir()
	_, err := runner.Run(t.Context(), parse(t, manifest), runner.Options{Dir: unfinished, Shards: 2})
	must(err)
	missing, swapped, blocked := run(t, manifest), run(t, manifest), run(t, manifest)
	must(os.Remove(filepath.Join(missing, "moments.parquet")))
	must(os.WriteFile(filepath.Join(swapped, "summary.parquet"), read(t, filepath.Join(swapped, "moments.parquet")), 0o666))
	must(os.WriteFile(filepath.Join(blocked, "figures"), nil, 0o666))
	for dir, want := range map[string]string{
		t.TempDir(): "is not the output folder of a run",
		unfinished:  "is not finished",
		missing:     "table moments is missing",
		swapped:     "table summary lacks the column paths",
		blocked:     "cannot write the report",
	} {
		if _, err := Write(dir, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
		if _, err := os.Stat(filepath.Join(dir, "report.html")); err == nil {
			t.Errorf("there is a page, although %s", want)
		}
	}
}

func TestBrowserShowsMarkupAsText(t *testing.T) {
	chromium := testenv.Program(t, "chromium")
	const name = `</title><b id='x'>bold</b> & <script>document.title = 'ran'</script>`
	page, err := Write(run(t, `name = "`+name+`"`+oscillator), Options{})
	if err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var stderr strings.Builder
	browser := exec.CommandContext(ctx, chromium, append(args, (&url.URL{Scheme: "file", Path: page}).String())...)
	browser.Stderr = &stderr
	out, err := browser.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &stderr)
	}
	// The browser writes out its tree, with text escaped and elements not.
	dom, text := string(out), strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(name)
	for _, want := range []string{"<h1>" + text + "</h1>", "<title>" + text + " · herglotz</title>", `<img src="data:image/svg+xml;base64,`} {
		if !strings.Contains(dom, want) {
			t.Errorf("the browser's tree lacks %s", want)
		}
	}
	for _, unwanted := range []string{"<script", "<b ", `src="http`, "<link"} {
		if strings.Contains(dom, unwanted) {
			t.Errorf("the browser's tree has %s", unwanted)
		}
	}
}
