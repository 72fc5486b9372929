package describe

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/rough"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

func scheme(e *model.Experiment, name string, full bool) (string, error) {
	step, err := schemes.Build(e, name)
	if err != nil {
		return "", err
	}
	formulas := slices.Clone(step.Outputs)
	for _, block := range step.Blocks {
		formulas = append(formulas, block.Equations...)
	}
	l := newListing(formulas)
	if splitting, ok := schemes.SplittingOf(e, name); ok {
		for _, part := range splitting.Parts {
			l.add("part " + part.String())
		}
		l.add("sequence " + splitting.String())
	}
	for _, block := range step.Blocks {
		var unknowns []string
		for _, unknown := range block.Unknowns {
			unknowns = append(unknowns, l.formula(unknown))
		}
		l.add("Newton's method finds " + strings.Join(unknowns, ", ") + " from")
		for _, equation := range block.Equations {
			l.add("  0 = " + l.formula(equation))
		}
	}
	for i, x := range e.System.Variables {
		l.add("next(" + x.Name() + ") = " + l.formula(step.Outputs[i]))
	}
	return "Scheme " + display.Line(name) + ": " + promise(e, name) + "\n" + l.text(full) + areas(expr.Symbols(formulas...), e.System.Processes()), nil
}

// promise says what is known of a scheme's convergence.
func promise(e *model.Experiment, name string) string {
	if strong, weak := schemes.Orders(e, name); strong > 0 && rough.Expected(e) {
		place := rough.InNoise(e)[0]
		if schemes.RoughWarning(e, name, place) != "" {
			return fmt.Sprintf("no order is expected, and it cannot be trusted, if paths reach %s", place)
		}
		return fmt.Sprintf("it converges, but no order is expected if paths reach %s", place)
	} else if strong > 0 {
		return fmt.Sprintf("expected strong order %g, weak order %g", strong, weak)
	}
	switch _, typed := e.Updates[name]; {
	case !typed:
		return "it does not converge to this SDE"
	case len(schemes.UpdateDoubts(e, name)) > 0:
		return "it is not consistent with this SDE"
	}
	return "no order is known; a run with several steps measures it"
}

// areas explains the areas among a step's symbols.
func areas(symbols []expr.Expr, m int) (text string) {
	if m > 0 && slices.Contains(symbols, model.Area(0, m)) {
		text = "  " + model.Numbered("A", 0, m) + " is the space-time Lévy area of " + model.Numbered("W", 0, m) + " over the step.\n"
	}
	pairs := slices.DeleteFunc(symbols, func(symbol expr.Expr) bool {
		_, _, isPair := model.AsPairArea(symbol)
		return !isPair
	})
	if len(pairs) > 0 {
		j, k, _ := model.AsPairArea(pairs[0])
		text += fmt.Sprintf("  %s is the area between W%d and W%d over the step, by Davie's approximation. Pairs with an area: %d of %d.\n", pairs[0], j+1, k+1, len(pairs), m*(m-1)/2)
	}
	return text
}
