// Package program writes an experiment's formulas as programs on lanes.
//
// All programs of an experiment agree on a Frame, and reach its uniforms and rows
// through symbols and handles, never by position.
package program

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Rows gives each of some symbols a row of a bank.
type Rows struct {
	Symbols []expr.Expr
	index   map[expr.Expr]int
}

// NewRows numbers the symbols in order.
func NewRows(symbols []expr.Expr) Rows {
	r := Rows{symbols, make(map[expr.Expr]int, len(symbols))}
	for i, symbol := range symbols {
		r.index[symbol] = i
	}
	return r
}

// Of returns a symbol's row.
func (r Rows) Of(symbol expr.Expr) (row int, ok bool) {
	row, ok = r.index[symbol]
	return row, ok
}

// Len returns the number of rows.
func (r Rows) Len() int { return len(r.Symbols) }

// The first rows of a track's Static bank. Held rows follow, then swept parameters.
const (
	PathRow    = iota // the number of the lane's path, an integer
	LiveRow           // a mask
	StatusRow         // what became of the path
	EndedRow          // the step of the state that the path keeps, or infinity while it runs
	CauseRow          // why it failed
	CulpritRow        // and in which variable
	SolvedRow         // masks that the last step left
	StopRow
	HaltRow
	FaultRow // the step's transform.FaultNumber
	FirstHeldRow
)

// Frame is what the programs of one kind of track agree on.
type Frame struct {
	Experiment *model.Experiment
	// State is in the banks Current and Next, and a step's Noise in Input.
	State, Noise Rows
	// Held counts the rows that measures hold in the Static bank.
	Held int
	// Swept lists the parameters that differ between lanes, by their number in the experiment.
	Swept []int
}

// SweptRow returns the Static row of Swept[i].
func (f *Frame) SweptRow(i int) int { return FirstHeldRow + f.Held + i }

// StaticRows returns the number of rows in the Static bank.
func (f *Frame) StaticRows() int { return f.SweptRow(len(f.Swept)) }

// Binding holds the uniforms of every program.
type Binding struct {
	StepSize float64
	// Ratio counts the steps of the grid in one step, and Grid those in all.
	Ratio, Grid int64
	// Occurrence is the value of transform.Occurrence.
	Level, Occurrence int
	Parameters        []float64
}

type uniform int

const (
	stepSize uniform = iota
	ratio
	grid
	level
	occurrence
	firstParameter
)

// Uniforms returns the values for a kernel.
func (b Binding) Uniforms() []float64 {
	fixed := [firstParameter]float64{
		stepSize: b.StepSize, ratio: float64(b.Ratio), grid: float64(b.Grid), level: math.Float64frombits(uint64(b.Level)),
		occurrence: float64(b.Occurrence),
	}
	return slices.Concat(fixed[:], b.Parameters)
}

// Writer writes one program.
type Writer struct {
	lanes.Builder
	lanes.Program
	*Frame
	parameters map[expr.Expr]*lanes.Value
}

// NewWriter starts a program.
func (f *Frame) NewWriter() *Writer {
	w := &Writer{Frame: f, parameters: map[expr.Expr]*lanes.Value{}}
	symbols := f.Experiment.ParameterSymbols()
	for i, symbol := range symbols {
		w.parameters[symbol] = w.uniform(firstParameter + uniform(i))
	}
	for i, parameter := range f.Swept {
		w.parameters[symbols[parameter]] = w.Load(lanes.Static, f.SweptRow(i))
	}
	w.parameters[model.StepSize()] = w.uniform(stepSize)
	w.parameters[transform.Occurrence()] = w.uniform(occurrence)
	return w
}

func (w *Writer) uniform(u uniform) *lanes.Value { return w.Uniform(int(u)) }

// timeAfter has the bits of model.Clock.Time, so that t in a formula is the tables' time.
func (w *Writer) timeAfter(steps *lanes.Value) *lanes.Value {
	clock, whole := w.Experiment.Clock, w.uniform(grid)
	if t, ok := clock.Ticks(); ok {
		// A level of an estimate has a grid of its own, which differs by a power of 2.
		perStep := w.Float(t.PerStep * float64(clock.Grid)).Div(whole).Mul(w.uniform(ratio))
		ticks := steps.MulAdd(perStep, w.Float(t.First))
		return ticks.MulAdd(w.Float(t.Tick), ticks.Mul(w.Float(t.TickLow)))
	}
	position := steps.Mul(w.uniform(ratio))
	return position.Equal(whole).Select(w.Float(clock.End), w.Float(clock.End-clock.Start).Mul(position).Div(whole).Add(w.Float(clock.Start)))
}

// StoreAll writes values to consecutive rows.
func (w *Writer) StoreAll(bank lanes.Bank, first int, values ...*lanes.Value) {
	for i, v := range values {
		w.Store(bank, first+i, v)
	}
}

// OnlyLive says that the results of paths that have ended do not matter.
func (w *Writer) OnlyLive() { w.Live = w.Load(lanes.Static, LiveRow) }

// Dot returns the sum of x[i]·y[i].
func Dot(x, y []*lanes.Value) *lanes.Value {
	sum := x[0].Mul(y[0])
	for i := 1; i < len(x); i++ {
		sum = x[i].MulAdd(y[i], sum)
	}
	return sum
}
