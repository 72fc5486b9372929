package model

import (
	"strings"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Update is a step given as formulas. They hold the variables and Time at the
// start of the step, StepSize, Increment, the parameters, and each other's symbols.
type Update struct {
	Stages []Assignment // sorted by name
	// Ends has an entry for each variable, whose Symbol is Next of it.
	Ends []Assignment
	// Converts says that it takes a drift in the calculus that the system was not given in.
	Converts bool
}

// Assignment is the equation Symbol = Formula.
type Assignment struct{ Symbol, Formula expr.Expr }

// Stage returns the symbol for a value within a step.
func Stage(name string) expr.Expr { return expr.Variable(name + "  ") }

// StageName returns the name that a symbol from Stage was made of.
func StageName(symbol expr.Expr) string { return strings.TrimSpace(symbol.Name()) }

// IsNext reports whether e is a symbol made by Next.
func IsNext(e expr.Expr) bool { return e.Op() == expr.OpSymbol && strings.HasSuffix(e.Name(), "'") }

// HasOwnScheme reports whether the manifest defines a scheme of that name. An
// older manifest's Lagrangian may hide a built-in scheme.
func (e *Experiment) HasOwnScheme(name string) bool {
	_, lagrangian := e.Lagrangians[name]
	_, splitting := e.Splittings[name]
	_, update := e.Updates[name]
	return lagrangian || splitting || update
}
