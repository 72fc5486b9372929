package schemes

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// contactMidpoint is a contact scheme for any Hamiltonians. It makes
// s′ = s + p̄·(q′ − q) − G(q̄, p̄, s̄) stationary in p̄, where G = h·H0 + Σ ΔW_k·H_k:
//
//	q̄ = q + G_p/2,    p̄ = p·(1 − G_s/2) − G_q/2,    s̄ = s + (p̄·G_p − G)/2
//	q′ = 2q̄ − q,      p′ = (p̄ − G_q/2)/(1 + G_s/2),  s′ = 2s̄ − s
func contactMidpoint(st *stepper) []expr.Expr { return contactMidpointMap(st, st.x, st.whole()) }

func contactMidpointMap(st *stepper, x []expr.Expr, pc piece) []expr.Expr {
	q, p, s := model.Split(x)
	mean := st.stage("~")
	_, pMean, _ := model.Split(mean)
	g, gq, gp, gs := st.generator(pc, mean, 0.5)
	halfway := join(
		shifted(q, 0.5, gp),
		shifted(plus(p, expr.Scale(-0.5, gs), p), -0.5, gq),
		expr.Add(s, expr.Scale(0.5, expr.Sub(expr.Dot(pMean, gp), g))))
	blocks := len(st.Blocks)
	mean = st.Solve(mean, shifted(mean, -1, halfway), x)

	_, pMean, sMean := model.Split(mean)
	g, gq, gp, gs = st.generator(pc, mean, 0.5)
	kicked, gain := shifted(pMean, -0.5, gq), expr.Sub(expr.Dot(pMean, gp), g)
	if len(st.Blocks) > blocks {
		// The equations that Newton's method has solved give both without another evaluation.
		kicked = shifted(pMean, 1, shifted(pMean, -1, plus(p, expr.Scale(-0.5, gs), p)))
		gain = expr.Scale(2, expr.Sub(sMean, s))
	}
	stretch := expr.Add(expr.Const(1), expr.Scale(0.5, gs))
	return join(shifted(q, 1, gp), plus(zeros(len(p)), expr.Inv(stretch), kicked), expr.Add(s, gain))
}
