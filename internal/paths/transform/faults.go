package transform

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// Fault is a way for a path to fail while its variables are sound.
type Fault struct {
	// Key names what the user wrote, and Problem completes the sentence.
	Key, Problem string
	// Formula is the one that had no proper value, unless the fault is a Runaway.
	Formula expr.Expr
	Runaway bool
}

// FaultNumber returns the symbol that a step leaves at 0, or at the number of its first fault, from 1.
func FaultNumber() expr.Expr { return expr.Variable("fault number") }

// Faults returns what FaultNumber counts in an experiment. They are the same under every scheme.
func Faults(e *model.Experiment) []Fault {
	return Of(e, &solve.Step{Outputs: e.System.Variables}).Faults
}

func (s Step) failIf(condition expr.Expr, fault Fault) Step {
	value := expr.Select(condition, expr.Const(float64(len(s.Faults)+1)), expr.Const(0))
	if len(s.Faults) > 0 {
		value = expr.Select(expr.Equal(FaultNumber(), expr.Const(0)), value, FaultNumber())
	}
	s.Faults = append(slices.Clip(s.Faults), fault)
	return s.Then(Assignment{FaultNumber(), value})
}

// guard fails a path on which a condition is neither true nor false.
func (s Step) guard(condition expr.Expr, key string) Step {
	if !mayBeUndefined(condition) {
		return s
	}
	return s.failIf(expr.Not(expr.Decided(condition)), Fault{Key: key, Problem: "compares something that is not a number", Formula: condition})
}

// mayBeUndefined is false for a formula that is a number wherever the variables are within bounds.
// Other varying symbols, such as running values, may be anything.
func mayBeUndefined(formula expr.Expr) bool {
	total := []string{"abs", "sign", "min", "max", "sin", "cos", "tanh", "atan", "floor", "erf"}
	return slices.ContainsFunc(expr.Nodes(formula), func(e expr.Expr) bool {
		switch e.Op() {
		case expr.OpDiv, expr.OpPow:
			return true
		case expr.OpCall:
			return !slices.Contains(total, e.Name())
		case expr.OpSymbol:
			return slices.Contains([]byte(e.Name()), '(')
		}
		return false
	})
}
