package schemes

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// solvable refuses a discrete Lagrangian that leaves a coordinate undetermined.
func solvable(system *model.System, lagrangian model.Lagrangian) error {
	sym := symbolsOf(system)
	held := map[expr.Expr]bool{}
	for _, symbol := range expr.Symbols(lagrangian.Formula) {
		held[symbol] = true
	}
	for i, q := range sym.q {
		if !held[sym.v[i]] && !held[sym.qNext[i]] {
			return fmt.Errorf("its lagrangian holds neither %s nor next(%s)", sym.v[i], q)
		}
	}
	return nil
}

// withSlopes returns a formula and its derivatives. Comparing those too keeps a
// large term from hiding a small one in other variables.
func withSlopes(formula expr.Expr, symbols []expr.Expr) []expr.Expr {
	return append(expr.Gradient(formula, symbols), formula)
}

type inconsistenciesKey struct{ name string }

// inconsistencies says how a discrete Lagrangian fails to describe the system.
func inconsistencies(e *model.Experiment, name string) []string {
	return model.Remember(e, inconsistenciesKey{name}, func() (doubts []string) {
		system, lagrangian, sym := &e.System, e.Lagrangians[name], symbolsOf(&e.System)
		n := len(sym.q)
		velocity := system.Drift[:n]
		onPath := expr.Substitute(
			slices.Concat(sym.v, sym.qNext, []expr.Expr{sym.sNext}),
			slices.Concat(velocity, plus(sym.q, model.StepSize(), velocity), []expr.Expr{sym.s}))
		differ := func(a, b expr.Expr) bool {
			limits := pilot.Of(e).CompareLimits(withSlopes(onPath.In(a), system.Variables), withSlopes(onPath.In(b), system.Variables))
			return slices.ContainsFunc(limits, pilot.Comparison.Differs)
		}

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
	})
}

type symmetryKey struct{ formula expr.Expr }

// isSymmetric reports whether a discrete Lagrangian reads the same backwards in
// time, which makes its order even.
func isSymmetric(e *model.Experiment, formula expr.Expr) bool {
	return model.Remember(e, symmetryKey{formula}, func() bool {
		sym, h := symbolsOf(&e.System), model.StepSize()
		n, reversed := len(sym.q), sym.backwards().In(formula)
		if reversed == formula {
			return true
		}
		free := slices.Concat(sym.q, sym.v, []expr.Expr{sym.s, sym.sNext})
		byVelocity := expr.Substitute(sym.qNext, plus(sym.q, h, sym.v))
		onPath := expr.Substitute(
			slices.Concat(sym.v, []expr.Expr{sym.sNext}),
			slices.Concat(e.System.Drift[:n], []expr.Expr{expr.Add(sym.s, expr.Mul(h, e.System.Drift[2*n]))}))
		return pilot.Of(e).Agree(
			onPath.InAll(withSlopes(byVelocity.In(formula), free)),
			onPath.InAll(withSlopes(byVelocity.In(reversed), free)))
	})
}
