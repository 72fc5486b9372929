package validation

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// squareRoot has the mean 0.04 at all times, whatever its Itô noise.
const squareRoot = `
paths = 4000
schemes = ["euler-maruyama", "heun"]
system = { calculus = "ito", drift = { y = "0.04 - y" }, diffusion = [{ y = "sqrt(max(y, 0))" }] }
parameters = { g = 0.5 }
arrays = { xs = [0, 0.05, 1], ys = [0.1, 0.3, 0.3] }
initial = { y = 0.04 }
time = { end = 1, step = 0.005, observe_every = 1 }
output = { final = false, trajectories = 0 }
`

func withNoise(formula string) string { return fmt.Sprintf("system.diffusion=[{y = %q}]", formula) }

// warnsOnly wants one warning for each list, which holds all the list's phrases.
func (f finished) warnsOnly(want ...[]string) {
	f.t.Helper()
	got := f.Record().Warnings
	if !slices.EqualFunc(got, want, func(warning string, phrases []string) bool {
		return !slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(warning, phrase) })
	}) {
		f.t.Errorf("the warnings are %q, want %q", got, want)
	}
}

func TestRoughNoiseNamesTheSchemeThePlaceAndTheMend(t *testing.T) {
	t.Parallel()
	for formula, place := range map[string]string{
		"sqrt(max(y, 0))": "root of sqrt(max(y, 0))", "sqrt(abs(y))": "root of sqrt(abs(y))", "max(y, 0)^g": "root of max(y, 0)^g",
		"0.3 + 0.1*sign(y)": "jump of sign(y)", "if(y < 0, 0.1, 0.3)": "jump of y < 0", "0.1 + mod(y, 0.2)": "jump of mod(y, 0.2)",
		"0.3 + 0.1*floor(10*y)": "jump of floor", "0.1 + abs(y)": "kink of abs(y)", "min(y, 0.1)": "kink of min(y, 0.1)", "interp(y, xs, ys)": "kink of interp",
	} {
		t.Run(formula, func(t *testing.T) {
			out := run(t, squareRoot, withNoise(formula))
			out.warnsOnly([]string{"paths of heun reached the " + place, "system.diffusion[1].y", "Use euler-maruyama"})
			end := out.table("moments").one("scheme", "euler-maruyama", "time", 1)
			near(t, "Euler's mean", end.num("mean"), 0.04, sigmas*end.num("std_error"))
		})
	}
}

func TestABareRootIsNoticedThoughPathsFail(t *testing.T) {
	t.Parallel()
	if got := strings.Join(run(t, squareRoot, withNoise("sqrt(y)")).Record().Warnings, "\n"); !strings.Contains(got, "heun reached the root of sqrt(y)") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestPathsThatStayClearDrawNoWarning(t *testing.T) {
	t.Parallel()
	for _, formula := range []string{"0.14*sqrt(max(y, 0))", "0.1*sqrt(y)", "0.5*abs(y)", "abs(y)^(2*g)", "0.1*min(y, 5)", "0.003*(2 + sign(y))"} {
		t.Run(formula, func(t *testing.T) {
			out := run(t, squareRoot, withNoise(formula), "paths=1000", "time.step=[0.02, 0.01]")
			out.warnsOnly()
			agrees(t, out.table("orders").one("scheme", "heun", "quantity", "y", "kind", "strong"), "expected", 1)
		})
	}
	// Steps of 0.5 come near the root, but the finer levels and the process do not.
	out := run(t, squareRoot, withNoise("0.13*sqrt(max(y, 0))"), withSchemes("heun"), "time.step=0.5", "paths=100_000",
		`estimate={quantity = "y", tolerance = 5e-4, method = "multilevel"}`)
	out.warnsOnly()
	if !out.table("estimates").rows[0].table.Bools("converged")[0] {
		t.Error("the estimate did not converge")
	}
}

func TestARootLeavesNoOrderAndARightReference(t *testing.T) {
	t.Parallel()
	out := run(t, squareRoot, "time.step=[0.02, 0.01]")
	for _, r := range out.table("orders").rows {
		allNull(t, r, "expected")
	}
	errors := out.table("errors").where("time", 1, "quantity", "y", "step_size", 0.01)
	euler := errors.one("scheme", "euler-maruyama")
	near(t, "Euler's bias", euler.num("bias"), 0, sigmas*euler.num("bias_std_error"))
	if heun := errors.one("scheme", "heun"); heun.num("bias") > -sigmas*heun.num("bias_std_error") {
		t.Errorf("Heun's bias does not show: %v", heun)
	}
	run(t, squareRoot, "paths=500", withSchemes("euler-maruyama"), "reference.scheme=foster").warnsOnly([]string{"reference.scheme", "foster", "root"})
}

func TestOnlyASchemeThatIsRightConvergesAtARoot(t *testing.T) {
	t.Parallel()
	common := []string{"time.step=0.02", "paths=300_000", `estimate={quantity = "y", tolerance = 0.002}`}
	plain := run(t, squareRoot, append(common, withSchemes("euler-maruyama", "foster"))...)
	multilevel := run(t, squareRoot, append(common, withSchemes("foster"), "estimate.method=multilevel")...)
	for _, r := range append(plain.table("estimates").rows, multilevel.table("estimates").rows...) {
		isRight := r.text("scheme") == "euler-maruyama"
		if r.table.Bools("converged")[r.i] != isRight || (math.Abs(r.num("estimate")-0.04) < 0.006) != isRight {
			t.Errorf("got %v", r)
		}
	}
}

func TestTheOtherConversionAndTypedUpdatesAreWatched(t *testing.T) {
	t.Parallel()
	stratonovich := []string{"system.calculus=stratonovich", "paths=500"}
	run(t, squareRoot, append(stratonovich, withNoise("0.1 + abs(y)"))...).warnsOnly([]string{"euler-maruyama reached the kink", "Use heun"})
	run(t, squareRoot, append(stratonovich, withNoise("0.3 + 0.1*sign(y)"))...).warnsOnly([]string{"euler-maruyama", "No scheme"}, []string{"heun", "No scheme"})
	run(t, squareRoot, "paths=500", withSchemes("left", "trapezoid"), `updates.left.y="y + h*ito_drift(y) + noise(y)"`,
		`updates.trapezoid={D = "h*drift(y) + noise(y)", y = "y + (D + at(D, y = y + D))/2"}`).warnsOnly([]string{"trapezoid reached the root"})
}

func TestExponentsAcrossAJumpAreSaidToBeWrong(t *testing.T) {
	t.Parallel()
	friction := []string{"paths=64", withSchemes("heun"), withNoise("1"), "measure.lyapunov=true", "time.end=20", "time.step=0.001"}
	run(t, squareRoot, append(friction, `system.drift.y="-sign(y)"`)...).warnsOnly([]string{"sign(y) in system.drift.y", "Lyapunov", "tanh"})
	run(t, squareRoot, append(friction, `system.drift.y="-y^2*sign(y)"`)...).warnsOnly()
	smoothed := run(t, squareRoot, append(friction, `system.drift.y="-tanh(y/0.05)"`)...)
	smoothed.warnsOnly()
	// The stationary density is cosh(y/w)^(−2w), under which the mean slope is −2/(1 + 2w).
	r := smoothed.table("lyapunov").rows[0]
	near(t, "the exponent", r.num("mean"), -2/1.1, sigmas*r.num("std_error")+0.05)
}
