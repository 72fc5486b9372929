package experiments_test

import (
	gocmp "cmp"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const oscillator = `# A café's oscillator
paths = 1_000_000
schemes = ["euler-maruyama"]

[system]
hamiltonian = "p^2/2 + V + alpha*s"
noise = ["0.1*q"]

[definitions]
V = "k*q^2/2"
k = 3

[parameters]
alpha = 0.1

[initial]
q = 0.75
p = -0.25

[time]
end = 2
step = 0.015625
`

const growth = `paths = 10
schemes = "milstein"
time = { end = 1, step = 0.1 }
initial = { x = 1, W = { uniform = [0, "exp(h)"] } }
parameters = { h = [1, 2] }
[system]
calculus = "Itô"
drift = { x = "h*x", W = 0 }
[[system.diffusion]]
x = "x/2"
`

func parse(t *testing.T, text string, settings ...string) *model.Experiment {
	t.Helper()
	m, err := experiments.Parse("dir/test.toml", []byte(text), settings...)
	if err != nil {
		t.Fatal(err)
	}
	checkReloads(t, m)
	return m.Model()
}

// checkReloads holds a manifest to the promise of Text.
func checkReloads(t *testing.T, m *experiments.Manifest) {
	t.Helper()
	again, err := experiments.Parse("other.toml", []byte(m.Text()))
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, m.Text())
	}
	if again.Name() != m.Name() || again.Model().Paths != m.Model().Paths || again.Text() != m.Text() {
		t.Errorf("the text\n%s\nloads as\n%s", m.Text(), again.Text())
	}
	if diff := cmp.Diff(m.Model().Meaning, again.Model().Meaning); diff != "" {
		t.Errorf("the text changes its meaning:\n%s", diff)
	}
}

func edit(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("the manifest has no %q", pairs[i])
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return text
}

func checkValue(t *testing.T, f expr.Expr, at map[expr.Expr]float64, want float64) {
	t.Helper()
	var symbols []expr.Expr
	var values []float64
	for symbol, value := range at {
		symbols, values = append(symbols, symbol), append(values, value)
	}
	if got := lower.Evaluate([]expr.Expr{f}, symbols, values)[0]; !(math.Abs(got-want) <= 1e-14*math.Abs(want)) {
		t.Errorf("the formula comes to %v, want %v", got, want)
	}
}

func TestDefaults(t *testing.T) {
	e := parse(t, oscillator)
	if e.Name != "test" || e.Seed != 0 || e.Paths != 1e6 || e.Reference != nil || e.Estimate != nil || e.StopWhen.Valid() ||
		e.Bound != 1e50 || !e.MeasureContact || e.MeasureLyapunov || e.Format != "parquet" || !e.Final || e.Trajectories != 4 ||
		!e.Initial[2].A.Is(0) || !strings.HasSuffix(e.Text, oscillator) {
		t.Errorf("got %+v", e)
	}
}

// Stored checkpoints hold the hash of this map: a change here orphans them.
func TestMeaningIsPinned(t *testing.T) {
	e := parse(t, oscillator+`
[lagrangians.mine]
lagrangian = "v**2/2-mid( V )-alpha*s"
noise = "q/10"
[lagrangians.unused]
lagrangian = "v^2/2"
[observables]
work = "integral(p²)"
[stop]
when = "not (work<3)"
`, "schemes=['mine', 'Heun']", "time.step=[0.01, 0.1]", "parameters.alpha=[0.2, 1e-7]", "initial.p={normal=['-1/4', 'alpha']}")
	want := map[string]string{
		"seed": "0", "schemes": "[mine, heun]",
		"system.dimension": "1", "system.hamiltonian": "p^2/2 + V + alpha*s", "system.noise": "[0.1*q]",
		"definitions.V": "k*q^2/2", "definitions.k": "3", "parameters.alpha": "[0.2, 1e-7]",
		"initial.q": "0.75", "initial.p": "normal [-0.25, alpha]", "initial.s": "0",
		"time.start": "0", "time.end": "2", "time.step": "[0.1, 0.01]", "time.observe_every": "0.1",
		"lagrangians.mine.lagrangian": "v^2/2 - mid(V) - alpha*s", "lagrangians.mine.noise": "[q/10]",
		"observables.work": "integral(p^2)", "reference.scheme": "contact-foster", "reference.step": "0.000625",
		"stop.when": "not work < 3", "stop.bound": "1e50",
		"measure.contact": "true", "measure.errors": "true", "measure.lyapunov": "false",
		"output.format": "parquet", "output.final": "true", "output.trajectories": "4",
	}
	if diff := cmp.Diff(want, e.Meaning); diff != "" {
		t.Error(diff)
	}
	e = parse(t, growth, "estimate={quantity='x', tolerance=1e-3}")
	want = map[string]string{
		"seed": "0", "schemes": "[milstein]", "system.calculus": "ito", "system.variables": "[W, x]", "system.processes": "[W]",
		"system.drift.x": "h*x", "system.diffusion[1].x": "x/2", "parameters.h": "[1, 2]",
		"initial.x": "1", "initial.W": "uniform [0, exp(h)]",
		"time.start": "0", "time.end": "1", "time.step": "0.1", "time.observe_every": "0.1", "stop.bound": "1e50",
		"measure.contact": "false", "measure.errors": "false", "measure.lyapunov": "false",
		"output.format": "parquet", "output.final": "true", "output.trajectories": "4",
		"estimate.quantity": "x", "estimate.tolerance": "0.001", "estimate.method": "plain",
	}
	if diff := cmp.Diff(want, e.Meaning); diff != "" {
		t.Error(diff)
	}
}

