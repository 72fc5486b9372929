// Package transform enlarges a scheme's step within the expression graph.
//
// A step is a list of stages, each of which gives some symbols new values at once.
// A transform, such as running values, returns a step with more stages and more
// carried symbols. Since all stay formulas, they can be differentiated, and compose.
package transform

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// Assignment gives a symbol a value. A symbol that is not carried lasts for one step.
type Assignment struct{ Symbol, Value expr.Expr }

// Stage is assignments whose values all see the state before any of them.
type Stage []Assignment

// Values returns the right-hand sides.
func (s Stage) Values() []expr.Expr {
	values := make([]expr.Expr, len(s))
	for i, a := range s {
		values[i] = a.Value
	}
	return values
}

// Step is all that happens to a path from one time to the next. Its methods return
// a larger step, and leave their own as it is.
type Step struct {
	// Scheme is nil for an exact solution.
	Scheme *solve.Step
	// Carried lists what a step hands to the next, the variables first. Checkpoints
	// store each under its symbol's name.
	Carried []expr.Expr
	// Dispensable lists carried symbols that keep their first value if a checkpoint lacks them.
	Dispensable []expr.Expr
	// Start gives the carried symbols their first values. Those it leaves out are 0.
	Start []Stage
	// During sees the time before the step, the noise, and the roots of the scheme's equations.
	During Stage
	// After sees the time after the step, and the noise.
	After []Stage
	// Stop is the condition that ends a path after the step, or the zero Expr.
	Stop expr.Expr
	// Draws are the random numbers that events use, and Faults what FaultNumber counts.
	Draws  []NamedDraw
	Faults []Fault
}

// InitialDraw returns the symbol for the standard normal or uniform number behind an initial value.
func InitialDraw(variable expr.Expr) expr.Expr { return expr.Variable("draw of " + variable.Name()) }

// Of returns the step of an experiment's paths under a scheme.
func Of(e *model.Experiment, scheme *solve.Step) Step {
	s := ofScheme(e, scheme).withEvents(e, func(s Step) Step { return s.withRunningOf(e) })
	if !e.StopWhen.Valid() {
		return s
	}
	s.Stop = e.StopWhen
	if e.Continuous {
		s.Stop = early(e, e.StopWhen)
	}
	return s.guard(e.StopWhen, "stop.when")
}

func ofScheme(e *model.Experiment, scheme *solve.Step) Step {
	s := Step{Scheme: scheme, Carried: e.System.Variables, Start: []Stage{initialValues(e)}}
	for i, x := range e.System.Variables {
		s.During = append(s.During, Assignment{x, scheme.Outputs[i]})
	}
	return s
}

// Exact returns a step that leaves the variables at their initial values, and adds
// up the Wiener processes. An exact solution is a formula of those.
func Exact(e *model.Experiment) Step {
	s, m := Step{Carried: e.System.Variables}, e.System.Processes()
	for k := range m {
		w := model.Wiener(k, m)
		s = s.Carry(w)
		s.During = append(s.During, Assignment{w, expr.Add(w, model.Increment(k, m))})
	}
	return s
}

func initialValues(e *model.Experiment) (stage Stage) {
	for i, x := range e.System.Variables {
		stage = append(stage, Assignment{x, e.Initial[i].Value(InitialDraw(x))})
	}
	return stage
}

// Carry returns the step with more carried symbols.
func (s Step) Carry(symbols ...expr.Expr) Step {
	s.Carried = slices.Concat(s.Carried, symbols)
	return s
}

// CarryDispensable is Carry for symbols that older checkpoints lack.
func (s Step) CarryDispensable(symbols ...expr.Expr) Step {
	s.Dispensable = slices.Concat(s.Dispensable, symbols)
	return s.Carry(symbols...)
}

// StartWith returns the step with one more stage at the start of a path.
func (s Step) StartWith(stage ...Assignment) Step {
	s.Start = append(slices.Clip(s.Start), stage)
	return s
}

// Meanwhile returns the step with more assignments beside the scheme's.
func (s Step) Meanwhile(stage ...Assignment) Step {
	s.During = slices.Concat(s.During, stage)
	return s
}

// Then returns the step with one more stage at its end.
func (s Step) Then(stage ...Assignment) Step {
	s.After = append(slices.Clip(s.After), stage)
	return s
}

// Formulas returns all that a step computes.
func (s Step) Formulas() []expr.Expr {
	formulas := s.During.Values()
	if s.Scheme != nil {
		formulas = append(formulas, s.Scheme.Formulas()...)
	}
	for _, stage := range s.After {
		formulas = append(formulas, stage.Values()...)
	}
	if s.Stop.Valid() {
		formulas = append(formulas, s.Stop)
	}
	return formulas
}
