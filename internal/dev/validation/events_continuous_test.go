package validation

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

const continuous = "measure.continuous=true"

func TestTheCorrectionDoesNotDependOnHowABarrierIsWritten(t *testing.T) {
	t.Parallel()
	for _, barrier := range []string{"x^2 + y^2 >= 1", "1/(x^2 + y^2) <= 1", "log(x^2 + y^2) >= 0"} {
		exits := run(t, brownian, continuous, "system.drift={x=0,y=0}", "system.diffusion=[{x=1},{y=1}]", "initial={x=0.1,y=0}",
			"time.end=8", "stop.when="+barrier).table("exits").one()
		near(t, "the time to "+barrier, exits.num("mean_time"), (1-0.01)/2, 0.01+sigmas*exits.num("std_error"))
	}
}

func TestCorrectedExtremesAreValuesOfTheirFormulas(t *testing.T) {
	t.Parallel()
	f := run(t, brownian, continuous, `observables={nearest="running_min((x - 1)^2)", hit="running_max(x >= 1)", clear="running_min(x < 1)"}`)
	if least := atEnd(f, "nearest").num("min"); least < 0 {
		t.Errorf("a square came down to %v", least)
	}
	hits := 2 * distuv.UnitNormal.CDF(-1)
	hasMean(t, atEnd(f, "hit"), hits, 0.002)
	hasMean(t, atEnd(f, "clear"), 1-hits, 0.002)
}

func TestTheCorrectionLeavesAloneWhatItWouldSpoil(t *testing.T) {
	t.Parallel()
	for name, events := range map[string]string{
		"a periodic box": `[{ name = "right", when = "x > 0.5", set = { x = "x - 1" } }, { name = "left", when = "x < -0.5", set = { x = "x + 1" } }]`,
		"a single date":  `[{ name = "call", when = "t == 0.5 and x >= 0.5", set = { x = -9 } }]`,
	} {
		text := brownian + "events = " + events
		if got, want := atEnd(run(t, text, "paths=2000", continuous), "x"), atEnd(run(t, text, "paths=2000"), "x"); got.String() != want.String() {
			t.Errorf("it changed %s:\n%v\n%v", name, got, want)
		}
	}
}

// Written out, this condition would have 2⁴⁰ parts.
func TestACorrectedConditionMayShareItsParts(t *testing.T) {
	t.Parallel()
	text := brownian + "[definitions]\nc0 = 'x > 1'\n"
	for i := range 40 {
		text += fmt.Sprintf("c%d = 'c%d and c%[2]d'\n", i+1, i)
	}
	exits := func(condition string) []row {
		return run(t, text, continuous, "paths=64", "stop.when="+condition).table("exits").rows
	}
	sameRows(t, "the exits", exits("c40"), exits("c0"))
}

func TestAWallKeepsItsLowOrder(t *testing.T) {
	t.Parallel()
	for to, want := range map[string]float64{"0": 0.5, "1": 1} {
		f := run(t, brownian+`events = [{ name = "e", when = "x < 0", set = { x = `+to+` } }]`, continuous, "paths=64", "time.step=[0.02, 0.01]")
		near(t, "the expected order", f.table("orders").one("quantity", "x", "kind", "weak").num("expected"), want, 0)
	}
}

func TestTriggersThatStepsMissAreNamed(t *testing.T) {
	t.Parallel()
	for event, want := range map[string]string{
		`when = "x == 0.5"`:                      "noise drives x",
		`when = "t == 0.505 and x > 0"`:          "no step of 0.01 ends at t = 0.505",
		`when = "mod(t, 0.1) == 0"`:              "rounding decides",
		`crossing = "x - 1"`:                     "does not correct a crossing",
		`when = "x >= 1", set = { x = 0.95 }`:    "fires too seldom",
		`when = "x >= 1", set = { x = 0.9 }`:     "",
		`when = "x >= 1", set = { x = 1 }`:       "",
		`when = "t == 0.3 or mod(t, 0.25) == 0"`: "",
	} {
		warnings := strings.Join(run(t, brownian+`events = [{ name = "e", `+event+` }]`, continuous, "paths=1").Record().Warnings, "\n")
		if !strings.Contains(warnings, want) || want == "" && warnings != "" {
			t.Errorf("%s gave %q, want %q", event, warnings, want)
		}
	}
}
