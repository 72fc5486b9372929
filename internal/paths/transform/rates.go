package transform

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// turns returns the events' numbers in the order in which they are tried. Rates share a
// turn, that of the first, if one changes what another reads or changes: run one after
// the other, the last would always have the last word.
func turns(events []model.Event) (all [][]int) {
	leader := make([]int, len(events))
	first := func(i int) int {
		for leader[i] != i {
			i, leader[i] = leader[i], leader[leader[i]]
		}
		return i
	}
	writer := map[expr.Expr]int{}
	for i, event := range events {
		leader[i] = i
		if event.Trigger == model.Rate {
			for _, symbol := range changedBy(event) {
				writer[symbol] = i
			}
		}
	}
	for i, event := range events {
		if event.Trigger != model.Rate {
			continue
		}
		for _, symbol := range append(expr.Symbols(event.Formulas()...), changedBy(event)...) {
			if j, changes := writer[symbol]; changes {
				a, b := first(i), first(j)
				leader[max(a, b)] = min(a, b)
			}
		}
	}
	all = make([][]int, len(events))
	for i := range events {
		all[first(i)] = append(all[first(i)], i)
	}
	return slices.DeleteFunc(all, func(turn []int) bool { return turn == nil })
}

func changedBy(event model.Event) []expr.Expr {
	symbols := []expr.Expr{event.Count()}
	for _, a := range event.Set {
		symbols = append(symbols, a.Symbol)
	}
	return symbols
}

// clock is an event that spends a budget of unit exponentials at its rate.
type clock struct {
	model.Event
	rate, budget, next expr.Expr
	fire               Stage
	// due says that the budget runs out within the step at this rate, and wins that it does so first.
	due, wins expr.Expr
}

func (s Step) withClock(e *model.Experiment, i int, left expr.Expr) (Step, clock) {
	event := e.Events[i]
	named := func(what string) expr.Expr { return expr.Variable(what + " of " + event.Name) }
	c, first := clock{Event: event, budget: named("budget"), next: named("next wait")}, named("first wait")
	c.rate = expr.Substitution{model.Time(): expr.Sub(model.Time(), expr.Scale(0.5, model.StepSize()))}.In(event.Formula)
	c.due = expr.Less(c.budget, expr.Mul(c.rate, left))
	s, c.fire = s.Carry(event.Count(), c.budget).StartWith(Assignment{c.budget, first}).firing(event, i)
	s = s.withDraw(first, Draw{model.Exponential, noise.EventClock, i, expr.Const(0)})
	return s.withDraw(c.next, Draw{model.Exponential, noise.EventClock, i, expr.Add(event.Count(), expr.Const(1))}), c
}

// race returns whether any clock is due, and the wait for the first. It says of each whether that is the one.
func race(clocks []clock, left expr.Expr) (due, wait expr.Expr) {
	if c := &clocks[0]; len(clocks) == 1 {
		c.wins = expr.True()
		return c.due, expr.Div(c.budget, c.rate)
	}
	due, wait = expr.False(), expr.Scale(2, left)
	sooner := make([]expr.Expr, len(clocks))
	for k, c := range clocks {
		own := expr.Div(c.budget, c.rate)
		sooner[k] = expr.And(c.due, expr.Less(own, wait))
		due, wait = expr.Or(due, c.due), expr.Select(sooner[k], own, wait)
	}
	beaten := expr.False()
	for k := range slices.Backward(clocks) {
		clocks[k].wins, beaten = expr.And(sooner[k], expr.Not(beaten)), expr.Or(beaten, sooner[k])
	}
	return due, wait
}

// occurrence returns the assignments by which the first clock fires, and the others run on until then.
func occurrence(clocks []clock, wait expr.Expr) (stage Stage) {
	place := map[expr.Expr]int{}
	for _, c := range clocks {
		spent := expr.Call("max", expr.Const(0), expr.Sub(c.budget, expr.Mul(c.rate, wait)))
		stage = append(stage, Assignment{c.budget, expr.Select(c.wins, c.next, spent)})
		for _, a := range c.fire {
			if _, ok := place[a.Symbol]; !ok {
				place[a.Symbol], stage = len(stage), append(stage, Assignment{a.Symbol, a.Symbol})
			}
			stage[place[a.Symbol]].Value = expr.Select(c.wins, a.Value, stage[place[a.Symbol]].Value)
		}
	}
	return stage
}

// atRates fires the events of a turn in the order in which their budgets run out. After each
// occurrence the rest of the step runs at the rates of the new state, so without drift and
// noise the process is exact at any step. It ends early, before that occurrence of the
// event watched which Occurrence says, if that is one of them.
func (s Step) atRates(e *model.Experiment, turn []int, watched int) Step {
	leader := e.Events[turn[0]]
	named := func(what string) expr.Expr { return expr.Variable(what + " of " + leader.Name) }
	left, fired, zero, most := named("time left"), named("firings"), expr.Const(0), expr.Const(model.MostFirings)
	clocks := make([]clock, len(turn))
	for k, i := range turn {
		s, clocks[k] = s.withClock(e, i, left)
	}
	due, wait := race(clocks, left)
	start, goOn := Stage{{left, model.StepSize()}, {fired, zero}}, expr.And(due, expr.Less(fired, most))
	if k := slices.Index(turn, watched); k >= 0 {
		last, count := named("watched count"), clocks[k].Count()
		start = append(start, Assignment{last, expr.Add(count, Occurrence())})
		goOn = expr.And(goOn, expr.Not(expr.And(clocks[k].wins, expr.LessEq(last, count))))
	}
	loop := Stage{{While(), goOn}, {left, expr.Sub(left, wait)}, {fired, expr.Add(fired, expr.Const(1))}}
	s = s.Then(start...).Then(append(loop, occurrence(clocks, wait)...)...)

	var rest Stage
	for _, c := range clocks {
		rest = append(rest, Assignment{c.budget, expr.Sub(c.budget, expr.Mul(c.rate, left))})
		if c.rate.Varies() { // the manifest's check covers the others
			s = s.failIf(expr.Not(expr.LessEq(zero, c.rate)), Fault{Key: eventKey(c.Event), Problem: "is negative or not a number", Formula: c.Formula})
		}
	}
	problem := fmt.Sprintf("ran away, to over %d occurrences in a step", model.MostFirings)
	if len(turn) > 1 {
		problem = "and those that compete with it " + problem
	}
	if len(turn) > 1 || clocks[0].rate.Varies() {
		s = s.failIf(expr.LessEq(most, fired), Fault{Key: eventKey(leader), Problem: problem, Runaway: true})
	}
	return s.Then(rest...)
}
