package measure

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/elementary"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// The columns of contact.overTime.
const (
	stepFactor = iota
	continuousFactor
	factorGap
	logTotal
	squaredResidual
)

// contact measures the conformal factor and the residual of every step.
type contact struct {
	*Set
	// What a path carries: the last step's factor and squared residual, and the largest of those.
	factor, squared, worst expr.Expr
	total                  product
	typical                *typical

	squares               ensemble.Emitted
	ofLastStep, worstEver ensemble.Probe

	overTime, largest sums.Moments
	residuals         sums.Custom[*magnitudes]
}

func conformalTable() Table {
	return Table{Name: table.Conformal, Columns: columns(table.Floats("time"), table.Ints("n"), table.Floats(
		"mean", "variance", "min", "max", "continuous_mean", "gap_rms", "log_total_mean", "log_total_variance", "residual_rms", "residual_max"))}
}

func residualsTable() Table {
	return Table{Name: table.Residuals, Columns: columns(table.Floats("lower", "upper"), table.Ints("n"))}
}

func addContact(s *Set) {
	if !s.e.MeasureContact {
		return
	}
	m := &contact{
		Set: s, factor: expr.Variable("conformal factor"), squared: expr.Variable("squared residual"),
		worst: expr.Variable("largest squared residual"), total: newProduct("all conformal factors"),
		squares:   s.Emit(1),
		overTime:  s.Cell.Moments("contact", s.e.Clock.Observations(), "factor", "continuous factor", "gap", "log total", "squared residual"),
		largest:   s.Cell.Moments("largest squared residual", 1),
		residuals: sums.Declare(&s.Cell, "residuals", func() *magnitudes { return &magnitudes{} }, 0, 1),
	}
	m.typical = newTypical(s)
	m.ofLastStep = s.Probe(m.writeLastStep)
	m.worstEver = s.Probe(func(w *program.Writer) []*lanes.Value { return w.Now().Values(m.worst) })
	s.contact, s.Transforms, s.StepWriters = m, append(s.Transforms, m.carry), append(s.StepWriters, m.differentiate)
	s.Streams = append(s.Streams, func() ensemble.Stream { return &magnitudeStream{squares: m.squares, into: m.residuals} })
	s.Observers, s.Concluders = append(s.Observers, m.observe), append(s.Concluders, m.conclude)
	s.tabulateCells(table.Conformal, m.writeConformal)
	s.tabulateCells(table.Residuals, m.writeResiduals)
}

func (m *contact) carry(step transform.Step) transform.Step {
	return m.total.carry(step.Carry(m.worst, m.factor, m.squared))
}

// differentiate measures the step that was taken. With a = ∂s′/∂x − p′·∂q′/∂x, the
// factor is λ = a_s and the residual is ‖a − λ·(−p, 0, 1)‖.
func (m *contact) differentiate(step *program.Step) {
	_, p, _ := model.Split(step.Scheme.Inputs)
	_, pNext, _ := model.Split(step.Scheme.Outputs)
	n, scope := len(p), step.Before
	// The weights are symbols, so that no simplifier can cancel what rounding leaves.
	weights := make([]expr.Expr, 2*n+1)
	for i := range n {
		weight := expr.Variable("weight " + p[i].Name())
		scope.Bind(weight, scope.Value(pNext[i]))
		weights[i], weights[n+i] = expr.Neg(weight), expr.Const(0)
	}
	weights[2*n] = expr.Const(1)
	row := scope.Values(step.Scheme.Pullback(weights))
	factor := row[2*n]
	for i := range n {
		row[i] = factor.MulAdd(scope.Value(p[i]), row[i])
	}
	squared := program.Dot(row[:2*n], row[:2*n]).And(step.Live)

	m.squares.Write(step, squared)
	step.After.Set(m.factor, factor)
	step.After.Set(m.squared, squared)
	step.After.Set(m.worst, squared.Max(step.After.Get(m.worst)))
	m.total.multiply(step.After, factor)
	m.typical.note(step, factor, row[:2*n])
}

// writeLastStep gives the columns of overTime. The exact flow's factor is taken by the trapezoid rule.
func (m *contact) writeLastStep(w *program.Writer) []*lanes.Value {
	system := &m.e.System
	generator := expr.Mul(model.StepSize(), system.Hamiltonian)
	for k, h := range system.Noise {
		generator = expr.Add(generator, expr.Mul(model.Increment(k, system.Processes()), h))
	}
	_, _, s := model.Split(system.Variables)
	rate := expr.Derivative(generator, s)
	w.OnlyLive()
	before, after := w.LastStep()
	continuous := elementary.Exp(before.Value(rate).Add(after.Value(rate)).Mul(w.Float(-0.5)))
	factor := after.Get(m.factor)
	return []*lanes.Value{
		stepFactor: factor, continuousFactor: continuous, factorGap: factor.Sub(continuous),
		logTotal: m.total.log(after), squaredResidual: after.Get(m.squared),
	}
}

func (m *contact) observe(b *ensemble.Block, observation int) {
	for _, c := range b.Cells {
		if c.Live != 0 && observation > 0 {
			ensemble.Summarise(m.overTime.Row(c.Store, observation), c.Read(m.ofLastStep), c.Live)
		}
	}
}

func (m *contact) conclude(b *ensemble.Block) {
	for _, c := range b.Cells {
		ensemble.Summarise(m.largest.Row(c.Store, 0), c.Read(m.worstEver), b.Present)
	}
}

// residualQuantiles returns the median, the 99th percentile and the largest, or NaN if none was measured.
func (m *contact) residualQuantiles(c cell) (median, p99, worst float64) {
	if m == nil {
		return math.NaN(), math.NaN(), math.NaN()
	}
	residuals := m.residuals.Peek(c.store, 0, 0)
	median, p99, worst = residuals.Quantile(0.5), residuals.Quantile(0.99), math.Sqrt(m.largest.In(c.store).Max)
	if residuals.NonFinite > 0 {
		worst = math.Inf(1)
	} else if math.IsNaN(median) {
		worst = median
	}
	return min(median, worst), min(p99, worst), worst
}

// typicalStep returns the relative residual and the mean factor, or NaN if they were not measured.
func (m *contact) typicalStep(c cell) (relative, factor float64) {
	if m == nil {
		return math.NaN(), math.NaN()
	}
	return m.typical.of(c)
}

func (m *contact) writeConformal(c cell) {
	for observation := 1; observation < m.e.Clock.Observations(); observation++ {
		at := m.overTime.Row(c.store, observation)
		factor, total, squares := defined(at[stepFactor]), defined(at[logTotal]), defined(at[squaredResidual])
		c.row().Floats(m.e.Clock.ObservationTime(observation)).Ints(factor.N).Floats(
			factor.Mean, factor.Variance(), factor.Min, factor.Max, defined(at[continuousFactor]).Mean, at[factorGap].RMS(),
			total.Mean, total.Variance(), math.Sqrt(squares.Mean), math.Sqrt(squares.Max))
	}
}

func (m *contact) writeResiduals(c cell) {
	for bin := range m.residuals.Peek(c.store, 0, 0).Bins() {
		c.row().Floats(bin.Lower, bin.Upper).Ints(bin.N)
	}
}
