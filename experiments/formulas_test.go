package experiments_test

import (
	"math"
	"testing"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// checkObservable evaluates a formula of the oscillator at q = -2, p = 3, s = 5 and t = 7.
func checkObservable(t *testing.T, formula string, want float64, settings ...string) {
	t.Helper()
	t.Run(formula, func(t *testing.T) {
		e := parse(t, oscillator, append(settings, "observables.a="+formula)...)
		x := e.System.Variables
		checkValue(t, e.Observables[0].Formula, map[expr.Expr]float64{x[0]: -2, x[1]: 3, x[2]: 5, model.Time(): 7, expr.Parameter("alpha"): 0.1}, want)
	})
}

func TestConditionsAndDerivatives(t *testing.T) {
	for formula, want := range map[string]float64{
		"2*(t > 1) + 4*(t > 10)":                  2,
		"q < 0 and not p == 3":                    0,
		"(q < 0) + (p > 0) == 2":                  1,
		"if(q>0,1,2)":                             2,
		"if(q > 0, sqrt(q), p)":                   3,
		"if(1 > 2 or 2 > 3, 1/0, q)":              -2,
		"diff(if(q > 0, sqrt(q), q^2), q)":        -4,
		"diff(if(q < 0, p*q, log(q)), q)":         3,
		"diff(V, q) + diff(V, p)":                 -6,
		"diff(diff(sin(q*t), q), t)":              math.Cos(-14) + 14*math.Sin(-14),
		"diff(exp(alpha*s), alpha) + diff(t, t)":  5*math.Exp(0.5) + 1,
		"diff(alpha*q*p, q)*diff(alpha*q, alpha)": -0.6,
	} {
		checkObservable(t, formula, want)
	}
}

func TestFunctionsAtTheirDelicatePoints(t *testing.T) {
	for formula, want := range map[string]float64{
		"mod(q, 3) + 10*mod(p, q) + 100*floor(q/3)":       1 - 10 - 100,
		"expm1(1e-20*p) + log1p(1e-20*s)":                 8e-20,
		"exprel(q + 2)":                                   1,
		"diff(exprel(q + 2), q)":                          1.0 / 2,
		"diff(diff(exprel(q + 2), q), q)":                 1.0 / 3,
		"diff(diff(diff(exprel(q + 2 + 1e-9), q), q), q)": 1.0/4 + 1e-9/5,
	} {
		checkObservable(t, formula, want)
	}
}

func TestInitialInAnExactSolution(t *testing.T) {
	e := parse(t, oscillator, "time.start=1", "definitions.turn=initial(V*t + W) + W*t", "reference.exact.q=turn + initial(turn)", "observables.turn=turn")
	checkValue(t, e.Reference.Exact[0], map[expr.Expr]float64{model.AtStart(e.System.Variables[0]): 2, model.Wiener(0, 1): 5, model.Time(): 7}, 6+35+6)
}

func TestInterp(t *testing.T) {
	data := []string{"arrays.xs={from=-1, to=5, count=4}", "arrays.ys=[10, 'exp(0.0)*20', 0, 4]"}
	for formula, want := range map[string]float64{
		"interp(q, xs, ys) + interp(t, xs, ys)":             10 + 4,
		"interp(-q, xs, ys) + interp(alpha*5, xs, ys)":      10 + 17.5,
		"diff(interp(q^2, xs, ys), q)":                      2 * -4,
		"diff(interp(q, xs, ys) + interp(-q*3, xs, ys), q)": 0,
		"diff(diff(interp(-q, xs, ys)^2, q), q)":            2 * 10 * 10,
	} {
		checkObservable(t, formula, want, data...)
	}
	for _, c := range [][]string{
		{"arrays.ys=[1, 2]", "xs has 4 values, but ys has 2"},
		{"arrays.xs=[1, 2, 2, 3]", "xs[3] = 2 follows 2"},
		{"arrays.ys=[1, 2, 'alpha', 3]", "ys[3] depends on alpha"},
		{"arrays.ys=[1, 2, 'log(0)', 3]", "-Inf"},
		{"arrays.ys=[1e308, -1e308, 0, 0]", "too steep"},
		{"arrays.ys=[[1, 2], [3, 4]]", "plain lists"},
		{"arrays={xs=[1], ys=[1]}", "two or more"},
		{"observables.a=interp(t, xs, q)", "[arrays]"},
	} {
		checkRefused(t, oscillator, append(data, "observables.a=interp(t, xs, ys)", c[0]), c[1:]...)
	}
}

func TestTheNameHamiltonian(t *testing.T) {
	checkObservable(t, "hamiltonian + diff(hamiltonian, p)", 4.5+6+0.5+3)
	checkObservable(t, "twice", 22, "definitions.twice=2*hamiltonian", "observables.hamiltonian=hamiltonian")
	checkObservable(t, "hamiltonian", 5, "observables.hamiltonian=s")
	checkObservable(t, "hamiltonian", -2, "definitions.hamiltonian=q", "system.hamiltonian=p^2/2 + hamiltonian", "lagrangians.x.lagrangian=v^2/2 - hamiltonian")
	checkRefused(t, oscillator, []string{"definitions.k=hamiltonian"}, "circular")
	checkRefused(t, oscillator, []string{"system.hamiltonian=hamiltonian"}, "circular")
	checkRefused(t, oscillator, []string{"system.hamiltonian=2q", "observables.a=hamiltonian"}, "system.hamiltonian")
	checkRefused(t, growth, []string{"observables.a=hamiltonian"}, "system.hamiltonian")
}

func TestNewWordsAreNotReserved(t *testing.T) {
	words := []string{"definitions.if=2", "definitions.diff=3", "definitions.mod=5", "definitions.sum=7", "definitions.i=11"}
	checkObservable(t, "if*diff*mod*sum*i", 2310, words...)
	checkObservable(t, "if(q < if, diff(diff*q, q), 0)", 3, words...)
}
