package validation

import (
	"math"
	"sync"
	"testing"
)

// barrierCall is Giles's down-and-out call. The means of its levels change sign, and
// the fine ones come from a few paths that cross the barrier between coarse steps.
const barrierCall = `
paths = 1e8
schemes = ["milstein"]
system = { calculus = "ito", drift = { S = "0.05*S" }, diffusion = [{ S = "0.2*S" }] }
initial = { S = 100 }
time = { end = 1, step = 1 }
observables = { P = "exp(-0.05*t)*max(S - 100, 0)*(1 + sign(running_min(S) - 85))/2" }
estimate = { quantity = "P", tolerance = 0.1, method = "multilevel" }
output = { final = false, trajectories = 0 }
`

// lognormal has the mean 1, and about half of it from the rarest thousandth of the paths.
const lognormal = `
paths = 2e6
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { x = 0 }, diffusion = [{ x = "sigma" }] }
parameters = { sigma = 3 }
initial = { x = 0 }
time = { end = 1, step = 1 }
observables = { S = "exp(x - sigma^2*t/2)" }
output = { final = false, trajectories = 0 }
`

// estimatesOverSeeds returns the rows of the table estimates for several seeds.
func estimatesOverSeeds(t *testing.T, seeds int, text string, settings ...string) (rows []row) {
	t.Helper()
	var mutex sync.Mutex
	overSeeds(t, seeds, func(t *testing.T, seed string) {
		found := run(t, text, append([]string{seed}, settings...)...).table("estimates").rows
		mutex.Lock()
		defer mutex.Unlock()
		rows = append(rows, found...)
	})
	return rows
}

func TestABarrierPriceIsWithinItsTolerance(t *testing.T) {
	long(t)
	const price, tolerance = 9.949270, 0.1
	var misses []float64
	for _, r := range estimatesOverSeeds(t, 20, barrierCall, "time.step=0.5") {
		if !converged(r) {
			t.Errorf("not converged: %v", r)
		}
		misses = append(misses, (r.num("estimate")-price)/tolerance)
	}
	t.Logf("root-mean-square error %.2f tolerances", describe(misses).rms)
	near(t, "the root-mean-square error in tolerances", describe(misses).rms, 0, 1.3)
}

func TestAHeavyTailedMeanIsRightOrNotConverged(t *testing.T) {
	long(t)
	const tolerance = 0.1
	misled, right := 0, 0
	for _, r := range estimatesOverSeeds(t, 10, lognormal, "parameters.sigma=[3, 5]", `estimate={quantity = "S", tolerance = 0.1}`) {
		switch {
		case !converged(r):
		case math.Abs(r.num("estimate")-1) > 2*tolerance:
			misled++
		default:
			right++
		}
	}
	if misled > 1 || right == 0 {
		t.Errorf("of 20 estimates, %d converged to the mean and %d to something else", right, misled)
	}
}

func TestASampleThatCannotSupportItsErrorSaysSo(t *testing.T) {
	t.Parallel()
	few := []string{"paths=1e4", "parameters.sigma=5"}
	hasWarning(t, run(t, lognormal, few...), "a few paths make up the variance of S at the end")
	for warning, out := range map[string]finished{
		"a few of 10000 paths make up the variance of S": run(t, lognormal, append(few, `estimate={quantity = "S", tolerance = 1}`)...),
		"a level of the estimate of P has too few paths": run(t, barrierCall, "paths=3072", "time.step=0.0078125"),
	} {
		hasWarning(t, out, warning)
		if r := out.table("estimates").one(); converged(r) {
			t.Errorf("converged on too little: %v", r)
		}
	}
}
