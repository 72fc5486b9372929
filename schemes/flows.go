package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// flow moves a state through a piece of a step.
type flow func(x []expr.Expr, pc piece) []expr.Expr

// ralston returns an explicit flow of order 2 for the Stratonovich drift.
func ralston(st *stepper) flow {
	f := Drift(st.system, model.Stratonovich)
	return func(x []expr.Expr, pc piece) []expr.Expr {
		k1 := st.at(f, x, pc.t)
		k2 := st.at(f, plus(x, expr.Scale(2.0/3, pc.duration), k1), later(pc.t, 2.0/3, pc.duration))
		return plus(x, expr.Scale(0.25, pc.duration), shifted(k1, 3, k2))
	}
}

// rungeKutta4 returns an explicit flow of order 4 for the noise.
func rungeKutta4(st *stepper) flow {
	return func(x []expr.Expr, pc piece) []expr.Expr {
		g := noiseField(st.system, pc.w)
		k1 := st.at(g, x, pc.t)
		k2 := st.at(g, shifted(x, 0.5, k1), pc.t)
		if slices.Equal(k1, k2) { // the noise moves nothing that it depends on
			return shifted(x, 1, k1)
		}
		k3 := st.at(g, shifted(x, 0.5, k2), pc.t)
		k4 := st.at(g, shifted(x, 1, k3), pc.t)
		return shifted(x, 1.0/6, shifted(shifted(k1, 1, k4), 2, shifted(k2, 1, k3)))
	}
}

// contactDrift returns the cheapest contact flow of order 2 for the drift.
func contactDrift(st *stepper) flow {
	if mechanical(st.system) != nil {
		return func(x []expr.Expr, pc piece) []expr.Expr { return contactMidpointMap(st, x, pc) }
	}
	lagrangian := trapezoidLagrangian(st.system)
	lagrangian.Noise = zeros(len(st.dW))
	return func(x []expr.Expr, pc piece) []expr.Expr { return variational(st, lagrangian, x, pc) }
}

// contactNoise returns the cheapest contact flow of order 4 for the noise.
func contactNoise(st *stepper) flow {
	if !noiseOfPositions(st.system) {
		return func(x []expr.Expr, pc piece) []expr.Expr { return contactGaussMap(st, x, pc) }
	}
	// Such noise leaves q in place, so its flow is an exact kick.
	return func(x []expr.Expr, pc piece) []expr.Expr {
		q, p, s := model.Split(x)
		g, gq, _, _ := st.generator(pc, x, 0)
		return join(q, shifted(p, -1, gq), expr.Sub(s, g))
	}
}

// noiseOfPositions reports whether the noise Hamiltonians hold neither p nor s.
func noiseOfPositions(system *model.System) bool {
	indices := system.Indices()
	return !slices.ContainsFunc(expr.Symbols(system.Noise...), func(symbol expr.Expr) bool {
		return indices[symbol] >= len(system.Variables)/2
	})
}
