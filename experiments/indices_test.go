package experiments_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const ring = `paths = 10
schemes = "euler-maruyama"
time = { end = 1, step = 0.1 }
parameters = { N = 4, F = [4, 8] }
indices = { i = { to = "N", periodic = true }, j = { to = "N - 1" } }
arrays = { weight = [1, 0.5, "1/4", "F"], A = [[1, 2, 3], [4, 5, 6]] }

[system]
calculus = "ito"
drift = { "x[i]" = "(x[i+1] - x[i-2])*x[i-1] - x[i] + F" }
diffusion = [{ each = "i", "x[i]" = 0.1 }]

[initial]
"x[i]" = "F"
x1 = "F + 0.01"
`

// checkTwins expects two manifests to give the very same expressions.
func checkTwins(t *testing.T, got, want *model.Experiment) {
	t.Helper()
	text := cmp.Transformer("text", func(e expr.Expr) string {
		if !e.Valid() {
			return ""
		}
		return e.String()
	})
	parts := func(e *model.Experiment) []any {
		return []any{e.System, e.Initial, e.Observables, e.Reference, e.Lagrangians}
	}
	if !cmp.Equal(parts(got), parts(want), cmp.Comparer(func(a, b expr.Expr) bool { return a == b })) {
		t.Errorf("the twins differ:\n%s", cmp.Diff(parts(want), parts(got), text))
	}
}

func TestIndexedKeysAreTheirNames(t *testing.T) {
	checkTwins(t,
		parse(t, ring, "observables.energy=sum(weight[i]*x[i]^2, i)/2", "observables.gap[j]=x[j+1] - x[j] + A[2, j]", "observables.gap[N-1]=0",
			"definitions.y[i]=2*x[N+1-i]", "observables.y[i]=y[i]", "reference.exact.x[2*(j > 1) + j - (j > 1)]=initial(x[j]) + W[j]"),
		parse(t, ring,
			"system.drift={x1='(x2 - x3)*x4 - x1 + F', x2='(x3 - x4)*x1 - x2 + F', x3='(x4 - x1)*x2 - x3 + F', x4='(x1 - x2)*x3 - x4 + F'}",
			"system.diffusion=[{x1=0.1}, {x2=0.1}, {x3=0.1}, {x4=0.1}]", "initial={x1='F + 0.01', x2='F', x3='F', x4='F'}",
			"observables={energy='(x1^2 + 0.5*x2^2 + 0.25*x3^2 + F*x4^2)/2', gap1='x2 - x1 + 4', gap2='x3 - x2 + 5', gap3=0, y1='2*x4', y2='2*x3', y3='2*x2', y4='2*x1'}",
			"reference.exact={x1='initial(x1) + W1', x3='initial(x2) + W2', x4='initial(x3) + W3'}"))
}

func TestIndexedContactSystem(t *testing.T) {
	common := []string{"parameters={N=3, alpha=0.1}", "system.dimension=N", "indices={i={to='N'}, b={from=0, to='N'}}", "initial={'q[i]'='i', 'p[i]'={normal=[0, 'i']}}"}
	checkTwins(t,
		parse(t, oscillator, append(common, "definitions={'V(r)'='r^2/2 + r^4', q0=0, 'q[N+1]'=0}",
			"system.hamiltonian=sum(p[i]^2/2, i) + sum(V(q[b+1] - q[b]), b) + alpha*s", "system.noise=['(i == 1 or i == N)*q[i]', 's']",
			"lagrangians.x={lagrangian='sum(v[i]^2/2, i)', noise=['mid(q[i])', 0]}")...),
		parse(t, oscillator, "system.dimension=3", "definitions={}",
			"initial={q1=1, q2=2, q3=3, p1={normal=[0, 1]}, p2={normal=[0, 2]}, p3={normal=[0, 3]}}", "system.noise=['q1', 0, 'q3', 's']",
			"system.hamiltonian=p1^2/2 + p2^2/2 + p3^2/2 + ((q1^2/2 + q1^4) + ((q2-q1)^2/2 + (q2-q1)^4) + ((q3-q2)^2/2 + (q3-q2)^4) + ((-q3)^2/2 + (-q3)^4)) + alpha*s",
			"lagrangians.x={lagrangian='v1^2/2 + v2^2/2 + v3^2/2', noise=['mid(q1)', 'mid(q2)', 'mid(q3)', 0]}"))

	one := parse(t, oscillator, append(common, "parameters.N=1", "system.hamiltonian=sum(p[i]*q[i], i)")...)
	if x := one.System.Variables; len(x) != 3 || one.System.Hamiltonian != expr.Mul(x[0], x[1]) {
		t.Errorf("a chain of one has the Hamiltonian %v", one.System.Hamiltonian)
	}
}

