package experiments_test

import (
	"cmp"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// FuzzParse checks that any input gives either mistakes, or an experiment that
// keeps the promises of package model and can be stored and loaded again.
func FuzzParse(f *testing.F) {
	for _, name := range experiments.Examples() {
		text, _ := experiments.Example(name)
		var bare []string
		for line := range strings.Lines(string(text)) {
			if code, _, _ := strings.Cut(line, "#"); strings.TrimSpace(code) != "" {
				bare = append(bare, strings.TrimSpace(code))
			}
		}
		f.Add([]byte(strings.Join(bare, "\n")), "")
	}
	f.Add([]byte(oscillator), "time.step=[0.5, '1/3']")
	f.Add([]byte(oscillator), "stop.when=not integral(q²) < 1 or p > 2")
	f.Add([]byte(growth), "initial.x={normal=[0, 'h']}")
	for _, setting := range []string{
		"observables.e[j]=sum(if(i > j, A[2, j]*x[i+1], mod(x[N+1-i], 2)), i)",
		"definitions={'V(r, k)'='diff(exprel(r)*x[k], r)', 'd[i]'='V(t, i-1)*(i == N)'}",
		"system.diffusion=[{each='j', shared=['i'], 'x[i]'='weight[j]', x2=1}]",
		"system.correlation=[[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, '1/F'], [0, 0, '1/F', 1]]",
		"arrays={xs={from=0, to=1, count=3}, ys=[1, 'interp(2, xs, xs)', 0]}",
		"observables.a[j]=integral(initial(x[j] + t), W[j])",
		"parameters.F={from=1, to=8, count=4, spacing='log'}",
	} {
		f.Add([]byte(ring), setting)
	}
	f.Add([]byte(ring+"[sweep]\ntogether = [['F', 'G']]"), "parameters={N=4, F=[1, 2], G=[3, 3]}")
	f.Fuzz(func(t *testing.T, text []byte, setting string) {
		var settings []string
		if setting != "" {
			settings = []string{setting}
		}
		m, err := experiments.Parse("fuzz.toml", text, settings...)
		if err != nil {
			if mistakesOf(t, err)[0].Problem == "" || !strings.HasPrefix(err.Error(), "fuzz.toml") {
				t.Fatal(err)
			}
			return
		}
		checkReloads(t, m)
		checkPromises(t, m.Model())
	})
}

func checkPromises(t *testing.T, e *model.Experiment) {
	t.Helper()
	clock := e.Clock
	steps := append([]model.Step{}, clock.Steps...)
	if e.Reference != nil && e.Reference.Exact == nil {
		steps = append(steps, e.Reference.Step)
	}
	for _, step := range steps {
		if !(step.Size > 0) || clock.Grid%step.Count != 0 || clock.ObserveEvery%(clock.Grid/step.Count) != 0 {
			t.Errorf("%+v is off the grid of %+v", step, clock)
		}
	}
	if clock.ObserveEvery < 1 || clock.ObserveEvery > clock.Grid || e.Paths < 1 || e.Points() < 1 || len(e.Schemes) < 1 || len(e.Initial) != len(e.System.Drift) {
		t.Errorf("incomplete: %+v", e)
	}
	known := map[expr.Expr]bool{model.Time(): true}
	for _, symbol := range append(e.ParameterSymbols(), e.System.Variables...) {
		known[symbol] = true
	}
	checkSymbols := func(formulas ...expr.Expr) {
		for _, symbol := range expr.Symbols(formulas...) {
			if !known[symbol] {
				t.Errorf("a formula holds %q", symbol.Name())
			}
		}
	}
	checkSymbols(e.System.Drift...)
	for _, r := range e.Running {
		if r.Kind != model.Total {
			checkSymbols(r.Of, cmp.Or(r.Along, r.Of))
		}
		known[r.Symbol] = true
	}
	for _, o := range e.Observables {
		checkSymbols(o.Formula)
	}
}
