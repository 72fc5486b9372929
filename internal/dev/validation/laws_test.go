package validation

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const wiener = `
paths = 20_000
schemes = ["euler-maruyama"]

[system]
calculus = "ito"
drift = { x = 0 }
diffusion = [{ x = 1 }]

[initial]
x = 0

[time]
end = 1
step = 0.25
`

func TestATinyVarianceAboutALargeMeanSurvives(t *testing.T) {
	t.Parallel()
	out := run(t, wiener, "initial.x=1", "system.diffusion=[{x = 1e-10}]")
	r := out.table("moments").one("time", 1)
	hasNormalLaw(t, r, 1, 1e-20)
	deviations := column(out.table("final").rows, "x")
	for i := range deviations {
		deviations[i]-- // exact
	}
	// Means near 1 are rounded by a millionth of the standard deviation.
	near(t, "the variance", r.num("variance"), describe(deviations).variance, 1e-26)
}

func TestInitialValuesHaveTheirLaws(t *testing.T) {
	t.Parallel()
	final := run(t, wiener+"[parameters]\nw = 3", "system.drift={x = 0, a = 0, b = 0, c = 0}",
		`initial.a={normal = [2, "w/2"]}`, `initial.b={uniform = [-1, "w"]}`, "initial.c={normal = [0, 1]}").table("final").rows
	laws := []struct {
		name string
		cdf  func(float64) float64
	}{
		{"a", distuv.Normal{Mu: 2, Sigma: 1.5}.CDF}, {"b", distuv.Uniform{Min: -1, Max: 3}.CDF}, {"c", distuv.UnitNormal.CDF}, {"x", distuv.UnitNormal.CDF},
	}
	n := float64(len(final))
	for i, law := range laws {
		values, distance := column(final, law.name), 0.0
		for k, x := range slices.Sorted(slices.Values(values)) {
			distance = max(distance, math.Abs(law.cdf(x)-(float64(k)+0.5)/n))
		}
		// Kolmogorov's statistic exceeds 2.2/√n once in 8,000 samples.
		near(t, law.name+": the distance from its law", distance, 0, 2.2/math.Sqrt(n))
		for _, other := range laws[:i] {
			near(t, "the correlation of "+law.name+" and "+other.name, stat.Correlation(values, column(final, other.name), nil), 0, sigmas/math.Sqrt(n))
		}
	}
}

// With dx = cos t dt + t dW from t = 2, x(t) is normal with mean sin t − sin 2 and variance (t³ − 8)/3.
func TestCoefficientsSeeTheTimeSinceANonZeroStart(t *testing.T) {
	t.Parallel()
	out := run(t, wiener, `system.drift.x="cos(t)"`, `system.diffusion=[{x = "t"}]`, "time.start=2", "time.end=4", "time.step=0.005",
		"time.observe_every=1", withSchemes("euler-maruyama", "milstein", "heun", "midpoint", "foster"), noFinal)
	for _, time := range []float64{3, 4} {
		for _, r := range out.table("moments").where("time", time).rows {
			hasNormalLaw(t, r, math.Sin(time)-math.Sin(2), (time*time*time-8)/3)
		}
	}
}

func TestItoAndStratonovichFormsGiveOneProcess(t *testing.T) {
	t.Parallel()
	// x = sinh(asinh x₀ + W), whose Itô drift is x/2 and whose mean is x₀·exp(t/2).
	common := []string{"paths=2000", "initial.x=0.5", `system.diffusion=[{x = "sqrt(1 + x^2)"}]`, `time.step="1/256"`, "time.observe_every=1",
		`reference.exact.x="sinh(log(0.5 + sqrt(1.25)) + W)"`, withSchemes("euler-maruyama", "milstein", "heun", "midpoint", "foster")}
	ito := run(t, wiener, append(common, `system.drift.x="x/2"`)...)
	stratonovich := run(t, wiener, append(common, `system.calculus="stratonovich"`)...).table("final").rows
	for i, r := range ito.table("final").rows {
		near(t, r.text("scheme")+": x", r.num("x"), stratonovich[i].num("x"), 1e-11*max(1, math.Abs(r.num("x"))))
	}
	for _, r := range ito.table("moments").where("time", 1).rows {
		near(t, r.text("scheme")+": the mean", r.num("mean"), 0.5*math.Exp(0.5), sigmas*r.num("std_error"))
		// The wrong calculus would give about 0.5.
		near(t, r.text("scheme")+": mse", ito.table("errors").inCell(r).one("time", 1, "quantity", "x").num("mse"), 0, 0.01)
	}
}

// For dx = dW₁, dy = x∘dW₂, a step's error is the part of the double integral that
// the scheme leaves out. Its variance is h²/2 for Euler's rule and h²/4 for the trapezoid.
func TestErrorsMatchTheMissingLevyArea(t *testing.T) {
	t.Parallel()
	const fine = 0.0125
	out := run(t, wiener, "system.drift={x = 0, y = 0}", `system.diffusion=[{x = 1}, {y = "x"}]`, "initial.y=0", "time.step=[0.25, 0.1]",
		set("reference.step", fine), "reference.scheme=heun", withSchemes("heun", "euler-maruyama"), noFinal)
	for _, r := range out.table("errors").where("time", 1, "quantity", "y").rows {
		want := map[string]float64{"heun": 0.25, "euler-maruyama": 0.5}[r.text("scheme")]*r.num("step_size") - fine/4
		near(t, r.text("scheme")+": mse", r.num("mse"), want, sigmas*r.num("mse_std_error"))
		near(t, r.text("scheme")+": the bias", r.num("bias"), 0, sigmas*r.num("bias_std_error"))
	}
}
