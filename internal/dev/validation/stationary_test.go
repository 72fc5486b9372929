package validation

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// relaxation is the Ornstein–Uhlenbeck process of variance 1 and correlation time 1, with its exact step.
const relaxation = `
paths = 3000
schemes = ["exact"]
system = { calculus = "ito", drift = { x = "-x" }, diffusion = [{ x = "sqrt(2)" }] }
updates = { exact = { x = "exp(-h)*x + sqrt(-expm1(-2*h)/h)*dW" } }
initial = { x = { normal = [0, 1] } }
time = { end = 100, step = 0.25 }
output = { final = false, trajectories = 0 }
[stationary]
max_lag = 16
`

func TestOrnsteinUhlenbeckHasItsCovarianceAndSpectrum(t *testing.T) {
	t.Parallel()
	const h = 0.25
	for _, size := range [][]string{{"paths=3000"}, {"paths=1", "time.end=200000"}} {
		f := run(t, relaxation, append(size, "observables.far=1e9 + 1e-3*x")...)
		for name, law := range map[string]struct{ mean, scale float64 }{"x": {0, 1}, "far": {1e9, 1e-3}} {
			variance, average := law.scale*law.scale, f.table("averages").one("quantity", name)
			near(t, name+": the mean", average.num("mean"), law.mean, sigmas*average.num("std_error"))
			lags := f.table("autocorrelation").where("quantity", name).rows
			near(t, name+": the variance", average.num("variance"), lags[0].num("covariance"), 1e-5*variance)
			for _, r := range lags {
				near(t, r.String(), r.num("covariance"), variance*math.Exp(-r.num("lag")), 4.5*r.num("std_error"))
			}
			bands, power, scores := f.table("spectrum").where("quantity", name).rows, 0.0, []float64{}
			for i, r := range bands {
				a := math.Exp(-h)
				want := variance * 2 * h * (1 - a*a) / (1 - 2*a*math.Cos(2*math.Pi*r.num("frequency")*h) + a*a)
				near(t, r.String(), r.num("density"), want, 4.5*r.num("std_error"))
				scores = append(scores, (r.num("density")-want)/r.num("std_error"))
				if i > 0 {
					power += (r.num("density") + bands[i-1].num("density")) / 2 * (r.num("frequency") - bands[i-1].num("frequency"))
				}
			}
			near(t, name+": the spectrum's integral", power, lags[0].num("covariance"), 1e-12*variance)
			near(t, name+": the spectrum's true over its stated errors", describe(scores).rms, 1, 0.4)
		}
	}
}

func TestStationaryTablesMatchTheTrajectories(t *testing.T) {
	t.Parallel()
	for _, paths := range []int{4, 150} {
		f := run(t, relaxation, set("paths", paths), set("output.trajectories", paths), "stop.when=x > 3", "time.end=120",
			"stationary.after=2.9", "stationary.every=0.5", "stationary.max_lag=5.2", "distributions.bins=20")
		var series [][]float64
		var all, means, visited []float64
		for _, path := range f.table("trajectories").paths() {
			var samples []float64
			for step := 12; step < len(path); step += 2 {
				if x := path[step].num("x"); x <= 3 {
					samples = append(samples, x)
				}
			}
			visited = append(visited, samples...)
			if len(samples) == 235 {
				series, all, means = append(series, samples), append(all, samples...), append(means, describe(samples).mean)
			}
		}
		whole, average := describe(all), f.table("averages").one()
		agrees(t, average, "n", float64(len(series)))
		agrees(t, average, "mean", whole.mean)
		agrees(t, average, "variance", whole.variance*(whole.n-1)/whole.n)
		for lag, r := range f.table("autocorrelation").rows {
			var covariances []float64
			for _, x := range series {
				sum := 0.0
				for i := lag; i < len(x); i++ {
					sum += (x[i] - whole.mean) * (x[i-lag] - whole.mean)
				}
				covariances = append(covariances, sum/float64(len(x)-lag))
			}
			agrees(t, r, "lag", float64(lag)/2)
			agrees(t, r, "covariance", describe(covariances).mean)
			if paths > 32 {
				agrees(t, average, "std_error", describe(means).stdError)
				near(t, "the error of a covariance", r.num("std_error")/describe(covariances).stdError, 1, 0.05)
			}
		}
		for _, r := range f.table("densities").rows {
			count := 0.0
			for _, x := range visited {
				if r.num("lower") <= x && x < r.num("upper") {
					count++
				}
			}
			agrees(t, r, "density", count/float64(len(visited))/(r.num("upper")-r.num("lower")))
		}
	}
}

