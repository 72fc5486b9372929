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

// guard fails a path on which a condition is neither true nor false, as it compares what is
// no number. A part that the rest of the condition makes needless does not count.
func (s Step) guard(condition expr.Expr, key string) Step {
	if !mayBeUndefined(condition) {
		return s
	}
	holds, fails := decide(condition, map[expr.Expr][2]expr.Expr{})
	return s.failIf(expr.Not(expr.Or(holds, fails)), Fault{Key: key, Problem: "compares something that is not a number", Formula: condition})
}

// decide returns the conditions that a condition surely holds, and that it surely does not.
func decide(condition expr.Expr, known map[expr.Expr][2]expr.Expr) (holds, fails expr.Expr) {
	if both, ok := known[condition]; ok {
		return both[0], both[1]
	}
	holds, fails = condition, expr.Not(condition)
	switch args := condition.Args(); condition.Op() {
	case expr.OpLess:
		fails = expr.LessEq(args[1], args[0])
	case expr.OpLessEq:
		fails = expr.Less(args[1], args[0])
	case expr.OpEqual:
		fails = expr.Or(expr.Less(args[0], args[1]), expr.Less(args[1], args[0]))
	case expr.OpNot:
		fails, holds = decide(args[0], known)
	case expr.OpAnd, expr.OpOr:
		firstHolds, firstFails := decide(args[0], known)
		secondHolds, secondFails := decide(args[1], known)
		holds, fails = expr.And(firstHolds, secondHolds), expr.Or(firstFails, secondFails)
		if condition.Op() == expr.OpOr {
			holds, fails = expr.Or(firstHolds, secondHolds), expr.And(firstFails, secondFails)
		}
	}
	known[condition] = [2]expr.Expr{holds, fails}
	return holds, fails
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
