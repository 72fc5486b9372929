package validation

import (
	"math"
	"sync"
	"testing"
)

// blackScholes is the worth of the call in the example multilevel.
const blackScholes = 10.450584

func converged(r row) bool { return r.table.Bools("converged")[r.i] }

func priceCall(t *testing.T, tolerance float64, settings ...string) finished {
	t.Helper()
	return run(t, example(t, "multilevel"), append(settings, set("estimate.tolerance", tolerance), noTrajectories)...)
}

func TestMultilevelErrorIsWithinItsTolerance(t *testing.T) {
	long(t)
	const seeds, tolerance = 50, 0.02
	misses := map[string][]float64{}
	var mutex sync.Mutex
	overSeeds(t, seeds, func(t *testing.T, seed string) {
		estimates := priceCall(t, tolerance, seed, withSchemes("milstein", "euler-maruyama")).table("estimates")
		mutex.Lock()
		defer mutex.Unlock()
		for _, r := range estimates.rows {
			if !converged(r) || math.Hypot(r.num("std_error"), r.num("bias_estimate")) > tolerance {
				t.Errorf("not converged: %v", r)
			}
			misses[r.text("scheme")] = append(misses[r.text("scheme")], (r.num("estimate")-blackScholes)/tolerance)
		}
	})
	for scheme, values := range misses {
		t.Logf("%s: root-mean-square error %.2f tolerances, bias %.2f", scheme, describe(values).rms, describe(values).mean)
		near(t, scheme+": the error in tolerances", describe(values).rms, 0, 1.2)
	}
}

func TestMultilevelCostGrowsAsTheSquareOfAccuracy(t *testing.T) {
	long(t)
	rough, fine := priceCall(t, 0.05), priceCall(t, 0.005)
	ratio := fine.table("estimates").one().num("path_steps") / rough.table("estimates").one().num("path_steps")
	levels := fine.table("levels").rows[1:]
	fall := math.Exp2(slope(column(levels, "step_size"), column(levels, "variance")))
	t.Logf("ten times the accuracy costs %.0f times the steps; variances fall %.2f-fold", ratio, fall)
	if ratio > 150 || !converged(fine.table("estimates").one()) {
		t.Errorf("ten times the accuracy costs %.0f times the steps: %v", ratio, fine.table("estimates").one())
	}
	near(t, "the fall in variance", fall, 4, 0.5)
}

// Euler's scheme gives x the mean (1 + h)^(1/h), so each level's mean is known.
func TestLevelsHaveTheirMeansAndAddUp(t *testing.T) {
	t.Parallel()
	out := run(t, geometric, "paths=1e8", "time.step=0.5", `estimate={quantity = "x", tolerance = 0.01, method = "multilevel"}`)
	var sum, variance, steps, paths, coarser float64
	for level, r := range out.table("levels").rows {
		h, n := math.Ldexp(0.5, -level), r.num("n")
		agrees(t, r, "step_size", h)
		mean := math.Pow(1+h, 1/h)
		near(t, "the level's mean", r.num("mean"), mean-coarser, sigmas*math.Sqrt(r.num("variance")/n))
		sum, variance, paths, coarser = sum+r.num("mean"), variance+r.num("variance")/n, paths+n, mean
		steps += n / h * min(1.5, float64(level+1))
	}
	r := out.table("estimates").one()
	for name, value := range map[string]float64{"estimate": sum, "std_error": math.Sqrt(variance), "path_steps": steps, "paths": paths, "failed": 0} {
		agrees(t, r, name, value)
	}
	near(t, "the estimate of the bias", r.num("bias_estimate"), math.E-coarser, 0.5*(math.E-coarser))
}

func TestPlainEstimateReachesItsToleranceAndLeavesTheBias(t *testing.T) {
	t.Parallel()
	const tolerance = 0.002
	out := run(t, geometric, "paths=1e8", "time.step=0.5", `estimate={quantity = "x", tolerance = 0.002}`)
	r := out.table("estimates").one()
	if !converged(r) {
		t.Errorf("not converged: %v", r)
	}
	near(t, "the standard error, which wastes few paths", r.num("std_error"), 0.95*tolerance, 0.05*tolerance)
	near(t, "the estimate", r.num("estimate"), 1.5*1.5, sigmas*tolerance)
	allNull(t, r, "bias_estimate")
	agrees(t, r, "estimate", out.table("moments").one("time", 1).num("mean"))
	agrees(t, r, "path_steps", 2*out.table("summary").one().num("paths"))
}

