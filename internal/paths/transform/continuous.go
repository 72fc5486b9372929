package transform

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// meanOvershoot is −ζ(½)/√2π. Between steps a diffusion goes about so many standard
// deviations of one step further than at them (Broadie, Glasserman and Kou, 1997).
const meanOvershoot = 0.5825971579390107

// beyond returns a formula's value where the noise would raise it most, or with the sign −1
// lower it most, within 0.5826 deviations of a step. To first order that adds 0.5826·σ·√h, with
// σ² = Σ_k (∇f·g_k)². Moving the state instead makes r ≥ 1 and 1/r² ≤ 1 the same barrier.
func beyond(e *model.Experiment, f expr.Expr, sign float64) expr.Expr {
	rates := noiseIn(e, f)
	driving := slices.DeleteFunc(slices.Clone(rates), func(rate expr.Expr) bool { return rate.Is(0) })
	sigma := expr.Call("sqrt", expr.Dot(driving, driving))
	if len(driving) == 1 {
		sigma = expr.Call("abs", driving[0])
	}
	reach := expr.Scale(sign*meanOvershoot, expr.Call("sqrt", model.StepSize()))
	if len(driving) == 0 || isAffine(f) {
		return expr.Add(f, expr.Mul(reach, sigma))
	}
	reach = expr.Select(expr.Less(expr.Const(0), sigma), expr.Div(reach, sigma), expr.Const(0))
	shifts := model.Field(nil).Dense(len(e.System.Variables))
	for k, field := range e.System.Diffusion {
		field.AddTo(shifts, rates[k])
	}
	moved := expr.Substitution{}
	for i, x := range e.System.Variables {
		moved[x] = expr.Add(x, expr.Mul(reach, shifts[i]))
	}
	for _, r := range e.Running {
		if f.DependsOn(r.Symbol) {
			moved[r.Symbol] = expr.Add(r.Symbol, expr.Mul(reach, expr.Dot(noiseIn(e, r.Symbol), rates)))
		}
	}
	return moved.In(f)
}

// furthest returns about the greatest value of a formula near a step's end, or with the sign −1 the least.
func furthest(e *model.Experiment, f expr.Expr, sign float64) expr.Expr {
	if args := f.Args(); f.IsChoice() && args[1].Op() == expr.OpConst && args[2].Op() == expr.OpConst {
		if gain, _ := expr.Sub(args[1], args[2]).Number(); sign*gain > 0 {
			return expr.Choice(early(e, args[0]), args[1], args[2])
		}
		return expr.Choice(early(e, expr.Not(args[0])), args[2], args[1])
	}
	reached := beyond(e, f, sign)
	if isAffine(f) {
		return reached
	}
	// The state beyond may lie outside the formula's domain, or past its own extreme.
	return expr.Select(expr.Less(expr.Scale(sign, f), expr.Scale(sign, reached)), reached, f)
}

// isAffine reports whether a formula's slopes depend on nothing that the noise moves.
func isAffine(f expr.Expr) bool {
	state := slices.DeleteFunc(expr.Symbols(f), func(x expr.Expr) bool { return !x.Varies() || x == model.Time() })
	return !slices.ContainsFunc(expr.Gradient(f, state), func(slope expr.Expr) bool { return slope.DependsOn(state...) })
}

// IsNoisy reports whether the noise drives a formula directly.
func IsNoisy(e *model.Experiment, f expr.Expr) bool {
	return slices.ContainsFunc(noiseIn(e, f), func(rate expr.Expr) bool { return !rate.Is(0) })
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
	known, instant := map[signed]expr.Expr{}, instants(condition)
	var move func(c expr.Expr, sign float64) expr.Expr
	move = func(c expr.Expr, sign float64) (moved expr.Expr) {
		if moved = known[signed{c, sign}]; moved.Valid() {
			return moved
		}
		moved = c
		switch args := c.Args(); c.Op() {
		case expr.OpLess, expr.OpLessEq:
			compare := map[expr.Op]func(a, b expr.Expr) expr.Expr{expr.OpLess: expr.Less, expr.OpLessEq: expr.LessEq}[c.Op()]
			if gap := expr.Sub(args[0], args[1]); IsNoisy(e, gap) {
				moved = compare(beyond(e, gap, -sign), expr.Const(0))
			}
		case expr.OpNot:
			moved = expr.Not(move(args[0], -sign))
		case expr.OpAnd:
			if !instant[c] {
				moved = expr.And(move(args[0], sign), move(args[1], sign))
			}
		case expr.OpOr:
			moved = expr.Or(move(args[0], sign), move(args[1], sign))
		}
		known[signed{c, sign}] = moved
		return moved
	}
	// The plain condition still counts, in case the formula is no number beyond the barrier.
	return expr.Or(condition, move(condition, 1))
}

// instants finds the parts of a condition that hold only at single times, and so never between steps.
func instants(condition expr.Expr) map[expr.Expr]bool {
	instant := map[expr.Expr]bool{}
	for _, c := range expr.Nodes(condition) {
		switch args := c.Args(); c.Op() {
		case expr.OpEqual:
			instant[c] = c.DependsOn(model.Time())
		case expr.OpAnd:
			instant[c] = instant[args[0]] || instant[args[1]]
		case expr.OpOr:
			instant[c] = instant[args[0]] && instant[args[1]]
		}
	}
	return instant
}

// earlyTrigger is early for an event, but for the states in which that is a wall.
func earlyTrigger(e *model.Experiment, event model.Event) expr.Expr {
	return expr.Or(event.Formula, expr.And(early(e, event.Formula), expr.Not(isWall(e, event))))
}

// isWall returns the condition that an event moves the state, but not away from its barrier, or
// else through another event's, as at the ends of a periodic box. Firing early would then
// push paths through, so it fires as written.
func isWall(e *model.Experiment, event model.Event) expr.Expr {
	reset := typicalReset(event)
	moved := slices.DeleteFunc(expr.Symbols(event.Formula), func(x expr.Expr) bool { return !reset[x].Valid() })
	if len(moved) == 0 {
		return expr.False()
	}
	wall := reset.In(early(e, event.Formula))
	moved = slices.DeleteFunc(moved, func(x expr.Expr) bool { return !IsNoisy(e, x) })
	for _, other := range e.Events {
		if slices.ContainsFunc(moved, other.Sets) && other.Trigger == model.When && other.Name != event.Name && other.Formula.DependsOn(moved...) {
			wall = expr.Or(wall, reset.In(other.Formula))
		}
	}
	return wall
}

// WallAt returns a formula that is 1 where an event counts as a wall at a step size, and else 0.
func WallAt(e *model.Experiment, event model.Event, step float64) expr.Expr {
	return expr.Substitution{model.StepSize(): expr.Const(step)}.In(expr.Select(isWall(e, event), expr.Const(1), expr.Const(0)))
}

// typicalReset returns what an event sets, with each draw at its mean.
func typicalReset(event model.Event) expr.Substitution {
	typical, reset := expr.Substitution{}, expr.Substitution{}
	for _, draw := range event.Draws {
		typical[draw.Symbol] = draw.Value(expr.Const(map[model.Distribution]float64{model.Uniform: 0.5, model.Exponential: 1}[draw.Distribution]))
	}
	for _, a := range event.Set {
		reset[a.Symbol] = typical.In(a.Formula)
	}
	return reset
}
