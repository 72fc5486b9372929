package validation

import (
	"math"
	"strings"
	"testing"
)

func TestTypedIntegratorsAreMeasuredLikeTheOthers(t *testing.T) {
	t.Parallel()
	orders := run(t, example(t, "own-integrator"), noTrajectories).table("orders")
	for _, scheme := range []string{"platen", "implicit-milstein"} {
		r := orders.one("scheme", scheme, "quantity", "state", "kind", "strong")
		near(t, scheme+": the order", r.num("estimate"), 1, 0.15)
		agrees(t, r, "expected", math.NaN())
	}
}

func TestSplittingsAreContactAndShowTheirOrders(t *testing.T) {
	t.Parallel()
	out := run(t, example(t, "kepler-compositions"), noTrajectories, `splittings.first={parts = {A = "T", B = "V + drag"}, sequence = "A B"}`,
		withSchemes("first", "second", "fourth", "sixth"), "time.end=2")
	for scheme, order := range map[string]float64{"first": 1, "second": 2, "fourth": 4, "sixth": 6} {
		r := out.table("orders").one("scheme", scheme, "quantity", "state", "kind", "strong")
		near(t, scheme+": the order", r.num("estimate"), order, 0.05)
		agrees(t, r, "expected", order)
	}
	for _, r := range out.table("summary").rows {
		near(t, r.text("scheme")+": the largest residual", r.num("residual_max"), 0, 1e-14)
	}
}

func TestAComposedSplittingKeepsOrder1WithNoise(t *testing.T) {
	t.Parallel()
	out := run(t, example(t, "convergence"), "paths=1000", noTrajectories, withSchemes("mine"), `system.noise=["sin(q + t)/2 + p/4"]`, halvings(4, 7),
		`splittings.mine={parts = {A = "p^2/2", B = "q^2/2 + alpha*s^2/2"}, noise = "B", sequence = "B A B", order = 4}`, `reference.scheme="foster"`)
	near(t, "the order", out.table("orders").one("quantity", "state", "kind", "strong").num("estimate"), 1, 0.1)
	for _, r := range out.table("summary").rows {
		near(t, "the largest residual", r.num("residual_max"), 0, 1e-13)
	}
}

func TestBaoabHasItsStationaryVariances(t *testing.T) {
	t.Parallel()
	const kT = 0.7
	moments := run(t, example(t, "langevin"), noTrajectories, noContact, withSchemes("baoab"), `definitions.V="q^2/2"`,
		set("parameters.kT", kT), "time.step=[1.5, 1, 0.5]", "time.observe_every=30", "paths=100000").table("moments")
	for _, h := range []float64{1.5, 1, 0.5} {
		hasNormalLaw(t, moments.one("step_size", h, "time", 30, "quantity", "q"), 0, kT)
		hasNormalLaw(t, moments.one("step_size", h, "time", 30, "quantity", "p"), 0, kT*(1-h*h/4))
	}
}

func TestLangevinExampleKeepsItsWord(t *testing.T) {
	t.Parallel()
	moments := run(t, example(t, "langevin"), noTrajectories, noContact).table("moments").where("step_size", 1, "time", 30, "quantity", "virial")
	for scheme, right := range map[string]bool{"baoab": true, "aboba": true, "oabao": false, "herglotz": false} {
		if r := moments.one("scheme", scheme); (math.Abs(r.num("mean")-1) < 0.02+sigmas*r.num("std_error")) != right {
			t.Errorf("the exact mean is 1: %v", r)
		}
	}
}

func TestBackwardEulerDampsAStiffMode(t *testing.T) {
	t.Parallel()
	const rate, h = 1e4, 0.1
	out := run(t, geometric, withSchemes("backward-euler"), `system.drift.x="-1e4*x"`, "system.diffusion=[{x = 1}]", set("time.step", h), "paths=4000")
	hasNormalLaw(t, out.table("moments").one("time", 1, "quantity", "x"), 0, h/((1+rate*h)*(1+rate*h)-1))
}

func TestTheMidpointRuleSaysWhenAStiffModeRings(t *testing.T) {
	t.Parallel()
	for rate, rings := range map[string]bool{"1e4": true, "15": false} {
		out := run(t, geometric, withSchemes("midpoint"), `system.drift.x="-`+rate+`*x"`, "system.diffusion=[{x = 1}]", "time.step=0.1", "paths=64", "measure.errors=false")
		if warnings := strings.Join(out.Record().Warnings, "\n"); strings.Contains(warnings, "Use backward-euler, or a step below 0.0002") != rings || !rings && warnings != "" {
			t.Errorf("at the rate %s the warnings are %q", rate, warnings)
		}
	}
}

// Robertson's reactions. Without noise, a is 0.7158 at t = 40.
func TestBackwardEulerFollowsStiffKinetics(t *testing.T) {
	t.Parallel()
	out := run(t, `
paths = 64
schemes = ["backward-euler"]
initial = { a = 1, b = 0, c = 0 }
time = { end = 40, step = [0.1, 0.05] }
[system]
calculus = "ito"
drift = { a = "-0.04*a + 1e4*b*c", b = "0.04*a - 1e4*b*c - 3e7*b^2", c = "3e7*b^2" }
diffusion = [{ a = "-0.001*a", c = "0.001*a" }]
`)
	for _, r := range out.table("moments").where("time", 40, "quantity", "a").rows {
		near(t, "the paths that finish", r.num("n"), 64, 0)
		// The scheme's own error is 0.0035·h.
		near(t, "the mean of a", r.num("mean"), 0.7158, 0.0004+sigmas*r.num("std_error"))
	}
	for _, r := range out.table("errors").where("time", 40, "quantity", "a").rows {
		near(t, "the paths whose error is measured", r.num("n"), 64, 0)
	}
}
