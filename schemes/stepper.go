package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// stepper is what a scheme builds its step from: the state x at time t, the step
// size h, and each Wiener process's increment and space-time Lévy area.
type stepper struct {
	*solve.Step
	system   *model.System
	x        []expr.Expr
	t, h     expr.Expr
	dW, area []expr.Expr
}

func newStepper(system *model.System) *stepper {
	st := &stepper{system: system, x: system.Variables, t: model.Time(), h: model.StepSize()}
	for k := range system.Processes() {
		st.dW = append(st.dW, model.Increment(k, system.Processes()))
		st.area = append(st.area, model.Area(k, system.Processes()))
	}
	st.Step = solve.NewStep(st.x, slices.Concat([]expr.Expr{st.h}, st.dW, st.area))
	return st
}

// at returns the formulas' values in the state x at time t.
func (st *stepper) at(formulas, x []expr.Expr, t expr.Expr) []expr.Expr {
	moved := expr.Substitute(st.x, x)
	moved[st.t] = t
	return moved.InAll(formulas)
}

// stage returns an unknown for each variable, named by the variable and a mark.
func (st *stepper) stage(mark string) []expr.Expr {
	names := make([]string, len(st.x))
	for i, x := range st.x {
		names[i] = x.Name() + mark
	}
	return st.Unknowns(names...)
}

// displacement returns h·drift + Σ ΔW_k·g_k.
func (st *stepper) displacement(drift []expr.Expr) []expr.Expr {
	return plus(noiseField(st.system, st.dW), st.h, drift)
}

// later returns t + fraction·h.
func later(t expr.Expr, fraction float64, h expr.Expr) expr.Expr {
	return expr.Add(t, expr.Scale(fraction, h))
}

// plus returns x + c·y.
func plus(x []expr.Expr, c expr.Expr, y []expr.Expr) []expr.Expr {
	sum := make([]expr.Expr, len(x))
	for i := range x {
		sum[i] = expr.Add(x[i], expr.Mul(c, y[i]))
	}
	return sum
}

// shifted returns x + c·y for a number c.
func shifted(x []expr.Expr, c float64, y []expr.Expr) []expr.Expr { return plus(x, expr.Const(c), y) }

func zeros(n int) []expr.Expr { return slices.Repeat([]expr.Expr{expr.Const(0)}, n) }

// piece is a stretch of a step: it starts at time t, lasts for duration, and
// moves each Wiener process by w.
type piece struct {
	t, duration expr.Expr
	w           []expr.Expr
}

// whole returns the step as one piece.
func (st *stepper) whole() piece { return piece{st.t, st.h, st.dW} }

// generator returns G = duration·H0 + Σ w_k·H_k and its derivatives, in the
// state x, a fraction of the way through the piece.
func (st *stepper) generator(pc piece, x []expr.Expr, fraction float64) (g expr.Expr, gq, gp []expr.Expr, gs expr.Expr) {
	g = expr.Add(expr.Mul(pc.duration, st.system.Hamiltonian), expr.Dot(pc.w, st.system.Noise))
	values := st.at(append(expr.Gradient(g, st.x), g), x, later(pc.t, fraction, pc.duration))
	gq, gp, gs = model.Split(values[:len(x)])
	return values[len(x)], gq, gp, gs
}

func join(q, p []expr.Expr, s expr.Expr) []expr.Expr { return slices.Concat(q, p, []expr.Expr{s}) }
