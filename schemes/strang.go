package schemes

import "github.com/herglotz/herglotz/internal/symbolic/expr"

// alongStrangPath takes half a step of drift, the flow for unit time of
//
//	Σ ΔW_k·g_k + Σ_{j<k} A_jk·[g_j, g_k]
//
// and the other half. With a drift flow of order 2 and a noise flow of order 4, it
// has strong order 1 and weak order 2 for any noise. The brackets must be among
// the stepper's noise fields.
func alongStrangPath(st *stepper, drift, noise flow) []expr.Expr {
	half, halfway, quiet := expr.Scale(0.5, st.h), later(st.t, 0.5, st.h), zeros(len(st.dW))
	x := drift(st.x, piece{st.t, half, quiet})
	x = noise(x, piece{halfway, expr.Const(0), st.dW})
	return drift(x, piece{halfway, half, quiet})
}

// strang follows that path with explicit Runge–Kutta pieces.
func strang(st *stepper) []expr.Expr {
	drift := ralston(st) // before the brackets, which add nothing to the drift
	st.addBrackets()
	return alongStrangPath(st, drift, rungeKutta4(st))
}

// contactStrang follows it with contact maps. The bracket of two contact fields is one too.
func contactStrang(st *stepper) []expr.Expr {
	st.addBrackets()
	return alongStrangPath(st, contactDrift(st), contactNoise(st))
}
