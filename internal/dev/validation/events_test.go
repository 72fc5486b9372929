package validation

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/herglotz/herglotz/experiments"
)

const brownian = `
paths = 40_000
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { x = 0 }, diffusion = [{ x = 1 }] }
initial = { x = 0 }
time = { end = 1, step = 0.01, observe_every = 1 }
output = { final = false, trajectories = 0 }
`

func atEnd(f finished, quantity string) row {
	f.t.Helper()
	rows := f.table("moments").where("quantity", quantity).rows
	return rows[len(rows)-1]
}

// hasMean allows for sampling, and for so much bias from the step.
func hasMean(t *testing.T, r row, want, bias float64) {
	t.Helper()
	near(t, "the mean of "+r.text("quantity"), r.num("mean"), want, sigmas*r.num("std_error")+bias)
}

func TestAReflectedProcessIsTheAbsoluteValue(t *testing.T) {
	t.Parallel()
	const wall = brownian + `
observables = { lowest = "running_min(x)" }
events = [{ name = "wall", when = "x < 0", set = { x = "-x" } }]
`
	plain := run(t, wall)
	hasMean(t, atEnd(plain, "x"), math.Sqrt(2/math.Pi), 0)
	if lowest := atEnd(plain, "lowest").num("min"); lowest < 0 {
		t.Errorf("a running minimum saw %v, behind the wall", lowest)
	}
	// Firing early would push paths through the wall.
	if got, want := atEnd(run(t, wall, "measure.continuous=true"), "x"), atEnd(plain, "x"); got.String() != want.String() {
		t.Errorf("the correction moved a wall:\n%v\n%v", got, want)
	}
}

func TestANeuronFiresAtSiegertsRate(t *testing.T) {
	t.Parallel()
	f := run(t, example(t, "firing-neuron"), "parameters.I=1", "time.end=100", "time.observe_every=20", `observables.spikes="count(spike)"`, noTrajectories, noFinal)
	const sigma = 0.25
	period := math.Sqrt(math.Pi) * quad.Fixed(func(u float64) float64 { return math.Exp(u*u) * math.Erfc(-u) }, -1/sigma, 0, 100, nil, 0)
	spikes := f.table("moments").where("quantity", "spikes")
	early, late := spikes.one("time", 20), spikes.one("time", 100)
	// A spike waits for the end of its step.
	near(t, "the period", 80/(late.num("mean")-early.num("mean")), period, 0.01+sigmas*period*late.num("std_error")/(late.num("mean")-early.num("mean")))
}

func TestAJumpDiffusionHasMertonsPrice(t *testing.T) {
	t.Parallel()
	f := run(t, `
paths = 200_000
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { X = "-0.02 - 6*expm1(-0.05 + 0.005)" }, diffusion = [{ X = 0.2 }] }
initial = { X = 0 }
time = { end = 1, step = [0.5, 0.125], observe_every = 1 }
events = [{ name = "jump", rate = 6, draw = { J = { normal = [-0.05, 0.1] } }, set = { X = "X + J" } }]
observables = { call = "max(exp(X) - 1, 0)", jumps = "count(jump)" }
reference = { scheme = "heun", step = 0.0625 }
output = { final = false, trajectories = 0 }
`)
	price := 0.0
	for n := 0.0; n < 60; n++ {
		mean, deviation := -0.02-6*math.Expm1(-0.045)-0.05*n, math.Sqrt(0.04+0.01*n)
		call := math.Exp(mean+deviation*deviation/2)*distuv.UnitNormal.CDF(mean/deviation+deviation) - distuv.UnitNormal.CDF(mean/deviation)
		price += distuv.Poisson{Lambda: 6}.Prob(n) * call
	}
	coarse := f.table("moments").where("time", 1, "step_size", 0.5)
	hasMean(t, coarse.one("quantity", "call"), price, 0)
	hasMean(t, coarse.one("quantity", "jumps"), 6, 0)
	near(t, "the variance of the jumps", coarse.one("quantity", "jumps").num("variance"), 6, sigmas*math.Sqrt((2*36+6)/200_000.0))
	for _, r := range f.table("errors").where("time", 1, "quantity", "X").rows {
		if r.num("mse") > 1e-28 {
			t.Errorf("the cells do not share their jumps: %v", r)
		}
	}
}

