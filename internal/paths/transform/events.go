package transform

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// A stage may begin with an assignment of a condition to one of these symbols. It is then
// carried out only for the paths that meet the condition: once, or for as long as they do.
// A kernel leaves such a stage out until some path needs it.

// Once returns the symbol that guards a stage.
func Once() expr.Expr { return expr.Variable("once if") }

// While returns the symbol that repeats a stage.
func While() expr.Expr { return expr.Variable("while ") }

// IsGuarded reports whether the stage begins with Once or While.
func (s Stage) IsGuarded() bool {
	return len(s) > 0 && (s[0].Symbol == Once() || s[0].Symbol == While())
}

// Draw is a standard random number that is a function of a carried count. So all steps
// and levels of a path have the same one at the same occurrence.
type Draw struct {
	Law     model.Distribution
	Purpose noise.Purpose
	Index   int
	// Position is a formula for its place in the stream.
	Position expr.Expr
}

// cheapReset is the size of formulas that are better computed at every step than seldom.
const cheapReset = 12

// withEvents puts events before the running values, which so see the state after them.
// The events see running values too, so those are first updated on trial.
func (s Step) withEvents(e *model.Experiment, running func(Step) Step) Step {
	if len(e.Events) == 0 {
		return running(s)
	}
	s, updates, undo := s.withTrial(running)
	for _, turn := range turns(e.Events) {
		s = s.withTurn(e, turn)
	}
	s.After = slices.Concat(s.After, []Stage{undo}, updates)
	return s
}

// withTrial applies a transform, and returns its stages and one that undoes them.
func (s Step) withTrial(transform func(Step) Step) (larger Step, stages []Stage, undo Stage) {
	larger = transform(s)
	stages = larger.After[len(s.After):]
	var save Stage
	for _, symbol := range larger.Carried[len(s.Carried):] {
		saved := expr.Variable("untried " + symbol.Name())
		save, undo = append(save, Assignment{saved, symbol}), append(undo, Assignment{symbol, saved})
	}
	larger.After = slices.Concat(s.After, []Stage{save}, stages)
	return larger, stages, undo
}

func (s Step) withTurn(e *model.Experiment, turn []int) Step {
	event := e.Events[turn[0]]
	if event.Trigger == model.Rate {
		return s.atRates(e, turn, -1)
	}
	s, fire := s.Carry(event.Count()).firing(event, turn[0])
	if event.Trigger == model.Crossing {
		before, now := crossingEnds(event)
		s = s.Meanwhile(Assignment{before, event.Formula}).Then(Assignment{now, event.Formula})
		if mayBeUndefined(event.Formula) {
			s = s.failIf(expr.Not(expr.Equal(now, now)), Fault{Key: eventKey(event), Problem: "is not a number", Formula: event.Formula})
		}
		return s.fireIf(expr.And(expr.Less(before, expr.Const(0)), expr.LessEq(expr.Const(0), now)), event, fire)
	}
	condition := event.Formula
	if e.Continuous {
		condition = earlyTrigger(e, event)
	}
	return s.guard(event.Formula, eventKey(event)).fireIf(condition, event, fire)
}

func eventKey(event model.Event) string {
	return fmt.Sprintf("%s of the event %s", event.Trigger, event.Name)
}

func crossingEnds(event model.Event) (before, now expr.Expr) {
	return expr.Variable("crossing before " + event.Name), expr.Variable("crossing of " + event.Name)
}

// firing returns the assignments of one occurrence.
func (s Step) firing(event model.Event, i int) (Step, Stage) {
	drawn := expr.Substitution{}
	for k, draw := range event.Draws {
		standard := expr.Variable("standard " + draw.Symbol.Name())
		s = s.withDraw(standard, Draw{draw.Distribution, noise.EventDraw + noise.Purpose(k), i, event.Count()})
		drawn[draw.Symbol] = draw.Value(standard)
	}
	stage := Stage{{event.Count(), expr.Add(event.Count(), expr.Const(1))}}
	for _, a := range event.Set {
		stage = append(stage, Assignment{a.Symbol, drawn.In(a.Formula)})
	}
	return s, stage
}

func (s Step) withDraw(symbol expr.Expr, draw Draw) Step {
	s.Draws = append(slices.Clip(s.Draws), NamedDraw{symbol, draw})
	return s
}

// NamedDraw is a symbol whose value is a Draw.
type NamedDraw struct {
	Symbol expr.Expr
	Draw
}

func (s Step) fireIf(condition expr.Expr, event model.Event, fire Stage) Step {
	if len(event.Draws) > 0 || len(expr.Nodes(fire.Values()...)) > cheapReset {
		return s.Then(append(Stage{{Once(), condition}}, fire...)...)
	}
	for i, a := range fire {
		fire[i].Value = expr.Select(condition, a.Value, a.Symbol)
	}
	return s.Then(fire...)
}

// Occurrence returns the symbol for the number of an occurrence within its step, from 0.
func Occurrence() expr.Expr { return expr.Parameter("occurrence ") }

// BeforeOccurrence returns a step that ends just before event i fires for the time that
// Occurrence says. For a crossing, the state and the time are interpolated to it.
func BeforeOccurrence(e *model.Experiment, scheme *solve.Step, i int) Step {
	s := ofScheme(e, scheme)
	s, _, _ = s.withTrial(func(s Step) Step { return s.withRunningOf(e) })
	interpolated := append(slices.Clone(s.Carried), model.Time())
	rest := turns(e.Events)
	for ; !slices.Contains(rest[0], i); rest = rest[1:] {
		s = s.withTurn(e, rest[0])
	}
	switch event := e.Events[i]; event.Trigger {
	case model.Rate:
		return s.atRates(e, rest[0], i)
	case model.Crossing:
		before, now := crossingEnds(event)
		var start, between Stage
		for _, symbol := range interpolated {
			earlier := expr.Variable("earlier " + symbol.Name())
			start = append(start, Assignment{earlier, symbol})
			between = append(between, Assignment{symbol, expr.Add(earlier, expr.Mul(expr.Div(before, expr.Sub(before, now)), expr.Sub(symbol, earlier)))})
		}
		return s.Meanwhile(append(start, Assignment{before, event.Formula})...).Then(Assignment{now, event.Formula}).Then(between...)
	}
	return s
}
