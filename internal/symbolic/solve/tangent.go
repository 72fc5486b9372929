package solve

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Along returns the derivatives of formulas that may hold the step's roots, as each of
// some symbols moves at its rate. Those may be inputs, parameters or any others.
func (s *Step) Along(formulas, symbols, rates []expr.Expr) []expr.Expr {
	symbols, rates = slices.Clone(symbols), slices.Clone(rates)
	for _, block := range s.Blocks {
		for _, rate := range block.inverse().solve(expr.Pushforward(block.Equations, symbols, rates)) {
			rates = append(rates, expr.Neg(rate))
		}
		symbols = append(symbols, block.Unknowns...)
	}
	return expr.Pushforward(formulas, symbols, rates)
}
