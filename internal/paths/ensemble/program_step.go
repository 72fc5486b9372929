package ensemble

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/elementary"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// author writes one program of an experiment. The uniforms are the parameters,
// the step size, the steps of the grid in one step, and the steps of the grid in all.
type author struct {
	lanes.Builder
	lanes.Program
	e    *model.Experiment
	rows carried
}

func (p *Plan) newAuthor() *author { return &author{e: p.e, rows: p.rows} }

func (a *author) stepSize() *lanes.Value { return a.Uniform(len(a.e.Parameters)) }

// timeAfter has the bits of model.Clock.Time, so that t in a formula is the tables' time.
func (a *author) timeAfter(steps *lanes.Value) *lanes.Value {
	clock, grid := a.e.Clock, a.Uniform(len(a.e.Parameters)+2)
	position := steps.Mul(a.Uniform(len(a.e.Parameters) + 1))
	return position.Equal(grid).Select(a.Float(clock.End), a.Float(clock.End-clock.Start).Mul(position).Div(grid).Add(a.Float(clock.Start)))
}

func (a *author) loadAll(bank lanes.Bank, first, count int) []*lanes.Value {
	values := make([]*lanes.Value, count)
	for i := range values {
		values[i] = a.Load(bank, first+i)
	}
	return values
}

func (a *author) storeAll(bank lanes.Bank, first int, values ...*lanes.Value) {
	for i, v := range values {
		a.Store(bank, first+i, v)
	}
}

// scopeAt returns a scope for the state after a number of steps. The state holds
// the variables, and perhaps the running values.
func (a *author) scopeAt(steps *lanes.Value, state []*lanes.Value) *lower.Scope {
	scope := lower.WithUniforms(&a.Builder, append(a.e.ParameterSymbols(), model.StepSize()))
	scope.Bind(model.Time(), a.timeAfter(steps))
	for i, v := range state {
		if i < a.rows.variables {
			scope.Bind(a.e.System.Variables[i], v)
		} else {
			scope.Bind(a.e.Running[i-a.rows.variables].Symbol, v)
		}
	}
	return scope
}

// bindNoise reads a step's increments, and then its areas, from the Input bank.
func (a *author) bindNoise(scope *lower.Scope) {
	m := a.e.System.Processes()
	for k := range m {
		scope.Bind(model.Increment(k, m), a.Load(lanes.Input, k))
		scope.Bind(model.Area(k, m), a.Load(lanes.Input, m+k))
	}
}

// writeStep writes one step of a scheme. It halts when a live path may have ended.
func (a *author) writeStep(method *method, measured bool) {
	step, recurring := method.step, a.rows.count(measured)
	a.Live = a.Load(lanes.Static, liveRow)
	steps := a.Index().ToFloat()
	before := a.scopeAt(steps, a.loadAll(lanes.Current, 0, a.rows.variables))
	a.bindNoise(before)
	before.BindAll(method.atStart, a.loadAll(lanes.Current, recurring, len(method.atStart)))
	before.Solve(step, a.Live)
	state := before.Values(step.Outputs)
	a.storeAll(lanes.Next, 0, state...)
	a.storeAll(lanes.Next, recurring, before.Values(method.atEnd)...)

	after := a.scopeAt(steps.Add(a.Float(1)), state)
	for i, r := range a.e.Running {
		now, sofar := after.Value(r.Of), a.Load(lanes.Current, a.rows.variables+i)
		switch r.Kind {
		case model.Integral:
			sofar = a.Load(lanes.Current, a.rows.integrands+i).Add(now).MulAdd(a.stepSize().Mul(a.Float(0.5)), sofar)
			a.Store(lanes.Next, a.rows.integrands+i, now)
		case model.RunningMin:
			sofar = lower.Min(sofar, now)
		case model.RunningMax:
			sofar = lower.Max(sofar, now)
		}
		after.Bind(r.Symbol, sofar)
		a.Store(lanes.Next, a.rows.variables+i, sofar)
	}

	going := a.mayGoOn(after, state, lanes.Static, stopRow)
	if step.Solved != expr.True() {
		solved := before.Value(step.Solved)
		a.Store(lanes.Static, solvedRow, solved)
		going = going.And(solved)
	}
	a.Halt = a.Live.AndNot(going)

	if measured && a.e.MeasureContact {
		a.measureContact(before, step)
	}
	if measured && a.e.MeasureLyapunov {
		a.measureStretching(before, step)
	}
}

