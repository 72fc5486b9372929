package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// alongStrangPath takes half a step of drift, the flow for unit time of
//
//	Σ ΔW_k·g_k + Σ_{j<k} A_jk·[g_j, g_k] + Σ_{j≠k} h·ΔW_k/12·[g_j, [g_j, g_k]]
//
// and the other half. With a drift flow of order 2 and a noise flow of order 4, it
// has strong order 1 and weak order 2 for any noise. The last sum is the mean, given
// ΔW, of the terms of the next degree; without it the weak order is 1.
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

// addBrackets makes the brackets in that flow further noise fields, with their factors
// for increments. It comes before any equation is solved.
func (st *stepper) addBrackets() {
	system, wider := st.system, *st.system
	wider.Diffusion, wider.Noise = slices.Clip(wider.Diffusion), slices.Clip(wider.Noise)
	add := func(g noiseFormula, increment expr.Expr) {
		st.dW = append(st.dW, increment)
		if system.IsContact() {
			wider.Noise = append(wider.Noise, g.hamiltonian)
		} else {
			wider.Diffusion = append(wider.Diffusion, g.field)
		}
	}
	vanishing := slices.Concat([]expr.Expr{st.h}, st.dW, st.area)
	found, _ := brackets(system)
	for _, b := range found {
		vanishing = append(vanishing, model.PairArea(b.j, b.k))
		add(b.noiseFormula, model.PairArea(b.j, b.k))
		if twice, vanishes := bracketWith(system, b.j, b.noiseFormula); !vanishes {
			add(twice, expr.Mul(expr.Scale(1.0/12, st.h), st.dW[b.k]))
		}
		if twice, vanishes := bracketWith(system, b.k, b.noiseFormula); !vanishes {
			add(twice, expr.Mul(expr.Scale(-1.0/12, st.h), st.dW[b.j]))
		}
	}
	if system.IsContact() {
		wider = model.ContactSystem(len(st.x)/2, wider.Hamiltonian, wider.Noise)
	}
	st.system, st.Step = &wider, solve.NewStep(st.x, vanishing)
}
