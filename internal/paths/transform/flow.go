package transform

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Flow says what each formula and symbol goes into, in the same step or a later one.
type Flow struct {
	users map[expr.Expr][]expr.Expr
	seen  map[expr.Expr]bool
}

// Assignments returns all of a step's. A guarded one becomes a choice between the new value and the old.
func (s Step) Assignments() (all []Assignment) {
	for _, stage := range slices.Concat(s.Start, []Stage{s.During}, s.After) {
		if !stage.IsGuarded() {
			all = append(all, stage...)
			continue
		}
		for _, a := range stage[1:] {
			all = append(all, Assignment{a.Symbol, expr.Select(stage[0].Value, a.Value, a.Symbol)})
		}
	}
	return all
}

// Flow returns that of the step's assignments and of its scheme's equations.
func (s Step) Flow() *Flow {
	f := &Flow{map[expr.Expr][]expr.Expr{}, map[expr.Expr]bool{}}
	f.Add(s.Assignments()...)
	for _, block := range s.Scheme.Blocks {
		for _, equation := range block.Equations {
			f.Add(Assignment{block.Converged, equation})
		}
		for _, root := range block.Unknowns {
			f.Add(Assignment{root, block.Converged})
		}
	}
	return f
}

// Add makes values flow into symbols.
func (f *Flow) Add(assignments ...Assignment) {
	for _, a := range assignments {
		f.visit(a.Value)
		f.users[a.Value] = append(f.users[a.Value], a.Symbol)
	}
}

func (f *Flow) visit(e expr.Expr) {
	if f.seen[e] {
		return
	}
	f.seen[e] = true
	for _, arg := range e.Args() {
		f.visit(arg)
		f.users[arg] = append(f.users[arg], e)
	}
}

// Spread calls reach for all that a formula goes into, and goes on from there if that returns true.
func (f *Flow) Spread(from expr.Expr, reach func(expr.Expr) bool) {
	for pending := []expr.Expr{from}; len(pending) > 0; pending = pending[1:] {
		if reach(pending[0]) {
			pending = append(pending, f.users[pending[0]]...)
		}
	}
}

// Moved returns the formulas and symbols whose derivative by a parameter may be other than 0.
func (f *Flow) Moved(parameter expr.Expr) map[expr.Expr]bool {
	moved := map[expr.Expr]bool{}
	f.Spread(parameter, func(e expr.Expr) bool {
		if roughness, _ := e.Roughness(); moved[e] || roughness == expr.Jump && e.Name() != "mod" {
			return false
		}
		moved[e] = true
		return true
	})
	return moved
}
