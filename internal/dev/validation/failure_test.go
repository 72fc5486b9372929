package validation

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// explosive runs off in finite time from any start above 1.
const explosive = `
paths = 300
schemes = ["euler-maruyama"]

[system]
calculus = "ito"
drift = { x = "x^3 - x" }
diffusion = [{ x = 0.5 }]

[initial]
x = { uniform = [-1.2, 1.2] }

[time]
end = 5
step = 0.05
`

// Each path is integrated again here, alone, from the increments of a run in
// which nothing fails. So a failure cannot have touched any other path.
func TestFailedPathsKeepTheirLastGoodStateAndTouchNoOther(t *testing.T) {
	t.Parallel()
	const h, bound = 0.05, 1e50
	calm := run(t, explosive, "system.drift.x=0", "output.trajectories=300").table("trajectories").paths()
	final := run(t, explosive, set("stop.bound", bound)).table("final")
	for k, path := range calm {
		x, time, status := path[0].num("x"), 0.0, "ok"
		for _, r := range path[1:] {
			next := x + h*(x*x*x-x) + 0.5*r.num("dW1")
			if math.Abs(next) > bound {
				status = "diverged"
				break
			}
			x, time = next, r.num("time")
		}
		end := final.one("path", k, "status", status, "time", time)
		near(t, "the kept state", end.num("x"), x, 1e-9*max(1, math.Abs(x)))
	}
	if failed := len(final.filter("status", "diverged")); failed < 50 || failed > 250 {
		t.Errorf("%d paths failed; the test needs plenty of both kinds", failed)
	}
}

func TestAStateThatIsNoNumberHasDiverged(t *testing.T) {
	t.Parallel()
	for _, r := range run(t, explosive, `system.drift.x="log(x)"`, "initial.x=0.5").table("final").where("status", "diverged").rows {
		if !(r.num("x") <= 0) {
			t.Errorf("want the state whose logarithm failed: %v", r)
		}
	}
}

func allNull(t *testing.T, r row, columns ...string) {
	t.Helper()
	for _, name := range columns {
		agrees(t, r, name, math.NaN())
	}
}

func TestACellWhereAllFailHasNulls(t *testing.T) {
	t.Parallel()
	out := run(t, example(t, "kepler"), "paths=100", "time.end=2", "time.step=[0.1, 0.05]", withSchemes("paper"), "measure.lyapunov=true", `stop.when="q > 5"`)
	for table, columns := range map[string][]string{
		"moments":   {"mean", "variance", "std_error", "min", "max"},
		"errors":    {"mse", "mse_std_error", "bias", "bias_std_error"},
		"conformal": {"mean", "variance", "min", "max", "continuous_mean", "gap_rms", "log_total_mean", "log_total_variance", "residual_rms", "residual_max"},
		"lyapunov":  {"mean", "std_error"},
		"exits":     {"mean_time", "std_error"},
	} {
		rows := out.table(table)
		if slices.Contains(rows.rows[0].table.Columns(), "time") {
			agrees(t, rows.where("time", 0.3).rows[0], "n", 100)
			rows = rows.where("time", 2)
		}
		for _, r := range rows.rows {
			agrees(t, r, "n", 0)
			allNull(t, r, columns...)
		}
	}
	for _, r := range out.table("orders").rows {
		allNull(t, r, "estimate", "ci_low", "ci_high")
		hasNote(t, r, "left out h = 0.1, 0.05: no finite error on any path")
	}
}

func TestPathsCanStopAtTheStart(t *testing.T) {
	t.Parallel()
	out := run(t, example(t, "damped-oscillator"), "paths=70", "time.start=3", "time.step=0.1", withSchemes("paper"), `stop.when="q > 0.5"`)
	cell := out.table("summary").one()
	agrees(t, cell, "stopped", 70)
	allNull(t, cell, "residual_median", "residual_p99", "residual_max")
	near(t, "paths that keep their start", float64(len(out.table("final").filter("status", "stopped", "time", 3, "q", 0.75))), 70, 0)
	near(t, "rows of trajectories", float64(len(out.table("trajectories").rows)), 4, 0)
	agrees(t, out.table("moments").one("time", 3, "quantity", "q"), "n", 0)
	agrees(t, out.table("exits").one(), "mean_time", 0)
}

func TestRandomStartsBeyondTheBoundHaveDiverged(t *testing.T) {
	t.Parallel()
	final := run(t, explosive, `system.drift.x="-x"`, "system.diffusion=[]", "initial.x={normal = [0, 1]}", "stop.bound=1").table("final")
	for _, r := range final.where("status", "diverged").rows {
		if r.num("time") != 0 || math.Abs(r.num("x")) <= 1 {
			t.Errorf("want a start beyond the bound: %v", r)
		}
	}
	const beyond = 0.3173
	near(t, "the share that diverged", float64(len(final.filter("status", "diverged")))/300, beyond, sigmas*math.Sqrt(beyond*(1-beyond)/300))
}

func TestAnObservableThatIsNoNumberIsNullAndNamed(t *testing.T) {
	t.Parallel()
	out := run(t, explosive, "system.drift.x=0", `observables.root="sqrt(x)"`)
	end := out.table("moments").where("time", 5)
	allNull(t, end.one("quantity", "root"), "mean", "variance", "min", "max")
	hasNormalLaw(t, end.one("quantity", "x"), 0, 0.25*5+2.4*2.4/12)
	hasWarning(t, out, "root is not a finite number")
}

func hasWarning(t *testing.T, out finished, want string) {
	t.Helper()
	if warnings := strings.Join(out.Record().Warnings, "\n"); !strings.Contains(warnings, want) {
		t.Errorf("the warnings are %q, want %q", warnings, want)
	}
}
