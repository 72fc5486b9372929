package schemes

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// updateScheme promises no order: nothing is known of formulas that a user typed.
func updateScheme(name string, update model.Update) scheme {
	return scheme{
		name:  name,
		step:  func(st *stepper) []expr.Expr { return updated(st, update) },
		needs: []func(*model.System) error{func(*model.System) error { return determined(update) }},
	}
}

// updated puts each explicit key into those that use it, and solves the rest together.
func updated(st *stepper, update model.Update) []expr.Expr {
	known, implicit := inOrder(needed(update))
	ends := make([]expr.Expr, len(update.Ends))
	for i, end := range update.Ends {
		ends[i] = end.Symbol
	}
	if len(implicit) == 0 {
		return known.InAll(ends)
	}
	var unknowns, equations []expr.Expr
	for _, a := range implicit {
		unknowns, equations = append(unknowns, a.Symbol), append(equations, expr.Sub(a.Symbol, a.Formula))
	}
	roots := st.Solve(unknowns, equations, guesses(st, implicit, ends))
	return expr.Substitute(unknowns, roots).InAll(known.InAll(ends))
}

// needed returns the keys that the end of the step depends on.
func needed(update model.Update) []model.Assignment {
	formulas, seen := map[expr.Expr]expr.Expr{}, map[expr.Expr]bool{}
	for _, stage := range update.Stages {
		formulas[stage.Symbol] = stage.Formula
	}
	var visit func(e expr.Expr)
	visit = func(e expr.Expr) {
		if e.Valid() && !seen[e] {
			seen[e] = true
			for _, next := range append(e.Args(), formulas[e]) {
				visit(next)
			}
		}
	}
	for _, end := range update.Ends {
		visit(end.Formula)
	}
	return append(slices.DeleteFunc(slices.Clone(update.Stages), func(a model.Assignment) bool { return !seen[a.Symbol] }), update.Ends...)
}

// inOrder returns the values of the keys that lead to no circle, and the other keys with those filled in.
func inOrder(keys []model.Assignment) (known expr.Substitution, implicit []model.Assignment) {
	formulas := map[expr.Expr]expr.Expr{}
	for _, a := range keys {
		formulas[a.Symbol] = a.Formula
	}
	known = expr.Substitution{}
	explicit := map[expr.Expr]bool{}
	var resolve func(e expr.Expr) bool
	resolve = func(e expr.Expr) bool {
		if is, started := explicit[e]; started {
			return is
		}
		explicit[e] = false
		is := true
		for _, arg := range e.Args() {
			is = resolve(arg) && is
		}
		if f := formulas[e]; f.Valid() {
			if is = resolve(f); is {
				known[e] = known.In(f)
			}
		}
		explicit[e] = is
		return is
	}
	for _, a := range keys {
		if !resolve(a.Symbol) {
			implicit = append(implicit, a)
		}
	}
	for i := range implicit {
		implicit[i].Formula = known.In(implicit[i].Formula)
	}
	return known, implicit
}

// guesses returns the values of the implicit keys in a step of size 0. A stage
// that has none, such as a Lagrange multiplier, starts from 0.
func guesses(st *stepper, implicit []model.Assignment, ends []expr.Expr) []expr.Expr {
	// The increments go first, so that dW/h leaves nothing.
	atRest := expr.Substitute(slices.Concat(ends, st.dW), slices.Concat(st.x, zeros(len(st.dW))))
	instant := expr.Substitution{st.h: expr.Const(0)}
	var stages []model.Assignment
	for _, a := range implicit {
		if !model.IsNext(a.Symbol) {
			limit := instant.In(atRest.In(a.Formula))
			if slices.ContainsFunc(expr.Nodes(limit), isInfinite) {
				limit = expr.Const(0)
			}
			stages = append(stages, model.Assignment{Symbol: a.Symbol, Formula: limit})
		}
	}
	_, circular := inOrder(stages)
	for i, a := range stages {
		if slices.ContainsFunc(circular, func(c model.Assignment) bool { return c.Symbol == a.Symbol }) {
			stages[i].Formula = expr.Const(0)
		}
	}
	limits, _ := inOrder(stages)
	guess := make([]expr.Expr, len(implicit))
	for i, a := range implicit {
		guess[i] = limits.In(atRest.In(a.Symbol))
	}
	return guess
}

// isInfinite recognises what a division by h = 0 leaves.
func isInfinite(e expr.Expr) bool {
	x, isNumber := e.Number()
	return isNumber && !(math.Abs(x) <= math.MaxFloat64) || e.Op() == expr.OpDiv && e.Args()[1].Is(0)
}

// determined refuses a key such as x = "next(x)", whose equation holds no unknown.
func determined(update model.Update) error {
	_, implicit := inOrder(needed(update))
	unknown := map[expr.Expr]bool{}
	for _, a := range implicit {
		unknown[a.Symbol] = true
	}
	for _, a := range implicit {
		equation := expr.Sub(a.Symbol, a.Formula)
		held := slices.DeleteFunc(expr.Symbols(equation), func(symbol expr.Expr) bool { return !unknown[symbol] })
		if len(held) == 0 || len(held) == 1 && len(expr.Quadratic(equation, held[0])) == 1 {
			return fmt.Errorf("%s cancels from its own equation, and is left undetermined", a.Symbol)
		}
	}
	return nil
}
