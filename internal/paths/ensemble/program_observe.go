package ensemble

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/elementary"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/paths/noise"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// writeStart writes the carried rows of a measured track at the start, and after
// them the mask of the condition to stop. One more uniform is the level's stream.
// It halts if a path may have ended already.
func (a *author) writeStart() {
	path, level := a.Load(lanes.Static, 0), a.Uniform(len(a.e.Parameters)+3)
	scope := a.scopeAt(a.Float(0), nil)
	rows := make([]*lanes.Value, a.rows.measured)
	for i := range rows {
		rows[i] = a.Float(0)
	}
	for i, initial := range a.e.Initial {
		rows[i] = scope.Value(initial.A)
		stream := level.Or(a.Bits(noise.Stream(noise.InitialValue, i, 0)))
		first, second := noise.Bits(a.Bits(a.e.Seed), path, stream, a.Bits(0))
		switch initial.Distribution {
		case model.Normal:
			z, _ := noise.Normals(first, second, a.Float(1))
			rows[i] = z.MulAdd(scope.Value(initial.B), rows[i])
		case model.Uniform:
			rows[i] = noise.Uniform(first).MulAdd(scope.Value(initial.B).Sub(rows[i]), rows[i])
		}
		scope.Bind(a.e.System.Variables[i], rows[i])
	}
	for i, r := range a.e.Running {
		row := a.rows.variables + i
		if r.Kind == model.Integral {
			row = a.rows.integrands + i
		}
		rows[row] = scope.Value(r.Of)
		scope.Bind(r.Symbol, rows[a.rows.variables+i])
	}
	if a.e.MeasureContact {
		rows[a.rows.totalFactor] = a.Float(1)
	}
	if d := a.rows.variables; a.e.MeasureLyapunov {
		for j := range d {
			rows[a.rows.tangents+j*d+j], rows[a.rows.stretches+2*j] = a.Float(1), a.Float(1)
		}
	}
	a.storeAll(lanes.Output, 0, rows...)
	a.Halt = a.mayGoOn(scope, rows[:a.rows.variables], lanes.Output, len(rows)).Not()
}

// writeQuantities writes the quantities of the Current state to the Output bank.
// The index is the number of steps taken.
func (a *author) writeQuantities() {
	steps := a.Index().ToFloat().Min(a.Load(lanes.Static, endedRow))
	scope := a.scopeAt(steps, a.loadAll(lanes.Current, 0, a.rows.integrands))
	for i, quantity := range a.e.Quantities() {
		a.Store(lanes.Output, i, scope.Value(quantity.Formula))
	}
}

// writeFormulas writes formulas of the Current variables to the Output bank.
func (a *author) writeFormulas(formulas []expr.Expr) {
	a.storeAll(lanes.Output, 0, a.scopeAt(a.Float(0), a.loadAll(lanes.Current, 0, a.rows.variables)).Values(formulas)...)
}

// writeContactMeasures writes those of the step from the Next state, which is the
// earlier one by now, to the Current one.
func (a *author) writeContactMeasures() {
	system := &a.e.System
	m, s := system.Processes(), system.Variables[len(system.Variables)-1]
	generator := expr.Mul(model.StepSize(), system.Hamiltonian)
	for k, h := range system.Noise {
		generator = expr.Add(generator, expr.Mul(model.Increment(k, m), h))
	}
	rate := func(bank lanes.Bank, steps *lanes.Value) *lanes.Value {
		scope := a.scopeAt(steps, a.loadAll(bank, 0, a.rows.variables))
		a.bindNoise(scope)
		return scope.Value(expr.Derivative(generator, s))
	}
	steps := a.Index().ToFloat()
	continuous := elementary.Exp(rate(lanes.Next, steps.Sub(a.Float(1))).Add(rate(lanes.Current, steps)).Mul(a.Float(-0.5)))
	factor := a.Load(lanes.Current, a.rows.factor)
	a.Live = a.Load(lanes.Static, liveRow)
	a.Store(lanes.Output, tally.Factor, factor)
	a.Store(lanes.Output, tally.ContinuousFactor, continuous)
	a.Store(lanes.Output, tally.FactorGap, factor.Sub(continuous))
	a.Store(lanes.Output, tally.LogTotal, a.logOfProduct(a.rows.totalFactor))
	a.Store(lanes.Output, tally.SquaredResidual, a.Load(lanes.Current, a.rows.squaredResidual))
}

func (a *author) writeExponents() {
	a.Live = a.Load(lanes.Static, liveRow)
	for j := range a.rows.variables {
		a.Store(lanes.Output, j, a.logOfProduct(a.rows.stretches+2*j).Div(a.Float(a.e.Clock.End-a.e.Clock.Start)))
	}
}

// writeErrors compares the quantities in Current with the reference's in Next.
func (a *author) writeErrors(layout *tally.Layout) {
	norm := a.Float(0)
	for i, quantity := range layout.Compared {
		difference := a.Load(lanes.Current, quantity).Sub(a.Load(lanes.Next, quantity))
		square := difference.Mul(difference)
		a.storeAll(lanes.Output, 2*i, difference, square)
		if i < layout.ComparedVariables {
			norm = norm.Add(square)
		}
	}
	a.Store(lanes.Output, 2*len(layout.Compared), norm)
}

// The track of an exact solution has the initial values in its first rows, which
// no step touches, and the Wiener processes after those of a plain track.

func (a *author) writeExactStep() {
	for k := range a.e.System.Processes() {
		a.Store(lanes.Next, a.rows.plain+k, a.Load(lanes.Current, a.rows.plain+k).Add(a.Load(lanes.Input, k)))
	}
}

func (a *author) writeExactQuantities(layout *tally.Layout) {
	scope := a.scopeAt(a.Index().ToFloat(), nil)
	m := a.e.System.Processes()
	for k := range m {
		scope.Bind(model.Wiener(k, m), a.Load(lanes.Current, a.rows.plain+k))
	}
	for i, x := range a.e.System.Variables {
		scope.Bind(model.AtStart(x), a.Load(lanes.Current, i))
	}
	for i, x := range a.e.System.Variables {
		scope.Bind(x, a.Float(math.NaN()))
		if exact := a.e.Reference.Exact[i]; exact.Valid() {
			scope.Bind(x, scope.Value(exact))
		}
	}
	quantities := a.e.Quantities()
	for _, i := range layout.Compared {
		a.Store(lanes.Output, i, scope.Value(quantities[i].Formula))
	}
}
