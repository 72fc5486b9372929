package schemes

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// eulerMaruyama is x′ = x + h·f + Σ ΔW_k·g_k, with the Itô drift f.
func eulerMaruyama(st *stepper) []expr.Expr {
	x := plus(st.x, st.h, Drift(st.system, model.Ito))
	for k, g := range st.system.Diffusion {
		g.AddTo(x, st.dW[k])
	}
	return x
}
