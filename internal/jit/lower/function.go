package lower

import (
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Function evaluates formulas at single points, with the bits a kernel would give.
type Function = lanes.Scalar

// NewFunction prepares formulas of the symbols, whose values Eval takes in the same order.
func NewFunction(formulas, symbols []expr.Expr) *Function {
	return lanes.NewScalar(WithUniforms(&lanes.Builder{}, symbols).Values(formulas)...)
}

// Evaluate returns the formulas' values where the symbols have the given ones.
func Evaluate(formulas, symbols []expr.Expr, values []float64) []float64 {
	return NewFunction(formulas, symbols).Eval(values...)
}

// WithUniforms returns a scope in which symbols[i] is uniform number i.
func WithUniforms(b *lanes.Builder, symbols []expr.Expr) *Scope {
	scope := NewScope(b)
	for i, symbol := range symbols {
		scope.Bind(symbol, b.Uniform(i))
	}
	return scope
}
