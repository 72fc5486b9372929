package validation

import (
	"math"
	"testing"
)

// infusion has x gather whatever acts on it. The grids of its first five levels all round 0.74 up to 0.75.
const infusion = `
paths = 1e7
schemes = ["euler-maruyama", "heun", "midpoint"]
system = { calculus = "ito", drift = { x = "u", u = 0, c = 1 }, diffusion = [{ x = 0.01 }] }
parameters = { at = 0.74 }
arrays = { times = [0.7, 0.71, 0.72], doses = [0, 10, 0] }
initial = { x = 0, u = 0, c = 0 }
time = { end = 1, step = 0.25 }
estimate = { quantity = "x", tolerance = 0.002, method = "multilevel" }
output = { final = false, trajectories = 0 }
`

func TestAnEstimateResolvesWhatHappensAtSetTimes(t *testing.T) {
	long(t)
	drift := func(formula string) string { return `system.drift.x="` + formula + `"` }
	start := func(trigger string) string { return `events=[{name="on", ` + trigger + `, set={u=1}}]` }
	for name, c := range map[string]struct {
		want     float64
		settings []string
	}{
		"a condition":       {0.26, []string{start(`when="t >= 0.74"`)}},
		"a crossing":        {math.Exp(-0.52), []string{"time.step=0.1", drift("-x"), `events=[{name="dose", crossing="t - 0.48", set={x="x + 1"}}]`}},
		"a drift":           {0.26, []string{drift("t >= 0.74")}},
		"a sign":            {-0.48, []string{drift("sign(t - 0.74)")}},
		"a noise":           {0.0026, []string{`system.diffusion=[{x="0.1*(t > 0.74)"}]`, "observables.q=x^2", "estimate.quantity=q", "estimate.tolerance=3e-5"}},
		"a stop":            {0.74, []string{drift("1"), "stop.when=t >= 0.74"}},
		"an integral":       {0.26, []string{"observables.q=x + integral(t >= 0.74)", "estimate.quantity=q"}},
		"a narrow pulse":    {0.02, []string{drift("abs(t - 0.72) < 0.01")}},
		"two ranges":        {0.126, []string{drift("0.1*(t < at) + 0.2*(t > at)")}},
		"a smooth pulse":    {0.02 * math.SqrtPi, []string{drift("10*exp(-((t - 0.72)/0.002)^2)")}},
		"a table":           {0.1, []string{drift("interp(t, times, doses)")}},
		"a fast wave":       {0.5, []string{drift("sin(32*pi*t)^2")}},
		"two events":        {0.02, []string{`events=[{name="on", crossing="t - 0.6", set={u=1}}, {name="off", crossing="t - 0.62", set={u=0}}]`}},
		"a square wave":     {0.55, []string{drift("mod(t, 0.3) < 0.15")}},
		"a clock":           {0.26, []string{start(`when="c >= 0.74"`)}},
		"a quiet threshold": {0.26, []string{start(`when="c >= 0.74"`), "system.diffusion=[{x=0.01}, {c=0.001}]"}},
		"SI units":          {0.26e-9, []string{start(`when="t >= 0.74e-9"`), "time={end=1e-9, step=0.25e-9}", "system.diffusion=[{x=3e-7}]", "estimate.tolerance=1e-12"}},
	} {
		t.Run(name, func(t *testing.T) {
			for _, r := range run(t, infusion, c.settings...).table("estimates").rows {
				if !converged(r) {
					t.Errorf("not converged: %v", r)
				}
				near(t, r.String(), r.num("estimate"), c.want, 2*r.num("bias_estimate")+sigmas*r.num("std_error"))
			}
		})
	}
}

func TestOnlyASwitchOffTheGridThatActsOnTheQuantityCostsLevels(t *testing.T) {
	t.Parallel()
	swept := run(t, infusion, withSchemes("heun"), "parameters.at=[0.5, 0.74]", `events=[{name="on", when="t >= at", set={u=1}}]`)
	for point, want := range []float64{0.5, 0.26} {
		r := swept.table("estimates").one("point", point)
		near(t, r.String(), r.num("estimate"), want, 0.002)
		if levels := len(swept.table("levels").where("point", point).rows); !converged(r) || (levels == 3) != (point == 0) {
			t.Errorf("%d levels for %v", levels, r)
		}
	}
	for _, setting := range []string{"system.drift.c=t > 0.74", "system.drift.x=0.01*cos(t)"} {
		if out := run(t, infusion, withSchemes("heun"), setting); len(out.table("levels").rows) != 3 || !converged(out.table("estimates").one()) {
			t.Errorf("%s: %v", setting, out.table("levels").rows)
		}
	}
}

func TestAnEstimateThatCannotResolveATimeSaysSo(t *testing.T) {
	t.Parallel()
	for _, settings := range [][]string{
		{"system.drift.x=t >= 0.74", "paths=3072"},
		{"system.drift.x=1e7*exp(-((t - 0.74)/1e-8)^2)"},
		{"system.drift.x=1e7*(t > 0.74)*(t < 0.7400001)"},
		{`events=[{name="on", when="t == 0.74", set={u=1}}]`},
		{`events=[{name="on", crossing="t - 0.74", set={u=1e7}}, {name="off", crossing="t - 0.7400001", set={u=0}}]`},
	} {
		out := run(t, infusion, append(settings, withSchemes("heun"))...)
		hasWarning(t, out, "a time.step whose grid holds each switch")
		r := out.table("estimates").one()
		allNull(t, r, "bias_estimate")
		if converged(r) {
			t.Errorf("%v converged: %v", settings, r)
		}
	}
}

// Backward Euler leaves a variable that relaxes within a step next to none of its variance, which is 1.
func TestLevelsThatGrowAreNotConvergence(t *testing.T) {
	t.Parallel()
	stiff := []string{withSchemes("backward-euler"), "system.drift.x=-at*x", `system.diffusion=[{x="sqrt(2*at)"}]`, "observables.q=x^2", "estimate.quantity=q", "estimate.tolerance=0.2"}
	r := run(t, infusion, append(stiff, "parameters.at=2000")...).table("estimates").one()
	near(t, r.String(), r.num("estimate"), 1, 0.3)
	out := run(t, infusion, append(stiff, "parameters.at=1e8")...)
	hasWarning(t, out, "still grow at the finest step")
	if beyond := out.table("estimates").one(); converged(beyond) || !converged(r) {
		t.Errorf("only the first should converge: %v, %v", r, beyond)
	}
}
