package validation

import (
	"math"
	"testing"

	"github.com/herglotz/herglotz/experiments"
	"github.com/herglotz/herglotz/schemes"
)

const pendulum = `
paths = 5
schemes = ["herglotz"]
system = { hamiltonian = "p^2/2 - g*cos(q) + s/5", noise = ["q/2"] }
parameters = { g = [1, 3] }
initial = { q = { uniform = [1, 3] }, p = 0 }
time = { end = 5, step = 0.05 }
`

func TestAForceHandedFromStepToStepIsTheForce(t *testing.T) {
	manifest, err := experiments.Parse("pendulum.toml", []byte(pendulum))
	if err != nil {
		t.Fatal(err)
	}
	step, err := schemes.Build(manifest.Model(), "herglotz")
	if err != nil {
		t.Fatal(err)
	}
	if handed, _ := step.Recurring(); len(handed) != 2 {
		t.Fatalf("the step hands on %v, not the force and the potential", handed)
	}

	const h, keep, gain = 0.05, 1 - 0.05/10, 1 / (1 + 0.05/10)
	for _, path := range run(t, pendulum).table("trajectories").paths() {
		g, q, p, s := path[0].num("param_g"), path[0].num("q"), 0.0, 0.0
		for _, r := range path[1:] {
			kick := r.num("dW1") / 2
			v := keep*p - h/2*g*math.Sin(q) - kick
			ahead := q + h*v
			s = gain * (keep*s + h/2*(v*v+g*math.Cos(q)+g*math.Cos(ahead)) - kick*q)
			q, p = ahead, gain*(v-h/2*g*math.Sin(ahead))
			if gap := math.Abs(r.num("q")-q) + math.Abs(r.num("p")-p) + math.Abs(r.num("s")-s); !(gap < 1e-11) || r.num("residual") > 1e-14 {
				t.Fatalf("%v is %g from (%g, %g, %g)", r, gap, q, p, s)
			}
		}
	}
}
