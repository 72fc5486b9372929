package validation

import (
	"fmt"
	"math"
	"testing"
)

func TestTheMeanFactorSeesEveryStep(t *testing.T) {
	t.Parallel()
	// The damping has the period of the observations, which alone would give 0.956.
	out := run(t, `
paths = 1
schemes = ["euler-maruyama", "herglotz"]
system = { hamiltonian = "p^2/2 + q^2/2 + 0.5*cos(2*pi*t)*s" }
initial = { q = 1, p = 0 }
time = { end = 100, step = 0.1 }`)
	// Euler's factor is 1 − h·H_s, and the cosine adds up to 0 over a period.
	near(t, "Euler's mean factor", out.table("summary").one("scheme", "euler-maruyama").num("factor_mean"), 1, 1e-13)
	near(t, "the mean factor", out.table("summary").one("scheme", "herglotz").num("factor_mean"), 1.00057, 1e-5)
}

func TestTheMeanFactorIsThatOfTheTrajectories(t *testing.T) {
	t.Parallel()
	out := run(t, `
paths = 150
schemes = ["heun"]
system = { hamiltonian = "p^2/2 + sqrt(q + 1.2) + 0.3*q*s", noise = ["0.5*q + 0.2*s"] }
initial = { q = { uniform = [-1, 1.2] }, p = 0 }
time = { end = 2, step = 0.05, observe_every = 1 }
stop.when = "q > 1"
output.trajectories = 150`)
	summary := out.table("summary").one()
	if summary.num("ok") == 0 || summary.num("stopped") == 0 || summary.num("diverged") == 0 {
		t.Fatalf("the paths should end in every way: %v", summary)
	}
	var sum, steps float64
	for _, r := range out.table("trajectories").rows {
		if r.num("step") > 0 {
			sum, steps = sum+r.num("conformal_factor"), steps+1
		}
	}
	near(t, "the mean factor", summary.num("factor_mean"), sum/steps, 1e-12)
}

func TestTheRelativeResidualTellsContactSchemesInAnyUnits(t *testing.T) {
	t.Parallel()
	for name, system := range map[string]string{
		"a nanometre well": `
system = { hamiltonian = "p^2/(2*m) + E*((q/L)^4/4 - (q/L)^2/2) + 5e5*s", noise = ["1e-15*q"] }
parameters = { m = 1e-15, E = 1e-21, L = 1e-9 }
initial = { q = 1e-9, p = 0 }
time = { end = 5e-6, step = 5e-8 }`,
		"a planet": `
system = { dimension = 2, hamiltonian = "(p1^2 + p2^2)/(2*6e24) - 7.9e44/sqrt(q1^2 + q2^2) + 1e-9*s" }
initial = { q1 = 1.5e11, q2 = 0, p1 = 0, p2 = 1.6e29 }
time = { end = 3e7, step = 3e5 }`,
		"forces in balance": `
system = { dimension = 2, hamiltonian = "p1^2/2 + p2^2/(2*q1^2) - 1/q1" }
initial = { q1 = 1.21, q2 = 0, p1 = 0, p2 = 1.1 }
time = { end = 5, step = 0.1 }`,
		"from rest at 0": `
system = { hamiltonian = "p^2/2 + abs(q) + q^4 + 0.1*s", noise = ["q"] }
initial = { q = 0, p = 0 }
time = { end = 5, step = 0.1 }`,
	} {
		summary := run(t, "paths = 64\nschemes = ['contact-midpoint', 'euler-maruyama']"+system).table("summary")
		if got := summary.one("scheme", "contact-midpoint").num("residual_relative"); !(got < 1e-15) {
			t.Errorf("%s: a contact scheme has the relative residual %g", name, got)
		}
		// Euler's residual is in proportion to the net force.
		if got := summary.one("scheme", "euler-maruyama").num("residual_relative"); !(got > 1e-8) && name != "forces in balance" {
			t.Errorf("%s: Euler's scheme has the relative residual %g", name, got)
		}
	}
}

// For H = p²/2 + F·q, Euler's step has the residual h²F along p and none along q.
func TestTheRelativeResidualHasItsClosedForm(t *testing.T) {
	t.Parallel()
	const h, force, q, p = 0.125, 3.0, 2.0, 1.0
	out := run(t, fmt.Sprintf(`
paths = 1
schemes = ["euler-maruyama"]
system = { hamiltonian = "p^2/2 + %v*q" }
initial = { q = %v, p = %v }
time = { end = %v, step = %[4]v }`, force, q, p, h))
	want := h * h * force / (q + h*p + h*math.Abs(p-h*force))
	near(t, "the relative residual", out.table("summary").one().num("residual_relative"), want, 0.031*want)
}
