package rough

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	sweep         = "Sweep the parameter and take differences"
	sweepOrSmooth = sweep + ", or smooth the jump as with tanh(x/width)"
)

// Cause is what a derivative misses, as the manifest has it, and a sentence on what to try.
type Cause struct{ What, Advice string }

// Exists is false for the zero Cause.
func (c Cause) Exists() bool { return c.What != "" }

// FixedByTheRun is the cause for a parameter that went into a time or a size. No sweep can vary one.
func FixedByTheRun() Cause {
	return Cause{"its part in the times, steps or sizes of the run, which stay fixed", "Run again with other values of the parameter, and take differences"}
}

// StoppingPaths is the cause for a parameter that moves stop.when.
func StoppingPaths() Cause { return Cause{"the change in which paths stop", sweep} }

// inFormula blames a jump outside the events.
func (m *missing) inFormula(operation expr.Expr, _ transform.Assignment) Cause {
	if !operation.Varies() && slices.Contains(expr.Nodes(model.Coefficients(m.e.System.Mixing...)...), operation) {
		return Cause{"a singular system.correlation", "Take correlations a little short of singular, such as 0.999 for 1"}
	}
	return Cause{fmt.Sprintf("the jump of %.80s", operation), sweepOrSmooth}
}

// inEvent blames the event that an assignment belongs to. Equal formulas are one node, so
// that an event holds the operation does not suffice where another one sets the symbol.
func (m *missing) inEvent(operation expr.Expr, a transform.Assignment) Cause {
	nodes := expr.Nodes(a.Value)
	ofEvent := func(event model.Event, symbols ...expr.Expr) bool {
		return slices.ContainsFunc(symbols, func(s expr.Expr) bool { return strings.HasSuffix(s.Name(), " "+event.Name) })
	}
	assigns := func(event model.Event) bool {
		return a.Symbol == event.Count() || ofEvent(event, a.Symbol) || slices.ContainsFunc(event.Set, func(set model.Assignment) bool { return set.Symbol == a.Symbol })
	}
	holds := func(event model.Event) bool {
		return ofEvent(event, expr.Symbols(operation)...) || slices.Contains(expr.Nodes(event.Formulas()...), operation)
	}
	for _, fits := range []func(model.Event) bool{
		func(event model.Event) bool { return assigns(event) && holds(event) },
		func(event model.Event) bool { return assigns(event) && slices.Contains(nodes, event.Formula) },
		holds,
		assigns,
	} {
		if i := slices.IndexFunc(m.e.Events, fits); i >= 0 {
			return Cause{"the event " + m.e.Events[i].Name, sweep}
		}
	}
	return m.inFormula(operation, a)
}
