package validation

import (
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

const geometric = `
seed = 1
paths = 1000
schemes = ["euler-maruyama"]

[system]
calculus = "ito"
drift = { x = "mu*x" }
diffusion = [{ x = "sigma*x" }]

[parameters]
mu = 1
sigma = 0.5

[initial]
x = 1

[time]
end = 1
step = [0.25, 0.125, 0.0625, 0.03125]
observe_every = 1

[output]
final = false
trajectories = 0
`

const geometricSolution = `reference.exact.x="exp((mu - sigma^2/2)*t + sigma*W)"`

func hasNote(t *testing.T, r row, want string) {
	t.Helper()
	if !strings.Contains(r.text("note"), want) {
		t.Errorf("want the note %q in %v", want, r)
	}
}

func TestOrdersAndIntervalsFollowFromFinalRows(t *testing.T) {
	t.Parallel()
	const groups, studentT = 32, 2.040
	out := run(t, geometric, `system.drift={x = "mu*x", w = 0}`, `system.diffusion=[{x = "sigma*x", w = 1}]`, "initial.w=0", geometricSolution, "output.final=true")
	steps, final := []float64{0.25, 0.125, 0.0625, 0.03125}, out.table("final")
	for _, r := range out.table("orders").rows {
		without := func(group int) float64 {
			var sizes []float64
			for _, h := range steps {
				var differences []float64
				for k, end := range final.filter("step_size", h) {
					if k%groups != group {
						differences = append(differences, end.num("x")-math.Exp(0.875+0.5*end.num("w")))
					}
				}
				sizes = append(sizes, map[string]float64{"strong": describe(differences).rms, "weak": describe(differences).mean}[r.text("kind")])
			}
			return slope(steps, sizes)
		}
		var slopes []float64
		for group := range groups {
			slopes = append(slopes, without(group))
		}
		order, margin := without(-1), studentT*(groups-1)*describe(slopes).stdError
		for name, value := range map[string]float64{
			"estimate": order, "ci_low": order - margin, "ci_high": order + margin, "levels": 4, "step_min": steps[3], "step_max": steps[0],
		} {
			agrees(t, r, name, value)
		}
	}
}

func TestIntervalsCoverTheOrderOfAFarLargerRun(t *testing.T) {
	long(t)
	const seeds = 200
	settings := []string{geometricSolution, withSchemes("euler-maruyama", "milstein")}
	truths := run(t, geometric, append(settings, "seed=1000", "paths=4_000_000")...).table("orders").where("quantity", "x").rows
	covered := make([]atomic.Int64, len(truths))
	overSeeds(t, seeds, func(t *testing.T, seed string) {
		for i, r := range run(t, geometric, append([]string{seed, "paths=2000"}, settings...)...).table("orders").where("quantity", "x").rows {
			if truth := truths[i].num("estimate"); r.num("ci_low") <= truth && truth <= r.num("ci_high") {
				covered[i].Add(1)
			}
		}
	})
	for i, r := range truths {
		what := r.text("scheme") + ", " + r.text("kind")
		t.Logf("%s: %v of %d intervals cover %.3f", what, covered[i].Load(), seeds, r.num("estimate"))
		near(t, what+": the coverage", float64(covered[i].Load())/seeds, 0.95, 3*math.Sqrt(0.95*0.05/seeds))
	}
}

func TestABiasLostInNoiseIsLeftOut(t *testing.T) {
	t.Parallel()
	// Without drift, Euler's scheme has no bias at all.
	orders := run(t, geometric, geometricSolution, "parameters.mu=0").table("orders").where("quantity", "x")
	weak := orders.one("kind", "weak")
	hasNote(t, weak, "left out h = 0.25, 0.125, 0.0625, 0.03125: lost in sampling noise")
	allNull(t, weak, "estimate", "ci_low", "ci_high")
	agrees(t, weak, "levels", 0)
	agrees(t, orders.one("kind", "strong", "note", ""), "levels", 4)
}

func TestLevelsLostInRoundingAreLeftOut(t *testing.T) {
	t.Parallel()
	out := run(t, oscillator, "paths=1", `system.hamiltonian="(p^2 + q^2)/2"`, `reference.exact.q="0.75*cos(t) - 0.25*sin(t)"`,
		withSchemes("contact-gauss"), `time.step=["2^-3", "2^-5", "2^-7", "2^-12", "2^-14"]`)
	for _, r := range out.table("orders").rows {
		hasNote(t, r, "left out h = 0.000244141, 6.10352e-05: lost in rounding")
		near(t, "the order", r.num("estimate"), 4, 0.01)
	}
}

func TestAnExactSchemeHasNoOrder(t *testing.T) {
	t.Parallel()
	for _, reference := range []string{`reference.exact.x="t/3 + W"`, "reference.scheme=heun"} {
		for _, r := range run(t, wiener, "paths=100", `system.drift.x="1/3"`, unevenSteps, reference).table("orders").rows {
			hasNote(t, r, "exact to rounding at every step")
			allNull(t, r, "estimate", "ci_low", "ci_high")
		}
	}
}

// Without the rule, the levels next to the reference would bend the line.
func TestLevelsNearTheReferenceAreLeftOut(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ scheme, reference, leftOut string }{
		{"milstein", "milstein", "left out h = 0.00390625, 0.00195312, 0.000976562: near the reference's own error"},
		{"euler-maruyama", "euler-maruyama", "left out h = 0.00390625, 0.00195312, 0.000976562: near the reference's own error"},
		{"milstein", "euler-maruyama", "0.0078125, 0.00390625, 0.00195312, 0.000976562: near the reference's own error"},
	} {
		common := []string{"parameters.mu=0.1", withSchemes(c.scheme), halvings(1, 10)}
		r := run(t, geometric, append(common, "reference.scheme="+c.reference, `reference.step="2^-10"`)...).table("orders").one("quantity", "x", "kind", "strong")
		hasNote(t, r, c.leftOut)
		kept := slices.DeleteFunc(run(t, geometric, append(common, geometricSolution)...).table("errors").filter("time", 1, "quantity", "x"),
			func(level row) bool { return level.num("step_size") < r.num("step_min") })
		near(t, c.scheme+" against "+c.reference+": the order", r.num("estimate"), slope(column(kept, "step_size"), column(kept, "mse"))/2, 0.1)
	}
}

func TestTheReferenceItselfIsNotCalledExact(t *testing.T) {
	t.Parallel()
	out := run(t, geometric, "time.step=0.0625", "reference.scheme=euler-maruyama", "reference.step=0.0625")
	for _, r := range out.table("orders").rows {
		hasNote(t, r, "left out h = 0.0625: near the reference's own error")
	}
}

func TestAFitOnSurvivorsSaysSo(t *testing.T) {
	t.Parallel()
	hasNote(t, run(t, geometric, geometricSolution, `stop.when="x > 5"`).table("orders").one("quantity", "x", "kind", "strong"), "fitted on the paths that reached the end")
}
