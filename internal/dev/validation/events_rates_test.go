package validation

import (
	"math"
	"testing"
)

const switching = `
paths = 20_000
schemes = ["heun"]
system = { calculus = "ito", drift = { g = 0 } }
initial = { g = 0 }
time = { end = 1, step = 0.25, observe_every = 1 }
output = { final = false, trajectories = 0 }
`

// Run one after the other, the event that is written last would decide the state.
func TestFastRatesCompete(t *testing.T) {
	t.Parallel()
	for _, events := range []string{
		`events = [{ name = "on", rate = "30*(1 - g)", set = { g = 1 } }, { name = "off", rate = "10*g", set = { g = 0 } }]`,
		`events = [{ name = "off", rate = 10, set = { g = 0 } }, { name = "idle", when = "g > 2" }, { name = "on", rate = 30, set = { g = 1 } }]`,
	} {
		hasMean(t, atEnd(run(t, switching+events), "g"), 0.75, 0)
	}
}

func TestARateMayReadAnothersCount(t *testing.T) {
	t.Parallel()
	f := run(t, switching+`
observables = { echoes = "count(echo)" }
events = [{ name = "echo", rate = "count(call)" }, { name = "call", rate = 6 }]`)
	hasMean(t, atEnd(f, "echoes"), 3, 0)
}

func TestCompetingOccurrencesAreListedWithTheStateThatEachMet(t *testing.T) {
	t.Parallel()
	f := run(t, switching+`
observables = { ons = "count(on)", offs = "count(off)" }
events = [
  { name = "on", rate = "30*(1 - g)", set = { g = 1 }, record = 3 },
  { name = "off", rate = "20*g", set = { g = 0 }, record = 3 },
]`, "paths=3", "output.final=true")
	for path, last := range f.table("final").rows {
		for event, ahead := range map[string]float64{"on": 0, "off": 1} {
			rows := f.table("events").filter("event", event, "path", path)
			near(t, "the rows of "+event, float64(len(rows)), math.Max(4, last.num(event+"s")), 0)
			for i, r := range rows {
				if r.num("g") != ahead || r.num("offs") != float64(i) || r.num("ons") != float64(i)+ahead {
					t.Fatalf("occurrence %d is %v", i, r)
				}
			}
		}
	}
}
