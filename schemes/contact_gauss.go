package schemes

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// contactGauss is two-stage Gauss–Legendre on the symplectic lift of the system.
// With P = μp and G = h·H0 + Σ ΔW_k·H_k,
//
//	dq = G_p,    dP = −μ·G_q,    ds = p·G_p − G,    dμ = μ·G_s
//
// is Hamiltonian and homogeneous in (P, μ), so a symplectic step from μ = 1 is a
// contact map, with λ = 1/μ′. Without noise its order is 4.
func contactGauss(st *stepper) []expr.Expr { return contactGaussMap(st, st.x, st.whole()) }

func contactGaussMap(st *stepper, x []expr.Expr, pc piece) []expr.Expr {
	offset := math.Sqrt(3) / 6
	nodes := [2]float64{0.5 - offset, 0.5 + offset}
	weights := [2][2]float64{{0.25, 0.25 - offset}, {0.25 + offset, 0.25}}

	// A stage's unknowns are (q, p, s, μ); lift turns them into (q, P, s, μ).
	size := len(x) + 1
	lift := func(stage []expr.Expr, mu expr.Expr) []expr.Expr {
		q, p, s := model.Split(stage[:size-1])
		return append(join(q, plus(zeros(len(p)), mu, p), s), stage[size-1])
	}
	rates := func(stages []expr.Expr) (k [2][]expr.Expr) {
		for i := range k {
			y, mu := stages[i*size:][:size-1], stages[i*size+size-1]
			_, p, _ := model.Split(y)
			g, gq, gp, gs := st.generator(pc, y, nodes[i])
			k[i] = lift(append(join(gp, gq, expr.Sub(expr.Dot(p, gp), g)), expr.Mul(mu, gs)), expr.Neg(mu))
		}
		return k
	}

	start := append(slices.Clone(x), expr.Const(1))
	stages := slices.Concat(st.stage("[1]"), st.Unknowns("μ(1)"), st.stage("[2]"), st.Unknowns("μ(2)"))
	k := rates(stages)
	var equations []expr.Expr
	for i, a := range weights {
		stage := stages[i*size:][:size]
		reached := shifted(shifted(start, a[0], k[0]), a[1], k[1])
		equations = append(equations, shifted(lift(stage, stage[size-1]), -1, reached)...)
	}
	k = rates(st.Solve(stages, equations, slices.Repeat(start, 2)))
	end := shifted(start, 0.5, shifted(k[0], 1, k[1]))
	return lift(end, expr.Inv(end[size-1]))[:size-1]
}
