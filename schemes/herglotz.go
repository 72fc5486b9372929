package schemes

import (
	"errors"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// herglotz is the variational scheme for H0 = Σ p_i²/2m_i + U(q, s, t) with the
// trapezoid rule on U. On the paper's Example 2 it is the scheme (4.7).
func herglotz(st *stepper) []expr.Expr {
	return variational(st, trapezoidLagrangian(st.system), st.x, st.whole())
}

// trapezoidLagrangian returns Σ m_i·v_i²/2 − (U + next(U))/2.
func trapezoidLagrangian(system *model.System) model.Lagrangian {
	_, p, s := model.Split(system.Variables)
	// With the terms in q alone together, one step can hand their sum to the next.
	potential := expr.Collect(expr.Substitute(p, zeros(len(p))).In(system.Hamiltonian), s, model.Time())
	twice := expr.Neg(expr.Add(potential, system.AtEnd().In(potential)))
	for i, v := range symbolsOf(system).v {
		inverseMass := expr.Derivative(system.Drift[i], p[i])
		twice = expr.Add(twice, expr.Div(expr.Mul(v, v), inverseMass))
	}
	return model.Lagrangian{Formula: expr.Scale(0.5, twice)}
}

func mechanical(system *model.System) error {
	_, p, _ := model.Split(system.Variables)
	for i, velocity := range system.Drift[:len(p)] {
		c := expr.Quadratic(velocity, p[i])
		if len(c) != 2 || !c[0].Is(0) || c[1].Varies() {
			return errors.New("its Hamiltonian is not of the form Σ p_i²/2m_i + U(q, s, t) with constant masses; use contact-midpoint")
		}
	}
	return nil
}
