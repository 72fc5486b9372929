package experiments_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func TestARangeIsTheListThatOneWouldType(t *testing.T) {
	for ranged, typed := range map[string]string{
		"{from=0.1, to=0.7, count=7}":                    "[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]",
		"{from=0.3, to=-0.3, count=3}":                   "[0.3, 0, -0.3]",
		"{from=0, to=1, count=4}":                        "[0, '1/3', '2/3', 1]",
		"{from='pi', to=9, count=1}":                     "'pi'",
		"{from=-1e308, to=1e308, count=3}":               "[-1e308, 0, 1e308]",
		"{from=1e-23, to=1e-20, count=4, spacing='log'}": "[1e-23, 1e-22, 1e-21, 1e-20]",
		"{from=-16, to=-1, count=5, spacing='log'}":      "[-16, -8, -4, -2, -1]",
	} {
		if diff := cmp.Diff(parse(t, oscillator, "parameters.alpha="+typed).Meaning, parse(t, oscillator, "parameters.alpha="+ranged).Meaning); diff != "" {
			t.Errorf("%s:\n%s", ranged, diff)
		}
	}
}

func TestPairedParametersMoveTogether(t *testing.T) {
	// Crossed, the initial value would divide by zero.
	e := parse(t, oscillator, "parameters={a=[1, 1, 2], alpha=[7, 8], b=[2, 3, 1]}", "sweep.together=[['b', 'a']]", "initial.q=1/(a - b)", "initial.p=b")
	var points [][]float64
	for point := range e.Points() {
		points = append(points, e.Point(point))
	}
	if diff := cmp.Diff([][]float64{{1, 7, 2}, {1, 8, 2}, {1, 7, 3}, {1, 8, 3}, {2, 7, 1}, {2, 8, 1}}, points); diff != "" || e.Meaning["sweep.together"] != "[[a, b]]" {
		t.Error(diff, e.Meaning)
	}
}

func TestMistakesInSweeps(t *testing.T) {
	for _, c := range [][]string{
		{"parameters.alpha=logspace(-2,0,50)", `unknown function "logspace"`, `spacing = "log"`},
		{"parameters.alpha={from=1, to=2}", "parameters.alpha.count", "missing"},
		{"parameters.alpha={from=1, to=2, count=0}", "from 1 to"},
		{"parameters.alpha={from=1, to=1, count=2}", "twice"},
		{"parameters.alpha={from=-2, to=0, count=5, spacing='log'}", "not their exponents"},
		{"parameters.alpha={from=1, to=2, count=5, spacing='lgo'}", `"log"?`},
		{"parameters={alpha=1, b=[1, 2]};sweep.together=['alpha', 'b']", "alpha has 1 values, but b has 2"},
		{"parameters={alpha=[1, 1], b=[2, 2]};sweep.together=['alpha', 'b']", "[1, 2] is listed twice"},
		{"sweep.together=[['alpha', 'alpha']]", "twice"},
		{"sweep.together=[['alpha', 'k']]", "not a parameter"},
		{"sweep.together='alpha'", "two or more"},
	} {
		checkRefused(t, oscillator, strings.Split(c[0], ";"), c[1:]...)
	}
}

func TestCorrelationMixesHamiltoniansAndLagrangians(t *testing.T) {
	settings := []string{"system.noise=['q', 's']", "lagrangians.x={lagrangian='v^2/2', noise=['q', 's']}", "reference.exact.q=W2"}
	e := parse(t, oscillator, append(settings, "system.correlation=[[1, 0.6], [0.6, 1]]")...)
	at := map[expr.Expr]float64{expr.Variable("q"): 1, expr.Variable("s"): 10, model.Wiener(0, 2): 1, model.Wiener(1, 2): 10}
	for _, noise := range [][]expr.Expr{e.System.Noise, e.Lagrangians["x"].Noise} {
		checkValue(t, noise[0], at, 7)
		checkValue(t, noise[1], at, 8)
	}
	checkValue(t, e.Reference.Exact[0], at, 8.6)
	if diff := cmp.Diff(parse(t, oscillator, settings...).Meaning, parse(t, oscillator, append(settings, "system.correlation=[[1, 0], [0, 1]]")...).Meaning); diff != "" {
		t.Errorf("no correlation changes the meaning:\n%s", diff)
	}
}

func TestMistakesInCorrelations(t *testing.T) {
	const matrix = "system.correlation="
	for _, c := range [][]string{
		{matrix + "alpha^", "ends too early"},
		{matrix + "0.5", "3 × 3"},
		{matrix + "[[1, 0], [0, 1]]", "3 × 3"},
		{matrix + "[[1, 0, 0], [0, 1], [0, 0, 1]]", "ragged"},
		{matrix + "[[1, 0, 0], [0, 2, 0], [0, 0, 1]]", "correlation[2][2]", "with itself"},
		{matrix + "[[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]]", "not symmetric"},
		{matrix + "[[1, 1.5, 0], [1.5, 1, 0], [0, 0, 1]]", "from -1 to 1"},
		{matrix + "[[1, 'q', 0], [0, 1, 0], [0, 0, 1]]", "cannot depend on q"},
		{matrix + "[[1, 1, 0], [1, 1, 0.1], [0, 0.1, 1]]", "not positive semidefinite"},
		{matrix + "if(i == j, 1, alpha);parameters.alpha=[0, 1, -0.5, -0.51]", "not positive semidefinite when alpha = -0.51", "first 3 rows"},
		{matrix + "[[1]];system.noise=[]", "no Wiener processes"},
	} {
		checkRefused(t, oscillator, append([]string{"system.noise=[1, 2, 3]", "indices={i={to=3}, j={to=3}}"}, strings.Split(c[0], ";")...), c[1:]...)
	}
}
