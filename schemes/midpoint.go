package schemes

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// midpoint solves x̄ = x + D(x̄, t + h/2)/2 and sets x′ = 2x̄ − x, where
// D = h·f + Σ ΔW_k·g_k with the Stratonovich drift f. It is symplectic and keeps
// quadratic invariants, but is not contact.
func midpoint(st *stepper) []expr.Expr {
	move := st.displacement(Drift(st.system, model.Stratonovich))
	t := later(st.t, 0.5, st.h)
	mean := st.stage("~")
	mean = st.Solve(mean, shifted(mean, -1, shifted(st.x, 0.5, st.atUnknown(move, mean, t))), st.x)
	// Unlike x + D(x̄), this does not magnify the rounding of x̄ in a stiff system.
	return shifted(mean, 1, shifted(mean, -1, st.x))
}
