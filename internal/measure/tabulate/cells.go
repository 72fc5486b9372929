package tabulate

import (
	"cmp"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/stats"
)

// stateName is the quantity for the Euclidean norm over the variables.
const stateName = "state"

func (c cell) outcomes() (ok, stopped, diverged, unsolved int64) {
	stopped, diverged, unsolved = int64(c.Counts[tally.Stopped]), int64(c.Counts[tally.Diverged]), int64(c.Counts[tally.Unsolved])
	return c.paths - stopped - diverged - unsolved, stopped, diverged, unsolved
}

func (t *Tables) summary(c cell) {
	median, p99, worst := c.Residuals.Quantile(0.5), c.Residuals.Quantile(0.99), math.Sqrt(c.WorstResidual().Max)
	if c.Residuals.NonFinite > 0 {
		worst = math.Inf(1)
	} else if math.IsNaN(median) {
		worst = median
	}
	ok, stopped, diverged, unsolved := c.outcomes()
	c.row().Ints(c.paths, ok, stopped, diverged, unsolved).Floats(min(median, worst), min(p99, worst), worst).Ints(int64(c.Counts[tally.ReferenceFailed]))
}

func (t *Tables) moments(c cell) {
	for observation := range t.layout.Times {
		quantities, _, _ := c.At(observation)
		time := t.e.Clock.ObservationTime(observation)
		for q, m := range quantities {
			m = defined(m)
			c.row().Floats(time).Strings(t.shape.Quantities[q]).Ints(m.N).Floats(m.Mean, m.Variance(), m.StdError(), m.Min, m.Max)
		}
	}
}

// discrepancy is the error of one quantity at one time.
type discrepancy struct {
	square             stats.Moments
	bias, biasStdError float64
}

// compared returns the names of the quantities that have errors, the state last.
func (t *Tables) compared() []string {
	var names []string
	for _, q := range t.layout.Compared {
		names = append(names, t.shape.Quantities[q])
	}
	return append(names, stateName)
}

// discrepancy returns the error of compared()[i]. The state's bias is the norm of
// the variables' biases, and its standard error the norm of theirs.
func (t *Tables) discrepancy(errors []stats.Moments, i int) discrepancy {
	if i < len(t.layout.Compared) {
		return discrepancy{defined(errors[2*i+1]), defined(errors[2*i]).Mean, errors[2*i].StdError()}
	}
	var biases, stdErrors []float64
	for v := range t.layout.ComparedVariables {
		biases, stdErrors = append(biases, defined(errors[2*v]).Mean), append(stdErrors, errors[2*v].StdError())
	}
	return discrepancy{defined(errors[2*i]), norm(biases), norm(stdErrors)}
}

func norm(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += float64(x * x)
	}
	return math.Sqrt(sum)
}

func (t *Tables) errors(c cell) {
	names := t.compared()
	for observation := range t.layout.Times {
		_, _, errors := c.At(observation)
		time := t.e.Clock.ObservationTime(observation)
		for i, name := range names {
			d := t.discrepancy(errors, i)
			c.row().Floats(time).Strings(name).Ints(d.square.N).Floats(d.square.Mean, d.square.StdError(), d.bias, d.biasStdError)
		}
	}
}

func (t *Tables) conformal(c cell) {
	for observation := 1; observation < t.layout.Times; observation++ {
		_, m, _ := c.At(observation)
		factor, total, squares := defined(m[tally.Factor]), defined(m[tally.LogTotal]), defined(m[tally.SquaredResidual])
		c.row().Floats(t.e.Clock.ObservationTime(observation)).Ints(factor.N).Floats(
			factor.Mean, factor.Variance(), factor.Min, factor.Max, defined(m[tally.ContinuousFactor]).Mean, m[tally.FactorGap].RMS(),
			total.Mean, total.Variance(), math.Sqrt(squares.Mean), math.Sqrt(squares.Max))
	}
}

func (t *Tables) residuals(c cell) {
	for bin := range c.Residuals.Bins() {
		c.row().Floats(bin.Lower, bin.Upper).Ints(bin.N)
	}
}

func (t *Tables) exits(c cell) {
	ok, _, diverged, unsolved := c.outcomes()
	m := defined(*c.ExitTime())
	c.row().Ints(m.N, ok).Floats(m.Mean, m.StdError()).Ints(diverged + unsolved)
}

// lyapunov ranks the exponents by their means. Ranking them on each path would
// push equal exponents apart.
func (t *Tables) lyapunov(c cell) {
	ranked := slices.SortedStableFunc(slices.Values(c.Exponents()), func(a, b stats.Moments) int { return cmp.Compare(b.Mean, a.Mean) })
	for i, m := range ranked {
		c.row().Ints(int64(i+1), m.N).Floats(defined(m).Mean, m.StdError())
	}
}
