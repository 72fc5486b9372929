package schemes

import (
	"errors"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func lagrangianScheme(e *model.Experiment, name string, lagrangian model.Lagrangian) scheme {
	s := scheme{name: name, strong: 1, weak: 1, quiet: 1}
	s.step = func(st *stepper) []expr.Expr { return variational(st, lagrangian, st.x, st.whole()) }
	s.needs = append(s.needs, hamiltonians, noiseFreeOfMomentum)
	if e.System.IsContact() && isSymmetric(e, lagrangian.Formula) {
		s.quiet = 2
	}
	return s
}

// variational is the contact map of a discrete Lagrangian L, by Theorem 3.8 of
// Zhan, Duan, Li and Li. With F(q, q′, s, s′) = h·L − Σ H_k·ΔW_k it solves
//
//	s′ = s + F,    p·(1 + F_s) = −F_q
//
// and sets p′ = F_q′/(1 − F_s′). The unknown is v = (q′ − q)/h rather than q′,
// which would lose digits in small steps.
func variational(st *stepper, lagrangian model.Lagrangian, x []expr.Expr, pc piece) []expr.Expr {
	sym := symbolsOf(st.system)
	n := len(sym.q)
	noise := expr.Dot(discreteNoise(st.system, lagrangian), pc.w)
	f := expr.Sub(expr.Mul(st.h, lagrangian.Formula), noise)
	// F depends on q and q′ also through v, with ∂v/∂q′ = −∂v/∂q = 1/h.
	momentum := plus(expr.Gradient(lagrangian.Formula, sym.v), expr.Neg(expr.Inv(st.h)), expr.Gradient(noise, sym.v))
	lq, lqNext := forces(sym, lagrangian.Formula)
	fq := plus(shifted(shifted(zeros(n), -1, momentum), -1, expr.Gradient(noise, sym.q)), st.h, lq)
	fqNext := plus(shifted(momentum, -1, expr.Gradient(noise, sym.qNext)), st.h, lqNext)
	fs := expr.Derivative(f, sym.s)

	q, p, s := model.Split(x)
	place := func(v []expr.Expr, sNext expr.Expr) expr.Substitution {
		return expr.Substitute(
			slices.Concat(sym.q, sym.v, sym.qNext, []expr.Expr{sym.s, sym.sNext, st.t, st.h}),
			slices.Concat(q, v, plus(q, pc.duration, v), []expr.Expr{s, sNext, pc.t, pc.duration}))
	}
	var names []string
	for i := range n {
		names = append(names, model.Numbered("v", i, n)+"'")
	}
	unknowns := st.Unknowns(append(names, "s'")...)
	at := place(unknowns[:n], unknowns[n])
	equations := append(plus(at.InAll(fq), expr.Add(expr.Const(1), at.In(fs)), p), expr.Sub(unknowns[n], expr.Add(s, at.In(f))))
	// The guess is the velocity ∂H0/∂p after the noise has kicked p.
	_, noiseQ, _, _ := st.generator(piece{pc.t, expr.Const(0), pc.w}, x, 0)
	guess := st.at(st.system.Drift[:n], join(q, shifted(p, -1, noiseQ), s), pc.t)
	roots := st.Solve(unknowns, equations, append(guess, s))
	st.Anchor(unknowns[:n])

	// 1 − F_s′ is the slope of the equation for s′.
	slope := expr.Substitute(unknowns, roots).In(expr.Derivative(equations[n], unknowns[n]))
	at = place(roots[:n], roots[n])
	return join(at.InAll(sym.qNext), plus(zeros(n), st.Reciprocal(slope), at.InAll(fqNext)), roots[n])
}

// forces returns ∂L/∂q and ∂L/∂q′ at fixed v. If L reads the same backwards, the
// second is written as the first was, so that the next step can reuse it.
func forces(sym lagrangianSymbols, lagrangian expr.Expr) (start, end []expr.Expr) {
	start = expr.Gradient(lagrangian, sym.q)
	if backwards := sym.backwards(); backwards.In(lagrangian) == lagrangian {
		return start, backwards.InAll(start)
	}
	return start, expr.Gradient(lagrangian, sym.qNext)
}

// lagrangianSymbols are the arguments of a discrete Lagrangian.
type lagrangianSymbols struct {
	q, qNext, v []expr.Expr
	s, sNext    expr.Expr
}

func symbolsOf(system *model.System) lagrangianSymbols {
	q, _, s := model.Split(system.Variables)
	sym := lagrangianSymbols{q: q, s: s, sNext: model.Next(s)}
	for i := range q {
		sym.qNext = append(sym.qNext, model.Next(q[i]))
		sym.v = append(sym.v, model.Velocity(i, len(q)))
	}
	return sym
}

// backwards returns the substitution that reverses a step in time.
func (sym lagrangianSymbols) backwards() expr.Substitution {
	t, h := model.Time(), model.StepSize()
	return expr.Substitute(
		slices.Concat(sym.q, sym.qNext, []expr.Expr{sym.s, sym.sNext, t, h}),
		slices.Concat(sym.qNext, sym.q, []expr.Expr{sym.sNext, sym.s, expr.Add(t, h), expr.Neg(h)}))
}

// discreteNoise returns the discrete H1..Hm. By default each is taken at the
// start of the step, as in the paper, unless it depends on s: the noise moves s,
// so only the midpoint converges to the Stratonovich equation.
func discreteNoise(system *model.System, lagrangian model.Lagrangian) []expr.Expr {
	if lagrangian.Noise != nil {
		return lagrangian.Noise
	}
	_, _, s := model.Split(system.Variables)
	noise := slices.Clone(system.Noise)
	for k, h := range noise {
		if h.DependsOn(s) {
			noise[k] = system.AtMidpoint().In(h)
		}
	}
	return noise
}

func hamiltonians(system *model.System) error {
	if !system.IsContact() {
		return errors.New("it needs Hamiltonians, and the system is given by drift and diffusion; use heun or euler-maruyama")
	}
	return nil
}

func noiseFreeOfMomentum(system *model.System) error {
	_, p, _ := model.Split(system.Variables)
	if slices.ContainsFunc(system.Noise, func(h expr.Expr) bool { return h.DependsOn(p...) }) {
		return errors.New("a noise Hamiltonian depends on p, which no discrete Lagrangian can express; use contact-midpoint")
	}
	return nil
}
