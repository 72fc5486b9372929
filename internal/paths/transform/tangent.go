package transform

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Tangent returns the symbol for the derivative of another by a parameter.
func Tangent(symbol, parameter expr.Expr) expr.Expr {
	return expr.Variable(fmt.Sprintf("derivative of %s by %s", symbol.Name(), parameter.Name()))
}

// WithTangents returns the step that also carries the derivatives of all it carries, by each
// parameter and on the same noise. Each stage gives a symbol's derivative with its value.
func (s Step) WithTangents(parameters []expr.Expr) Step {
	larger, flow := s, s.Flow()
	larger.Start, larger.After = slices.Clone(s.Start), slices.Clone(s.After)
	for _, parameter := range parameters {
		t := tangents{parameter, flow.Moved(parameter)}
		for _, block := range s.Scheme.Blocks {
			for _, root := range block.Unknowns {
				delete(t.moved, root) // the scheme finds its rate
			}
		}
		for _, symbol := range s.Carried {
			larger = larger.Carry(Tangent(symbol, parameter))
		}
		for i, stage := range s.Start {
			larger.Start[i] = slices.Concat(larger.Start[i], t.of(stage, nil, expr.Pushforward))
		}
		larger = larger.Meanwhile(t.of(s.During, s.Scheme.Formulas(), s.Scheme.Along)...)
		for i, stage := range s.After {
			larger.After[i] = slices.Concat(larger.After[i], t.of(stage, nil, expr.Pushforward))
		}
	}
	return larger
}

type tangents struct {
	parameter expr.Expr
	// The derivatives of other symbols than these stay 0, and cost nothing.
	moved map[expr.Expr]bool
}

// of returns the derivatives of a stage's assignments, which may rest on some further formulas.
func (t tangents) of(stage Stage, further []expr.Expr, differentiate func(formulas, symbols, rates []expr.Expr) []expr.Expr) Stage {
	if stage.IsGuarded() {
		stage = stage[1:]
	}
	stage = slices.DeleteFunc(slices.Clone(stage), func(a Assignment) bool { return !t.moved[a.Symbol] })
	symbols, rates := []expr.Expr{t.parameter}, []expr.Expr{expr.Const(1)}
	for _, symbol := range expr.Symbols(slices.Concat(stage.Values(), further)...) {
		if t.moved[symbol] && symbol != t.parameter {
			symbols, rates = append(symbols, symbol), append(rates, Tangent(symbol, t.parameter))
		}
	}
	for i, derivative := range differentiate(stage.Values(), symbols, rates) {
		stage[i] = Assignment{Tangent(stage[i].Symbol, t.parameter), derivative}
	}
	return stage
}
