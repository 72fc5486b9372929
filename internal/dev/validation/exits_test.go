package validation

import (
	"math"
	"testing"
)

// overshoot is −ζ(½)/√(2π). A barrier that is checked only at steps acts as one
// that lies overshoot·σ·√h further out (Broadie, Glasserman and Kou, 1997).
const overshoot = 0.5825971579390107

func TestExitTimesMatchTheShiftedBarrier(t *testing.T) {
	long(t)
	const drift, sigma, barrier = 0.5, 0.8, 1
	out := run(t, wiener, "paths=100_000", set("system.drift.x", drift), "system.diffusion=[{x = 0.8}]", `stop.when="abs(x) >= 1"`,
		"time.start=5", "time.end=45", "time.step=[0.01, 0.0025]", "time.observe_every=40", noErrors, noFinal, noTrajectories)
	meanTime := func(barrier float64) float64 { return barrier / drift * math.Tanh(drift*barrier/(sigma*sigma)) }
	for _, r := range out.table("exits").rows {
		h := r.num("step_size")
		want := meanTime(barrier + overshoot*sigma*math.Sqrt(h))
		t.Logf("h = %v: %.4f ± %.4f; shifted %.4f, unshifted %.4f", h, r.num("mean_time"), r.num("std_error"), want, meanTime(barrier))
		// The shift leaves out a term below h/4.
		near(t, "the mean exit time", r.num("mean_time"), want, sigmas*r.num("std_error")+h/4)
		agrees(t, r, "n", 100_000)
		agrees(t, r, "censored", 0)
	}
}

func TestCensoredPathsFollowTheSurvivalLaw(t *testing.T) {
	t.Parallel()
	const paths, h = 20_000, 0.0025
	out := run(t, wiener, `stop.when="abs(x) >= 1"`, set("time.step", h), "time.observe_every=0.25", noFinal)
	barrier := 1 + overshoot*math.Sqrt(h)
	survival := func(time float64) (share float64) {
		for odd, sign := 1.0, 1.0; odd < 30; odd, sign = odd+2, -sign {
			share += sign * 4 / (math.Pi * odd) * math.Exp(-math.Pi*math.Pi*odd*odd*time/(8*barrier*barrier))
		}
		return share
	}
	moments := out.table("moments")
	for _, r := range moments.rows[1:] {
		want := survival(r.num("time"))
		near(t, "the share still running", r.num("n")/paths, want, sigmas*math.Sqrt(want*(1-want)/paths))
	}
	exits := out.table("exits").one()
	agrees(t, exits, "censored", moments.one("time", 1).num("n"))
	agrees(t, exits, "n", paths-exits.num("censored"))
}

func TestFormulasSeeTheTimeOfTheTables(t *testing.T) {
	r := run(t, pendulum, "time.end=3", "time.step=[0.3, 0.1]", "observables.clock=t", "stop.when=t >= 0.9", noErrors)
	for _, row := range r.table("trajectories").rows {
		if row.num("clock") != row.num("time") {
			t.Fatalf("t is not the time in %v", row)
		}
	}
	for _, row := range r.table("final").rows {
		if row.num("time") != 0.9 {
			t.Fatalf("%v did not stop at 0.9", row)
		}
	}
}
