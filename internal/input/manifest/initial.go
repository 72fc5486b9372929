package manifest

import (
	"cmp"
	"fmt"
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// readInitial reads the initial values. They must lie within bound.
func (l *loader) readInitial(section entry, bound float64) {
	var entries []entry
	sound := l.succeeds(func() { entries = l.perVariable(section) })
	var keys, missing []string
	for i, e := range entries {
		name := l.e.System.Variables[i].Name()
		if l.contact && name == "s" {
			e = e.or(int64(0))
		}
		var initial model.Initial
		if e.given() {
			initial, l.e.Meaning[childKey(section.key, name)] = l.readLaw(e)
		} else {
			missing = append(missing, name)
		}
		l.e.Initial, keys = append(l.e.Initial, initial), append(keys, e.key)
	}
	const fewMissing = 3
	switch {
	case len(missing) <= fewMissing:
		for _, name := range missing {
			l.require(section.at(name), name+" = 0, or another value, under [initial]")
		}
	case sound:
		l.fail(section.key, "these variables have no initial value: "+enumerate(missing), `give each one, or many at once, as in "x[i]" = 0`)
	}
	if l.sweepKnown && !l.full() {
		l.checkInitial(keys, bound)
	}
}

func (l *loader) readLaw(e entry) (model.Initial, string) {
	if _, isTable := e.value.(map[string]any); !isTable {
		a, canonical := l.formula(e, initialScope())
		return model.Initial{Distribution: model.Fixed, A: a}, canonical
	}
	const mend = "write { normal = [mean, standard deviation] } or { uniform = [low, high] }"
	laws := map[string]model.Distribution{"normal": model.Normal, "uniform": model.Uniform}
	if len(e.keys()) != 1 {
		l.fail(e.key, "this table must name one distribution", mend)
		return model.Initial{}, ""
	}
	name := e.keys()[0]
	law, known := laws[name]
	if !known {
		l.fail(e.at(name).key, "unknown distribution", mend)
		return model.Initial{}, ""
	}
	if len(e.at(name).items()) != 2 {
		l.fail(e.at(name).key, "a distribution takes a list of two values", mend)
		return model.Initial{}, ""
	}
	values, canonical := l.formulas(e.at(name).items(), initialScope())
	if !allValid(values) {
		return model.Initial{}, ""
	}
	return model.Initial{Distribution: law, A: values[0], B: values[1]}, name + " " + canonical
}

// checkInitial evaluates each initial value at every combination of the
// parameters it depends on, and reports the first that is wrong.
func (l *loader) checkInitial(keys []string, bound float64) {
	for i, initial := range l.e.Initial {
		if !initial.A.Valid() || l.sweepWork > maxSweepWork {
			continue
		}
		l.atEachPoint(keys[i], []expr.Expr{initial.A, cmp.Or(initial.B, initial.A)}, 0, func(values []float64, where string) bool {
			problem, mend := judgeInitial(initial.Distribution, values[0], values[1], bound)
			if problem != "" {
				l.fail(keys[i], problem+where, mend)
			}
			return problem == ""
		})
	}
}

func judgeInitial(law model.Distribution, a, b, bound float64) (problem, mend string) {
	for _, x := range []float64{a, b} {
		switch {
		case !isFinite(x):
			return fmt.Sprintf("this comes to %v", x), "give a finite number"
		case math.Abs(x) > bound:
			return fmt.Sprintf("%s is beyond stop.bound = %s", numbers(x), numbers(bound)), "raise stop.bound, or paths diverge at once"
		}
	}
	switch {
	case law == model.Normal && b < 0:
		return "the standard deviation is " + numbers(b), "give one that is not negative"
	case law == model.Uniform && a > b:
		return fmt.Sprintf("the low end %s is above the high end %s", numbers(a), numbers(b)), "write { uniform = [low, high] }"
	}
	return "", ""
}