func TestEachAndShared(t *testing.T) {
	for indexed, spelled := range map[string]string{
		`{shared='i', 'x[i]'='i', x2=7}`:                   `{x1=1, x2=7, x3=3, x4=4}`,
		`{each='j', 'x[j]'='j', x2=7, x4='weight[j]'}`:     `{x1=1, x4=1}, {x2=7, x4=0.5}, {x3=3, x4=0.25}`,
		`{each='i', 'x[i]'=1, 'x[i+1]'=-1}`:                `{x1=1, x2=-1}, {x2=1, x3=-1}, {x3=1, x4=-1}, {x4=1, x1=-1}`,
		`{x1=9}, {each='j', shared='i', 'x[i]'='i > j+1'}`: `{x1=9}, {x3=1, x4=1}, {x4=1}, {}`,
	} {
		checkTwins(t, parse(t, ring, "system.diffusion=["+indexed+"]"), parse(t, ring, "system.diffusion=["+spelled+"]"))
	}
	s := parse(t, growth, "system.drift={each=1, shared=2}", "system.diffusion={each=3, shared='each'}", "initial={each=0, shared=0}").System
	if s.Processes() != 1 || !s.Diffusion[0].At(0).Is(3) || s.Diffusion[0].At(1) != s.Variables[0] {
		t.Errorf("variables named each and shared have the diffusion %v", s.Diffusion)
	}
}

func TestTwoSubscripts(t *testing.T) {
	e := parse(t, ring, "parameters.N=3", "system.drift={'u[i, j]'='u[i+1, j] - if(j > 1, u[i, j-1], 0)', 'u[1, j]'=0}",
		"system.diffusion={each=['i', 'j'], 'u[i, j]'=1}", "initial={'u[i, j]'='10*i + j'}", "observables.total=sum(i*j, i, j)")
	at := slices.Index(e.System.Variables, expr.Variable("u3_2"))
	if len(e.System.Variables) != 6 || e.System.Drift[at] != expr.Sub(expr.Variable("u1_2"), expr.Variable("u3_1")) || !e.System.Drift[1].Is(0) ||
		!e.Initial[at].A.Is(32) || e.System.Diffusion[5][0].Index != at || !e.Observables[0].Formula.Is(18) {
		t.Errorf("got %v with the drift %v", e.System.Variables, e.System.Drift)
	}
}

func TestOwnFunctions(t *testing.T) {
	functions := []string{"definitions.U(r)=r^4/4 + q", "definitions.force(r)=-diff(U(r), r)", "definitions.scaled(q, t)=q*t*alpha",
		"definitions.sum(a, b)=a - b", "definitions.when(c)=if(c, 1, -1)"}
	for formula, want := range map[string]float64{
		"U(p)":                   81.0/4 - 2,
		"force(p - q)":           -125,
		"force(q)":               8,
		"force(force(1))":        1,
		"diff(force(2*p), p)":    -216,
		"scaled(p, s) + q":       1.5 - 2,
		"sum(t, p)*when(q > 10)": -4,
	} {
		checkObservable(t, formula, want, functions...)
	}
	doubling := repeat("'f[1](x)' = 'sin(f[2](x)) + f[2](x)^2'\n", 100) + "'f100(x)' = 'x'\nk = 'f0(q)'"
	parse(t, edit(t, oscillator, "k = 3", doubling))
}

func TestEachIndexHasItsOwnIntegral(t *testing.T) {
	running := parse(t, ring, "observables.area[j]=integral(x[j])").Running
	if len(running) != 3 || running[0].Symbol == running[1].Symbol || running[2].Of != expr.Variable("x3") {
		t.Errorf("got %v", running)
	}
}

func TestIndicesAndArraysEnterTheMeaning(t *testing.T) {
	base := []string{"observables.a=f(sum(weight[j]*x[j+1], j))", "definitions.f(r)=r"}
	meaning := parse(t, ring, base...).Meaning
	for _, setting := range []string{"indices.j.from=2", "indices.j.periodic=true", "arrays.weight=[1, 1, 1]", "definitions.f(r)=2*r",
		"system.diffusion=[{shared='i', 'x[i]'=0.1}]", "initial.x[i]=F*i", "initial.x3=0"} {
		if cmp.Equal(meaning, parse(t, ring, append(slices.Clone(base), setting)...).Meaning) {
			t.Errorf("%s changes nothing", setting)
		}
	}
}

