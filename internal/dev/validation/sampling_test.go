package validation

import (
	"math"
	"testing"
)

// asianPrice is the worth of the call in the example asian, whose mean price is lognormal.
const asianPrice = 5.546662

func TestQuasiRandomErrorsMatchTheStatedOnes(t *testing.T) {
	long(t)
	var misses, stated []float64
	for _, r := range estimatesOverSeeds(t, 40, example(t, "asian"), "estimate.tolerance=0.005", noTrajectories) {
		misses, stated = append(misses, r.num("estimate")-asianPrice), append(stated, r.num("std_error"))
	}
	t.Logf("the true error is %.2f of the stated one", describe(misses).rms/describe(stated).rms)
	near(t, "the true error over the stated one", describe(misses).rms/describe(stated).rms, 1, 3/math.Sqrt(2*40))
}

func TestQuasiRandomSamplingSavesPaths(t *testing.T) {
	t.Parallel()
	const tolerance = 0.001
	out := run(t, example(t, "asian"))
	r := out.table("estimates").one()
	random := out.table("moments").one("time", 1.0, "quantity", "call").num("variance") / (tolerance * tolerance)
	if !converged(r) || 200*r.num("paths") > random {
		t.Errorf("random sampling takes %.3g paths, and quasi-random sampling gives %v", random, r)
	}
	near(t, "the price", r.num("estimate"), asianPrice, sigmas*r.num("std_error"))
}

// With space-time areas, foster integrates a Brownian path exactly at any step.
func TestQuasiRandomPathsHaveTheirLaw(t *testing.T) {
	t.Parallel()
	const text = `
paths = 1e6
schemes = ["foster"]
system = { calculus = "ito", drift = { x = 0, y = "x", z = 0 }, diffusion = [{ x = 1 }, { z = 2 }] }
initial = { x = { normal = [1, 0.5] }, y = 0, z = { uniform = [0, 6] } }
time = { end = 1, step = 1, observe_every = 1 }
observables = { f = "y^2 + z^2" }
estimate = { quantity = "f", tolerance = 0.005, sampling = "quasi" }
output = { final = false, trajectories = 0 }
`
	for _, steps := range []float64{1, 3, 200} {
		out := run(t, text, set("time.step", 1/steps))
		r := out.table("estimates").one()
		near(t, "the mean square", r.num("estimate"), 1+0.25+1.0/3+12+4, sigmas*r.num("std_error"))
		hasNormalLaw(t, out.table("moments").one("time", 1.0, "quantity", "y"), 1, 0.25+1.0/3)
		if !converged(r) {
			t.Errorf("in %v steps: %v", steps, r)
		}
	}
}

// Each copy of 32 points has 8 beyond this threshold, but for a chance of one in 300.
func TestCopiesThatAgreeOnAJumpDoNotClaimAnErrorOfZero(t *testing.T) {
	t.Parallel()
	r := run(t, wiener, "paths=1e6", "time.step=1", `observables.above="x > 0.6742"`, `estimate={quantity = "above", tolerance = 0.01, sampling = "quasi"}`).table("estimates").one()
	near(t, "the probability", r.num("estimate"), math.Erfc(0.6742/math.Sqrt2)/2, sigmas*r.num("std_error"))
}

func TestQuasiRandomLevelsSaveWork(t *testing.T) {
	t.Parallel()
	const tolerance = 0.005
	out, random := priceCall(t, tolerance, "estimate.sampling=quasi"), priceCall(t, tolerance).table("estimates").one()
	r, variance := out.table("estimates").one(), 0.0
	for _, level := range out.table("levels").rows {
		variance += level.num("std_error") * level.num("std_error")
	}
	agrees(t, r, "std_error", math.Sqrt(variance))
	near(t, "the price", r.num("estimate"), blackScholes, tolerance/2+sigmas*r.num("std_error"))
	if !converged(r) || 5*r.num("path_steps") > random.num("path_steps") {
		t.Errorf("quasi-random levels give %v, and random ones %v", r, random)
	}
}

// The noise of Clark and Cameron's system does not commute, and cos y has the mean 1/√(cosh t).
func TestTwinsMakeLevelVariancesFallFourfold(t *testing.T) {
	t.Parallel()
	const tolerance = 0.001
	out := run(t, `
paths = 1e8
schemes = ["heun", "midpoint", "euler-maruyama"]
system = { calculus = "ito", drift = { x = 0, y = 0 }, diffusion = [{ x = 1 }, { y = "x" }] }
initial = { x = 0, y = 0 }
time = { end = 1, step = 0.25 }
observables = { f = "cos(y)" }
estimate = { quantity = "f", tolerance = 0.001, method = "multilevel" }
output = { final = false, trajectories = 0 }
`)
	for scheme, want := range map[string]struct{ fall, runs float64 }{"heun": {4, 2.5}, "midpoint": {4, 2.5}, "euler-maruyama": {2, 1.5}} {
		levels, r := out.table("levels").filter("scheme", scheme), out.table("estimates").one("scheme", scheme)
		near(t, scheme+": the fall in variance", math.Exp2(slope(column(levels[1:], "step_size"), column(levels[1:], "variance"))), want.fall, want.fall/8)
		near(t, scheme+": the mean", r.num("estimate"), 1/math.Sqrt(math.Cosh(1)), tolerance/2+sigmas*r.num("std_error"))
		steps := levels[0].num("n") / levels[0].num("step_size")
		for _, level := range levels[1:] {
			steps += want.runs * level.num("n") / level.num("step_size")
		}
		agrees(t, r, "path_steps", steps)
	}
}
