package lower_test

import (
	"slices"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func TestHalfPowersHaveASlopeAtZero(t *testing.T) {
	x := expr.Variable("x")
	power := expr.Pow(expr.Call("abs", x), expr.Const(1.5))
	formulas := []expr.Expr{power, expr.Derivative(power, x)}
	for at, want := range map[float64][]float64{0: {0, 0}, -4: {8, -3}} {
		if got := lower.Evaluate(formulas, []expr.Expr{x}, []float64{at}); !slices.Equal(got, want) {
			t.Errorf("at %g got %v, want %v", at, got, want)
		}
	}
}
