package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// contactFoster follows Foster's splitting path with contact maps for pieces,
// each the cheapest that has the order it needs.
func contactFoster(st *stepper) []expr.Expr {
	drift := func(x []expr.Expr, pc piece) []expr.Expr { return contactMidpointMap(st, x, pc) }
	if mechanical(st.system) == nil {
		lagrangian := trapezoidLagrangian(st.system)
		lagrangian.Noise = zeros(len(st.dW))
		drift = func(x []expr.Expr, pc piece) []expr.Expr { return variational(st, lagrangian, x, pc) }
	}

	noise := func(x []expr.Expr, pc piece) []expr.Expr { return contactGaussMap(st, x, pc) }
	if momentaAndAction := st.x[len(st.x)/2:]; !slices.ContainsFunc(st.system.Noise, func(h expr.Expr) bool {
		return h.DependsOn(momentaAndAction...)
	}) {
		// Noise of q and t alone leaves q in place, so its flow is an exact kick.
		noise = func(x []expr.Expr, pc piece) []expr.Expr {
			q, p, s := model.Split(x)
			g, gq, _, _ := st.generator(pc, x, 0)
			return join(q, shifted(p, -1, gq), expr.Sub(s, g))
		}
	}
	return alongFosterPath(st, drift, noise)
}
