package validation

import (
	"math"
	"testing"
)

func TestExample1EndsAtItsKnownValues(t *testing.T) {
	t.Parallel()
	out := run(t, example(t, "damped-oscillator"), "paths=50_000", "time.step=0.1", withSchemes("paper"), noErrors, noFinal)
	end := out.table("moments").where("time", 20)
	for quantity, want := range map[string]float64{"q": 0.04600413247897327, "p": -0.2845464029805462} {
		for _, column := range []string{"min", "mean", "max"} {
			near(t, column+" of "+quantity, end.one("quantity", quantity).num(column), want, 1e-12)
		}
	}
	hasNormalLaw(t, end.one("quantity", "s"), 0.01673381329700471, 0.001973968737135588)
}

func TestExample1HasAConstantFactor(t *testing.T) {
	t.Parallel()
	const alpha = 0.1
	out := run(t, example(t, "damped-oscillator"), "paths=100", noErrors)
	for _, r := range out.table("conformal").where("scheme", "paper").rows {
		h := r.num("step_size")
		for _, column := range []string{"min", "mean", "max"} {
			near(t, column+" of λ", r.num(column), 1-alpha*h, 1e-15)
		}
		agrees(t, r, "continuous_mean", math.Exp(-alpha*h))
		agrees(t, r, "gap_rms", math.Exp(-alpha*h)-(1-alpha*h))
		agrees(t, r, "log_total_mean", r.num("time")/h*math.Log1p(-alpha*h))
	}
}

func TestExample2HasTheFactorOfTheTheorem(t *testing.T) {
	t.Parallel()
	const alpha, h = 0.1, 0.1
	out := run(t, example(t, "multiplicative-noise"), "paths=20", "output.trajectories=20", "time.end=5", noErrors)
	for _, path := range out.table("trajectories").where("scheme", "paper").paths() {
		for j := 1; j < len(path); j++ {
			want := (1 - h*alpha*path[j-1].num("s")/2) / (1 + h*alpha*path[j].num("s")/2)
			near(t, "λ", path[j].num("conformal_factor"), want, 1e-14)
		}
	}
}

func TestOnlyContactSchemesHaveResidualsAtRoundingLevel(t *testing.T) {
	t.Parallel()
	contact := map[string]bool{"paper": true, "herglotz": true, "contact-midpoint": true, "contact-gauss": true, "contact-foster": true}
	out := run(t, example(t, "multiplicative-noise"), "paths=200", "time.end=2", noErrors, withSchemes(append(allSchemes(), "paper")...))
	for _, cell := range out.table("summary").rows {
		bins := out.table("residuals").inCell(cell).rows
		worst := describe(column(out.table("conformal").inCell(cell).rows, "residual_max")).max
		if contact[cell.text("scheme")] {
			near(t, cell.text("scheme")+": the largest residual", max(cell.num("residual_max"), worst, bins[len(bins)-1].num("upper")), 0, 1e-14)
		} else if !(min(cell.num("residual_median"), worst) > 1e-8) {
			t.Errorf("a scheme that is not contact has so small a residual: %v", cell)
		}
	}
}

func TestExample2LosesOnePathInSixty(t *testing.T) {
	long(t)
	const paths = 100_000
	cell := run(t, example(t, "multiplicative-noise"), set("paths", paths), withSchemes("paper"), "time.observe_every=20", noErrors, noFinal).table("summary").one()
	share := cell.num("unsolved") / paths
	t.Logf("%.3f%% unsolved", 100*share)
	// The known share has two digits.
	near(t, "the unsolved share", share, 0.016, 0.0005+sigmas*math.Sqrt(0.016/paths))
}

func TestExample3FallsIntoTheCentre(t *testing.T) {
	t.Parallel()
	out := run(t, example(t, "kepler"), "time.end=2")
	agrees(t, out.table("summary").one("scheme", "paper"), "unsolved", 2000)
	for _, r := range out.table("final").where("scheme", "paper").rows {
		if time := r.num("time"); r.text("status") != "unsolved" || time != 0.5 && time != 0.6 || !(r.num("q") > 0) {
			t.Fatalf("want a path that is unsolved at step 6 or 7, short of the centre: %v", r)
		}
	}
	agrees(t, out.table("summary").one("scheme", "euler-maruyama"), "ok", 2000)
}
