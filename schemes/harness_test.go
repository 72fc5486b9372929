package schemes_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
	"github.com/herglotz/herglotz/schemes"
)

type table = map[string]any

// system describes a contact system, and optionally the scheme "mine".
type system struct {
	Dimension     int
	Hamiltonian   string
	Noise         []string
	Lagrangian    string
	DiscreteNoise []string
}

const (
	example1 = "p^2/2 + q^2/2 + alpha*s"
	example2 = "p^2/2 + q^2/2 + alpha*s^2/2"
	example3 = "p^2/2 - 1/abs(q) + beta*s"
)

func paper43() system {
	return system{Hamiltonian: example1, Noise: []string{"epsilon"}, Lagrangian: "v^2/2 - (q^2 + next(q)^2)/4 - alpha*s"}
}

func paper47() system {
	return system{Hamiltonian: example2, Noise: []string{"sin(q)"}, Lagrangian: "v^2/2 - (q^2 + next(q)^2)/4 - alpha*(s^2 + next(s)^2)/4"}
}

func paper411() system {
	return system{Hamiltonian: example3, Noise: []string{"gamma*q"}, Lagrangian: "v^2/2 + mid(1/abs(q)) - beta*mid(s)"}
}

func paperStart() []float64 { return []float64{0.75, -0.25, 0.08} }

func (s system) load(t testing.TB) *model.Experiment {
	t.Helper()
	n := max(1, s.Dimension)
	initial := table{}
	for _, x := range model.ContactVariables(n) {
		initial[x.Name()] = 1
	}
	document := table{"system": table{"dimension": n, "hamiltonian": s.Hamiltonian, "noise": append([]string{}, s.Noise...)}, "initial": initial}
	if s.Lagrangian != "" {
		mine := table{"lagrangian": s.Lagrangian}
		if s.DiscreteNoise != nil {
			mine["noise"] = s.DiscreteNoise
		}
		document["lagrangians"] = table{"mine": mine}
	}
	return load(t, document)
}

// loadSDE returns the system of the given coefficients.
func loadSDE(t testing.TB, calculus string, drift table, diffusion ...table) *model.Experiment {
	t.Helper()
	initial := table{}
	for name := range drift {
		initial[name] = 1
	}
	return load(t, table{"system": table{"calculus": calculus, "drift": drift, "diffusion": append([]table{}, diffusion...)}, "initial": initial})
}

func load(t testing.TB, document table) *model.Experiment {
	t.Helper()
	return loadTimed(t, 1, document)
}

// loadTimed is load for an interval of the given length.
func loadTimed(t testing.TB, end float64, document table) *model.Experiment {
	t.Helper()
	document["paths"], document["schemes"], document["time"] = 1, "heun", table{"end": end, "step": end}
	document["parameters"] = table{"alpha": 0.1, "epsilon": 0.02, "beta": 0.01, "gamma": 0.1}
	m, err := experiments.Build("test", document)
	if err != nil {
		t.Fatal(err)
	}
	return m.Model()
}

// chain returns n oscillators, each coupled to the next.
func chain(n int) system {
	terms := []string{"alpha*s"}
	for i := 1; i <= n; i++ {
		terms = append(terms, fmt.Sprintf("p%d^2/2 + q%[1]d^2/2", i))
		if i < n {
			terms = append(terms, fmt.Sprintf("(q%d - q%d)^2/2 + beta*(q%[1]d - q%[2]d)^4/4", i+1, i))
		}
	}
	return system{Dimension: n, Hamiltonian: strings.Join(terms, " + "), Noise: []string{"gamma*q1", "gamma*q" + strconv.Itoa(n)}}
}

func build(t testing.TB, e *model.Experiment, scheme string) *solve.Step {
	t.Helper()
	if _, err := schemes.Check(e, scheme); err != nil {
		t.Fatal(err)
	}
	step, err := schemes.Build(e, scheme)
	if err != nil {
		t.Fatal(err)
	}
	return step
}

// machine computes formulas of one step in a kernel.
type machine struct {
	e       *model.Experiment
	kernel  *kernel.Kernel
	call    *kernel.Call
	h       float64
	in, out []lanes.Row
}

// compile returns a machine whose results are the outputs and then the extra formulas.
func compile(e *model.Experiment, step *solve.Step, extra ...expr.Expr) *machine {
	b, p := &lanes.Builder{}, &lanes.Program{}
	scope := lower.WithUniforms(b, append(e.ParameterSymbols(), model.StepSize()))
	inputs := append(slices.Clone(e.System.Variables), model.Time())
	for _, symbol := range []func(k, m int) expr.Expr{model.Increment, model.Area} {
		for k := range e.System.Processes() {
			inputs = append(inputs, symbol(k, e.System.Processes()))
		}
	}
	for j := range e.System.Processes() {
		for k := j + 1; k < e.System.Processes(); k++ {
			inputs = append(inputs, model.PairArea(j, k))
		}
	}
	for i, symbol := range inputs {
		scope.Bind(symbol, b.Load(lanes.Input, i))
	}
	scope.Solve(step, b.Bits(lanes.Mask(true)))
	results := scope.Values(slices.Concat([]expr.Expr{step.Solved}, step.Outputs, extra))
	for i, v := range results {
		p.Store(lanes.Output, i, v)
	}
	k := kernel.Compile(p, kernel.Supported()[0])
	return &machine{e: e, kernel: k, call: k.NewCall(), in: kernel.NewRows(len(inputs)), out: kernel.NewRows(len(results))}
}

// move is the time, size and noise of a step. Absent areas are 0.
type move struct {
	t, h     float64
	dW, area []float64
	pairs    []float64 // the areas between processes: 12, 13, …, 23, …
}

func (m *machine) step(x []float64, by move) (results []float64, solved bool) {
	if by.h != m.h {
		m.h = by.h
		m.call.Bind(append(m.e.Point(0), by.h)...)
	}
	clear(m.in)
	for i, value := range slices.Concat(x, []float64{by.t}, by.dW, by.area, by.pairs) {
		for lane := range m.in[i] {
			m.in[i][lane] = value
		}
	}
	m.call.Lanes, m.call.Banks[lanes.Input], m.call.Banks[lanes.Output] = 1, m.in, m.out
	m.call.Run(1)
	for i := range m.out[1:] {
		results = append(results, m.out[1+i][0])
	}
	return results, math.Float64bits(m.out[0][0]) != 0
}

// contactRow returns a = ∂s′/∂x − p′·∂q′/∂x.
func contactRow(step *solve.Step) []expr.Expr {
	_, p, _ := model.Split(step.Outputs)
	weights := slices.Repeat([]expr.Expr{expr.Const(0)}, len(step.Outputs))
	for i := range p {
		weights[i] = expr.Neg(p[i])
	}
	weights[len(weights)-1] = expr.Const(1)
	return step.Pullback(weights)
}

// measure takes one step, and returns the new state with its conformal factor and residual.
func measure(t *testing.T, e *model.Experiment, step *solve.Step, x []float64, by move) (next []float64, lambda, residual float64) {
	t.Helper()
	results, solved := compile(e, step, contactRow(step)...).step(x, by)
	if !solved {
		t.Fatalf("no root from %v by %+v", x, by)
	}
	next, a := results[:len(x)], results[len(x):]
	n := len(x) / 2
	lambda = a[2*n]
	floats.AddScaled(a[:n], lambda, x[n:2*n])
	return next, lambda, floats.Norm(a[:2*n], 2)
}

func checkClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Errorf("%s: got %v, want %v within %g", what, got, want, tolerance)
			return
		}
	}
}
