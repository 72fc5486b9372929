package program

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// Recurring holds formulas of the variables that each step hands to the next, to
// spare it their cost. They have the rows after the state's, and are never stored.
type Recurring struct{ AtStart, AtEnd []expr.Expr }

// Step is the program of a step, to which measures may add.
type Step struct {
	*Writer
	Scheme *solve.Step
	// Before knows the state before the step, the noise, and the roots of the scheme's equations.
	Before *lower.Scope
	// After is the state that the step leaves. What is Set in it is carried on.
	After *State
}

// WriteStep writes one step, and halts when a live path may have ended. It calls
// extend once the step's own values are known.
func (w *Writer) WriteStep(step transform.Step, recurring Recurring, extend func(*Step)) {
	w.OnlyLive()
	w.InputStride = w.Noise.Len()
	s := w.take(step, recurring)
	if step.Scheme != nil {
		s.watchEndings(step)
	}
	extend(s)
	for row, symbol := range w.State.Symbols {
		// What no step changes stands in both banks from the start.
		if v := s.After.assigned[symbol]; v != nil {
			w.Store(lanes.Next, row, v)
		}
	}
	w.StoreAll(lanes.Next, w.State.Len(), s.After.Values(recurring.AtStart...)...)
}

// Retake returns the state after a step that has been taken before, so paths may have ended in it.
func (w *Writer) Retake(step transform.Step, recurring Recurring) *State {
	w.Live = w.Index().ToFloat().Less(w.Load(lanes.Static, EndedRow))
	return w.take(step, recurring).After
}

func (w *Writer) take(step transform.Step, recurring Recurring) *Step {
	steps := w.Index().ToFloat()
	symbols := slices.Concat(w.State.Symbols, w.Noise.Symbols, w.Experiment.ParameterSymbols(), []expr.Expr{model.Time(), model.StepSize()})
	s := &Step{w, step.Scheme, w.stateIn(lanes.Current, steps).scope(symbols), w.stateIn(lanes.Current, steps.Add(w.Float(1))).drawing(step)}
	// A stage at the end of the step sees the time of the tables, not a rounded sum.
	s.Before.Bind(expr.Add(model.Time(), model.StepSize()), s.After.time)
	for i, formula := range recurring.AtStart {
		s.Before.Bind(formula, w.Load(lanes.Current, w.State.Len()+i))
	}
	if step.Scheme != nil {
		s.Before.Solve(step.Scheme, w.Live)
	}
	s.shareRecurring(recurring)
	for _, a := range step.During {
		s.After.Set(a.Symbol, s.Before.Value(a.Value))
	}
	for _, stage := range step.After {
		s.After.Apply(stage)
	}
	return s
}

// shareRecurring computes each recurring value at the end of the step just as WriteRecurring
// would from the new state, so that a block that is continued keeps its bits.
func (s *Step) shareRecurring(recurring Recurring) {
	if len(recurring.AtStart) == 0 {
		return
	}
	reached := s.stateIn(lanes.Current, s.Float(0))
	for i, formula := range recurring.AtStart {
		for _, symbol := range expr.Symbols(formula) {
			if row, ok := s.State.Of(symbol); ok {
				reached.Set(symbol, s.Before.Value(s.Scheme.Outputs[row]))
			}
		}
		if !slices.Contains(s.Scheme.Outputs, recurring.AtEnd[i]) {
			s.Before.Bind(recurring.AtEnd[i], reached.Value(formula))
		}
	}
}

// WriteRecurring writes the recurring values of the Current state to the Output bank.
func (w *Writer) WriteRecurring(recurring Recurring) {
	w.StoreAll(lanes.Output, 0, w.Now().Values(recurring.AtStart...)...)
}

func (s *Step) watchEndings(step transform.Step) {
	going := s.mayGoOn(s.After, step.Stop, lanes.Static, StopRow)
	if s.Scheme.Solved != expr.True() {
		solved := s.Before.Value(s.Scheme.Solved)
		s.Store(lanes.Static, SolvedRow, solved)
		going = going.And(solved)
	}
	if len(step.Faults) > 0 {
		fault := s.After.Get(transform.FaultNumber())
		s.Store(lanes.Static, FaultRow, fault)
		going = going.And(fault.Equal(s.Float(0)))
	}
	s.Halt = s.Live.AndNot(going)
	if s.MarksHalts() {
		s.Store(lanes.Static, HaltRow, s.Halt)
	}
}

// MarksHalts reports whether steps say in HaltRow which lanes halted them. That
// pays only where paths are meant to end.
func (f *Frame) MarksHalts() bool { return f.Experiment.StopWhen.Valid() }

// mayGoOn returns the mask of states that are surely within the bounds and do not
// meet the condition to stop. It stores the mask of that condition.
func (w *Writer) mayGoOn(state *State, condition expr.Expr, bank lanes.Bank, row int) *lanes.Value {
	going := w.withinBounds(state)
	if condition.Valid() {
		stop := state.Value(condition)
		w.Store(bank, row, stop)
		going = going.AndNot(stop)
	}
	return going
}

func (w *Writer) withinBounds(state *State) *lanes.Value {
	x, bounds := state.Values(w.Experiment.System.Variables...), pilot.LeastBounds(w.Experiment)
	// The norm is cheaper, where paths spend few steps with only it beyond the least bound.
	least := slices.Min(bounds)
	remote := least >= 1e10
	if w.Experiment.HasRelativeBound() {
		remote = !slices.ContainsFunc(bounds, func(bound float64) bool { return bound > 1e35*least && bound != pilot.LargestDefault })
	}
	if remote && least >= 1e-150 && least <= 1e150 {
		return Dot(x, x).Less(w.Float(least * least))
	}
	within := w.Bits(lanes.Mask(true))
	for i, bound := range bounds {
		within = within.And(x[i].Abs().LessEq(w.Float(bound)))
	}
	return within
}