func TestBirthsAndDeathsFollowTheMasterEquation(t *testing.T) {
	t.Parallel()
	const text = `
paths = 20_000
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { n = 0 } }
initial = { n = 0 }
time = { end = 2, step = 0.5, observe_every = 2 }
events = [{ name = "birth", rate = 5, set = { n = "n + 1" } }, { name = "death", rate = "n", set = { n = "n - 1" } }]
observables = { none = "n == 0" }
output = { final = false, trajectories = 0 }
`
	f, mean := run(t, text), -5*math.Expm1(-2)
	hasMean(t, atEnd(f, "n"), mean, 0)
	hasMean(t, atEnd(f, "none"), math.Exp(-mean), 0)
	// Each death lowers the rate at once.
	deaths := run(t, strings.Replace(text, "rate = 5", "rate = 0", 1), "initial.n=3", "time.step=2")
	hasMean(t, atEnd(deaths, "none"), math.Pow(-math.Expm1(-2), 3), 0)
	if least := atEnd(deaths, "n").num("min"); least != 0 {
		t.Errorf("the least population is %v", least)
	}
}

func TestDrawsHaveTheirLawsAndLeaveTheBrownianPathAlone(t *testing.T) {
	t.Parallel()
	f := run(t, brownian+`
[[events]]
name = "once"
when = "t == 0.5"
draw = { U = { uniform = [1, 3] }, E = { exponential = 2 } }
set = { u = "U", e = "E" }
`, "system.drift={x=0,u=0,e=0}", "initial={x=0,u=0,e=0}", `observables.product="u*e"`, `observables.tail="e > 4"`)
	hasMean(t, atEnd(f, "u"), 2, 0)
	hasMean(t, atEnd(f, "product"), 4, 0)
	hasMean(t, atEnd(f, "tail"), math.Exp(-2), 0)
	if got, want := atEnd(f, "x"), atEnd(run(t, brownian), "x"); got.String() != want.String() {
		t.Errorf("an event changed the noise:\n%v\n%v", got, want)
	}
}

func TestTheCorrectionBetweenStepsRemovesTheBiasInRootH(t *testing.T) {
	t.Parallel()
	const paths = "paths=200_000"
	bias := func(continuous bool, step float64) (exit, maximum float64) {
		settings := []string{paths, set("measure.continuous", continuous), set("time.step", step)}
		exits := run(t, brownian, append(settings, `stop.when="abs(x) >= 1"`, "time.end=16", "time.observe_every=16")...).table("exits").one()
		top := atEnd(run(t, brownian, append(settings, `observables.top="running_max(x)"`)...), "top")
		return exits.num("mean_time") - 1, top.num("mean") - math.Sqrt(2/math.Pi)
	}
	plainExit, plainMaximum := bias(false, 0.01)
	exit, maximum := bias(true, 0.01)
	if !(math.Abs(exit) < plainExit/5 && math.Abs(maximum) < -plainMaximum/5) {
		t.Errorf("the biases fell from %v and %v to %v and %v", plainExit, plainMaximum, exit, maximum)
	}
	for _, step := range []float64{0.25, 0.0625} {
		exit, maximum := bias(true, step)
		near(t, "the bias of the exit time", exit, 0, step/2+sigmas*0.002)
		near(t, "the bias of the maximum", maximum, 0, step/2+sigmas*0.002)
	}
}

