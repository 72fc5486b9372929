package rough

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// nearby is the share by which a parameter is moved, to see whether it sits on a jump.
const nearby = 1e-6

// Missed says where the derivative along each path misses a jump that a parameter moves.
type Missed struct {
	// Quantities holds, for each quantity, a jump that goes into it, or "".
	Quantities []string
	// Stop says that the parameter changes which paths have stopped.
	Stop bool
}

// MissedBy finds the jumps under a step of one scheme. Of those in the coefficients that the state
// decides, it counts only the given ones: the caller knows which its paths have reached.
func MissedBy(e *model.Experiment, scheme string, step transform.Step, parameter expr.Expr, reached []Place) Missed {
	m := missing{search: newSearch(e), parameter: parameter, flow: step.Flow(), causes: map[expr.Expr]string{}}
	// The scheme's own choices, as between the forms of a root, are no jumps. So its
	// outputs are passed over, and the formulas that it was made from are searched.
	written := slices.DeleteFunc(step.Assignments(), func(a transform.Assignment) bool {
		i, isVariable := m.variables[a.Symbol]
		return isVariable && a.Value == step.Scheme.Outputs[i]
	})
	for _, a := range slices.Concat(e.Updates[scheme].Stages, e.Updates[scheme].Ends) {
		written = append(written, transform.Assignment{Symbol: a.Symbol, Value: a.Formula})
	}
	results := make([]expr.Expr, len(e.Quantities())+1)
	for i, quantity := range append(e.Quantities(), stopping(step)) {
		results[i] = expr.Variable("result " + quantity.Name)
		written = append(written, transform.Assignment{Symbol: results[i], Value: quantity.Formula})
	}
	var coefficients []transform.Assignment
	for _, field := range append([]model.Field{model.Sparse(e.System.Drift)}, e.System.Diffusion...) {
		for _, entry := range field {
			coefficients = append(coefficients, transform.Assignment{Symbol: e.System.Variables[entry.Index], Value: entry.Coefficient})
		}
	}
	m.flow.Add(slices.Concat(written, coefficients)...)
	for _, x := range e.System.Variables {
		m.flow.Add(transform.Assignment{Symbol: x, Value: model.Next(x)})
	}
	m.moved = m.flow.Moved(parameter)

	for _, place := range reached {
		if m.isMoved(place.Operation) {
			m.spoil(place.Operation, place.String())
		}
	}
	m.judge(coefficients, func(operation expr.Expr) bool {
		return operation.Name() == "atan2" || !operation.DependsOn(e.System.Variables...)
	})
	m.judge(written, func(expr.Expr) bool { return true })
	missed := Missed{Stop: m.causes[results[len(results)-1]] != ""}
	for _, result := range results[:len(results)-1] {
		missed.Quantities = append(missed.Quantities, m.causes[result])
	}
	return missed
}

func stopping(step transform.Step) model.Observable {
	stop := model.Observable{Name: "of stop.when", Formula: expr.Const(0)}
	if step.Stop.Valid() {
		stop.Formula = expr.Select(step.Stop, expr.Const(1), expr.Const(0))
	}
	return stop
}

type missing struct {
	*search
	parameter expr.Expr
	flow      *transform.Flow
	moved     map[expr.Expr]bool
	causes    map[expr.Expr]string
}

func (m *missing) isMoved(operation expr.Expr) bool {
	return slices.ContainsFunc(operation.Args(), func(arg expr.Expr) bool { return m.moved[arg] })
}

func (m *missing) spoil(from expr.Expr, cause string) {
	m.flow.Spread(from, func(e expr.Expr) bool {
		if m.causes[e] != "" {
			return false
		}
		m.causes[e] = cause
		return true
	})
}

// judge spoils each symbol whose formula jumps at an operation that counts, and that the parameter moves.
func (m *missing) judge(assignments []transform.Assignment, counts func(operation expr.Expr) bool) {
	for _, a := range assignments {
		nodes := expr.Nodes(a.Value)
		for _, operation := range nodes {
			if m.causes[a.Symbol] != "" || !m.isMoved(operation) {
				continue
			}
			if jump := asJump(operation, nodes); jump.Valid() && counts(operation) && m.matters(jump, a.Value) {
				m.spoil(a.Symbol, m.describe(operation))
			}
		}
	}
}

// asJump returns an operation that jumps where one of a formula's nodes may make it jump, or the zero Expr.
// Beside the plain jumps, those are the cut of atan2, and the kink in a quotient such as x/abs(x).
func asJump(operation expr.Expr, nodes []expr.Expr) expr.Expr {
	dividesBy := func(e expr.Expr) bool {
		return e.Op() == expr.OpDiv && (e.Args()[1] == operation || e.Args()[1] == operation.Args()[0])
	}
	switch roughness, _ := operation.Roughness(); {
	case roughness == expr.Jump:
		return operation
	case operation.Op() != expr.OpCall:
	case operation.Name() == "atan2", operation.Name() == "abs" && slices.ContainsFunc(nodes, dividesBy):
		return expr.Call("sign", operation.Args()[0])
	}
	return expr.Expr{}
}

func (m *missing) matters(operation, formula expr.Expr) bool {
	parameters := m.e.ParameterSymbols()
	foreign := func(formula expr.Expr, known func(symbol expr.Expr) bool) bool {
		return slices.ContainsFunc(expr.Symbols(formula), func(symbol expr.Expr) bool { return !known(symbol) && !slices.Contains(parameters, symbol) })
	}
	if !foreign(operation, func(expr.Expr) bool { return false }) {
		return m.sitsOn(operation)
	}
	// Pilot paths know no running values.
	return operation.Op() == expr.OpEqual || foreign(formula, func(symbol expr.Expr) bool {
		_, isVariable := m.variables[symbol]
		return isVariable || symbol == model.Time()
	}) || m.jumps(operation, formula)
}

// sitsOn reports whether an operation of the parameters alone jumps at any sweep point.
func (m *missing) sitsOn(operation expr.Expr) bool {
	parameters := m.e.ParameterSymbols()
	own, sides := slices.Index(parameters, m.parameter), lower.NewFunction([]expr.Expr{side(operation)}, parameters)
	for point := range m.e.Points() {
		values := m.e.Point(point)
		at, reach := values[own], max(nearby*math.Abs(values[own]), 0x1p-500)
		values[own] = at - reach
		below := sides.Eval(values...)[0]
		values[own] = at + reach
		if sides.Eval(values...)[0] != below {
			return true
		}
	}
	return false
}

// describe names a jump as the manifest has it.
func (m *missing) describe(operation expr.Expr) string {
	holds := func(formulas ...expr.Expr) bool { return slices.Contains(expr.Nodes(formulas...), operation) }
	for _, event := range m.e.Events {
		if holds(event.Formulas()...) || slices.ContainsFunc(expr.Symbols(operation), func(s expr.Expr) bool { return strings.HasSuffix(s.Name(), " "+event.Name) }) {
			return "the event " + event.Name
		}
	}
	for _, process := range m.e.System.Mixing {
		if holds(model.Coefficients(process)...) {
			return "a singular system.correlation"
		}
	}
	return fmt.Sprintf("the jump of %.80s", operation)
}
