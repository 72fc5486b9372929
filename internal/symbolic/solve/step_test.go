package solve_test

import (
	"math"
	"testing"

	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

var x, y, h = expr.Variable("x"), expr.Variable("y"), expr.Parameter("h")

// implicit returns the step X = x + h·f(X, Y), Y = y + h·g(X, Y).
func implicit(field func(X, Y expr.Expr) (f, g expr.Expr)) *solve.Step {
	step := solve.NewStep([]expr.Expr{x, y}, []expr.Expr{h})
	u := step.Unknowns("X", "Y")
	f, g := field(u[0], u[1])
	step.Outputs = step.Solve(u, []expr.Expr{expr.Sub(u[0], expr.Add(x, expr.Mul(h, f))), expr.Sub(u[1], expr.Add(y, expr.Mul(h, g)))}, step.Inputs)
	return step
}

// evaluate returns formulas of a step at x, y and h, and whether it was solved.
func evaluate(step *solve.Step, formulas []expr.Expr, at ...float64) (values []float64, solved bool) {
	b := &lanes.Builder{}
	scope := lower.WithUniforms(b, []expr.Expr{x, y, h})
	scope.Solve(step, b.Bits(lanes.Mask(true)))
	var program lanes.Program
	for row, v := range append(scope.Values(formulas), scope.Value(step.Solved)) {
		program.Store(lanes.Output, row, v)
	}
	call, rows := kernel.Compile(&program, kernel.Supported()[0]).NewCall(), kernel.NewRows(len(formulas)+1)
	call.Banks[lanes.Output] = rows
	call.Bind(at...)
	call.Run(1)
	for _, row := range rows {
		values = append(values, row[0])
	}
	return values[:len(formulas)], math.Float64bits(values[len(formulas)]) != 0
}

func expectNear(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-14*math.Abs(want[i])) {
			t.Errorf("%s: got %v, want %v", what, got, want)
			return
		}
	}
}

func TestALinearSystemNeedsNoIteration(t *testing.T) {
	step := implicit(func(X, Y expr.Expr) (f, g expr.Expr) { return Y, expr.Neg(X) })
	if len(step.Blocks) > 0 {
		t.Errorf("it has %d blocks", len(step.Blocks))
	}
	got, _ := evaluate(step, step.Outputs, 2, 3, 0.5)
	expectNear(t, "the rotation", got, (2+0.5*3)/1.25, (3-0.5*2)/1.25)
}

func TestAQuadraticHasTheRootThatTendsToTheState(t *testing.T) {
	step := implicit(func(X, _ expr.Expr) (f, g expr.Expr) { return expr.Mul(X, X), X })
	if len(step.Blocks) > 0 {
		t.Errorf("it has %d blocks", len(step.Blocks))
	}
	// The school formula would lose all digits at the smallest step.
	for _, size := range []float64{0.1, 1e-9, 1e-20} {
		root := 2 * 2 / (1 + math.Sqrt(1-4*size*2))
		got, solved := evaluate(step, step.Outputs, 2, 3, size)
		expectNear(t, "the root", got, root, 3+size*root)
		if !solved {
			t.Errorf("the step %g is unsolved", size)
		}
	}
	if _, solved := evaluate(step, step.Outputs, 2, 3, 0.2); solved {
		t.Error("X = 2 + 0.2·X² passes for solved")
	}
}

func TestOnlyTheUnknownsThatNeedItAreIterated(t *testing.T) {
	step := implicit(func(X, _ expr.Expr) (f, g expr.Expr) { return expr.Call("sin", X), expr.Call("exp", X) })
	if len(step.Blocks) != 1 || len(step.Blocks[0].Unknowns) != 1 {
		t.Errorf("the blocks are %v", step.Blocks)
	}
}

// The inputs are worked out from a chosen root, so the root and the inverse of the derivative are known.
func TestRootsAndTheirDerivatives(t *testing.T) {
	step := implicit(func(X, Y expr.Expr) (f, g expr.Expr) {
		return expr.Call("sin", expr.Mul(X, Y)), expr.Add(expr.Call("exp", X), expr.Call("cos", Y))
	})
	const X, Y, size = 0.7, -1.3, 0.1
	at := []float64{X - size*math.Sin(X*Y), Y - size*(math.Exp(X)+math.Cos(Y)), size}
	a, b := 1-size*Y*math.Cos(X*Y), -size*X*math.Cos(X*Y)
	c, d := -size*math.Exp(X), 1+size*math.Sin(Y)
	determinant, first := a*d-b*c, []expr.Expr{expr.Const(1), expr.Const(0)}

	got, solved := evaluate(step, step.Outputs, at...)
	if !solved {
		t.Error("it is unsolved")
	}
	expectNear(t, "the root", got, X, Y)
	got, _ = evaluate(step, step.Pushforward(first), at...)
	expectNear(t, "the first column", got, d/determinant, -c/determinant)
	got, _ = evaluate(step, step.Pullback(first), at...)
	expectNear(t, "the first row", got, d/determinant, -b/determinant)
}
