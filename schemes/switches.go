package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// atUnknown is like at, for a state that is being solved for. The Itô correction of a
// diffusion such as sqrt(max(x, 0)) jumps, which could leave the equation no root. So
// a jump that the system's own coefficients lack keeps the side it has at the start.
func (st *stepper) atUnknown(formulas, x []expr.Expr, t expr.Expr) []expr.Expr {
	own := map[expr.Expr]bool{}
	for _, e := range expr.Nodes(slices.Concat(st.system.Drift, model.Coefficients(st.system.Diffusion...))...) {
		own[e] = true
	}
	moved := expr.Substitute(st.x, x)
	moved[st.t] = t
	for _, e := range expr.Nodes(formulas...) {
		if roughness, _ := e.Roughness(); roughness == expr.Jump && !own[e] {
			moved[e] = e
		}
	}
	return moved.InAll(formulas)
}
