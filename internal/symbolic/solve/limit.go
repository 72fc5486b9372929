package solve

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// nearLimitShare is the part of the step, and of its increments, that stands in for a
// limit that is 0 or has no value. Being a share, it has no units.
const nearLimitShare = 0x1p-24

func setAll(symbols []expr.Expr, value float64) expr.Substitution {
	return expr.Substitute(symbols, slices.Repeat([]expr.Expr{expr.Const(value)}, len(symbols)))
}

func scaleAll(symbols []expr.Expr, share float64) expr.Substitution {
	scaled := expr.Substitution{}
	for _, symbol := range symbols {
		scaled[symbol] = expr.Scale(share, symbol)
	}
	return scaled
}

// dividesByStep finds formulas that have no value in the limit, as when a user writes v as (next(q) − q)/h.
func (s *Step) dividesByStep(formulas ...expr.Expr) bool {
	return slices.ContainsFunc(expr.Nodes(formulas...), func(part expr.Expr) bool {
		return part.Op() == expr.OpDiv && s.limit.In(part.Args()[1]).Is(0)
	})
}

// signedLimit returns a formula with the sign that e has just before the limit.
func (s *Step) signedLimit(e expr.Expr) expr.Expr {
	if limit := s.limit.In(e); !limit.Is(0) && !s.dividesByStep(e) {
		return limit
	}
	return s.nearLimit.In(e)
}

// regularLimit returns a Jacobian as it is in the limit, or just before if it is
// singular there, and its pivots. The unknowns have the values that at gives them.
func (s *Step) regularLimit(matrix Matrix[expr.Expr], at expr.Substitution) (Matrix[expr.Expr], []expr.Expr) {
	if !s.dividesByStep(matrix.values()...) {
		// Most entries vanish, so the limit goes first as well as last.
		limit := Map(matrix, func(e expr.Expr) expr.Expr { return s.limit.In(at.In(s.limit.In(e))) })
		if found := pivots(limit); !slices.Contains(found, expr.Const(0)) {
			return limit, found
		}
	}
	near := Map(matrix, func(e expr.Expr) expr.Expr { return s.nearLimit.In(at.In(e)) })
	return near, pivots(near)
}

// Anchor is for unknowns whose guess runs ahead of the current state, which they
// give when they are 0. It requires that their Jacobians are oriented there as in
// the limit. If not, a fold lies between that state and any root that Newton's
// method found.
func (s *Step) Anchor(unknowns []expr.Expr) {
	atRest := setAll(unknowns, 0)
	for _, block := range s.Blocks {
		resting := Map(block.Jacobian, atRest.In)
		if slices.Equal(resting.values(), block.Jacobian.values()) {
			continue
		}
		// Each pivot is taken over its limit, so that the product has no units to overflow with.
		_, limits := s.regularLimit(resting, expr.Substitution{})
		orientation := expr.Const(1)
		for k, pivot := range pivots(resting) {
			orientation = expr.Mul(orientation, expr.Div(pivot, limits[k]))
		}
		s.Solved = expr.And(s.Solved, expr.Not(expr.Less(orientation, expr.Const(0))))
	}
}
