package model

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// MostFirings bounds the occurrences of one event in one step. A path that needs more has failed.
const MostFirings = 10_000

// Trigger is what makes an event fire, as a manifest spells it.
type Trigger string

// The triggers.
const (
	When     Trigger = "when"     // a condition that holds
	Rate     Trigger = "rate"     // a Poisson rate
	Crossing Trigger = "crossing" // a formula that passes upward through 0
)

// Count is the accumulation of an event's occurrences. Of is the event's number, and the event itself updates it.
const Count Accumulation = "count"

// Event is something that may happen after each step. Its formulas are those of an
// observable, and those of Set may also hold the symbols of its Draws.
type Event struct {
	Name    string
	Trigger Trigger
	Formula expr.Expr
	Draws   []Draw
	Set     []Assignment
	// Record is the number of paths whose occurrences are written.
	Record int64
}

// Count returns the symbol for the number of occurrences so far.
func (v Event) Count() expr.Expr { return expr.Variable("count(" + v.Name + ")") }

// Sets reports whether the event gives a variable a new value.
func (v Event) Sets(variable expr.Expr) bool {
	return slices.ContainsFunc(v.Set, func(a Assignment) bool { return a.Symbol == variable })
}

// Draw is a random number that is fresh at each occurrence. An Exponential one has the mean A.
type Draw struct {
	Symbol expr.Expr
	Initial
}

// Formulas returns all of the event's.
func (v Event) Formulas() []expr.Expr {
	formulas := []expr.Expr{v.Formula}
	for _, draw := range v.Draws {
		formulas = append(formulas, draw.A, draw.B)
	}
	for _, a := range v.Set {
		formulas = append(formulas, a.Formula)
	}
	return slices.DeleteFunc(formulas, func(f expr.Expr) bool { return !f.Valid() })
}

// Resets returns the events that change the state.
func (e *Experiment) Resets() []Event {
	return slices.DeleteFunc(slices.Clone(e.Events), func(v Event) bool { return len(v.Set) == 0 })
}

// HasRandomEvents reports whether an event draws random numbers.
func (e *Experiment) HasRandomEvents() bool {
	return slices.ContainsFunc(e.Events, func(v Event) bool { return v.Trigger == Rate || len(v.Draws) > 0 })
}

// Value returns a number of this law, given a standard normal, uniform or exponential one.
func (law Initial) Value(standard expr.Expr) expr.Expr {
	switch law.Distribution {
	case Normal:
		return expr.Add(law.A, expr.Mul(law.B, standard))
	case Uniform:
		return expr.Add(law.A, expr.Mul(expr.Sub(law.B, law.A), standard))
	case Exponential:
		return expr.Mul(law.A, standard)
	}
	return law.A
}
