package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/stats"
)

// exponents measures the Lyapunov exponents. It carries an orthonormal basis through
// each step's derivative, and makes it orthonormal again by modified Gram–Schmidt.
type exponents struct {
	*Set
	basis     [][]expr.Expr
	stretches []product // of each vector
	rates     ensemble.Probe
	sums      sums.Moments
	// collapsed counts the paths with an exponent of minus infinity.
	collapsed sums.Totals
}

func lyapunovTable() Table {
	return Table{Name: table.Lyapunov, Columns: columns(table.Ints("rank", "n"), table.Floats("mean", "std_error"))}
}

func addExponents(s *Set) {
	if !s.e.MeasureLyapunov {
		return
	}
	m := &exponents{Set: s}
	var labels []string
	for j := range s.e.System.Variables {
		var vector []expr.Expr
		for _, x := range s.e.System.Variables {
			vector = append(vector, expr.Variable(fmt.Sprintf("%s of tangent %d", x.Name(), j+1)))
		}
		labels, m.basis = append(labels, strconv.Itoa(j+1)), append(m.basis, vector)
		m.stretches = append(m.stretches, newProduct(fmt.Sprintf("the stretch of tangent %d", j+1)))
	}
	m.rates, m.sums = s.Probe(m.writeRates), s.Cell.Moments("exponents", 1, labels...)
	s.Transforms, s.StepWriters, s.Concluders = append(s.Transforms, m.carry), append(s.StepWriters, m.stretch), append(s.Concluders, m.conclude)
	m.collapsed = s.Cell.Totals("collapsed tangents", 1)
	m.collapsed.Optional()
	s.tabulateCells(table.Lyapunov, m.write)
	s.warn(m.warnings)
}

func (m *exponents) carry(step transform.Step) transform.Step {
	places := m.e.System.SeedPlaces()
	for j, vector := range m.basis {
		step = m.stretches[j].carry(step.Carry(vector...).StartWith(transform.Assignment{Symbol: vector[slices.Index(places, j)], Value: expr.Const(1)}))
	}
	return step
}

func (m *exponents) stretch(step *program.Step) {
	direction := make([]expr.Expr, len(m.basis))
	for i, x := range step.Scheme.Inputs {
		direction[i] = expr.Variable("tangent " + x.Name())
	}
	image := step.Scheme.Pushforward(direction)
	var units [][]*lanes.Value
	for j, vector := range m.basis {
		inner := step.Before.Inner()
		inner.BindAll(direction, step.After.Values(vector...))
		v := inner.Values(image)
		for _, unit := range units {
			along := program.Dot(v, unit)
			for i := range v {
				v[i] = along.NegMulAdd(unit[i], v[i])
			}
		}
		length := program.Dot(v, v).Sqrt()
		// A vector that the step maps to 0 stays 0, and the later ones go on without it.
		inverse := length.Equal(step.Float(0)).Select(length, step.Float(1).Div(length))
		for i := range v {
			v[i] = v[i].Mul(inverse)
			step.After.Set(vector[i], v[i])
		}
		units = append(units, v)
		m.stretches[j].multiply(step.After, length)
	}
}

func (m *exponents) writeRates(w *program.Writer) (rates []*lanes.Value) {
	w.OnlyLive()
	for _, stretch := range m.stretches {
		rates = append(rates, stretch.log(w.Now()).Div(w.Float(m.e.Clock.Length)))
	}
	return rates
}

func (m *exponents) conclude(b *ensemble.Block) {
	for _, c := range b.Cells {
		rates, collapsed := c.Read(m.rates), 0.0
		ensemble.Summarise(m.sums.Row(c.Store, 0), rates, c.Live)
		for path := range ensemble.LanesIn(c.Live) {
			for j := range m.basis {
				if math.IsInf(rates[j][path], -1) {
					collapsed++
					break
				}
			}
		}
		*m.collapsed.In(c.Store) = collapsed
	}
}

// write ranks the exponents by their means. Ranking them on each path would push equal exponents apart.
func (m *exponents) write(c cell) {
	ranked := slices.SortedStableFunc(slices.Values(m.sums.Row(c.store, 0)), func(a, b stats.Moments) int { return cmp.Compare(b.Mean, a.Mean) })
	for i, sample := range ranked {
		c.row().Ints(int64(i+1), sample.N).Floats(defined(sample).Mean, sample.StdError())
	}
}

// roundedAway is the logarithm of a stretch that may be nothing but rounding.
const roundedAway = -14 * math.Ln10

// warnings explains the exponents that are null, or mean nothing, though paths reached the end.
func (m *exponents) warnings(r *Results) (warnings []string) {
	var collapsed, undefined, tiny nameList
	for c := range r.cells() {
		name := fmt.Sprintf("%s at h = %g", c.Scheme, c.Step.Size)
		switch {
		case *m.collapsed.In(c.store) > 0:
			collapsed.add(name)
		case slices.ContainsFunc(m.sums.Row(c.store, 0), func(of stats.Moments) bool { return !finite(of.Mean) }):
			undefined.add(name)
		case slices.ContainsFunc(m.sums.Row(c.store, 0), func(of stats.Moments) bool { return of.N > 0 && of.Mean*c.Step.Size < roundedAway }):
			tiny.add(name)
		}
	}
	if collapsed != nil {
		warnings = append(warnings, fmt.Sprintf("a step of %s maps a direction to exactly 0, so a Lyapunov exponent is minus infinity. It is null, and ranked last. "+
			"The equation itself has no such exponent: take a smaller step", collapsed))
	}
	if undefined != nil {
		warnings = append(warnings, fmt.Sprintf("the derivative of a step of %s is not a finite number on some paths, so Lyapunov exponents are null. "+
			"Look for a root or a power whose slope is infinite where paths go", undefined))
	}
	if tiny != nil {
		warnings = append(warnings, fmt.Sprintf("a step of %s shrinks a direction by a factor below 1e-14. If that is 0 but for rounding, the last Lyapunov exponent "+
			"stands for minus infinity. Take a smaller step", tiny))
	}
	return warnings
}
