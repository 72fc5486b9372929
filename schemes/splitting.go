package schemes

import (
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// SplittingOf returns the splitting that a scheme is on this system, if it is one.
func SplittingOf(e *model.Experiment, name string) (model.Splitting, bool) {
	if name == "baoab" && !e.HasOwnScheme(name) && e.System.IsContact() && mechanical(&e.System) == nil {
		return baoabSplitting(&e.System), true
	}
	splitting, ok := e.Splittings[name]
	return splitting, ok
}

func splittingScheme(system *model.System, name string, splitting model.Splitting) scheme {
	s := scheme{name: name, strong: 1, weak: 1, quiet: 1}
	s.step = func(st *stepper) []expr.Expr { return split(st, splitting) }
	if splitting.IsSymmetric() {
		s.quiet = float64(max(2, splitting.Order))
	}
	if hasWeakOrder2(system, splitting) {
		s.weak = 2
	}
	return s
}

// split takes, for each piece, the contact-midpoint map of weight·(h·part + its
// noise). Each part keeps its own clock, which its pieces advance: that is a
// splitting of a system free of t, so a composition keeps its order.
func split(st *stepper, splitting model.Splitting) []expr.Expr {
	x, elapsed := st.x, zeros(len(splitting.Parts))
	for _, share := range compositionWeights(splitting.Order) {
		for _, pc := range splitting.Sequence {
			part, weight := splitting.Parts[pc.Part], expr.Scale(share, pc.Weight)
			alone := *st
			alone.system = &model.System{Variables: st.x, Hamiltonian: part.Formula, Noise: st.system.Noise}
			var w []expr.Expr
			if part.Noisy {
				w = plus(zeros(len(st.dW)), weight, st.dW)
			}
			x = contactMidpointMap(&alone, x, piece{expr.Add(st.t, expr.Mul(elapsed[pc.Part], st.h)), expr.Mul(weight, st.h), w})
			elapsed[pc.Part] = expr.Add(elapsed[pc.Part], weight)
		}
	}
	return x
}

// compositionWeights returns the shares of a step with which a symmetric scheme of
// order 2 reaches the given order: the triple jump, and Yoshida's solution A.
func compositionWeights(order int) []float64 {
	const c = 1.3512071919596576340476878089715 // 1/(2 − ∛2)
	const w1, w2, w3 = -1.17767998417887, 0.235573213359357, 0.784513610477560
	switch order {
	case 4:
		return []float64{c, 1 - 2*c, c}
	case 6:
		return []float64{w3, w2, w1, 1 - 2*(w1+w2+w3), w1, w2, w3}
	}
	return []float64{1}
}

// hasWeakOrder2 recognises a symmetric sequence whose one noisy piece leaves q in
// place and is linear in p and s. The midpoint rule has weak order 2 on that
// piece, as it has not in general.
func hasWeakOrder2(system *model.System, splitting model.Splitting) bool {
	noisy := slices.DeleteFunc(slices.Clone(splitting.Sequence), func(pc model.Piece) bool { return !splitting.Parts[pc.Part].Noisy })
	if len(noisy) != 1 || splitting.Order != 0 || !splitting.IsSymmetric() || !noiseOfPositions(system) {
		return false
	}
	_, p, s := model.Split(system.Variables)
	part := splitting.Parts[noisy[0].Part].Formula
	degree := len(expr.Quadratic(part, s)) - 1
	return !part.DependsOn(p...) && (degree == 0 || degree == 1)
}
