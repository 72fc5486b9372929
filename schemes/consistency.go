package schemes

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// solvable refuses a discrete Lagrangian that leaves a coordinate undetermined.
func solvable(system *model.System, lagrangian model.Lagrangian) error {
	sym := symbolsOf(system)
	for i, q := range sym.q {
		if !lagrangian.Formula.DependsOn(sym.v[i], sym.qNext[i]) {
			return fmt.Errorf("its lagrangian holds neither %s nor next(%s)", sym.v[i], q)
		}
	}
	return nil
}

// inconsistencies says how a discrete Lagrangian fails to describe the system.
func inconsistencies(system *model.System, lagrangian model.Lagrangian) []string {
	sym := symbolsOf(system)
	n := len(sym.q)
	// The limit is taken at a small h, not at 0, since a formula may divide by h.
	h, velocity := expr.Const(0x1p-26), system.Drift[:n]
	limit := expr.Substitute(
		slices.Concat(sym.v, sym.qNext, []expr.Expr{sym.sNext, model.StepSize()}),
		slices.Concat(velocity, plus(sym.q, h, velocity), []expr.Expr{sym.s, h}))
	differ := func(a, b expr.Expr) bool {
		compared, differing := compare([]expr.Expr{limit.In(a)}, []expr.Expr{limit.In(b)}, []expr.Expr{expr.Const(0.01)}, 1e-4, 1)
		// A few points may lie so near a singularity that this h is not small.
		return 10*differing > compared
	}

	var doubts []string
	if legendre := system.Drift[2*n]; differ(lagrangian.Formula, legendre) {
		doubts = append(doubts, "as h → 0 it does not tend to p·v − H0, the Legendre transform of system.hamiltonian, so it integrates another system")
	}
	for k, noise := range lagrangian.Noise {
		switch {
		case differ(noise, system.Noise[k]):
			doubts = append(doubts, fmt.Sprintf("noise %d does not tend to the system's H%d as h → 0, so it integrates another system", k+1, k+1))
		case differ(expr.Derivative(noise, sym.s), expr.Derivative(noise, sym.sNext)):
			doubts = append(doubts, fmt.Sprintf("noise %d weighs s and next(s) unequally, so it converges to another SDE; write it with mid(s)", k+1))
		}
	}
	return doubts
}

// isSymmetric reports whether a discrete Lagrangian reads the same backwards in
// time, which makes its order even.
func isSymmetric(system *model.System, formula expr.Expr) bool {
	backwards := symbolsOf(system).backwards()
	compared, differing := compare([]expr.Expr{formula}, []expr.Expr{backwards.In(formula)}, zeros(1), roundingTolerance, 1)
	return compared > 0 && differing == 0
}
