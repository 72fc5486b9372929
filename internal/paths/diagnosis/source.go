package diagnosis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

// sources finds where the user wrote the operations of a step.
type sources struct {
	written []model.Written
	// derived has an entry for each coefficient that comes from a Hamiltonian, as its Formula.
	derived []model.Written
	// atStart shrinks the step to nothing. That takes each stage of a scheme back to
	// the start, and so an operation within a stage to the one that the user wrote.
	atStart expr.Substitution
}

// sourcesIn looks at the formulas of some sections of the manifest, in that order.
func sourcesIn(e *model.Experiment, sections ...string) *sources {
	s := &sources{atStart: expr.Substitution{}}
	for _, section := range sections {
		for _, w := range e.Written {
			if strings.HasPrefix(w.Key, section) {
				s.written = append(s.written, w)
			}
		}
	}
	return s
}

// sourcesOfSystem is sourcesIn for the system, and then some further sections.
func sourcesOfSystem(e *model.Experiment, further ...string) *sources {
	s := sourcesIn(e, append([]string{"system."}, further...)...)
	fields := map[string]model.Field{"system.hamiltonian": model.Sparse(e.System.Drift)}
	for k := 0; e.System.IsContact() && e.System.Mixing == nil && k < e.System.Processes(); k++ {
		fields[fmt.Sprintf("system.noise[%d]", k+1)] = e.System.Diffusion[k]
	}
	for _, w := range s.written {
		for _, entry := range fields[w.Key] {
			w.Formula = entry.Coefficient
			s.derived = append(s.derived, w)
		}
	}
	return s
}

// sourcesOfStep is for the step of a scheme, whose noise has the given symbols.
func sourcesOfStep(e *model.Experiment, scheme string, blocks []solve.Block, noise []expr.Expr) *sources {
	s := sourcesOfSystem(e, "updates."+scheme+".", "lagrangians."+scheme+".", "splittings."+scheme+".")
	for _, symbol := range append(slices.Clone(noise), model.StepSize()) {
		s.atStart[symbol] = expr.Const(0)
	}
	for _, x := range e.System.Variables {
		s.atStart[model.Next(x)] = x
	}
	// Newton's method starts from a guess that is the root of a step of nothing.
	for _, block := range blocks {
		for i, unknown := range block.Unknowns {
			s.atStart[unknown] = s.atStart.In(block.Guess[i])
		}
	}
	formulas := map[expr.Expr]expr.Expr{}
	for _, stage := range e.Updates[scheme].Stages {
		formulas[stage.Symbol] = stage.Formula
	}
	var resolve func(stage expr.Expr)
	resolve = func(stage expr.Expr) {
		if formula := formulas[stage]; formula.Valid() {
			delete(formulas, stage) // stages may form a circle
			for _, symbol := range expr.Symbols(formula) {
				resolve(symbol)
			}
			s.atStart[stage] = s.atStart.In(formula)
		}
	}
	for _, stage := range e.Updates[scheme].Stages {
		resolve(stage.Symbol)
	}
	return s
}

// source is an operation as the user wrote it.
type source struct {
	model.Written
	operation expr.Expr
	derived   bool
}

// of returns the source of a trail's first operation. Of several formulas that hold
// it, that one is taken which has most of the trail.
func (s *sources) of(trail []expr.Expr) (best source, found bool) {
	origin, onTrail := trail[0], map[expr.Expr]bool{}
	for _, e := range trail {
		onTrail[s.atStart.In(e)] = true
	}
	shrunk := s.atStart.In(origin)
	matches := func(e expr.Expr) bool {
		return e == origin || e.Op() == origin.Op() && e.Name() == origin.Name() && shrunk.Op() == origin.Op() && s.atStart.In(e) == shrunk
	}
	// Each node's match, and the nodes of the trail on the way to it.
	type lead struct {
		match  expr.Expr
		shared int
	}
	leads := map[expr.Expr]lead{}
	var search func(e expr.Expr) lead
	search = func(e expr.Expr) lead {
		l, known := leads[e]
		if known {
			return l
		}
		if matches(e) {
			l = lead{e, 1}
		} else if e.Op() != expr.OpSelect || onTrail[s.atStart.In(e)] { // any other may guard the operation
			for _, arg := range e.Args() {
				if inner := search(arg); inner.shared > l.shared {
					l = inner
				}
			}
			if l.shared > 0 && onTrail[s.atStart.In(e)] {
				l.shared++
			}
		}
		leads[e] = l
		return l
	}
	most := 0
	for i, list := range [][]model.Written{s.written, s.derived} {
		for _, w := range list {
			if l := search(w.Formula); l.shared > most {
				best, most = source{w, l.match, i > 0}, l.shared
			}
		}
		if most > 0 {
			return best, true
		}
	}
	return best, false
}

// at returns the formula of a key.
func (s *sources) at(key string) (model.Written, bool) {
	if i := slices.IndexFunc(s.written, func(w model.Written) bool { return w.Key == key }); i >= 0 {
		return s.written[i], true
	}
	return model.Written{}, false
}