func TestEverySettingThatMattersChangesTheMeaning(t *testing.T) {
	base := parse(t, oscillator).Meaning
	for _, setting := range []string{
		"seed='18446744073709551615'", "schemes=heun", "system.noise=['0.1*q', 0]", "definitions.k=4", "parameters.alpha=0.2",
		"initial.s=1", "time.start=1", "time.end=4", "time.step=1/32", "time.observe_every=1", "observables.V=V",
		"reference.scheme=heun", "reference.exact.q=t", "stop.when=q>1", "stop.bound=10", "measure.contact=false",
		"measure.errors=true", "measure.lyapunov=true", "output.format=arrow", "output.final=false", "output.trajectories=0",
	} {
		if cmp.Equal(base, parse(t, oscillator, setting).Meaning) {
			t.Errorf("%s changes nothing", setting)
		}
	}
	if e := parse(t, oscillator, "paths=5", "name=<b>2024-01-01</b>"); !cmp.Equal(base, e.Meaning) || e.Paths != 5 || e.Name != "<b>2024-01-01</b>" {
		t.Errorf("paths and name give %+v", e)
	}
}

func TestFormulasHaveTheirValues(t *testing.T) {
	e := parse(t, oscillator, "lagrangians.x.lagrangian=v^2/2 - next(V*t) - mid(s^2 + t)*h", "observables.E=max(-q^2, p - 9, 2^3^2/-1e3) + 1/2*twice",
		"observables.twice=2*V", "reference.exact.p=initial(q)*W1 + W*t")
	q, p, s := e.System.Variables[0], e.System.Variables[1], e.System.Variables[2]
	at := map[expr.Expr]float64{
		q: 2, p: 3, s: 5, model.Time(): 7, model.StepSize(): 0.5, model.Next(q): 4, model.Next(s): 9,
		model.Velocity(0, 1): 6, expr.Parameter("alpha"): 0.1, model.AtStart(q): 11, model.Wiener(0, 1): 13,
	}
	checkValue(t, e.System.Hamiltonian, at, 4.5+6+0.5)
	checkValue(t, e.Lagrangians["x"].Formula, at, 18-24*7.5-(49+7.25)*0.5)
	checkValue(t, e.Observables[0].Formula, at, -0.512+6)
	checkValue(t, e.Reference.Exact[1], at, 11*13+13*7)
	if e.Reference.Exact[0].Valid() || e.Lagrangians["x"].Noise != nil {
		t.Error("formulas that were not given are not zero")
	}
}

func TestGeneralSystem(t *testing.T) {
	s := parse(t, growth).System
	w, x := expr.Variable("W"), expr.Variable("x")
	if s.IsContact() || s.Calculus != model.Ito || s.Variables[0] != w || s.Processes() != 1 || !s.Diffusion[0].At(0).Is(0) {
		t.Fatalf("got %+v", s)
	}
	checkValue(t, s.Drift[1], map[expr.Expr]float64{x: 3, expr.Parameter("h"): 2}, 6)
	checkValue(t, s.Diffusion[0].At(1), map[expr.Expr]float64{x: 3}, 1.5)
}

