package lower_test

import (
	"math"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func TestEachFunctionIsTheOneItsNameSays(t *testing.T) {
	const x, y = 0.6, -1.7
	want := map[string]float64{
		"sqrt": math.Sqrt(x), "exp": math.Exp(x), "log": math.Log(x), "sin": math.Sin(x), "cos": math.Cos(x), "tan": math.Tan(x),
		"sinh": math.Sinh(x), "cosh": math.Cosh(x), "tanh": math.Tanh(x), "asin": math.Asin(x), "acos": math.Acos(x),
		"atan": math.Atan(x), "atan2": math.Atan2(x, y), "abs": x, "sign": 1, "min": y, "max": x,
		"expm1": math.Expm1(x), "exprel": math.Expm1(x) / x, "log1p": math.Log1p(x), "log10": math.Log10(x), "erf": math.Erf(x),
		"asinh": math.Asinh(x), "atanh": math.Atanh(x), "floor": 0, "mod": x + y,
	}
	symbols := variables()[:2]
	for name, arity := range expr.Functions() {
		function := lower.NewFunction([]expr.Expr{expr.Call(name, symbols[:arity]...)}, symbols)
		if got := function.Eval(x, y)[0]; !(math.Abs(got-want[name]) < 1e-15) {
			t.Errorf("%s gave %v, want %v", name, got, want[name])
		}
		// A path that has diverged must not look healthy again.
		for i := range arity {
			values := []float64{x, y}
			if values[i] = math.NaN(); !math.IsNaN(function.Eval(values...)[0]) {
				t.Errorf("%s%v is not NaN", name, values[:arity])
			}
		}
	}
}

// The terms are exact in floats, so fusing changes nothing, and any wrong sign shows.
func TestFusedSumsKeepTheirSigns(t *testing.T) {
	symbols := append(variables(), parameters()[0])
	x, y, z, a := symbols[0], symbols[1], symbols[2], symbols[3]
	terms := map[expr.Expr]float64{
		x: 3, y: 5, a: 11, expr.Const(2): 2, expr.Mul(x, y): 15, expr.Mul(y, z): 35, expr.Mul(a, z): 77, expr.Mul(a, a): 121,
	}
	for first, u := range terms {
		for second, v := range terms {
			for _, signs := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
				sum := expr.Add(expr.Scale(signs[0], first), expr.Scale(signs[1], second))
				got := lower.Evaluate([]expr.Expr{sum}, symbols, []float64{3, 5, 7, 11})[0]
				if want := signs[0]*u + signs[1]*v; got != want {
					t.Errorf("%v gave %v, want %v", sum, got, want)
				}
			}
		}
	}
}

func TestShortcutsKeepTheValue(t *testing.T) {
	symbols := append(variables(), parameters()[0])
	x, y, z, a := symbols[0], symbols[1], symbols[2], symbols[3]
	inverse := func(e expr.Expr) expr.Expr { return expr.Inv(expr.Call("sqrt", e)) }
	for formula, want := range map[expr.Expr]float64{
		expr.Add(x, expr.Mul(a, y), expr.Mul(a, y)):            3 + 22*4,
		expr.Add(x, expr.Mul(a, y), expr.Scale(-2, y)):         3 + 9*4,
		expr.Add(x, expr.Mul(a, y), expr.Mul(a, x)):            3 + 11*7,
		inverse(expr.Dot(symbols[:2], symbols[:2])):            0.2,
		inverse(expr.Add(expr.Mul(a, z, z), expr.Mul(z, z))):   math.Inf(1),
		inverse(expr.Add(expr.Scale(3, expr.Mul(y, y)), x, x)): 1 / math.Sqrt(54),
		inverse(expr.Sub(expr.Const(73), expr.Mul(x, x))):      0.125,
	} {
		if got := lower.Evaluate([]expr.Expr{formula}, symbols, []float64{3, 4, 0, 11})[0]; got != want && !(math.Abs(got/want-1) < 3e-16) {
			t.Errorf("%v gave %v, want %v", formula, got, want)
		}
	}
}