func TestReachingTheLimitOfPathsIsNotConvergence(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"plain", "multilevel"} {
		for _, limit := range []float64{1, 2, 5, 1000, 50_000} {
			r := priceCall(t, 0.01, "estimate.method="+method, set("paths", limit)).table("estimates").one()
			if converged(r) || r.num("paths") > limit || r.num("paths") < limit-2 {
				t.Errorf("%s with at most %v paths: %v", method, limit, r)
			}
		}
	}
}

func TestEstimatesCountFailedPaths(t *testing.T) {
	t.Parallel()
	settings := []string{"paths=1e6", "time.end=2", `estimate={quantity = "x", tolerance = 0.05, method = "multilevel"}`, "stop.bound=3"}
	out := run(t, explosive, settings...)
	levels, failed, started := out.table("levels").rows, 0.0, 0.0
	for _, r := range levels {
		if r.num("failed") == 0 {
			t.Errorf("no path failed in %v", r)
		}
		failed, started = failed+r.num("failed"), started+r.num("n")+r.num("failed")
	}
	final := out.table("final")
	agrees(t, levels[0], "failed", float64(len(final.filter("status", "diverged"))))
	agrees(t, levels[0], "mean", describe(column(final.filter("status", "ok"), "x")).mean)
	agrees(t, out.table("estimates").one(), "failed", failed)
	agrees(t, out.table("estimates").one(), "paths", started)

	hopeless := run(t, explosive, append(settings, "initial.x=2.5")...).table("estimates").one()
	allNull(t, hopeless, "estimate", "std_error", "bias_estimate")
	agrees(t, hopeless, "failed", hopeless.num("paths"))
	if converged(hopeless) {
		t.Errorf("converged without a path: %v", hopeless)
	}
}

// A stopped path counts with the state it keeps, so t estimates the exit time, and
// the levels remove the √h bias that the table exits has.
func TestMultilevelEstimateOfAnExitTime(t *testing.T) {
	long(t)
	const tolerance = 0.02
	r := run(t, wiener, "paths=1e8", `stop.when="abs(x) >= 1"`, "time.end=16", "time.observe_every=16", "time.step=0.0625", `observables.tau="t"`,
		`estimate={quantity = "tau", tolerance = 0.02, method = "multilevel"}`, noFinal).table("estimates").one()
	t.Log(r)
	near(t, "the mean exit time", r.num("estimate"), 1, tolerance/2+sigmas*r.num("std_error"))
}

// Most pilots of 1,024 paths never meet this event, and would report 0 ± 0.
func TestEstimatesFindARareEvent(t *testing.T) {
	t.Parallel()
	const tolerance = 1e-5
	want := math.Erfc(3.7/math.Sqrt2) / 2
	overSeeds(t, 5, func(t *testing.T, seed string) {
		out := run(t, wiener, seed, "paths=1e8", "time.step=1", `observables.rare="max(sign(x - 3.7), 0)"`, `estimate={quantity = "rare", tolerance = 1e-5}`, noFinal)
		near(t, "the probability", out.table("estimates").one().num("estimate"), want, sigmas*tolerance)
	})
}

func TestAnEstimateThatSawNoVariationSaysSo(t *testing.T) {
	t.Parallel()
	out := run(t, wiener, "paths=5000", `observables.rare="max(x - 6, 0)"`, `estimate={quantity = "rare", tolerance = 1e-9}`)
	hasWarning(t, out, "rare had the same value on all 5000 paths")
	if r := out.table("estimates").one(); converged(r) {
		t.Errorf("converged on no evidence: %v", r)
	}
}

func TestAnEstimateRunsBesideOtherStepsAndAReference(t *testing.T) {
	for method, step := range map[string]float64{"plain": 0.125, "multilevel": 0.5} {
		r := run(t, example(t, "multilevel"), "time.step=[0.5, 0.125]", "estimate.tolerance=0.1", "estimate.method="+method, noFinal)
		sampled, estimate := r.table("moments").one("step_size", step, "time", 1.0, "quantity", "call"), r.table("estimates").one()
		got := estimate.num("estimate")
		if method == "multilevel" {
			got = r.table("levels").one("level", 0).num("mean")
		}
		if got != sampled.num("mean") || r.table("errors").one("step_size", step, "time", 1.0, "quantity", "call").num("n") != sampled.num("n") {
			t.Errorf("%s: %v does not come from %v", method, estimate, sampled)
		}
		if gap := math.Abs(estimate.num("estimate") - 10.450584); gap > sigmas*0.1 {
			t.Errorf("%s: %v is %g off", method, estimate, gap)
		}
	}
}
