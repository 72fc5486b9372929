package validation

import (
	"cmp"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// In twoWaysToFail x runs off, or else y steps below 0.
const twoWaysToFail = `
paths = 500
schemes = ["euler-maruyama"]
initial = { x = { uniform = [-1.2, 1.2] }, y = 1 }
time = { start = 2, end = 7, step = [0.1, 0.05] }
stop = { bound = 1e6 }
output = { final = true }

[system]
calculus = "ito"
drift = { x = "x^3 - x", y = "1 - y" }
diffusion = [{ x = 0.5 }, { y = "1.5*sqrt(y)" }]
`

func TestFailuresFollowFromTheStatesThatPathsKeep(t *testing.T) {
	t.Parallel()
	out := run(t, twoWaysToFail)
	for _, cell := range out.table("summary").rows {
		kinds := map[[2]string][]row{}
		for _, r := range out.table("final").inCell(cell).where("status", "diverged").rows {
			kind, x := [2]string{"not-a-number", "y"}, r.num("x")
			if next := x + r.num("step_size")*(x*x*x-x); next > 1e6 || next < -1e6 {
				kind = [2]string{"bound", "x"}
			}
			kinds[kind] = append(kinds[kind], r)
		}
		failures := out.table("failures").inCell(cell)
		near(t, "the kinds of failure", float64(len(failures.rows)), 2, 0)
		for kind, paths := range kinds {
			first := slices.MinFunc(paths, func(a, b row) int {
				return cmp.Or(cmp.Compare(a.num("time"), b.num("time")), cmp.Compare(a.num("path"), b.num("path")))
			})
			failures.one("cause", kind[0], "variable", kind[1], "n", len(paths), "first_time", first.num("time"), "first_path", first.num("path"), "level", 0)
		}
	}
}

func TestFailuresCoverEveryLevelOfAnEstimate(t *testing.T) {
	t.Parallel()
	out := run(t, twoWaysToFail, "paths=20000", "time.step=0.25", noFinal, withSchemes("euler-maruyama", "heun"), `system.diffusion=[{ x = "0.3*y" }, { y = "1.5*sqrt(y)" }]`,
		`estimate={quantity = "y", tolerance = 0.1, method = "multilevel"}`)
	for _, level := range out.table("levels").rows {
		rows := out.table("failures").where("scheme", level.text("scheme"), "level", level.num("level")).rows
		agrees(t, level, "failed", floats.Sum(column(rows, "n")))
		for _, r := range rows {
			if h := r.num("step_size") / level.num("step_size"); r.text("cause") == "" || h != 1 && h != 2 || !(r.num("first_time") >= 2 && r.num("first_time") < 7) {
				t.Errorf("%v does not belong to %v", r, level)
			}
		}
	}
}

func TestFailuresNameAConditionOrAMissingRoot(t *testing.T) {
	t.Parallel()
	run(t, twoWaysToFail, `stop.when="log(y) > 5"`, "time.step=0.1").table("failures").one("cause", "not-a-number", "variable", "stop.when")
	out := run(t, explosive, withSchemes("midpoint"), `system.drift.x="x^2"`)
	agrees(t, out.table("failures").one("cause", "no-root", "variable", ""), "n", out.table("summary").one().num("unsolved"))
}

func TestASoundRunHasAnEmptyTableOfFailures(t *testing.T) {
	t.Parallel()
	if failures, err := run(t, explosive, `system.drift.x="-x"`).Table("failures"); err != nil || failures.Len() != 0 {
		t.Errorf("got %v, %v", failures, err)
	}
}
