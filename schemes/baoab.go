package schemes

import (
	"errors"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// baoab is Leimkuhler and Matthews's method for Langevin dynamics, as a contact map.
func baoab(st *stepper) []expr.Expr { return split(st, baoabSplitting(st.system)) }

// baoabSplitting divides H0 into A = Σ p_i²/2m_i, B = V(q, t), and O = the terms
// in s, which carry the noise.
func baoabSplitting(system *model.System) model.Splitting {
	_, p, s := model.Split(system.Variables)
	var potential, friction []expr.Expr
	for _, term := range terms(expr.Substitute(p, zeros(len(p))).In(system.Hamiltonian)) {
		if term.DependsOn(s) {
			friction = append(friction, term)
		} else {
			potential = append(potential, term)
		}
	}
	const a, b, o = 0, 1, 2
	half, whole := expr.Const(0.5), expr.Const(1)
	return model.Splitting{
		Parts: []model.Part{
			a: {Name: "A", Formula: expr.Scale(0.5, expr.Dot(p, system.Drift[:len(p)]))},
			b: {Name: "B", Formula: expr.Add(potential...)},
			o: {Name: "O", Formula: expr.Add(friction...), Noisy: true},
		},
		Sequence: []model.Piece{{Part: b, Weight: half}, {Part: a, Weight: half}, {Part: o, Weight: whole}, {Part: a, Weight: half}, {Part: b, Weight: half}},
	}
}

func langevinHamiltonians(system *model.System) error {
	if !system.IsContact() {
		return errors.New(`it needs Hamiltonians, such as hamiltonian = "p^2/2 + V + gamma*s" with noise = ["sqrt(2*gamma*kT)*q"]; for drift and diffusion use strang or heun`)
	}
	return nil
}
