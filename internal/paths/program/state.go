package program

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// State gives symbols their values at one place in a program: what was assigned to
// them, or else their row, their uniform or the time.
type State struct {
	w        *Writer
	bank     lanes.Bank
	time     *lanes.Value
	assigned map[expr.Expr]*lanes.Value
	draws    map[expr.Expr]transform.Draw
}

func (w *Writer) stateIn(bank lanes.Bank, steps *lanes.Value) *State {
	return &State{w, bank, w.timeAfter(steps), map[expr.Expr]*lanes.Value{}, nil}
}

// drawing lets the state draw a step's random numbers.
func (s *State) drawing(step transform.Step) *State {
	s.draws = map[expr.Expr]transform.Draw{}
	for _, d := range step.Draws {
		s.draws[d.Symbol] = d.Draw
	}
	return s
}

// Now returns the state that paths have, or keep, in a program that looks at a track.
func (w *Writer) Now() *State {
	return w.stateIn(lanes.Current, w.Index().ToFloat().Min(w.Load(lanes.Static, EndedRow)))
}

// LastStep returns the states of live paths before and after the step just taken.
// The symbols of the noise are that step's.
func (w *Writer) LastStep() (before, after *State) {
	steps := w.Index().ToFloat()
	return w.stateIn(lanes.Next, steps.Sub(w.Float(1))), w.stateIn(lanes.Current, steps)
}

// Get returns a symbol's value, or nil if it has none here.
func (s *State) Get(symbol expr.Expr) *lanes.Value {
	if v := s.assigned[symbol]; v != nil {
		return v
	}
	if row, ok := s.w.State.Of(symbol); ok {
		return s.w.Load(s.bank, row)
	}
	if row, ok := s.w.Noise.Of(symbol); ok {
		return s.w.Load(lanes.Input, row)
	}
	if d, ok := s.draws[symbol]; ok {
		return s.draw(d)
	}
	if symbol == model.Time() {
		return s.time
	}
	return s.w.parameters[symbol]
}

// Set gives a symbol a new value.
func (s *State) Set(symbol expr.Expr, v *lanes.Value) { s.assigned[symbol] = v }

// Value translates a formula.
func (s *State) Value(formula expr.Expr) *lanes.Value { return s.Values(formula)[0] }

// Values translates formulas.
func (s *State) Values(formulas ...expr.Expr) []*lanes.Value {
	return s.scope(expr.Symbols(formulas...)).Values(formulas)
}

// Apply carries out a stage.
func (s *State) Apply(stage transform.Stage) {
	if stage.IsGuarded() {
		s.applyGuarded(stage[0], stage[1:])
		return
	}
	for i, v := range s.Values(stage.Values()...) {
		s.Set(stage[i].Symbol, v)
	}
}

func (s *State) scope(symbols []expr.Expr) *lower.Scope {
	scope := lower.NewScope(&s.w.Builder)
	for _, symbol := range symbols {
		if v := s.Get(symbol); v != nil {
			scope.Bind(symbol, v)
		}
	}
	return scope
}
