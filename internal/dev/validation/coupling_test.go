package validation

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

const unevenSteps = "time.step=[1, 0.25, 0.2, 0.1, 0.04]"

// foster integrates dy = W dt exactly, by way of the areas. So all steps give the
// same y on a path only if their areas belong to one Brownian path.
func TestAreasAreCoupledAcrossStepsThatDoNotHalve(t *testing.T) {
	t.Parallel()
	out := run(t, wiener, "paths=5000", `system.drift={a = 0, b = 0, y = "a", z = "b"}`, "system.diffusion=[{a = 1}, {b = 1}]",
		"initial={a = 0, b = 0, y = 0, z = 0}", unevenSteps, withSchemes("foster"))
	final := out.table("final")
	coarse := final.where("step_size", 1).rows
	for _, r := range final.rows {
		for _, name := range []string{"a", "b", "y", "z"} {
			near(t, name, r.num(name), coarse[int(r.num("path"))].num(name), 1e-13)
		}
	}
	hasNormalLaw(t, out.table("moments").one("step_size", 1, "time", 1, "quantity", "y"), 0, 1.0/3)
	for other, want := range map[string]float64{"a": math.Sqrt(3) / 2, "b": 0, "z": 0} {
		near(t, "the correlation of y and "+other, stat.Correlation(column(coarse, "y"), column(coarse, other), nil), want, sigmas*(1-want*want)/math.Sqrt(5000))
	}
}

// On a grid of one step, an area of the wrong variance is not hidden by the increments of finer ones.
func TestAreasOnTheGridHaveTheirLaw(t *testing.T) {
	t.Parallel()
	out := run(t, wiener, `system.drift={x = 0, y = "x"}`, "initial.y=0", "time.end=2", "time.step=2", withSchemes("foster"))
	hasNormalLaw(t, out.table("moments").one("time", 2, "quantity", "y"), 0, 8.0/3)
}

func TestIncrementsOfAllStepsAddUpToOnePath(t *testing.T) {
	t.Parallel()
	paths := run(t, wiener, "paths=4", "time.end=3", unevenSteps).table("trajectories").paths()
	seen := map[[2]float64]float64{}
	for _, path := range paths {
		w := 0.0
		for _, r := range path[1:] {
			w += r.num("dW1")
			key := [2]float64{r.num("path"), r.num("time")}
			if earlier, ok := seen[key]; ok {
				near(t, "W", w, earlier, 1e-13)
			}
			seen[key] = w
			near(t, "x", r.num("x"), w, 1e-13)
		}
	}
	// The steps share 3 + 12 + 15 + 30 + 75 rows among 96 times.
	near(t, "the number of different times", float64(len(seen)), 4*96, 0)
}

// The added scheme draws areas, and keeps other paths running.
func TestAddingASchemeOrAPointChangesNoOtherCell(t *testing.T) {
	t.Parallel()
	common := []string{`system.noise=["sigma*sin(q)"]`, "measure.lyapunov=true", "output.trajectories=5", "reference.step=0.0125"}
	alone := run(t, eventful+"[parameters]\nsigma = 1", append(common, withSchemes("herglotz"))...)
	among := run(t, eventful+"[parameters]\nsigma = [0.5, 1]", append(common, withSchemes("contact-foster", "herglotz", "euler-maruyama"))...)
	for _, name := range alone.Tables() {
		sameRows(t, name, among.table(name).where("scheme", "herglotz", "param_sigma", 1).rows, alone.table(name).rows)
	}
}
