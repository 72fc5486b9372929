package validation

import (
	"fmt"
	"math"
	"testing"
)

// sde returns a manifest of one Itô system. The arguments are the insides of TOML's inline tables.
func sde(drift, diffusion, initial string, end, step float64) string {
	if diffusion != "" {
		diffusion = "{" + diffusion + "}"
	}
	return fmt.Sprintf(`
paths = 1
schemes = ["midpoint"]
system = { calculus = "ito", drift = { %s }, diffusion = [%s] }
initial = { %s }
time = { end = %v, step = %v }
output = { trajectories = 0 }
`, drift, diffusion, initial, end, step)
}

func noneFails(t *testing.T, out finished) {
	t.Helper()
	for _, cell := range out.table("summary").rows {
		if cell.num("diverged")+cell.num("unsolved") > 0 {
			t.Errorf("paths failed: %v", cell)
		}
	}
}

// bisect returns the root of an increasing function.
func bisect(f func(float64) float64, low, high float64) float64 {
	for range 200 {
		if middle := (low + high) / 2; f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func TestABystanderDoesNotEndNewtonsMethod(t *testing.T) {
	t.Parallel()
	x := 1.0
	for range 10 {
		x = 2*bisect(func(mean float64) float64 { return mean - x + 2.5*mean*mean*mean }, -2, 2) - x
	}
	out := run(t, sde(`x = "-50*x^3", N = "-0.1*N"`, "", "x = 1, N = 6e23", 1, 0.1))
	near(t, "x", out.table("final").one("status", "ok").num("x"), x, 1e-15)
}

// A year on a circle, in metres, kilograms and seconds.
func TestAPlanetInSIUnitsComesRound(t *testing.T) {
	t.Parallel()
	const planet = `
paths = 1
parameters = { GM = 1.32712440018e20, m = 5.972e24 }
system = { dimension = 2, hamiltonian = "(p1^2 + p2^2)/(2*m) - GM*m/sqrt(q1^2 + q2^2)" }
initial = { q1 = 1.496e11, q2 = 0, p1 = 0, p2 = "m*sqrt(GM/1.496e11)", s = 0 }
time = { end = "2*pi*sqrt(1.496e11^3/1.32712440018e20)", step = "2*pi*sqrt(1.496e11^3/1.32712440018e20)/200" }
`
	final := run(t, planet, withSchemes("midpoint", "contact-midpoint", "contact-gauss"), noErrors).table("final")
	for scheme, tolerance := range map[string]float64{"midpoint": 5e-3, "contact-midpoint": 5e-3, "contact-gauss": 1e-6} {
		r := final.one("scheme", scheme, "status", "ok")
		near(t, scheme+": the distance from the start", math.Hypot(r.num("q1")/1.496e11-1, r.num("q2")/1.496e11), 0, tolerance)
		momentum := r.num("q1")*r.num("p2") - r.num("q2")*r.num("p1")
		near(t, scheme+": the angular momentum", momentum/(5.972e24*math.Sqrt(1.32712440018e20*1.496e11)), 1, 1e-13)
	}
}

func TestABodyFallsFromRestWithQuadraticDrag(t *testing.T) {
	t.Parallel()
	text := sde(`u = "-0.1*u*sqrt(u^2 + w^2)", w = "-9.81 - 0.1*w*sqrt(u^2 + w^2)"`, "", "u = 0, w = 0", 5, 0.01)
	out := run(t, text, withSchemes("heun", "midpoint"), "measure.lyapunov=true")
	phase := 5 * math.Sqrt(0.981)
	for _, scheme := range []string{"heun", "midpoint"} {
		near(t, "w", out.table("final").one("scheme", scheme, "status", "ok").num("w"), -math.Sqrt(98.1)*math.Tanh(phase), 1e-5)
		exponents := column(out.table("lyapunov").where("scheme", scheme).rows, "mean")
		near(t, "the sum of the exponents", exponents[0]+exponents[1], -3*math.Log(math.Cosh(phase))/5, 1e-3)
	}
}

func TestASwitchWhoseExponentialOverflowsIsOff(t *testing.T) {
	t.Parallel()
	out := run(t, sde(`y = "-y + 1/(1 + exp(-1000*(y - 0.5)))"`, "", "y = -1", 5, 0.01), withSchemes("heun", "midpoint"), "measure.lyapunov=true")
	for _, r := range out.table("final").rows {
		near(t, "y", r.num("y"), -math.Exp(-5), 1e-6)
		near(t, "the exponent", out.table("lyapunov").inCell(r).one().num("mean"), -1, 1e-4)
	}
}

// The drifts are linear, so the means are known. The steps bias them by less than 0.5%.
func TestNoiseMayStartAtTheFootOfARoot(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		text     string
		settings []string
		mean     float64
	}{
		{sde(`y = "1 - y"`, `y = "0.1*y^g"`, "y = 0", 1, 0.01) + "parameters.g = [0.5, 0.75, 1, 1.5]",
			[]string{withSchemes("milstein", "heun", "midpoint", "foster")}, -math.Expm1(-1)},
		{sde(`y = "2*(0.04 - y)"`, `y = "0.2*sqrt(y)"`, "y = 0", 1, 0.01), []string{withSchemes("milstein", "midpoint")}, -0.04 * math.Expm1(-2)},
		{sde(`y = "1 - y"`, `y = 1 }, { y = "-sqrt(max(y, 0))"`, "y = 1", 5, 0.01), nil, 1},
		{sde(`y = "1 - y"`, `y = 1 }, { y = "-sqrt(abs(y))"`, "y = 0", 5, 0.01), nil, -math.Expm1(-5)},
	} {
		out := run(t, c.text, append(c.settings, "paths=512", "time.observe_every=5")...)
		noneFails(t, out)
		for _, r := range out.table("moments").rows {
			if r.num("time") > 0 {
				near(t, r.text("scheme")+": the mean", r.num("mean"), c.mean, sigmas*r.num("std_error")+0.005*c.mean)
			}
		}
	}
}

// Robertson's reactions. The equation of a step has a second root, with b below 0.
func TestAStiffStepFindsTheRightRoot(t *testing.T) {
	t.Parallel()
	text := sde(`a = "-0.04*a + 1e4*b*c", b = "0.04*a - 1e4*b*c - 3e7*b^2", c = "3e7*b^2"`, `a = "-0.001*a", c = "0.001*a"`, "a = 1, b = 0, c = 0", 40, 0.1)
	out := run(t, text, "paths=64", withSchemes("backward-euler", "midpoint"))
	noneFails(t, out)
	for _, r := range out.table("moments").where("time", 40, "quantity", "a").rows {
		near(t, r.text("scheme")+": the mean of a", r.num("mean"), 0.7158, sigmas*r.num("std_error")+5e-4)
	}
	near(t, "b", out.table("moments").one("scheme", "backward-euler", "time", 40, "quantity", "b").num("mean"), 9.186e-6, 1e-7)
}

// From near the top of the barrier, the slope of the equation at the guess is turned over.
func TestALongStepRollsIntoTheNearerWell(t *testing.T) {
	t.Parallel()
	out := run(t, sde(`x = "x - x^3"`, "", "x = 0.1", 4, 4), withSchemes("backward-euler"))
	want := bisect(func(x float64) float64 { return x - 0.1 - 4*(x-x*x*x) }, 0.5, 2)
	near(t, "x", out.table("final").one("status", "ok").num("x"), want, 1e-15)
}

func TestAPathLeavesAStiffWall(t *testing.T) {
	t.Parallel()
	out := run(t, sde(`x = "-1 - 1e13*max(x - 1, 0)"`, "", "x = 1.00000000000001", 0.01, 0.01), withSchemes("backward-euler"))
	near(t, "x", out.table("final").one("status", "ok").num("x"), 0.99, 1e-13)
}

// Torricelli's law empties both tanks at t = 0.4.
func TestATankRunsDry(t *testing.T) {
	t.Parallel()
	out := run(t, sde(`x = "-5*sqrt(x)", y = "-5*sqrt(max(y, 0))"`, "", "x = 1, y = 1", 1, 0.01), withSchemes("backward-euler"))
	end := out.table("final").one("status", "ok")
	near(t, "what is left", math.Abs(end.num("x"))+math.Abs(end.num("y")), 0, 1e-30)
}
