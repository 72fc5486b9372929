// Package describe writes out what an experiment means, for a person to check:
// its SDE, the step that each scheme takes, and what errors are measured against.
package describe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

// mostValues is how many of a sweep's values are listed.
const mostValues = 8

// Experiment returns the description. Unless full is set, long lists of equations are cut short.
func Experiment(e *model.Experiment, full bool) (string, error) {
	parts := []string{overview(e), sde(e, full)}
	for _, name := range e.Schemes {
		text, err := scheme(e, name, full)
		if err != nil {
			return "", err
		}
		parts = append(parts, text)
	}
	return display.Lines(strings.Join(append(parts, reference(e, full)), "\n")), nil
}

func overview(e *model.Experiment) string {
	var steps []float64
	for _, step := range e.Clock.Steps {
		steps = append(steps, step.Size)
	}
	paths := display.Count(e.Paths)
	if goal := e.Estimate; goal != nil {
		paths = fmt.Sprintf("at most %s, until the mean of %s is known to %g", paths, goal.Quantity, goal.Tolerance)
		if goal.Quasi {
			paths += ", from quasi-random points"
		}
	}
	rows := [][]string{
		{"paths", paths},
		{"time", fmt.Sprintf("%s to %s, observed %s times", number(e.Clock.Start), number(e.Clock.End), display.Count(int64(e.Clock.Observations())))},
		{"step", list(steps)},
		{"cells", display.Count(int64(e.Points() * len(e.Schemes) * len(steps)))},
	}
	for _, p := range e.Parameters {
		values := list(p.Values)
		if p.With.Valid() {
			values += ", together with " + p.With.Name()
		}
		rows = append(rows, []string{p.Symbol.Name(), values})
	}
	return display.Line(e.Name) + "\n" + display.Table(rows)
}

func number(x float64) string { return display.Setting(x) }

func list(values []float64) string {
	if n := len(values); n > mostValues {
		return fmt.Sprintf("%s, …, %s (%d values)", list(values[:3]), number(values[n-1]), n)
	}
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = number(v)
	}
	return strings.Join(texts, ", ")
}

func sde(e *model.Experiment, full bool) string {
	system, kind := &e.System, schemes.Noise(e)
	if kind == "none" {
		return "Equations\n" + differentials(system, system.Drift, "").text(full) + "\nNoise: none\n"
	}
	title, mark, other := "SDE (Stratonovich)", "∘", model.Ito
	otherTitle, otherMark := "The same SDE (Itô)", ""
	if system.Calculus == model.Ito {
		title, mark, other = "SDE (Itô)", "", model.Stratonovich
		otherTitle, otherMark = "The same SDE (Stratonovich)", "∘"
	}
	given := differentials(system, system.Drift, mark)
	text := title + "\n" + given.text(full)
	if converted := schemes.Drift(system, other); !slices.Equal(converted, system.Drift) {
		text += "\n" + otherTitle + "\n" + differentials(system, converted, otherMark).text(full)
	}
	if kind == "general" {
		kind += " (its fields do not commute)"
	}
	processes := "1 Wiener process"
	if m := system.Processes(); m > 1 {
		processes = fmt.Sprintf("%d Wiener processes", m)
	}
	return text + "\nNoise: " + kind + ", from " + processes + "\n" + mixing(system.Mixing, full)
}

// mixing says how the correlated processes come from those in the equations.
func mixing(rows model.Mixing, full bool) string {
	if rows == nil {
		return ""
	}
	l := newListing(model.Coefficients(rows...))
	for j, row := range rows {
		var terms []string
		for _, weight := range row {
			terms = append(terms, l.factor(weight.Coefficient)+model.Numbered("dW", weight.Index, len(rows)))
		}
		l.add(fmt.Sprintf("process %d: %s", j+1, strings.Join(terms, " + ")))
	}
	return "The dW above are independent. The increments of the manifest's correlated processes are\n" + l.text(full)
}

func differentials(system *model.System, drift []expr.Expr, mark string) *listing {
	l := newListing(slices.Concat(drift, model.Coefficients(system.Diffusion...)))
	processes := make([][]int, len(drift)) // those that drive each variable
	for k, g := range system.Diffusion {
		for _, entry := range g {
			processes[entry.Index] = append(processes[entry.Index], k)
		}
	}
	for i, x := range system.Variables {
		var terms []string
		if !drift[i].Is(0) {
			terms = append(terms, l.factor(drift[i])+"dt")
		}
		for _, k := range processes[i] {
			terms = append(terms, l.factor(system.Diffusion[k].At(i))+mark+model.Numbered("dW", k, system.Processes()))
		}
		l.add("d" + x.Name() + " = " + cmp.Or(strings.Join(terms, " + "), "0"))
	}
	return l
}

func reference(e *model.Experiment, full bool) string {
	r := e.Reference
	switch {
	case r == nil:
		return "Reference: none, so errors are not measured\n"
	case r.Exact == nil:
		return fmt.Sprintf("Reference: %s at step %s, on the same noise\n", display.Line(r.Scheme), number(r.Step.Size))
	}
	l := newListing(slices.DeleteFunc(slices.Clone(r.Exact), func(x expr.Expr) bool { return !x.Valid() }))
	for i, x := range e.System.Variables {
		if r.Exact[i].Valid() {
			l.add(x.Name() + " = " + l.formula(r.Exact[i]))
		}
	}
	return "Reference: the exact solution\n" + l.text(full)
}
