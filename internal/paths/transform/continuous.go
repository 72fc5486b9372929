package transform

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// meanOvershoot is −ζ(½)/√2π. Between steps a diffusion goes about so many standard
// deviations of one step further than at them (Broadie, Glasserman and Kou, 1997).
const meanOvershoot = 0.5825971579390107

// excursion returns 0.5826·σ·√h for a formula of the state, where σ² = Σ_k (∇f·g_k)².
func excursion(e *model.Experiment, f expr.Expr) expr.Expr {
	rates := slices.DeleteFunc(noiseIn(e, f), func(rate expr.Expr) bool { return rate.Is(0) })
	sigma := expr.Call("sqrt", expr.Dot(rates, rates))
	if len(rates) == 1 {
		sigma = expr.Call("abs", rates[0])
	}
	return expr.Mul(expr.Scale(meanOvershoot, expr.Call("sqrt", model.StepSize())), sigma)
}

// noiseIn returns how far a formula moves with each Wiener process.
func noiseIn(e *model.Experiment, f expr.Expr) []expr.Expr {
	m := e.System.Processes()
	rates, gradient := model.Field(nil).Dense(m), expr.Gradient(f, e.System.Variables)
	for k, field := range e.System.Diffusion {
		for _, entry := range field {
			rates[k] = expr.Add(rates[k], expr.Mul(gradient[entry.Index], entry.Coefficient))
		}
	}
	for _, r := range e.Running {
		if r.Kind != model.Total && r.Kind != model.LineIntegral || !f.DependsOn(r.Symbol) {
			continue
		}
		slope := expr.Derivative(f, r.Symbol)
		if r.Kind == model.LineIntegral {
			model.Sparse(noiseIn(e, r.Along)).AddTo(rates, expr.Mul(slope, r.Of))
			continue
		}
		for k := range m {
			rates[k] = expr.Add(rates[k], expr.Mul(slope, expr.Derivative(r.Of, model.Increment(k, m))))
		}
	}
	return rates
}

// early moves each barrier of a condition so that it is met sooner.
func early(e *model.Experiment, condition expr.Expr) expr.Expr {
	type signed struct {
		condition expr.Expr
		sign      float64
	}
	known := map[signed]expr.Expr{}
	var move func(c expr.Expr, sign float64) expr.Expr
	move = func(c expr.Expr, sign float64) (moved expr.Expr) {
		if moved = known[signed{c, sign}]; moved.Valid() {
			return moved
		}
		switch args := c.Args(); c.Op() {
		case expr.OpLess, expr.OpLessEq:
			compare := map[expr.Op]func(a, b expr.Expr) expr.Expr{expr.OpLess: expr.Less, expr.OpLessEq: expr.LessEq}[c.Op()]
			moved = compare(args[0], expr.Add(args[1], expr.Scale(sign, excursion(e, expr.Sub(args[0], args[1])))))
		case expr.OpNot:
			moved = expr.Not(move(args[0], -sign))
		case expr.OpAnd:
			moved = expr.And(move(args[0], sign), move(args[1], sign))
		case expr.OpOr:
			moved = expr.Or(move(args[0], sign), move(args[1], sign))
		default:
			moved = c
		}
		known[signed{c, sign}] = moved
		return moved
	}
	// The plain condition still counts, in case the excursion is no number beyond the barrier.
	return expr.Or(condition, move(condition, 1))
}

// earlyTrigger is early for an event. One that moves the state, but not away from its
// barrier, is a wall: firing early would push paths through it, so it fires as written.
func earlyTrigger(e *model.Experiment, event model.Event) expr.Expr {
	condition, typical, reset := early(e, event.Formula), expr.Substitution{}, expr.Substitution{}
	for _, draw := range event.Draws {
		typical[draw.Symbol] = draw.Value(expr.Const(map[model.Distribution]float64{model.Uniform: 0.5, model.Exponential: 1}[draw.Distribution]))
	}
	for _, a := range event.Set {
		reset[a.Symbol] = typical.In(a.Formula)
	}
	if !slices.ContainsFunc(expr.Symbols(event.Formula), func(x expr.Expr) bool { return reset[x].Valid() }) {
		return condition
	}
	return expr.Or(event.Formula, expr.And(condition, expr.Not(reset.In(condition))))
}
