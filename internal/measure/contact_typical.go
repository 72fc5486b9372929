package measure

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// A median needs few samples, and each costs a division for every variable.
const (
	relativePaths = 1024
	relativeTimes = 8
)

// The columns of typical.factors.
const (
	summedExcess = iota
	summedSteps
	summedPaths
)

// typical measures the two numbers that sum up a cell's steps: their mean conformal
// factor, and their median residual with its units divided out.
type typical struct {
	*Set
	// What a path carries: Σ(λ − 1), which keeps the digits of a λ near 1, and the last residual's components.
	excess     expr.Expr
	components []expr.Expr

	ofExcess, ofRelative ensemble.Probe

	factors   sums.Totals
	relatives sums.Custom[*magnitudes]
}

func newTypical(s *Set) *typical {
	m := &typical{
		Set: s, excess: expr.Variable("excess of all conformal factors"),
		factors:   s.Cell.Totals("all factors", 1, "excess", "steps", "paths"),
		relatives: sums.Declare(&s.Cell, "relative residuals", func() *magnitudes { return &magnitudes{} }, 0, 1),
	}
	for _, x := range s.e.System.Variables[:len(s.e.System.Variables)-1] {
		m.components = append(m.components, expr.Variable("residual along "+x.Name()))
	}
	m.factors.Optional()
	m.relatives.Optional()
	m.ofExcess = s.Probe(func(w *program.Writer) []*lanes.Value { return w.Now().Values(m.excess) })
	m.ofRelative = s.Probe(m.writeRelative)
	s.Transforms = append(s.Transforms, func(step transform.Step) transform.Step {
		return step.Carry(m.excess).CarryDispensable(m.components...)
	})
	s.Observers, s.Concluders = append(s.Observers, m.observe), append(s.Concluders, m.conclude)
	return m
}

func (m *typical) note(step *program.Step, factor *lanes.Value, components []*lanes.Value) {
	step.After.Set(m.excess, step.After.Get(m.excess).Add(factor.Sub(step.Float(1))))
	for i, symbol := range m.components {
		step.After.Set(symbol, components[i])
	}
}

// writeRelative gives the square of the largest component over its scale. The component along q has
// the units of p, and that along p those of q.
func (m *typical) writeRelative(w *program.Writer) []*lanes.Value {
	now, n := w.Now(), len(m.components)/2
	scales, largest := now.Values(reaches(&m.e.System)[:2*n]...), w.Float(0)
	for i, symbol := range m.components {
		component := now.Get(symbol).Abs()
		ratio := component.Div(scales[(i+n)%(2*n)].Max(component))
		// 0/0 and what is no number leave the largest as it is.
		largest = largest.Less(ratio).Select(ratio, largest)
	}
	return []*lanes.Value{largest.Mul(largest)}
}

// reaches returns each variable's size, plus what the terms of its coefficients would
// move it in a step if none cancelled. So a variable at 0, or forces in balance, still give a scale.
func reaches(system *model.System) []expr.Expr {
	size := uncancelled(append(model.Coefficients(system.Diffusion...), system.Drift...))
	scales := make([]expr.Expr, len(system.Variables))
	for i, x := range system.Variables {
		scales[i] = expr.Add(expr.Call("abs", x), expr.Mul(model.StepSize(), size[system.Drift[i]]))
	}
	for _, field := range system.Diffusion {
		for _, g := range field {
			scales[g.Index] = expr.Add(scales[g.Index], expr.Mul(expr.Call("sqrt", model.StepSize()), size[g.Coefficient]))
		}
	}
	return scales
}

// uncancelled gives each formula the sum of the magnitudes of its terms, as if it were multiplied out.
func uncancelled(formulas []expr.Expr) map[expr.Expr]expr.Expr {
	size := map[expr.Expr]expr.Expr{}
	var of func(f expr.Expr) expr.Expr
	of = func(f expr.Expr) expr.Expr {
		switch args := f.Args(); {
		case size[f].Valid():
		case f.Op() == expr.OpAdd:
			size[f] = expr.Add(of(args[0]), of(args[1]))
		case f.Op() == expr.OpMul:
			size[f] = expr.Mul(of(args[0]), of(args[1]))
		case f.Op() == expr.OpDiv:
			size[f] = expr.Div(of(args[0]), expr.Call("abs", args[1]))
		default:
			size[f] = expr.Call("abs", f)
		}
		return size[f]
	}
	for _, f := range formulas {
		of(f)
	}
	return size
}

func (m *typical) observe(b *ensemble.Block, observation int) {
	last := m.e.Clock.Observations() - 1
	if b.First < relativePaths && observation > 0 && observation < last && observation%((last+relativeTimes-1)/relativeTimes) == 0 {
		for _, c := range b.Cells {
			m.sample(c, c.Live)
		}
	}
}

func (m *typical) sample(c *ensemble.Paths, paths uint64) {
	if paths == 0 {
		return
	}
	squares, excess, into := &c.Read(m.ofRelative)[0], &c.Read(m.ofExcess)[0], m.relatives.At(c.Store, 0, 0)
	for path := range ensemble.LanesIn(paths) {
		// A path from a checkpoint of format 1 has no excess, and may have no components.
		if !math.IsNaN(excess[path]) {
			into.AddSquare(squares[path])
		}
	}
}

func (m *typical) conclude(b *ensemble.Block) {
	for _, c := range b.Cells {
		totals, excess, moved := m.factors.Row(c.Store, 0), &c.Read(m.ofExcess)[0], b.Present
		for path := range ensemble.LanesIn(b.Present) {
			steps := c.Step.Count
			if c.Live>>path&1 == 0 {
				steps = c.Ending(path).Step
			}
			if steps == 0 {
				moved &^= 1 << path
			}
			totals[summedExcess] += excess[path]
			totals[summedSteps] += float64(steps)
			totals[summedPaths]++
		}
		if b.First < relativePaths {
			m.sample(c, moved)
		}
	}
}

// of returns a cell's relative residual and mean factor, or NaN for what was not measured.
func (m *typical) of(c cell) (relative, factor float64) {
	totals := m.factors.Row(c.store, 0)
	relative, factor = m.relatives.Peek(c.store, 0, 0).Quantile(0.5), 1+totals[summedExcess]/totals[summedSteps]
	if totals[summedPaths] != float64(c.paths) {
		factor = math.NaN()
	}
	return min(relative, 1), factor
}
