package program

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/paths/transform"
)

// WriteStart writes the state at the start to the Output bank, and after it the mask
// of the condition to stop. It halts if a path may have ended already.
func (w *Writer) WriteStart(step transform.Step) {
	state := w.stateIn(lanes.Current, w.Float(0)).drawing(step)
	for _, symbol := range w.State.Symbols {
		state.Set(symbol, w.Float(0))
	}
	places := w.Experiment.System.SeedPlaces()
	for row, i := range w.Experiment.RandomStarts() {
		draw, normal := w.initialDraws(places[i], row)
		if w.Experiment.Initial[i].Distribution == model.Normal {
			draw = normal
		}
		state.Set(transform.InitialDraw(w.Experiment.System.Variables[i]), draw)
	}
	for _, stage := range step.Start {
		state.Apply(stage)
	}
	w.StoreAll(lanes.Output, 0, state.Values(w.State.Symbols...)...)
	w.Halt = w.mayGoOn(state, w.Experiment.StopWhen, lanes.Output, w.State.Len()).Not()
}

// initialDraws returns a uniform and a normal number for a variable. Under
// quasi-random sampling they come from a row of the Input bank.
func (w *Writer) initialDraws(variable, row int) (uniform, normal *lanes.Value) {
	if w.Experiment.IsQuasi() {
		uniform = w.Load(lanes.Input, row)
		return uniform, noise.NormalQuantile(uniform)
	}
	first, second := w.RandomBits(noise.InitialValue, variable, w.Bits(0))
	normal, _ = noise.Normals(first, second, w.Float(1))
	return noise.Uniform(first), normal
}

// RandomBits returns two random words from a position in one of the path's streams.
func (w *Writer) RandomBits(purpose noise.Purpose, index int, position *lanes.Value) (first, second *lanes.Value) {
	stream := w.uniform(level).Mul32(w.Bits(noise.Stream(0, 0, 1))).Or(w.Bits(noise.Stream(purpose, index, 0)))
	return noise.Bits(w.Bits(w.Experiment.Seed), w.Load(lanes.Static, PathRow), stream, position)
}

// Quantities returns the variables and the observables in a state.
func (s *State) Quantities() []*lanes.Value {
	quantities := s.w.Experiment.Quantities()
	stage := make(transform.Stage, len(quantities))
	for i, quantity := range quantities {
		stage[i].Value = quantity.Formula
	}
	return s.Values(stage.Values()...)
}

// ExactState returns the exact solution, on a track of transform.Exact. What that
// does not give is NaN.
func (w *Writer) ExactState() *State {
	e, state := w.Experiment, w.stateIn(lanes.Current, w.Index().ToFloat())
	for _, x := range e.System.Variables {
		state.Set(model.AtStart(x), state.Get(x))
	}
	for _, running := range e.Running {
		state.Set(running.Symbol, w.Float(math.NaN()))
	}
	for i, x := range e.System.Variables {
		state.Set(x, w.Float(math.NaN()))
		if exact := e.Reference.Exact[i]; exact.Valid() {
			state.Set(x, state.Value(exact))
		}
	}
	return state
}
