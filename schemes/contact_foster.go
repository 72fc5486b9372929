package schemes

import "github.com/herglotz/herglotz/internal/symbolic/expr"

// contactFoster follows Foster's splitting path with contact maps for pieces.
func contactFoster(st *stepper) []expr.Expr {
	return alongFosterPath(st, contactDrift(st), contactNoise(st))
}
