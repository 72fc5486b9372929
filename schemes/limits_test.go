package schemes_test

import (
	"math"
	"testing"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

// atPoint evaluates formulas of a system in x and y.
func atPoint(e *model.Experiment, x, y float64, formulas ...expr.Expr) []float64 {
	return lower.Evaluate(formulas, append(e.ParameterSymbols(), e.System.Variables...), append(e.Point(0), x, y))
}

// checkLimit wants no finite number where want is NaN.
func checkLimit(t *testing.T, what string, got, want float64) {
	t.Helper()
	if finite := got-got == 0; finite == math.IsNaN(want) || math.Abs(got-want) > 1e-13*math.Abs(want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// alpha is 0.1, so that 5*alpha is an exponent that only the run knows.
func TestDerivativesAreFiniteExactlyWhereTheyExist(t *testing.T) {
	none := math.NaN()
	for _, c := range []struct {
		formula    string
		x, y, want float64
	}{
		{"x*sqrt(x^2 + y^2)", 0, 0, 0},
		{"x + y*(x^2 + y^2)^(5*alpha)", 0, 0, 1},
		{"x*sqrt(abs(x))", 0, 0, 0},
		{"x*abs(x)^(3*alpha) + 2*x", 0, 0, 2},
		{"sqrt(x)*sqrt(3*x)", 0, 0, math.Sqrt(3)},
		{"x^(2.5*alpha)*x^(1 - 2.5*alpha)", 0, 0, 1},
		{"x^(10*alpha)", 0, 0, 1},
		{"cos(sqrt(x))", 0, 0, -0.5},
		{"sqrt(x*y)", 2, 0, 0},
		{"(1 - x)*sqrt(1 - x)", 1, 0, 0},
		{"-x + 1/(1 + exp(-1000*(x - 0.5)))", -1, 0, -1},
		{"exp(x/2)/(1 + exp(x))", 720, 0, -math.Exp(-360) / 2},
		{"atan(exp(x)) + exp(-exp(x)) + tanh(exp(x)) + 1/cosh(x)^2 + 1/exprel(x) + x", 1e4, 0, 1},
		{"1/(1 + 2/x)", 0, 0, 0.5},
		{"1/(1 + (2/x)^4)", 0, 0, 0},
		{"exp(-1/x)", 0, 0, 0},

		{"sqrt(x)", 0, 0, none},
		{"sqrt(abs(x))", 0, 0, none},
		{"(x^2)^0.25", 0, 0, none},
		{"sqrt(x^2 + y^2)", 0, 0, none},
		{"sqrt(x*y)", 0, 2, none},
		{"sin(sqrt(x))", 0, 0, none},
		{"x^(2*alpha)*sqrt(x)", 0, 0, none},
		{"x*sqrt(x)", -1, 0, none},
		{"x*exp(x)/(1 + exp(-x))", 1e4, 0, none},
	} {
		e := loadSDE(t, "ito", table{"x": c.formula, "y": 0})
		f, x := e.System.Drift[:1], e.System.Variables[:1]
		for _, got := range atPoint(e, c.x, c.y, expr.Derivative(f[0], x[0]), expr.Pushforward(f, x, []expr.Expr{expr.Const(1)})[0]) {
			checkLimit(t, "the slope of "+c.formula, got, c.want)
		}
	}
}

func TestTheItoCorrectionHasItsLimitAtTheFootOfARoot(t *testing.T) {
	for _, c := range []struct {
		diffusion string
		x, want   float64 // g·g′
	}{
		{"0.2*sqrt(x)", 0, 0.02},
		{"sqrt(1e-60*x)", 0, 0.5e-60},
		{"1e30*x^(5*alpha)", 0, 0.5e60},
		{"x^(7.5*alpha)", 0, 0},
		{"sqrt(x) + x", 0, 0.5},
		{"sqrt(x*(1 - x))", 1, -0.5},
		{"sqrt(x)*sqrt(1 - x)", 1, -0.5},
		{"(-x)^(5*alpha)", 0, -0.5},
		{"sqrt(max(0, x))", 0, 0.5},
		{"max(x, 0)^(7.5*alpha)", -1, 0},
		{"x^(2.5*alpha)", 0, math.NaN()},
		{"1 + sqrt(x)", 0, math.NaN()},
	} {
		e := loadSDE(t, "stratonovich", table{"x": 0, "y": 0}, table{"x": c.diffusion})
		checkLimit(t, "g·g′ for "+c.diffusion, 2*atPoint(e, c.x, 0, schemes.Drift(&e.System, model.Ito)[0])[0], c.want)
	}
}
