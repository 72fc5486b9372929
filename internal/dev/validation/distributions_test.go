package validation

import (
	"math"
	"slices"
	"sort"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// walks has independent Wiener processes x and y, which every scheme follows exactly.
const walks = `
paths = 20_000
schemes = ["euler-maruyama"]
system = { calculus = "ito", drift = { x = 0, y = 0 }, diffusion = [{ x = 1 }, { y = 1 }] }
initial = { x = 0, y = 0 }
time = { end = 1, step = 0.25 }
output = { trajectories = 0 }
[distributions]
`

// warningsOf runs a manifest, and returns its warnings as one text.
func warningsOf(t *testing.T, text string, settings ...string) string {
	t.Helper()
	return strings.Join(run(t, text, settings...).Record().Warnings, "\n")
}

func TestDistributionsMatchTheFinalStates(t *testing.T) {
	t.Parallel()
	f := run(t, walks+`
quantiles = [0.001, 0.05, 0.3, 0.5, 0.9, 0.999]
range = { y = [-1, 1.5], side = [0, 1] }
[stop]
when = "y > 2"
[observables]
far = "1e9 + 1e-3*x"
tiny = "1e-30*x"
payoff = "max(x, 0)"
side = "1*(x > 0)"
certain = "t/3"
cauchy = "x/y"
root = "sqrt(x)"
`)
	survivors := f.table("final").where("status", "ok").rows
	for _, name := range []string{"x", "y", "far", "tiny", "payoff", "side", "certain", "cauchy", "root"} {
		values := slices.DeleteFunc(column(survivors, name), math.IsNaN)
		slices.Sort(values)
		n := float64(len(values))
		below := func(x float64) float64 { return float64(sort.SearchFloat64s(values, x)) }
		through := func(x float64) float64 { return below(math.Nextafter(x, math.Inf(1))) }
		for _, r := range f.table("quantiles").where("time", 1, "quantity", name).rows {
			p, x := r.num("probability"), r.num("value")
			if !(below(x)/n <= p+0.002 && through(x)/n >= p-0.002 && r.num("ci_low") <= x && x <= r.num("ci_high")) {
				t.Errorf("the ranks are %g to %g in %v", below(x)/n, through(x)/n, r)
			}
		}
		total, bins := 0.0, f.table("histograms").where("time", 1, "quantity", name).rows
		for _, r := range bins {
			lower, upper := r.num("lower"), r.num("upper")
			want := below(upper) - below(lower)
			switch {
			case math.IsNaN(lower) && math.IsNaN(upper):
				want = float64(len(survivors)) - n
			case math.IsNaN(lower):
				want = below(upper)
			case math.IsNaN(upper):
				want = n - through(lower)
			case name == "side" && upper == 1:
				want = n - below(lower)
			case name != "certain":
				agrees(t, r, "density", want/n/(upper-lower))
			}
			agrees(t, r, "n", want)
			total += r.num("n")
		}
		if total != float64(len(survivors)) || name != "certain" && (len(bins) < 70 || len(bins) > 150) {
			t.Errorf("%s: %d bins count %v of %d paths", name, len(bins), total, len(survivors))
		}
	}
}

func TestQuantileIntervalsCoverTheNormalOnes(t *testing.T) {
	t.Parallel()
	// The increments of one process over 200 steps are 200 independent samples.
	f := run(t, walks+`of = ["y"]
[[events]]
name = "again"
when = "t > 0"
set = { y = "x", x = 0 }`, "paths=9000", "time.end=200", "time.step=1", "time.observe_every=1", "system.diffusion=[{x=1}]", noFinal)
	for _, p := range []float64{0.05, 0.5, 0.95} {
		covered, want := 0.0, distuv.UnitNormal.Quantile(p)
		for _, r := range f.table("quantiles").where("probability", p).rows[1:] {
			near(t, "a quantile", r.num("value"), want, 4.5*math.Sqrt(p*(1-p)/9000)/distuv.UnitNormal.Prob(want))
			if r.num("ci_low") <= want && want <= r.num("ci_high") {
				covered++
			}
		}
		t.Logf("at %g, %g of 200 intervals cover", p, covered)
		near(t, "the coverage", covered/200, 0.95, 3*math.Sqrt(0.95*0.05/200))
	}
}

func TestDistributionsSayWhatTheyLeaveOut(t *testing.T) {
	t.Parallel()
	for want, settings := range map[string][]string{
		"of root leave out values": {"observables.root=sqrt(x)"},
		"assume independent paths": {"estimate.quantity=x", "estimate.tolerance=0.1", "estimate.sampling=quasi"},
	} {
		if got := warningsOf(t, walks, append(settings, "paths=4096")...); !strings.Contains(got, want) {
			t.Errorf("the warnings lack %q: %s", want, got)
		}
	}
}
