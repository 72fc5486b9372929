package manifest

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// warnOfTriggers names conditions that steps will miss, and what measure.continuous cannot correct.
func (l *loader) warnOfTriggers() {
	if l.e.StopWhen.Valid() {
		l.warnOfEqualities("stop.when", l.e.StopWhen)
	}
	var last string
	for i, event := range l.e.Events {
		key, _ := l.origin(l.names.events[i].at(string(event.Trigger)).key)
		if key == last { // the members of a family are alike
			continue
		}
		last = key
		switch {
		case event.Trigger == model.When:
			l.warnOfEqualities(key, event.Formula)
			l.warnOfANearReset(key, event)
		case event.Trigger == model.Crossing && l.e.Continuous && transform.IsNoisy(l.e, event.Formula):
			l.warn("%s: measure.continuous does not correct a crossing, so those that noise makes and undoes within a step are missed; for a barrier, write when instead", key)
		}
	}
}

// warnOfEqualities looks at those that the condition needs to hold.
func (l *loader) warnOfEqualities(key string, condition expr.Expr) {
	seen := map[expr.Expr]bool{}
	for pending := []expr.Expr{condition}; len(pending) > 0; pending = pending[1:] {
		c := pending[0]
		switch args := c.Args(); {
		case seen[c]:
		case c.Op() == expr.OpAnd || c.Op() == expr.OpOr:
			pending = append(pending, args...)
		case c.Op() == expr.OpEqual && (l.warnOfEquality(key, args[0], args[1]) || l.warnOfEquality(key, args[1], args[0])):
			return
		}
		seen[c] = true
	}
}

func (l *loader) warnOfEquality(key string, side, other expr.Expr) (warned bool) {
	switch {
	case slices.Contains(l.e.System.Variables, side) && transform.IsNoisy(l.e, side) && !l.isSet(side):
		l.warn("%s: noise drives %s, so a step will hardly ever end on the value that == asks for; write >= or <=", key, side)
		return true
	case side == model.Time() && !other.Varies():
		return !l.atEachPoint(key, []expr.Expr{other}, len(l.e.Clock.Steps), func(values []float64, where string) bool {
			step, misses := l.stepThatMisses(values[0])
			if misses {
				l.warn(`%s: no step of %s ends at t = %s%s, so that part never holds; choose a time at which one does`, key, numbers(step), numbers(values[0]), where)
			}
			return !misses
		})
	case side.Op() == expr.OpCall && side.Name() == "mod" && side.Args()[0].DependsOn(model.Time()) && !side.Args()[1].Varies():
		return !l.atEachPoint(key, side.Args()[1:], 0, func(values []float64, where string) bool {
			isExact := math.Mod(values[0], 0x1p-20) == 0 && math.Abs(values[0]) >= 0x1p-20
			if !isExact {
				l.warn(`%s: %s is no exact float%s, so rounding decides whether the remainder is equal; write t > %[2]s*(count(NAME) + 0.999) instead`, key, numbers(values[0]), where)
			}
			return isExact
		})
	}
	return false
}

func (l *loader) isSet(variable expr.Expr) bool {
	return slices.ContainsFunc(l.e.Events, func(event model.Event) bool { return event.Sets(variable) })
}

// stepThatMisses returns a step size with which no step ends at a time up to the end.
func (l *loader) stepThatMisses(time float64) (size float64, misses bool) {
	clock := l.e.Clock
	for _, step := range clock.Steps {
		steps := math.Round((time - clock.Start) / step.Size)
		if time <= clock.End && (!(steps >= 1) || clock.Time(int64(steps)*(clock.Grid/step.Count)) != time) {
			return step.Size, true
		}
	}
	return 0, false
}

// warnOfANearReset finds a reset that is off its barrier, but so near that it is taken for a wall.
func (l *loader) warnOfANearReset(key string, event model.Event) {
	if !l.e.Continuous {
		return
	}
	finest := l.e.Clock.Steps[len(l.e.Clock.Steps)-1].Size
	near, at := transform.WallAt(l.e, event, finest), transform.WallAt(l.e, event, finest*1e-12)
	if near.Varies() {
		return
	}
	l.atEachPoint(key, []expr.Expr{near, at}, 0, func(values []float64, where string) bool {
		if values[0] > values[1] {
			l.warn("%s: the event sets the state within a step's noise of its barrier%s, so measure.continuous cannot correct it, and it fires too seldom; take a smaller time.step", key, where)
		}
		return values[0] <= values[1]
	})
}
