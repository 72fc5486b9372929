package schemes_test

import (
	"testing"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// slow counts the divisions and square roots that a step repeats, which bound its speed.
func slow(formulas []expr.Expr) (count int) {
	for _, e := range expr.Nodes(formulas...) {
		if e.Varies() && (e.Op() == expr.OpDiv || e.Op() == expr.OpCall && e.Name() == "sqrt") {
			count++
		}
	}
	return count
}

func TestThePapersOscillatorsAreExplicit(t *testing.T) {
	for _, c := range []struct {
		system
		plain, measured int
	}{{paper43(), 0, 0}, {paper47(), 2, 3}} {
		for _, scheme := range []string{"mine", "herglotz"} {
			step := build(t, c.load(t), scheme)
			plain, measured := slow(step.Formulas()), slow(append(step.Formulas(), contactRow(step)...))
			if len(step.Blocks) > 0 || plain > c.plain || measured > c.measured {
				t.Errorf("%s on %s: %d Newton blocks; %d slow operations, and %d with the residual", scheme, c.Hamiltonian, len(step.Blocks), plain, measured)
			}
		}
	}
}

func TestCostGrowsWithAChainsLength(t *testing.T) {
	for _, scheme := range []string{"herglotz", "contact-midpoint", "contact-foster"} {
		primitives := func(n int) int {
			e := chain(n).load(t)
			step := build(t, e, scheme)
			return compile(e, step, contactRow(step)...).kernel.Steps()
		}
		if short, long := primitives(2), primitives(20); long > 12*short {
			t.Errorf("%s takes %d primitives for 2 oscillators and %d for 20", scheme, short, long)
		}
	}
}
