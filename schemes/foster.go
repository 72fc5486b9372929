package schemes

import (
	"math"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// alongFosterPath composes flows along the splitting path of Foster, dos Reis and
// Strange (arXiv:2210.17543), where A is the space-time Lévy area:
//
//	drift for (3−√3)h/6, noise for ΔW/2 + √3·A, drift for √3·h/3,
//	noise for ΔW/2 − √3·A, drift for (3−√3)h/6
//
// With commuting noise, a drift flow of order 2 and a noise flow of order 4, it
// has strong order 1.5 and weak order 2.
func alongFosterPath(st *stepper, drift, noise flow) []expr.Expr {
	root3 := math.Sqrt(3)
	outer := (3 - root3) / 6
	times := []float64{0, outer, 1 - outer}
	lengths := []float64{outer, root3 / 3, outer}
	quiet := zeros(len(st.dW))
	x := st.x
	for i, area := range []float64{0, root3, -root3} {
		t := later(st.t, times[i], st.h)
		if i > 0 {
			x = noise(x, piece{t, expr.Const(0), shifted(shifted(quiet, 0.5, st.dW), area, st.area)})
		}
		x = drift(x, piece{t, expr.Scale(lengths[i], st.h), quiet})
	}
	return x
}

// foster follows the splitting path with explicit Runge–Kutta pieces.
func foster(st *stepper) []expr.Expr { return alongFosterPath(st, ralston(st), rungeKutta4(st)) }
