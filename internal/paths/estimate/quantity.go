package estimate

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// jumps guesses whether a quantity is a discontinuous function of the path.
func jumps(e *model.Experiment, quantity expr.Expr) bool {
	return e.StopWhen.Valid() || len(e.Events) > 0 || slices.ContainsFunc(expr.Nodes(quantity), func(node expr.Expr) bool {
		steps := node.Op() == expr.OpSelect || node.Op() == expr.OpCall && slices.Contains([]string{"sign", "floor", "mod"}, node.Name())
		return steps && slices.ContainsFunc(expr.Symbols(node.Args()[0]), func(s expr.Expr) bool { return s.Varies() && s != model.Time() })
	})
}

// interval holds all values of a formula.
type interval struct{ low, high float64 }

func hull(values ...float64) interval { return interval{slices.Min(values), slices.Max(values)} }

func anything() interval { return interval{math.Inf(-1), math.Inf(1)} }

// width bounds the range of a quantity over all states and sweep points: it is 1 for
// a probability, and +Inf where the formula shows no bound.
func width(e *model.Experiment, quantity expr.Expr) float64 {
	known := map[expr.Expr]interval{model.Time(): hull(e.Clock.Start, e.Clock.End)}
	for _, p := range e.Parameters {
		known[p.Symbol] = hull(p.Values...)
	}
	for _, node := range expr.Nodes(quantity) {
		if _, ok := known[node]; ok {
			continue
		}
		var args []interval
		for _, arg := range node.Args() {
			args = append(args, known[arg])
		}
		values := rangeOf(node, args)
		if math.IsNaN(values.high - values.low) {
			values = anything()
		}
		known[node] = values
	}
	return known[quantity].high - known[quantity].low
}

func rangeOf(node expr.Expr, args []interval) interval {
	switch node.Op() {
	case expr.OpConst:
		value, _ := node.Number()
		return hull(value)
	case expr.OpAdd:
		return interval{args[0].low + args[1].low, args[0].high + args[1].high}
	case expr.OpMul:
		return product(args[0], args[1])
	case expr.OpDiv:
		if args[1].low > 0 || args[1].high < 0 {
			return product(args[0], hull(1/args[1].low, 1/args[1].high))
		}
	case expr.OpSelect:
		return hull(args[1].low, args[1].high, args[2].low, args[2].high)
	case expr.OpCall:
		return rangeOfCall(node.Name(), args)
	}
	return anything()
}

func product(x, y interval) interval {
	return hull(x.low*y.low, x.low*y.high, x.high*y.low, x.high*y.high)
}

func rangeOfCall(name string, args []interval) interval {
	x := args[0]
	switch name {
	case "sign", "sin", "cos", "tanh", "erf":
		return interval{-1, 1}
	case "abs":
		return interval{max(x.low, -x.high, 0), max(-x.low, x.high)}
	case "min":
		return interval{min(x.low, args[1].low), min(x.high, args[1].high)}
	case "max":
		return interval{max(x.low, args[1].low), max(x.high, args[1].high)}
	case "exp", "sqrt", "atan": // these only rise
		return hull(lower.Evaluate([]expr.Expr{expr.Call(name, expr.Const(x.low)), expr.Call(name, expr.Const(x.high))}, nil, nil)...)
	}
	return anything()
}
