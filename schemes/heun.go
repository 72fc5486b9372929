package schemes

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// heun is x′ = x + (D(x, t) + D(x + D(x, t), t + h))/2, where
// D = h·f + Σ ΔW_k·g_k with the Stratonovich drift f.
func heun(st *stepper) []expr.Expr {
	first := st.displacement(Drift(st.system, model.Stratonovich))
	second := st.at(first, shifted(st.x, 1, first), later(st.t, 1, st.h))
	return shifted(st.x, 0.5, shifted(first, 1, second))
}
