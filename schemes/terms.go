package schemes

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// terms returns the terms of a sum. Factors that do not vary are multiplied in.
func terms(sum expr.Expr) (found []expr.Expr) {
	// Opening a sum each time that it is shared could take for ever.
	budget := 8 * len(expr.Nodes(sum))
	var open func(factor, e expr.Expr)
	open = func(factor, e expr.Expr) {
		budget--
		switch args := e.Args(); {
		case budget > 0 && e.Op() == expr.OpAdd:
			open(factor, args[0])
			open(factor, args[1])
		case budget > 0 && e.Op() == expr.OpMul && !args[0].Varies():
			open(expr.Mul(factor, args[0]), args[1])
		default:
			found = append(found, expr.Mul(factor, e))
		}
	}
	open(expr.Const(1), sum)
	return found
}

// Shortfall returns the Hamiltonian less the sum of a splitting's parts, or the zero Expr if they add up.
func Shortfall(e *model.Experiment, splitting model.Splitting) expr.Expr {
	sum := expr.Const(0)
	for _, part := range splitting.Parts {
		sum = expr.Add(sum, part.Formula)
	}
	difference := expr.Sub(e.System.Hamiltonian, sum)
	if provablyZero(difference)[0] || pilot.Of(e).Compare([]expr.Expr{e.System.Hamiltonian}, []expr.Expr{sum})[0].Differing == 0 {
		return expr.Expr{}
	}
	return withoutCancellingTerms(difference)
}

// withoutCancellingTerms gathers the terms of a sum that differ by a factor that does not vary.
func withoutCancellingTerms(sum expr.Expr) expr.Expr {
	var kinds []expr.Expr
	factors := map[expr.Expr]expr.Expr{}
	for _, term := range terms(sum) {
		factor, kind := expr.Const(1), term
		if !term.Varies() {
			factor, kind = term, expr.Const(1)
		} else if term.Op() == expr.OpMul && !term.Args()[0].Varies() {
			factor, kind = term.Args()[0], term.Args()[1]
		}
		if !factors[kind].Valid() {
			kinds, factors[kind] = append(kinds, kind), expr.Const(0)
		}
		factors[kind] = expr.Add(factors[kind], factor)
	}
	left := expr.Const(0)
	for _, kind := range kinds {
		if !provablyZero(factors[kind])[0] {
			left = expr.Add(left, expr.Mul(factors[kind], kind))
		}
	}
	return left
}
