package validation

import (
	"math"
	"strings"
	"testing"
)

// occupation has y gather the time that x spends above a threshold.
const occupation = `
paths = 2000
schemes = ["heun"]
parameters = { a = 0.5 }
system = { calculus = "ito", drift = { x = 0, y = "x > 1", z = 0 }, diffusion = [{ x = 0 }] }
initial = { x = 0, y = 0, z = 0 }
time = { end = 1, step = 0.05, observe_every = 1 }
measure = { sensitivity = ["a"] }
output = { final = false, trajectories = 0 }
`

func TestAJumpInTheCoefficientsCountsHoweverPathsGetBeyondIt(t *testing.T) {
	t.Parallel()
	const kicks = `events=[{name="kick", rate=2, draw={Z={exponential="a"}}, set={x="x + Z"}}]`
	diffusing := []string{"system.diffusion=[{x=1}]", "system.drift.x=a"}
	for way, settings := range map[string][]string{
		"by an event":         {kicks},
		"from a random start": {`initial.x={normal=["a", 1]}`},
		"seldom":              append(diffusing, "paths=20_000", "system.drift.y=x > 3.8"),
		"behind a gate":       append(diffusing, "system.drift.y=(x > 1)*(z == 7)", `events=[{name="open", when="t > 0", set={z=7}}]`),
		"behind a ramp":       append(diffusing, "system.drift.y=(x > 1)*max(t - 0.999, 0)"),
	} {
		t.Run(way, func(t *testing.T) {
			out := run(t, occupation, settings...)
			hasWarning(t, out, "the sensitivity of y to a misses the jump")
			agrees(t, out.table("sensitivities").one("time", 1, "quantity", "y"), "mean", math.NaN())
			// A derivative that is not 0 misses as much.
			hasWarning(t, run(t, occupation, append(settings, "initial.y=a")...), "the sensitivity of y to a misses the jump")
		})
	}
	unseen := run(t, occupation, append(diffusing, "system.drift.y=x > 8")...)
	agrees(t, unseen.table("sensitivities").one("time", 1, "quantity", "y"), "mean", math.NaN())
	agrees(t, unseen.table("sensitivities").one("time", 1, "quantity", "x"), "mean", 1)
}

func TestAWarningNamesWhatTheUserWroteAndAdviceThatFits(t *testing.T) {
	t.Parallel()
	const continuous = "measure.continuous=true"
	for _, c := range []struct {
		want, unwanted string
		settings       []string
	}{
		{"", "sensitivity", []string{continuous, "observables.top=running_max(abs(x))", "observables.low=running_min(min(x, 2*x + z))"}},
		{"", "sensitivity", []string{continuous, `events=[{name="wall", when="x < -0.2", set={x="-0.4 - x"}}]`}},
		{"of top to a misses the jump of floor", "sign", []string{continuous, "observables.top=running_max(abs(x) + floor(x))"}},
		{"of x to a misses the event back", "tanh", []string{continuous, `events=[{name="back", when="abs(x) > 0.5", set={x=0}}]`}},
		{"of z to a misses the event mark", "sign", []string{continuous, `events=[{name="mark", when="abs(x) > 0.5", set={z=1}}]`}},
		{"of above to a misses the jump of", "above to a misses the event", []string{"observables.above=integral(x > 0)", `events=[{name="j", rate=2, set={z="z + (x > 0)"}}]`}},
		{"of z to a misses the event second", "z to a misses the event first", []string{`events=[{name="first", when="x > 0", set={y=1}}, {name="second", when="x > 0", set={z=1}}]`}},
		{"0.999", "tanh", []string{"parameters.a=1", "system.diffusion=[{x=1}, {z=1}]", `system.correlation=[[1, "a"], ["a", 1]]`}},
		{"Run again", "Sweep", []string{"parameters.a=1", "time.end=a"}},
		{"which paths stop", "tanh", []string{"stop.when=x > 0.5"}},
	} {
		got := warningsOf(t, occupation, append([]string{"paths=100", "system.drift.y=0", `system.diffusion=[{x="a"}]`}, c.settings...)...)
		if !strings.Contains(got, c.want) || strings.Contains(got, c.unwanted) {
			t.Errorf("%v: want %q without %q, got %q", c.settings, c.want, c.unwanted, got)
		}
	}
}

func TestAParameterOfZeroLeavesTheOthersTheirDerivatives(t *testing.T) {
	t.Parallel()
	cold := []string{"paths=10", "parameters={a=1, kT=0, m=2}", "initial.x=1", "system.drift={x=\"-a*x\", y=0, z=0}", "time.step=0.01", withSchemes("heun", "milstein", "foster", "midpoint")}
	for _, noise := range []string{
		"sqrt(2*a*kT)", "sqrt(a*kT/m + kT*a^2)*x", "(a*kT)^0.3", "kT^a", "exp(-a/kT)", "sqrt(max(a, 0)*kT)", "sqrt(max(-a*m, 0))",
		"sqrt(a*kT*(1 + x^2))", "sqrt(a*kT^2*(1 + x^2))", "sqrt(kT*(1 - exp(-a*t)))", "sqrt(a*kT)*sqrt(x)",
	} {
		for _, r := range run(t, occupation, append(cold, `system.diffusion=[{x="`+noise+`"}]`)...).table("sensitivities").where("time", 1, "quantity", "x").rows {
			near(t, noise+" under "+r.text("scheme"), r.num("mean"), -1/math.E, 0.003)
		}
	}
	// By the temperature itself, the derivative along a path is infinite.
	hasWarning(t, run(t, occupation, append(cold, `system.diffusion=[{x="sqrt(2*a*kT)"}]`, "measure.sensitivity=kT")...), "of x to kT is not a finite number")
}
