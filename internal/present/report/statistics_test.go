package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// relaxation is an Ornstein–Uhlenbeck process in equilibrium, with the variance 1e-40 and the time scale 1.
const relaxation = `
paths = 2000
schemes = ["heun"]
system = { calculus = "ito", drift = { x = "-x" }, diffusion = [{ x = "sqrt(2)*a" }] }
parameters = { a = 1e-20 }
initial = { x = { normal = [0, "a"] } }
time = { end = 40, step = 0.05, observe_every = 4 }
observables = { square = "x^2" }
distributions = { of = ["x"] }
stationary = { after = 0, of = ["x"], every = 0.1, max_lag = 20 }
measure = { sensitivity = ["a"] }
output = { trajectories = 0, final = false }
`

func TestFiguresOfStatisticsShowClosedForms(t *testing.T) {
	t.Parallel()
	const a, z90 = 1e-20, 1.6449
	figures := drawings(t, run(t, relaxation))
	only := func(name string) []chart.Point { return figures[name].Panels[0].Series[0].Points }
	near := func(what string, got, want, tolerance float64) {
		t.Helper()
		if !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%s is %g, want %g", what, got, want)
		}
	}
	// A band is 1.96 standard errors on each side, so its width is about four.
	lags := only("autocorrelation")
	for _, p := range lags {
		near("a covariance", p.Y, a*a*math.Exp(-p.X), p.High-p.Low)
	}
	if last := lags[len(lags)-1].X; last < 4 || last > 12 {
		t.Errorf("the lags end at %g, where the correlation is %g", last, math.Exp(-last))
	}
	for _, p := range only("spectrum")[1:20] {
		// This is the spectrum of samples 0.1 apart.
		r := math.Exp(-0.1)
		near("the spectrum", p.Y, 0.2*a*a*(1-r*r)/(1-2*r*math.Cos(0.2*math.Pi*p.X)+r*r), p.High-p.Low)
	}
	for _, p := range only("sensitivities") {
		near("the derivative of the mean square", p.Y, 2*a, p.High-p.Low)
	}
	// Along a path, samples a time of 2 apart are about independent.
	for name, values := range map[string]float64{"histogram": 2000, "density": 2000 * 20} {
		below := func(x float64) float64 { return math.Erf(x/a/math.Sqrt2) / 2 }
		steps := only(name)
		if span := steps[len(steps)-1].X - steps[0].X; span < 5*a || name == "histogram" && len(steps) > 2*60 {
			t.Errorf("the %s has %d bins over %g", name, len(steps)/2, span)
		}
		for ends := range slices.Chunk(steps, 2) {
			share := below(ends[1].X) - below(ends[0].X)
			near("a bin of the "+name, ends[0].Y*(ends[1].X-ends[0].X), share, 4*math.Sqrt(share/values)+1/values)
		}
	}
	if got := upright(figures["means"]); got != "square x" {
		t.Fatalf("the means are those of %s", got)
	}
	const quantileError = 0.047 * a // sqrt(0.05·0.95/2000) over the density there
	for _, band := range []chart.Series{figures["means"].Panels[1].Series[1], figures["quantiles"].Panels[0].Series[1]} {
		if len(band.Points) != 11 {
			t.Fatalf("a band has %d points", len(band.Points))
		}
		for _, p := range band.Points {
			near("the 5% quantile", p.Low, -z90*a, 4*quantileError)
			near("the 95% quantile", p.High, z90*a, 4*quantileError)
		}
	}
	for _, p := range only("means") {
		if p.Low < 0 {
			t.Errorf("the band of a square reaches %g", p.Low)
		}
	}
}

func TestMeansEndWhereFewPathsAreLeft(t *testing.T) {
	// Of 100 paths, about 10 stop at each step.
	figures := drawings(t, run(t, sde("1", "0"), "paths=100", "initial.x={ uniform = [0, 1] }", "stop.when=x >= 1"))
	means, shares := figures["means"].Panels[0].Series[0].Points, figures["survival"].Panels[0].Series[0].Points
	if n := len(means); shares[n-1].Y < 0.3 || shares[n].Y >= 0.3 {
		t.Errorf("the means have %d points, and the shares of survivors are %v", n, shares)
	}
}

func TestRunawayMeansGetTheirOwnFigureOnAnySeed(t *testing.T) {
	t.Parallel()
	const well = `
		paths = 1000
		schemes = ["herglotz", "euler-maruyama"]
		system = { hamiltonian = "p^2/2 + (q^2-1)^2 + s", noise = ["-sqrt(0.8)*q"] }
		initial = { q = -1, p = { normal = [0, "sqrt(0.4)"] } }
		time = { end = 100, step = 0.1 }
		output = { trajectories = 0, final = false }
		measure = { contact = false }`
	for _, seed := range []string{"0", "1", "2", "3"} {
		figures := drawings(t, run(t, well, "seed="+seed))
		for name, want := range map[string]string{"means": "herglotz", "means-growing": "euler-maruyama"} {
			if legend := figures[name].Legend; len(legend) != 1 || legend[0].Label != want {
				t.Errorf("on seed %s, %s has %v", seed, name, legend)
			}
		}
		for _, series := range figures["means-growing"].Panels[0].Series {
			if p := series.Points[0]; p.X == 0 && p.Y != -1 {
				t.Errorf("on seed %s, q starts at %g", seed, p.Y)
			}
		}
	}
}

func TestALongOscillationIsDrawnByItsStartAndEnvelope(t *testing.T) {
	t.Parallel()
	figures := drawings(t, run(t, oscillator, "paths=1", `schemes=["contact-midpoint"]`, "parameters.alpha=0.001", "initial={ q = 1, p = 0 }", "time={ end = 2000, step = 0.1 }"))
	start, whole := figures["trajectories"].Panels[0].Series[0].Points, figures["trajectories"].Panels[1].Series[0].Points
	if end := start[len(start)-1].X; end < 10 || end > 100 || len(whole) > 40 {
		t.Errorf("the start ends at %g, and the whole has %d points", end, len(whole))
	}
	for _, p := range whole {
		// A strip is about 100 wide, over which the amplitude falls by 5%.
		if want := math.Exp(-0.0005 * p.X); math.Abs(p.High/want-1) > 0.06 || math.Abs(p.Low/want+1) > 0.06 {
			t.Errorf("the envelope at %g is from %g to %g, want ±%g", p.X, p.Low, p.High, want)
		}
	}
}

func TestMeansAgainstTheStep(t *testing.T) {
	panel := drawings(t, run(t, sde("x", "0"), `time.step=["1/4", "1/8", "1/16"]`, "measure.errors=false"))["steps"].Panels[0]
	follows(t, "Euler's end", panel.Series[0], 3, 1e-12, func(h float64) float64 { return math.Pow(1+h, 1/h) })
	if got := strings.Join(each(panel.X.Marks, func(m chart.Mark) string { return m.Label }), " "); got != "1/4 1/8 1/16" {
		t.Errorf("the steps are labelled %s", got)
	}
}