func TestRunningValuesAreSharedAndOrdered(t *testing.T) {
	e := parse(t, oscillator, "observables.a=running_max(b)", "observables.b=integral(q*p)", "observables.c=integral(p*q) + 1",
		"definitions.unused=integral(s)", "stop.when=running_min(q) < 0 and a > 1")
	var kinds []model.Accumulation
	for _, r := range e.Running {
		kinds = append(kinds, r.Kind)
	}
	if diff := cmp.Diff([]model.Accumulation{model.RunningMin, model.Integral, model.RunningMax}, kinds); diff != "" {
		t.Fatal(diff)
	}
	if e.Running[2].Of != e.Running[1].Symbol || e.Observables[0].Formula != e.Running[2].Symbol {
		t.Error("the outer running value does not refer to the inner one")
	}
}

func TestClock(t *testing.T) {
	for _, c := range []struct {
		time, more         string
		finest             model.Step
		grid, observeEvery int64
	}{
		{"end=20, step=0.01", "", model.Step{Size: 0.01, Count: 2000}, 2000, 20},
		{"end=0.3, step=0.1", "", model.Step{Size: 0.1, Count: 3}, 3, 1},
		{"start=1000.1, end=1000.4, step=0.1", "", model.Step{Size: 0.1, Count: 3}, 3, 1},
		{"end=1, step=0.3333333333", "", model.Step{Size: 1.0 / 3, Count: 3}, 3, 1},
		{"end='2*pi', step='pi/64'", "", model.Step{Size: math.Pi / 64, Count: 128}, 128, 1},
		{"end='10*alpha', step='2^-20'", "", model.Step{Size: 0x1p-20, Count: 1 << 20}, 1 << 20, 1 << 13},
		{"end=1009, step=1", "", model.Step{Size: 1, Count: 1009}, 1009, 11},
		{"end=1, step=0.1, observe_every=0.3", "", model.Step{Size: 0.1, Count: 10}, 10, 3},
		{"end=1, step=0.1, observe_every=5", "", model.Step{Size: 0.1, Count: 10}, 10, 10},
		{"end=1, step=[0.02, 0.1, 0.05]", "", model.Step{Size: 0.02, Count: 50}, 1600, 160},
		{"end=1, step=[0.02, 0.1, 0.05]", "measure.errors=false", model.Step{Size: 0.02, Count: 50}, 100, 10},
		{"end=1, step=[0.02, 0.1, 0.05]", "reference.exact.q=t", model.Step{Size: 0.02, Count: 50}, 100, 10},
		{"end=1, step=0.1", "reference.step=0.04", model.Step{Size: 0.1, Count: 10}, 50, 10},
	} {
		clock := parse(t, oscillator, "time={"+c.time+"}", gocmp.Or(c.more, "seed=0")).Clock
		if clock.Steps[len(clock.Steps)-1] != c.finest || clock.Grid != c.grid || clock.ObserveEvery != c.observeEvery {
			t.Errorf("%s %s gives %+v", c.time, c.more, clock)
		}
	}
}

func TestColumnsThatDifferByCaseGiveAWarning(t *testing.T) {
	warnings := parse(t, oscillator, "observables.Q=q^2").Warnings
	if len(warnings) != 1 || !strings.Contains(warnings[0], "Q and q") {
		t.Errorf("got %q", warnings)
	}
}

func TestBuild(t *testing.T) {
	document := map[string]any{
		"paths": 1e6, "schemes": []string{"euler-maruyama"},
		"system":      map[string]any{"hamiltonian": "p^2/2 + V + alpha*s", "noise": []string{"0.1*q"}},
		"definitions": map[string]any{"V": "k*q^2/2", "k": uint8(3)},
		"parameters":  map[string][]float64{"alpha": {0.1}},
		"initial":     map[string]float64{"q": 0.75, "p": -0.25},
		"time":        map[string]any{"end": 2, "step": 1.0 / 64},
	}
	m, err := experiments.Build("a/b.c", document)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(parse(t, oscillator).Meaning, m.Model().Meaning); diff != "" || m.Name() != "a/b.c" || document["name"] != nil {
		t.Errorf("built %q: %s", m.Name(), diff)
	}
	for _, bad := range []any{func() {}, make(chan int), map[int]int{1: 1}, []any{nil}, -1} {
		document["seed"] = bad
		_, err := experiments.Build("x", document)
		mistakesOf(t, err)
	}
}
