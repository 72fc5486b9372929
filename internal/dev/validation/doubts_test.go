package validation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestNoiseThatIsFlatFarFromTheStartIsIntegratedRightly(t *testing.T) {
	t.Parallel()
	end := run(t, squareRoot, "paths=20_000", withSchemes("foster"), "system.drift.y=0", withNoise("0.5*min(abs(y), 0.1)"), "initial.y=0.03").table("moments").one("time", 1)
	near(t, "a martingale's mean", end.num("mean"), 0.03, sigmas*end.num("std_error"))
}

func TestAGalaxysOrbitStaysWithinTheDefaultBound(t *testing.T) {
	t.Parallel()
	end := run(t, `
paths = 1
schemes = ["herglotz"]
system = { dimension = 2, hamiltonian = "(p1^2 + p2^2)/(2*m) - GM*m/sqrt(q1^2 + q2^2)" }
parameters = { m = 2e41, GM = 1.3e31 }
initial = { q1 = 3e20, q2 = 0, p1 = 0, p2 = "m*sqrt(GM/3e20)" }
time = { end = 1e16, step = 1e14 }`).table("final").one("status", "ok")
	near(t, "the radius", math.Hypot(end.num("q1"), end.num("q2"))/3e20, 1, 0.005)
}

func TestEachSweepPointHasItsOwnBound(t *testing.T) {
	t.Parallel()
	// Euler multiplies x by −9 in each step. The bound is 1e50 times 1000·X, which the drift can add.
	out := run(t, geometric, "paths=1", "parameters={mu = -10, sigma = 0, X = [1e-20, 1, 1e20]}", `initial.x="X"`,
		"time.end=100", "time.step=1", "output.final=true")
	for _, r := range out.table("final").where("status", "diverged").rows {
		agrees(t, r, "time", math.Floor(53/math.Log10(9)))
	}
}

func TestAStiffSystemGetsAStableReference(t *testing.T) {
	t.Parallel()
	out := run(t, `
paths = 8
schemes = ["backward-euler"]
initial = { a = 1, b = 0, c = 0 }
time = { end = 40, step = [0.1, 0.05] }
[system]
calculus = "ito"
drift = { a = "-0.04*a + 1e4*b*c", b = "0.04*a - 1e4*b*c - 3e7*b^2", c = "3e7*b^2" }
diffusion = [{ a = "-0.001*a", c = "0.001*a" }]`)
	agrees(t, out.table("summary").rows[1], "reference_failed", 0)
	near(t, "the order", out.table("orders").one("quantity", "a", "kind", "strong").num("estimate"), 1, 0.1)
}

func TestALargeVariableDoesNotMakeTheStateExact(t *testing.T) {
	t.Parallel()
	orders := run(t, geometric, "system.drift.N=0", "initial.N=6e23").table("orders").where("kind", "strong")
	agrees(t, orders.one("quantity", "state"), "estimate", orders.one("quantity", "x").num("estimate"))
	hasNote(t, orders.one("quantity", "N"), "exact to rounding")
	orders = run(t, geometric, `system.drift.N="1e23/3"`, "initial.N=6e23").table("orders").where("kind", "strong")
	hasNote(t, orders.one("quantity", "state"), "hidden by the rounding of a far larger variable")
}

// The true slope follows from the closed form of Euler's mean square error.
func TestAnIntervalForALongTailIsRightOrWithheld(t *testing.T) {
	t.Parallel()
	overSeeds(t, 12, func(t *testing.T, seed string) {
		r := run(t, geometric, seed, "paths=10_000", "parameters.mu=1.5", "parameters.sigma=1.5", halvings(2, 4), geometricSolution).table("orders").one("quantity", "x", "kind", "strong")
		if r.num("ci_low") > 0.38736 || r.num("ci_high") < 0.38736 || r.num("levels") > 1 && math.IsNaN(r.num("ci_low")) && !strings.Contains(r.text("note"), "cannot support") {
			t.Errorf("got %v", r)
		}
	})
}

// inUnits writes dx = −x dt + dW and dy = x dt, or what replaces their parts, in the units X, Y and T.
const inUnits = `
paths = 2000
schemes = ["euler-maruyama", "heun"]
definitions = { u = "x/X", f = "-u", g = 1 }
system = { calculus = "ito", drift = { x = "X*f/T", y = "Y*u/T" }, diffusion = [{ x = "X*g/sqrt(T)" }] }
initial = { x = "X/2", y = 0 }
output = { final = false, trajectories = 0 }
`

func TestWarningsAndFailuresAreTheSameInAnyUnits(t *testing.T) {
	long(t)
	random := rand.New(rand.NewPCG(3, 4))
	unit := func() float64 { return math.Pow(10, 60*random.Float64()-30) }
	for _, c := range []struct {
		settings []string
		warning  string
	}{
		{nil, ""},
		{[]string{`definitions.f="u^3"`, "measure.errors=false"}, ""},
		{[]string{`definitions.g="sqrt(max(u, 0))"`}, "heun reached the root"},
		{[]string{`reference.exact.x="X/2 + X*W/sqrt(T)"`}, "euler-maruyama shows strong order"},
		{[]string{withSchemes("euler-maruyama", "wrong"), `updates.wrong={x = "x + noise(x)", y = "y + h*drift(y)"}`, "measure.errors=false"}, "euler-maruyama and wrong disagree"},
	} {
		outcome := func(x, y, time float64, more ...string) (counts []float64, warnings []string) {
			out := run(t, inUnits, slices.Concat(c.settings, more, []string{
				fmt.Sprintf("parameters={X = %g, Y = %g, T = %g}", x, y, time), fmt.Sprintf(`time={end = %g, step = ["%[1]g/64", "%[1]g/128"]}`, time)})...)
			for _, warning := range out.Record().Warnings {
				// What follows may quote values, in the units.
				start, _, _ := strings.Cut(warning, ":")
				warnings = append(warnings, regexp.MustCompile(`\b[ht] = [^ )]+`).ReplaceAllString(start, "a time"))
			}
			return column(out.table("summary").rows, "diverged"), warnings
		}
		counts, warnings := outcome(1, 1, 1)
		if said := strings.Join(warnings, "\n"); !strings.Contains(said, c.warning) || c.settings == nil && said != "" {
			t.Errorf("%v: the warnings are %q", c.settings, warnings)
		}
		for trial := range 3 {
			var bystander []string
			if trial == 0 && !strings.Contains(c.warning, "wrong") {
				bystander = []string{`system.drift.z="-z/T/10"`, "initial.z=6e23"}
			}
			otherCounts, otherWarnings := outcome(unit(), unit(), unit(), bystander...)
			if !slices.Equal(counts, otherCounts) || !slices.Equal(warnings, otherWarnings) {
				t.Errorf("%v: %v diverged, with %q; in other units %v, with %q", c.settings, counts, warnings, otherCounts, otherWarnings)
			}
		}
	}
}
