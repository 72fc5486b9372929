package validation

import (
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/experiments"
)

func TestExamplesRunWithoutWarnings(t *testing.T) {
	long(t)
	// These show paths that fail.
	failing := []string{"kepler", "multiplicative-noise"}
	for _, name := range experiments.Examples() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, warning := range run(t, example(t, name), noFinal, noTrajectories).Record().Warnings {
				if !slices.Contains(failing, name) || !strings.Contains(warning, "failed in the step") {
					t.Error(warning)
				}
			}
		})
	}
}

// The forces on every third mass cancel, so its momentum is rounding at any step.
func TestAVariableThatIsZeroBySymmetryDrawsNoWarning(t *testing.T) {
	t.Parallel()
	out := run(t, `
paths = 1
schemes = ["herglotz"]
indices = { i = { to = 6, periodic = true } }
system = { dimension = 6, hamiltonian = "sum(p[i]^2/2 + (q[i] - q[i+1])^2/2 + (q[i] - q[i+1])^4/4, i) + 0.1*s" }
initial = { "q[i]" = "mod(i, 3)/10", "p[i]" = 0 }
time = { end = 0.1, step = [0.02, 0.01] }
`)
	near(t, "p1", out.table("moments").one("step_size", 0.01, "time", 0.1, "quantity", "p1").num("mean"), 0, 1e-16)
	out.warnsOnly()
}
