package validation

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

// Quadratic Hamiltonians make q and p a linear system, whose mean is known.
const squeezed = `
seed = 3
paths = 1000
schemes = ["strang", "contact-strang"]
initial = { q = 1, p = 0.5, s = 0 }
time = { end = 1, step = 0.5, observe_every = 1 }
output = { final = false, trajectories = 0 }
[system]
hamiltonian = "p^2/2 + 2*q^2 + s/2"
`

// squeezings are the noises, with their matrices in (q, p).
func squeezings() map[string][][]float64 {
	return map[string][][]float64{
		`system.noise=["q^2/4", "q*p/2"]`:          {{0, 0, -0.5, 0}, {0.5, 0, 0, -0.5}},
		`system.noise=["q^2/4", "q*p/2", "p^2/4"]`: {{0, 0, -0.5, 0}, {0.5, 0, 0, -0.5}, {0, 0.5, 0, 0}},
	}
}

func TestStrangSchemesHaveStrongOrder1WithAnyNoise(t *testing.T) {
	t.Parallel()
	for noise := range squeezings() {
		// heun takes no areas, so it needs a much finer step to serve as the limit.
		out := run(t, squeezed, noise, halvings(3, 5), `reference={scheme = "heun", step = "2^-14"}`)
		for _, r := range out.table("orders").where("quantity", "state", "kind", "strong").rows {
			near(t, r.text("scheme")+": the order", r.num("estimate"), 1, 0.15)
			agrees(t, r, "expected", 1)
		}
		for _, r := range out.table("summary").where("scheme", "contact-strang").rows {
			near(t, "the largest residual", r.num("residual_max"), 0, 1e-12)
		}
	}
}

func TestStrangSchemesHaveWeakOrder2WithAnyNoise(t *testing.T) {
	long(t)
	for noise, fields := range squeezings() {
		out := run(t, squeezed, noise, halvings(1, 3), noContact, "paths=200000", `reference={scheme = "strang", step = "2^-6"}`)
		for _, r := range out.table("orders").where("quantity", "state", "kind", "weak").rows {
			near(t, r.text("scheme")+": the order", r.num("estimate"), 2, 0.2)
			agrees(t, r, "expected", 2)
		}
		drift := mat.NewDense(2, 2, []float64{0, 1, -4, -0.5})
		for _, entries := range fields {
			var square mat.Dense
			square.Pow(mat.NewDense(2, 2, entries), 2)
			square.Scale(0.5, &square)
			drift.Add(drift, &square)
		}
		var flow mat.Dense
		flow.Exp(drift)
		for i, quantity := range []string{"q", "p"} {
			for _, r := range out.table("moments").where("step_size", 0.125, "time", 1, "quantity", quantity).rows {
				bias := out.table("errors").inCell(r).one("time", 1, "quantity", quantity).num("bias")
				near(t, "the limit of the mean of "+quantity, r.num("mean")-bias, flow.At(i, 0)+flow.At(i, 1)/2, sigmas*r.num("std_error"))
			}
		}
	}
}

func TestDrawingAreasChangesNoIncrement(t *testing.T) {
	t.Parallel()
	settings := []string{`system.noise=["q", "p"]`, halvings(2, 3), "output.final=true", noErrors}
	alone := run(t, squeezed, append(settings, withSchemes("heun"))...).table("final")
	beside := run(t, squeezed, append(settings, withSchemes("heun", "strang"))...).table("final")
	sameRows(t, "heun beside strang", beside.where("scheme", "heun").rows, alone.rows)
}
