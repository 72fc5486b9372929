package report

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// follows checks that a series has so many points, and that they lie on a function.
func follows(t *testing.T, what string, series chart.Series, points int, tolerance float64, f func(x float64) float64) {
	t.Helper()
	if len(series.Points) != points {
		t.Errorf("%s has %d points, want %d", what, len(series.Points), points)
	}
	for _, p := range series.Points {
		if !(math.Abs(p.Y-f(p.X)) <= tolerance) {
			t.Errorf("%s at %g is %g, want %g", what, p.X, p.Y, f(p.X))
		}
	}
}

func constant(y float64) func(float64) float64 { return func(float64) float64 { return y } }

func TestContactFiguresShowKnownAnswers(t *testing.T) {
	figures := drawings(t, run(t, oscillator))
	factor := figures["conformal-factor"].Panels[0].Series
	follows(t, "λ", factor[0], 20, 1e-14, constant(0.99))
	follows(t, "the exact factor", factor[1], 20, 1e-14, constant(math.Exp(-0.01)))
	residual := figures["residual"].Panels[0].Series
	follows(t, "the contact scheme's residual", residual[1], 20, 1e-14, constant(0))
	for what, c := range map[string]struct{ got, want float64 }{
		"Euler-Maruyama's first residual": {residual[3].Points[0].Y, 0.00725},
		"q after a step of (4.3)":         {figures["trajectories"].Panels[0].Series[0].Points[1].Y, 0.7215},
		"p after a step of (4.4)":         {figures["phase"].Panels[1].Series[0].Points[1].Y, -0.3225},
	} {
		if math.Abs(c.got-c.want) > 1e-14 {
			t.Errorf("%s is %g, want %g", what, c.got, c.want)
		}
	}
	// An outline has each bin's share twice, and a marker has the share of zeros.
	shares := map[int]float64{}
	for _, series := range figures["residual"].Panels[1].Series {
		for _, p := range series.Points {
			shares[series.Style.Ink] += p.Y / float64(min(2, len(series.Points)))
		}
	}
	if math.Abs(shares[0]-1) > 1e-12 || math.Abs(shares[1]-1) > 1e-12 {
		t.Errorf("the shares of the residuals add up to %v", shares)
	}
}

func TestConvergenceShowsEulersError(t *testing.T) {
	dir := run(t, sde("x", "0"), "time.step=[0.01, 0.005, 0.0025]", `reference.exact.x="exp(t)"`)
	exact := func(h float64) float64 { return math.E - math.Pow(1+h, math.Round(1/h)) }
	for _, panel := range drawings(t, dir)["convergence"].Panels {
		follows(t, panel.Title+": the errors", panel.Series[1], 3, 1e-12, exact)
		follows(t, panel.Title+": the fit", panel.Series[2], 2, 2e-5, exact)
		if label := panel.Legend[0].Label; !strings.HasPrefix(label, "euler-maruyama: 1.00") {
			t.Errorf("the legend is %q", label)
		}
	}
}

func TestSurvivalFollowsTheStopCondition(t *testing.T) {
	const paths = 4000
	dir := run(t, sde("1", "0"), fmt.Sprint("paths=", paths), "initial.x={ uniform = [0, 1] }", "stop.when=x >= 1")
	const stdError = 0.008 // sqrt(1/4 / paths)
	follows(t, "survival", drawings(t, dir)["survival"].Panels[0].Series[0], 11, 4*stdError, func(t float64) float64 { return 1 - t })
}

func TestBandIsTheStandardDeviation(t *testing.T) {
	const paths = 4000
	for _, p := range drawings(t, run(t, sde("0", "3"), fmt.Sprint("paths=", paths)))["means"].Panels[0].Series[0].Points {
		want := 3 * math.Sqrt(p.X)
		if got := (p.High - p.Low) / 2; !(math.Abs(got-want) <= 4*want/math.Sqrt(2*paths)) {
			t.Errorf("the band at %g has the half width %g, want %g", p.X, got, want)
		}
	}
}

func TestSweepOfAGridLabelsItsLines(t *testing.T) {
	figures := drawings(t, run(t, sde("a + 10*b + 100*c", "0")+"parameters = { a = [1, 2], b = [4, 1, 3, 2], c = [5, 6, 7] }"))
	sweep := figures["sweep"]
	if len(sweep.Legend) != 6 || figures["sweep-2"].Panels[0].X.Label != "c" || figures["sweep-3"].Panels[0].X.Label != "a" {
		t.Fatalf("the sweep has %d lines, or its parameters are out of order", len(sweep.Legend))
	}
	for i, key := range sweep.Legend {
		var a, c float64
		if _, err := fmt.Sscanf(key.Label, "a = %g, c = %g", &a, &c); err != nil {
			t.Fatalf("%q: %v", key.Label, err)
		}
		follows(t, key.Label, sweep.Panels[0].Series[i], 4, 1e-9, func(b float64) float64 { return 1 + a + 10*b + 100*c })
	}
}
