package manifest

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

// readReference reads [reference]. When errors are not measured it is checked
// for slips, and then has no effect. It reports whether the grid is still known.
func (l *loader) readReference(section entry, measured, sound, gridKnown bool) bool {
	scheme, step, exact := section.at("scheme"), section.at("step"), section.at("exact")
	reference := &model.Reference{}
	if measured {
		l.e.Reference = reference
	}
	if exact.given() {
		if scheme.given() || step.given() {
			l.fail(exact.key, "the reference is both exact and a scheme", "keep either exact, or scheme and step")
		}
		reference.Exact = l.readExact(exact, measured)
		return true
	}
	sound = sound && measured && l.e.System.Drift != nil && allValid(l.e.System.Drift)
	if scheme.given() {
		reference.Scheme = l.readScheme(scheme, sound)
	}
	if !measured || !gridKnown {
		if step.given() {
			l.positive(step, clockScope())
		}
		return gridKnown
	}
	var ok bool
	reference.Step, ok = l.readReferenceStep(step)
	if sound && ok && !scheme.given() {
		reference.Scheme = l.chooseDefault(model.ReferenceKey,
			func() string {
				return schemes.DefaultReference(l.e, reference.Step.Size*float64(max(1, reference.ShadowFactor())))
			},
			func() string { return schemes.UnrecordedReference(l.e) })
	}
	l.e.Meaning[scheme.key], l.e.Meaning[step.key] = reference.Scheme, numbers(reference.Step.Size)
	return ok && l.setGrid(step.key, append(slices.Clone(l.e.Clock.Steps), reference.Step))
}

func (l *loader) readReferenceStep(e entry) (model.Step, bool) {
	clock := l.e.Clock
	if !e.given() {
		count := clock.Grid * referenceRefinement
		if !l.within("time.step", "the number of steps of the default reference", float64(count), maxGrid, "give reference.step, or set measure.errors = false") {
			return model.Step{}, false
		}
		return l.stepOf("time.step", count)
	}
	step, ok := l.readStep(e, true)
	if finest := clock.Steps[len(clock.Steps)-1]; ok && step.Count < finest.Count {
		l.fail(e.key, fmt.Sprintf("%s is coarser than the finest step, %s", numbers(step.Size), numbers(finest.Size)),
			"give a finer one, or remove the key for the default of "+l.spell(1, clock.Grid*referenceRefinement))
		return step, false
	}
	return step, ok
}

func (l *loader) readExact(table entry, measured bool) []expr.Expr {
	const mend = `give a formula for one or more variables, as in exact = { x = "initial(x)*exp(W)" }`
	if l.isTable(table, mend) && len(table.keys()) == 0 {
		l.fail(table.key, "the table is empty", mend)
	}
	exact := make([]expr.Expr, len(l.e.System.Variables))
	for i, e := range l.perVariable(table) {
		if e.given() {
			var canonical string
			if exact[i], canonical = l.formula(e, exactScope()); measured {
				l.e.Meaning[childKey(table.key, l.e.System.Variables[i].Name())] = canonical
			}
		}
	}
	return exact
}