// mayGoOn returns the mask of states that are surely within the bound and do not
// meet the condition to stop. It stores the mask of that condition.
func (a *author) mayGoOn(scope *lower.Scope, state []*lanes.Value, bank lanes.Bank, row int) *lanes.Value {
	var going *lanes.Value
	if bound := a.e.Bound; bound >= 1e10 && bound <= 1e150 {
		// The norm is cheaper, and paths spend few steps where only it exceeds such a bound.
		going = dot(state, state).Less(a.Float(bound * bound))
	} else {
		going = a.Bits(lanes.Mask(true))
		for _, x := range state {
			going = going.And(x.Abs().LessEq(a.Float(min(bound, math.MaxFloat64))))
		}
	}
	if a.e.StopWhen.Valid() {
		stop := scope.Value(a.e.StopWhen)
		a.Store(bank, row, stop)
		going = going.AndNot(stop)
	}
	return going
}

// measureContact differentiates the step. With a = ∂s′/∂x − p′·∂q′/∂x, the factor
// is λ = a_s and the residual is ‖a − λ·(−p, 0, 1)‖. The squared residual goes to
// the Output bank, as 0 for a path that has ended.
func (a *author) measureContact(scope *lower.Scope, step *solve.Step) {
	_, p, _ := model.Split(step.Inputs)
	_, pNext, _ := model.Split(step.Outputs)
	n := len(p)
	// The weights are symbols, so that no simplifier can cancel what rounding leaves.
	weights := make([]expr.Expr, 2*n+1)
	for i := range n {
		weight := expr.Variable("weight " + p[i].Name())
		scope.Bind(weight, scope.Value(pNext[i]))
		weights[i], weights[n+i] = expr.Neg(weight), expr.Const(0)
	}
	weights[2*n] = expr.Const(1)
	row := scope.Values(step.Pullback(weights))
	factor := row[2*n]
	for i := range n {
		row[i] = factor.MulAdd(scope.Value(p[i]), row[i])
	}
	squared := dot(row[:2*n], row[:2*n]).And(a.Live)

	a.Store(lanes.Output, 0, squared)
	a.OutputStride = 1
	a.Store(lanes.Next, a.rows.factor, factor)
	a.Store(lanes.Next, a.rows.squaredResidual, squared)
	a.Store(lanes.Next, a.rows.worstResidual, squared.Max(a.Load(lanes.Current, a.rows.worstResidual)))
	a.multiplyInto(a.rows.totalFactor, factor)
}

// measureStretching carries an orthonormal basis through the step's derivative,
// and makes it orthonormal again by modified Gram–Schmidt.
func (a *author) measureStretching(scope *lower.Scope, step *solve.Step) {
	d := a.rows.variables
	direction := make([]expr.Expr, d)
	for i, x := range step.Inputs {
		direction[i] = expr.Variable("tangent " + x.Name())
	}
	image := step.Pushforward(direction)
	var basis [][]*lanes.Value
	for j := range d {
		inner := scope.Inner()
		inner.BindAll(direction, a.loadAll(lanes.Current, a.rows.tangents+j*d, d))
		v := inner.Values(image)
		for _, unit := range basis {
			along := dot(v, unit)
			for i := range v {
				v[i] = along.NegMulAdd(unit[i], v[i])
			}
		}
		length := dot(v, v).Sqrt()
		inverse := a.Float(1).Div(length)
		for i := range v {
			v[i] = v[i].Mul(inverse)
		}
		basis = append(basis, v)
		a.storeAll(lanes.Next, a.rows.tangents+j*d, v...)
		a.multiplyInto(a.rows.stretches+2*j, length)
	}
}

// multiplyInto keeps a long product as a mantissa and an integer exponent, in two
// rows. That is several times cheaper than adding up logarithms.
func (a *author) multiplyInto(row int, factor *lanes.Value) {
	product := a.Load(lanes.Current, row).Mul(factor)
	// Scaling by a multiplication leaves 0, infinity and NaN as they are.
	exponent := product.And(a.Bits(0x7ff << 52))
	a.Store(lanes.Next, row, product.Mul(a.Bits(2046<<52).IntSub(exponent)))
	a.Store(lanes.Next, row+1, a.Load(lanes.Current, row+1).IntAdd(exponent.ShiftRight(52).IntSub(a.Bits(1023))))
}

// logOfProduct returns the logarithm of the magnitude of what multiplyInto keeps.
func (a *author) logOfProduct(row int) *lanes.Value {
	return a.Load(lanes.Current, row+1).ToFloat().MulAdd(a.Float(math.Ln2), elementary.Log(a.Load(lanes.Current, row).Abs()))
}

func dot(x, y []*lanes.Value) *lanes.Value {
	sum := x[0].Mul(y[0])
	for i := 1; i < len(x); i++ {
		sum = x[i].MulAdd(y[i], sum)
	}
	return sum
}
