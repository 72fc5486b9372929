package validation

import (
	"math"
	"testing"
)

// At the end of drifting x is −1, so sqrt(x) is no number.
func TestAConditionThatIsNoNumberGivesNone(t *testing.T) {
	t.Parallel()
	none := math.NaN()
	for formula, want := range map[string]float64{
		"if(sqrt(x) > 1, 2, 3)": none, "5*(sqrt(x) > 1)": none, "sqrt(x) != 1": none, "not sqrt(x) == 1": none,
		"sqrt(x) > 1 or x > 0": none, "sqrt(x) > 1 and x < 0": none, "sqrt(x) > 1 or sqrt(x) <= 1": none,
		"x > 0 and sqrt(x) > 1": 0, "sqrt(x) > 1 and x > 0": 0, "x < 0 or sqrt(x) > 1": 1, "not (sqrt(x) > 1 and x > 0)": 1,
		"if(x > 0, if(sqrt(x) > 1, 2, 3), 4)": 4, "1/(x + 1) > 0": 1, "if(sqrt(a) > 1, 2, 3)": none,
		"integral(sqrt(x) > 1)": none, "running_max(sqrt(x) > 2)": none, "integral(sqrt(x)) > 1": none,
		"diff(if(sqrt(x) > 1, x^2, x), x)": none, "diff(if(x > 0, if(sqrt(x) > 1, x^2, 0), 7*x), x)": 7,
		"sum(log(i - 2) > 0, i)": none, "sum(i > 2 and log(i - 2) > 0, i)": 1,
	} {
		t.Run(formula, func(t *testing.T) {
			t.Parallel()
			out := run(t, drifting, "paths=1", "parameters={a = -1, N = 4}", `indices.i={to = "N"}`, set("observables.value", formula))
			agrees(t, out.table("final").one(), "value", want)
		})
	}
}

func TestAConditionThatIsNoNumberFailsThePath(t *testing.T) {
	t.Parallel()
	for _, settings := range [][]string{
		{"system.drift.y=sqrt(x) > 1"},
		{"system.drift.y=0", "system.diffusion=[{y = \"if(sqrt(x) > 1, 1, 2)\"}]"},
		{"system.drift.y=if(sqrt(x + 0.125) > 1, -y, -2*y)", withSchemes("backward-euler")},
		{"system.drift.y=0", withSchemes("own"), `updates.own={root = "sqrt(x)", x = "x - h", y = "y + h*(root > 1)"}`},
		{"system.drift.y=0", `events=[{name = "flip", when = "x < -0.2", set = {y = "if(sqrt(x) > 1, 1, 2)"}}]`},
	} {
		agrees(t, run(t, drifting, append(settings, "initial.y=1")...).table("failures").one("first_time", 1.125), "n", 200)
	}
}

// A derivative may test an inner condition where the formula itself never does.
func TestAGuardedConditionFailsNoPathThroughADerivative(t *testing.T) {
	t.Parallel()
	const guarded = "if(x > 0, x*if(log(x) > -1, 0.1, 0), 0)"
	out := run(t, drifting, withSchemes("euler-maruyama", "heun", "midpoint", "foster", "backward-euler"), "measure.lyapunov=true", "measure.sensitivity=a", "parameters={a = 1}",
		`system.drift.x="-a + `+guarded+`"`, `system.diffusion=[{x = "`+guarded+`"}]`)
	for _, cell := range out.table("summary").rows {
		agrees(t, cell, "diverged", 0)
	}
	for _, r := range out.table("lyapunov").rows {
		if math.IsNaN(r.num("mean")) {
			t.Errorf("no exponent in %v", r)
		}
	}
}

// Brownian motion with drift −1 from 1 reaches 0 after a mean time of 1, and is seen there half a step and an overshoot later.
func TestAStopThatIsNoNumberFailsPathsAndItsMendWorks(t *testing.T) {
	t.Parallel()
	settings := []string{"paths=4000", "system.diffusion=[{x = 0.3}]", "time={end = 20, step = 0.01}"}
	out := run(t, drifting, append(settings, "stop.when=log(x) <= -7 or t >= 10")...)
	saysInOne(t, out.Record().Warnings, "log(x) in stop.when", "compare without the logarithm")
	late := out.table("final").filter("status", "stopped", "time", 10)
	near(t, "paths that ran on below 0", float64(len(late)), 0, 0)
	exits := run(t, drifting, append(settings, "stop.when=x <= exp(-7) or t >= 10")...).table("exits").one()
	near(t, "the mean time", exits.num("mean_time"), 1+0.5826*0.3*0.1+0.005, sigmas*exits.num("std_error"))
}
