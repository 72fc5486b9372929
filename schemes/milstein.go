package schemes

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// milstein is x′ = x + h·f + G + DG·G/2, with the Stratonovich drift f and
// G = Σ ΔW_k·g_k. Where the g_k commute, the iterated integrals add up to this.
func milstein(st *stepper) []expr.Expr {
	g := noiseField(st.system, st.dW)
	move := st.displacement(Drift(st.system, model.Stratonovich))
	return shifted(st.x, 1, shifted(move, 0.5, expr.Pushforward(g, st.x, g)))
}
