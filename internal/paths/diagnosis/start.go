package diagnosis

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/schemes"
)

const (
	// startWork bounds the operations over all sweep points. Beyond it, evenly spaced ones stand for the rest.
	startWork = 200_000
	// mostFindings bounds the warnings of one kind.
	mostFindings = 3
)

// start is the state at which paths begin, at a sweep point.
type start struct {
	*point
	e          *model.Experiment
	sweepPoint int
}

func (s start) String() string {
	random := ""
	if len(s.e.RandomStarts()) > 0 {
		random = ", for some of the random initial values"
	}
	return fmt.Sprintf("at the start (t = %v%s%s)", s.e.Clock.Start, Where(s.e, s.sweepPoint), random)
}

// starts yields those at which some formulas are to be evaluated. Random initial values are
// tried on either side of their middle, at numbers too odd to meet a pole by chance.
func starts(e *model.Experiment, formulas []expr.Expr) iter.Seq[start] {
	return func(yield func(start) bool) {
		sides, count, functions := []float64{-1, 1}[:1+min(1, len(e.RandomStarts()))], e.Points(), calls{}
		if count > 2 {
			count = min(count, max(2, startWork/len(sides)/(len(expr.Nodes(formulas...))+len(e.Initial)+len(e.Parameters))))
		}
		for k := range count {
			for _, side := range sides {
				if !yield(newStart(e, functions, k*(e.Points()-1)/max(1, count-1), side)) {
					return
				}
			}
		}
	}
}

func newStart(e *model.Experiment, functions calls, sweepPoint int, side float64) start {
	p := functions.at(parameters(e, sweepPoint), Values{model.Time(): e.Clock.Start})
	for i, law := range e.Initial {
		// No two variables get the same number, which would be a pole of many forces.
		_, fraction := math.Modf(float64(float64(i+1) * math.Phi))
		standard := float64(side * (1 + fraction))
		if law.Distribution == model.Uniform {
			standard = 0.5 + float64(standard/4)
		}
		p.known[e.System.Variables[i]] = p.value(law.Value(expr.Const(standard)))
	}
	p.defined = map[expr.Expr]expr.Expr{}
	for _, r := range e.Running {
		p.known[r.Symbol] = 0
		if r.Kind == model.RunningMin || r.Kind == model.RunningMax || r.Kind == model.InitialValue {
			p.known[r.Symbol], p.defined[r.Symbol] = p.value(r.Of), r.Of
		}
	}
	return start{p, e, sweepPoint}
}

// AtStart returns warnings about the coefficients and conditions that have no value at the start.
func AtStart(e *model.Experiment) []string {
	return append(coefficientsAtStart(e), conditionsAtStart(e)...)
}

func coefficientsAtStart(e *model.Experiment) (warnings []string) {
	formulas, in := coefficients(e), sourcesOfSystem(e)
	var places []string
	for p := range starts(e, formulas) {
		trail := p.trail(formulas...)
		if trail == nil || e.StopWhen.Valid() && p.holds(e.StopWhen) || isAvoided(e, trail[0]) {
			continue
		}
		if found := p.explain(trail, in); !slices.Contains(places, found.Place) {
			places, warnings = append(places, found.Place), append(warnings, fmt.Sprintf("%s, %s", p, found.Text()))
		}
		if len(warnings) == mostFindings {
			break
		}
	}
	return warnings
}

// isAvoided reports whether an operation fails for the time alone, at which no scheme takes it.
func isAvoided(e *model.Experiment, operation expr.Expr) bool {
	args := operation.Args()
	culprit := args[0]
	if operation.Op() == expr.OpDiv {
		culprit = args[1]
	}
	return ofTimeAlone(culprit) && !slices.ContainsFunc(e.Schemes, func(name string) bool {
		step, err := schemes.Build(e, name)
		return err != nil || slices.ContainsFunc(expr.Nodes(step.Formulas()...), func(node expr.Expr) bool {
			return node.Op() == operation.Op() && node.Name() == operation.Name() && slices.Contains(node.Args(), culprit)
		})
	})
}

// conditionsAtStart covers those that look at the start. There they end no path: a time average is 0/0, and still a fair condition.
func conditionsAtStart(e *model.Experiment) []string {
	written := slices.DeleteFunc(sourcesIn(e, "stop.when", "events").written, func(w model.Written) bool {
		return w.Key != "stop.when" && !strings.HasSuffix(w.Key, "]."+string(model.Crossing)) && w.Key != "events."+string(model.Crossing)
	})
	return withoutValue(e, written, ". It counts as not met there, and fails a path if it has none after a step")
}

// ObservablesAtStart returns warnings about the observables that have no value at the start.
func ObservablesAtStart(e *model.Experiment) []string {
	return withoutValue(e, sourcesIn(e, "observables.").written, "")
}

func withoutValue(e *model.Experiment, written []model.Written, outcome string) (warnings []string) {
	if len(written) == 0 {
		return nil
	}
	var formulas []expr.Expr
	for _, w := range written {
		formulas = append(formulas, w.Formula)
	}
	warned := map[string]bool{}
	for p := range starts(e, formulas) {
		for _, w := range written {
			if warned[w.Typed] || len(warnings) == mostFindings {
				continue
			}
			if trail := p.trail(w.Formula); trail != nil {
				did, _ := judge(trail[0], p.values(trail[0].Args()), true)
				warned[w.Typed] = true
				warnings = append(warnings, fmt.Sprintf("%s, %s has no value, as %s %s%s", p, w, show(trail[0]), did, outcome))
			}
		}
	}
	return warnings
}