func TestOccurrencesAreListedBeforeTheirReset(t *testing.T) {
	t.Parallel()
	f := run(t, `
paths = 3
schemes = ["foster"]
system = { calculus = "ito", drift = { x = "y", y = "-x", n = 0 } }
initial = { x = 0, y = 1, n = 0 }
time = { end = 20, step = 0.01 }
observables = { square = "n^2", ticks = "count(tick)" }
events = [
  { name = "section", crossing = "x", record = 1 },
  { name = "tick", rate = 300, set = { n = "n + 1" }, record = 2 },
]
output = { trajectories = 1, trajectory_every = 6 }
`)
	events := f.table("events")
	sections := events.where("event", "section").rows
	if len(sections) != 3 {
		t.Fatalf("there are %d crossings", len(sections))
	}
	for i, r := range sections {
		near(t, "the time of a crossing", r.num("time"), 2*math.Pi*float64(i+1), 4e-4)
		near(t, "x on the section", r.num("x"), 0, 1e-15)
	}
	for path, last := range f.table("final").rows {
		ticks := events.filter("event", "tick", "path", path)
		if want := last.num("ticks"); path < 2 && float64(len(ticks)) != want || path == 2 && len(ticks) > 0 {
			t.Fatalf("path %d has %d rows for %v ticks", path, len(ticks), want)
		}
		for i, r := range ticks {
			if n := float64(i); r.num("n") != n || r.num("square") != n*n || r.num("ticks") != n {
				t.Fatalf("tick %d is %v", i, r)
			}
		}
	}
	if times := column(f.table("trajectories").rows, "time"); len(times) != 4 || times[3] != 18 {
		t.Errorf("the trajectory has the times %v", times)
	}
}

func TestAnIndexedEventIsOneForEachValue(t *testing.T) {
	t.Parallel()
	f := run(t, `
paths = 1
schemes = ["euler-maruyama"]
indices = { i = { to = 3 } }
system = { calculus = "ito", drift = { "V[i]" = "i" } }
initial = { "V[i]" = 0 }
time = { end = 4, step = 0.125 }
events = [{ name = "spike", each = "i", when = "V[i] >= 1", set = { "V[i]" = "V[i] - 1" } }]
observables = { "n[i]" = "count(spike[i])" }
`)
	for i, name := range []string{"n1", "n2", "n3"} {
		near(t, name, atEnd(f, name).num("mean"), 4*float64(i+1), 0)
	}
}

func TestAPathFailsWhereATriggerHasNoValue(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{
		"a negative rate":   `events = [{ name = "e", rate = "x" }]`,
		"a runaway rate":    `events = [{ name = "e", rate = "10 + x^4", set = { x = "abs(x) + 1" } }]`,
		"no condition":      `events = [{ name = "e", when = "log(x) > 5" }]`,
		"no crossing":       `events = [{ name = "e", crossing = "sqrt(x) - 5" }]`,
		"no stop condition": `stop = { when = "log(x + 0.1) > 5" }`,
	} {
		if failed := run(t, brownian+text, "paths=64").table("summary").one().num("diverged"); failed < 40 {
			t.Errorf("with %s, %v paths failed", name, failed)
		}
	}
	if failed := run(t, brownian+`stop = { when = "x > 0 and log(x) > 5" }`, "paths=64").table("summary").one().num("diverged"); failed > 0 {
		t.Errorf("%v paths failed on a part of a condition that does not count", failed)
	}
}

func TestMistakesInEventsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		`events = [{ name = "e", rate = -1 }]`:                                                 "events[1].rate: the rate is -1",
		`events = [{ name = "e", rate = 1e9 }]`:                                                "times in a step",
		`events = [{ name = "e", crossing = "x > 1" }]`:                                        "never crosses",
		`events = [{ name = "e", rate = "Z", draw = { Z = { exponential = 1 } } }]`:            "only the set of its own event",
		`events = [{ name = "e" }]`:                                                            "one of when, rate and crossing",
		`events = [{ when = "x > 1" }]`:                                                        "events[1].name",
		`events = [{ name = "e", when = "x" }]`:                                                "not a condition",
		`events = [{ name = "e", rate = 1 }, { name = "e", rate = 2 }]`:                        "already an event e",
		`events = [{ name = "e", rate = 1, set = { y = 0 } }]`:                                 "no such variable",
		`events = [{ name = "e", rate = 1, draw = { Z = { normal = [0, -1] } } }]`:             "standard deviation",
		`events = [{ name = "e", rate = 1, draw = { x = { exponential = 1 } } }]`:              "already a variable",
		`observables = { n = "count(e)" }`:                                                     "name of an event",
		"measure = { lyapunov = true }\n" + `events = [{ name = "e", rate = 1, set = {x=0} }]`: "cannot allow for the reset",
		"reference.exact = { x = 'W' }\n" + `events = [{ name = "e", rate = 1, set = {x=0} }]`: "knows nothing of the event",
	} {
		if _, err := experiments.Parse("test.toml", []byte(brownian+text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}
