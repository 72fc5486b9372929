package validation

import (
	"math"
	"testing"
)

const pathwise = `
paths = 70
schemes = ["heun"]
parameters = { rho = [-1, 0.6] }
initial = { x = { normal = [1, 1] }, y = 0, z = 0 }
time = { start = 2, end = 3, step = [0.125, 0.025] }
measure = { errors = false }
output = { trajectories = 3 }

[system]
calculus = "stratonovich"
drift = { x = "-x", y = 0, z = 0 }
diffusion = [{ x = "sin(x)", y = 1 }, { z = 1 }]
correlation = [[1, "rho"], ["rho", 1]]

[observables]
first = "initial(x^2 + t)"
change = "x^2 + t - first"
chain = "integral(2*x, x) + integral(1, t)"
parts = "integral(W1, W2) + integral(W2, W1)"
w1 = "W1"
w2 = "W2"
`

// The trapezoid rule keeps the chain rule for squares and products on every path, at any step.
func TestRunningValuesKeepTheRulesOfCalculus(t *testing.T) {
	t.Parallel()
	out := run(t, pathwise)
	for _, r := range out.table("final").rows {
		near(t, "∫2x∘dx + ∫dt", r.num("chain"), r.num("change"), 1e-13)
		near(t, "∫W1∘dW2 + ∫W2∘dW1", r.num("parts"), r.num("w1")*r.num("w2"), 1e-13)
		near(t, "W1", r.num("w1"), r.num("y"), 1e-14)
		near(t, "W2", r.num("w2"), r.num("z"), 1e-14)
	}
	for _, path := range out.table("trajectories").paths() {
		for i, r := range path[1:] {
			near(t, "initial", r.num("first"), math.Pow(path[0].num("x"), 2)+2, 1e-14)
			near(t, "dW1", r.num("dW1"), r.num("y")-path[i].num("y"), 1e-14)
			near(t, "dW2", r.num("dW2"), r.num("z")-path[i].num("z"), 1e-14)
		}
	}
}
