package schemes

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// backwardEuler solves x′ = x + h·f(x′, t + h) + Σ ΔW_k·g_k(x, t), with the Itô
// drift f. It divides a mode that decays at the rate λ by 1 + λh, so it damps
// what the step cannot resolve.
func backwardEuler(st *stepper) []expr.Expr {
	kicked := shifted(st.x, 1, noiseField(st.system, st.dW))
	end := st.stage("'")
	f := st.atUnknown(Drift(st.system, model.Ito), end, later(st.t, 1, st.h))
	return st.Solve(end, shifted(end, -1, plus(kicked, st.h, f)), st.x)
}
