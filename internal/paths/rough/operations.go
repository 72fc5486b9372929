package rough

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// operations returns the formulas' roots, kinks and jumps that depend on a variable.
func (s *search) operations(formulas ...expr.Expr) []expr.Expr {
	nodes := expr.Nodes(formulas...)
	ofState, guards := map[expr.Expr]bool{}, map[expr.Expr]bool{}
	var signs map[expr.Expr]sign
	var found []expr.Expr
	for _, e := range nodes {
		_, isVariable := s.variables[e]
		if !isVariable && !slices.ContainsFunc(e.Args(), func(arg expr.Expr) bool { return ofState[arg] }) {
			continue
		}
		ofState[e] = true
		switch roughness, _ := e.Roughness(); {
		case e.Op() == expr.OpEqual: // a path spends no time there
		case roughness != expr.Smooth:
			found = append(found, e)
		case s.mayBeRoot(e) && ofState[e.Args()[0]]:
			if signs == nil {
				signs = s.signs(nodes)
			}
			if base := e.Args()[0]; signs[base] != positive {
				found = append(found, e)
				guards[base] = base.Name() == "abs" || base.Name() == "max" && slices.Contains(base.Args(), expr.Const(0))
			}
		}
	}
	// In sqrt(max(x, 0)) the kink and the root are one place.
	return slices.DeleteFunc(found, func(e expr.Expr) bool { return guards[e] })
}

// mayBeRoot reports whether an operation is a power below 1 at any sweep point.
func (s *search) mayBeRoot(e expr.Expr) bool {
	if e.Op() != expr.OpPow {
		return e.Op() == expr.OpCall && e.Name() == "sqrt"
	}
	return !s.always(e.Args()[1], func(exponent float64) bool { return exponent >= 1 })
}

// always reports whether e is a number or a parameter whose values all pass a test.
func (s *search) always(e expr.Expr, test func(float64) bool) bool {
	if x, isNumber := e.Number(); isNumber {
		return test(x)
	}
	return e.Op() == expr.OpSymbol && slices.ContainsFunc(s.e.Parameters, func(p model.Parameter) bool {
		return p.Symbol == e && !slices.ContainsFunc(p.Values, func(x float64) bool { return !test(x) })
	})
}

// sign is what is certain about a formula's sign.
type sign uint8

const (
	unknown sign = iota
	notNegative
	positive
)

// signs lets a root such as that of 1 + x² go unwatched.
func (s *search) signs(nodes []expr.Expr) map[expr.Expr]sign {
	signs := map[expr.Expr]sign{}
	for _, e := range nodes {
		var of [3]sign
		args := e.Args()
		for i, arg := range args {
			of[i] = signs[arg]
		}
		switch op, name := e.Op(), e.Name(); {
		case !e.Varies() && s.always(e, func(x float64) bool { return x > 0 }), op == expr.OpCall && (name == "exp" || name == "cosh"):
			signs[e] = positive
		case op == expr.OpMul && args[0] == args[1], op == expr.OpCall && (name == "abs" || name == "sqrt"):
			signs[e] = max(of[0], notNegative)
		case op == expr.OpMul, op == expr.OpDiv, op == expr.OpCall && name == "min":
			signs[e] = min(of[0], of[1])
		case op == expr.OpAdd && min(of[0], of[1]) != unknown, op == expr.OpCall && name == "max":
			signs[e] = max(of[0], of[1])
		case op == expr.OpPow:
			signs[e] = of[0]
		}
	}
	return signs
}

// argument returns the formula whose value says where an operation is rough.
func argument(operation expr.Expr) expr.Expr {
	if roughness, decides := operation.Roughness(); roughness != expr.Smooth {
		return decides
	}
	return operation.Args()[0]
}

// side returns a formula that is constant wherever a kink or a jump is smooth.
func side(operation expr.Expr) expr.Expr {
	u := argument(operation)
	switch operation.Name() {
	case "floor", "mod":
		return expr.Call("floor", u)
	case expr.Interp, expr.InterpSlope:
		// The slope would not do: it is the same on both sides of a steep ramp.
		xs, numbers := operation.Args()[1].Points()
		for i := range numbers {
			numbers[i] = float64(i + 1)
		}
		segment := expr.Call("floor", expr.Call(expr.Interp, u, expr.Table(xs, numbers)))
		return expr.Select(expr.Less(u, expr.Const(xs[0])), expr.Const(0), segment)
	}
	return expr.Select(expr.Less(u, expr.Const(0)), expr.Const(0), expr.Const(1))
}

// nearRoot returns the condition that the base of a root is 0, or within half of
// what the noise moves it in a step. Schemes linger there without ever crossing.
func nearRoot(operation, spread expr.Expr) expr.Expr {
	base := argument(operation)
	reach := expr.Mul(expr.Scale(0.5, expr.Call("sqrt", model.StepSize())), expr.Call("abs", spread))
	near := expr.Or(expr.LessEq(base, expr.Const(0)), expr.Less(base, reach))
	if operation.Op() == expr.OpPow {
		return expr.And(expr.Less(operation.Args()[1], expr.Const(1)), near)
	}
	return near
}