func TestMistakesWithIndices(t *testing.T) {
	checkRefused(t, edit(t, ring, ", periodic = true", "", " - x[i-2])*x[i-1]", ")"), nil,
		"m.toml:10: system.drift.x[i]: x[5] is out of range: the names run from x1 to x4 (where i = 4)\n    (x[i+1]) - x[i] + F\n     ^\n    define x5")
	checkRefused(t, edit(t, ring, `"x[i]" = "F"`, `x[i] = "F"`), nil, ":14:", `write "x[i]"`)
	checkRefused(t, edit(t, ring, `"x[i]" = "F"`, `"x[i]" = "log(3 - i)"`), nil, ":14: initial.x[i]: this comes to -Inf (where i = 3)")
	checkRefused(t, edit(t, ring, `= 0.1 }]`, `= "1/(i - 2)" }]`), nil, ":11: system.diffusion[1].x[i]: this divides by zero (where i = 2)")
	for _, c := range [][]string{ // settings, and parts of the message
		{"observables.a=sum(x[j-2], j)", "x[-1] is out of range", "where j = 1"},
		{"observables.a=sum(x[2*i], i)", "x[6] is out of range", "where i = 3"},
		{"observables.a=sum(A[1, i], i)", "A[1, 4] is out of range", "2 × 3", "where i = 4"},
		{"observables.a=A[1]", "two subscripts"},
		{"observables.a=x[i]", "no value here", "sum("},
		{"observables.a=x[k]", "[indices]"},
		{"observables.a=x[1.5]", "comes to 1.5"},
		{"observables.a=x[F]", "F, which is swept"},
		{"observables.a=x[t]", "cannot depend on t"},
		{"observables.a=y[1]", `"y1"`, "[arrays]"},
		{"observables.a=weight", "weight[1]"},
		{"observables.a=weight2", "weight[2]"},
		{"observables.a=weight(2)", "weight[i]"},
		{"observables.a=sum(x[i])", "sum(x[i], i)"},
		{"observables.a=sum(x1, x2)", "runs over an index"},
		{"observables.a[i]=alhpa", "observables.a[i]", "unknown name"},
		{"observables.a[k]=1", "[indices]"},
		{"observables.a[i]+1=1", "not a name with a subscript"},
		{"observables.x[i]=1", "x1 is already a variable"},
		{"initial.x[j+1]=0", "x2 is given twice"},
		{"initial={'y[i]'=0}", "no variable y1"},
		{"initial={}", "x1, x2, x3, x4"},
		{"indices.i.to=F", "swept"},
		{"indices.j.to=N/3", "whole number"},
		{"indices.j=3", "to = 10"},
		{"indices.j={form=1, to=2}", `"from"?`},
		{"indices.N={to=2}", "already a parameter"},
		{"parameters.N=5000", "limit of 4096"},
		{"indices.k={to=1e5};observables.a=sum(k*j, k, j)", "combinations", "limit of 100000"},
		{"indices.k={to=1e5};definitions.d[k, j]=1", "limit of 100000"},
		{"indices.k={to=4000};definitions.d[k]=" + strings.Repeat("sin(", 100) + "d[k+1]" + strings.Repeat(")", 100), "depth"},
		{"indices.k={to=1e5};observables.a=sum(" + strings.Repeat("-", 100) + "1, k)", "limit of 1000000"},
		{"arrays.B=[[1, 2], [3]]", "arrays.B[2]", "ragged"},
		{"arrays.B=[[1, 2], 3]", "arrays.B[2]", "a list"},
		{"arrays.B=[1, [2]]", "arrays.B[2]", "a number"},
		{"arrays.B=[]", "empty"},
		{"arrays.B=['x1']", "cannot depend on x1"},
		{"arrays.B=['B[1]']", "circular"},
		{"system.diffusion=[{'x[i]'=1}]", `each = "i"`, `shared = "i"`},
		{"system.diffusion=[{each='k', 'x[i]'=1}]", "not an index"},
		{"system.diffusion=[{each='i', shared='i', 'x[i]'=1}]", "both"},
		{"definitions.f(r)=g(r);definitions.g(r)=f(r - 1)", "circular: f → g → f", "cannot call itself"},
		{"definitions.f(r)=r + zeta", "definitions.f(r)", "zeta"},
		{"definitions.f(r, r)=r", "cannot name this argument"},
		{"definitions.f(r)=r;observables.a=f(1, 2)", "one argument", "f(r)"},
		{"definitions.f(r)=r;observables.a=f", "f(r)"},
		{"definitions.f(k)=x[k];observables.a=f(9)", "definitions.f(k)", "where k = 9"},
		{"definitions.f(r)=r*x1;initial.x1=f(1)", "x1 (which f uses)"},
	} {
		checkRefused(t, ring, strings.Split(c[0], ";"), c[1:]...)
	}
}

func TestAMeanFieldIsComputedOnce(t *testing.T) {
	size := func(n string) int {
		e := parse(t, ring, "parameters.N="+n, "system.drift.x[i]=sum(sin(x[i]), i)*cos(x[i]) - sum(cos(x[i]), i)*sin(x[i])")
		return len(expr.Nodes(e.System.Drift...))
	}
	// Expanded anew for each entry, these sums would pass the limit on unrolling.
	if small, large := size("100"), size("1000"); large > 11*small {
		t.Errorf("the drift has %d operations for 100 variables and %d for 1000", small, large)
	}
}