func TestErrorsOfTimeAveragesCoverTheTruth(t *testing.T) {
	long(t)
	// Each of 200 variables has noise of its own, as a seed would give it.
	many := []string{"indices.i={to=200}", `system.drift={"x[i]"="-x[i]"}`, `system.diffusion=[{each="i", "x[i]"="sqrt(2)"}]`,
		`initial={"x[i]"={normal=[0,1]}}`, "updates={}", withSchemes("euler-maruyama"), "stationary.max_lag=3", "time.step=0.5"}
	for _, size := range [][]string{{"paths=1", "time.end=2000"}, {"paths=5", "time.end=400"}, {"paths=64", "time.end=50"}} {
		f := run(t, relaxation, append(append(size, "stationary.after=5"), many...)...)
		// Euler's step is x/2 + N(0, 1).
		for what, c := range map[string]struct {
			rows   []row
			column string
			want   float64
		}{"mean": {f.table("averages").rows, "mean", 0}, "covariance": {f.table("autocorrelation").where("lag", 0.5).rows, "covariance", 2.0 / 3}} {
			covered := 0.0
			for _, r := range c.rows {
				if math.Abs(r.num(c.column)-c.want) <= 2*r.num("std_error") {
					covered++
				}
			}
			t.Logf("%v: %g of 200 intervals cover the %s", size, covered, what)
			near(t, "the coverage of the "+what, covered/200, 0.95, 3*math.Sqrt(0.95*0.05/200))
		}
	}
}

func TestADoubleWellHasGibbsDensity(t *testing.T) {
	long(t)
	f := run(t, example(t, "spectrum"), noTrajectories, `stationary.of=["q"]`)
	weight := func(q float64) float64 { return math.Exp(-(q*q - 1) * (q*q - 1) / 4 / 0.15) }
	whole, distance := quad.Fixed(weight, -3, 3, 200, nil, 0), 0.0
	for _, r := range f.table("densities").rows {
		if lower, upper := r.num("lower"), r.num("upper"); !math.IsNaN(lower + upper) {
			distance += math.Abs(r.num("density")*(upper-lower) - quad.Fixed(weight, lower, upper, 10, nil, 0)/whole)
		}
	}
	// Most of the error is in the share of each well, which is that of the mean.
	t.Logf("the densities differ by %.4f in all", distance)
	near(t, "the distance between the densities", distance, 0, sigmas*f.table("averages").one().num("std_error"))
}

func TestStationaryWarnings(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		want     string
		settings []string
	}{
		{"", nil},
		{"", []string{"paths=1", "time.end=5000"}},
		{"", []string{"observables.constant=1/3"}},
		{"halves of the window disagree on the mean or the variance of x", []string{"initial.x=3"}},
		{"halves of the window disagree on the mean or the variance of walk", []string{"observables.walk=W"}},
		{"cuts short the correlation of x", []string{"stationary.max_lag=2"}},
		{"too few and too short for the slow changes of x", []string{"paths=1"}},
		{"have no standard errors", []string{"paths=1", "stationary.max_lag=60"}},
		{"ended early", []string{"stop.when=x > 3"}},
		{"time averages of root are null", []string{"observables.root=sqrt(x)"}},
	} {
		got := warningsOf(t, relaxation, append([]string{"paths=500"}, c.settings...)...)
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%v: want the warning %q, got %q", c.settings, c.want, got)
		}
	}
}
