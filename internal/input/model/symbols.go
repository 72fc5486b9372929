package model

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// The symbols that are not the user's. Each name ends in a space or holds a
// mark that no user's name can, so a parameter h or a variable W is no clash.

// Time returns the symbol t.
func Time() expr.Expr { return expr.Variable("t ") }

// StepSize returns the symbol h.
func StepSize() expr.Expr { return expr.Parameter("h ") }

// Next returns the symbol for a variable at the end of a step.
func Next(variable expr.Expr) expr.Expr { return expr.Variable(variable.Name() + "'") }

// Velocity returns the symbol for (q′ − q)/h in coordinate i, from 0, of n.
func Velocity(i, n int) expr.Expr { return expr.Variable(Numbered("v", i, n) + " ") }

// Wiener returns the symbol for process k, from 0, of m. It is 0 at the start.
func Wiener(k, m int) expr.Expr { return expr.Variable(Numbered("W", k, m) + " ") }

// Increment returns the symbol for the change of process k of m over a step.
func Increment(k, m int) expr.Expr { return expr.Variable(Numbered("dW", k, m) + " ") }

// Area returns the symbol for the space-time Lévy area of process k of m over a step.
func Area(k, m int) expr.Expr { return expr.Variable(Numbered("A", k, m) + " ") }

// PairArea returns the symbol for ½·(∫W_j dW_k − ∫W_k dW_j) over a step, for processes j < k from 0.
func PairArea(j, k int) expr.Expr { return expr.Variable(fmt.Sprintf(pairAreaName, j+1, k+1)) }

const pairAreaName = "A%d_%d "

// AsPairArea returns the processes of a symbol made by PairArea.
func AsPairArea(symbol expr.Expr) (j, k int, ok bool) {
	_, err := fmt.Sscanf(symbol.Name(), pairAreaName, &j, &k)
	return j - 1, k - 1, err == nil && symbol == PairArea(j-1, k-1)
}

// AtStart returns the symbol for a variable's initial value on the same path.
func AtStart(variable expr.Expr) expr.Expr {
	return expr.Variable("initial(" + variable.Name() + ")")
}
