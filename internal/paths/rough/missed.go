package rough

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/paths/transform"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// nearby is the share by which a parameter is moved, to see whether it sits on a jump.
const nearby = 1e-6

// Missed says where the derivative along each path misses a jump that a parameter moves.
type Missed struct {
	// Quantities holds, for each quantity, a jump that goes into it, or the zero Cause.
	Quantities []Cause
	// Stop says that the parameter changes which paths have stopped.
	Stop bool
}

// MissedBy finds the jumps under a step of one scheme. Of those in the coefficients that the state
// decides, it counts only the given ones: the caller knows which its paths have reached.
func MissedBy(e *model.Experiment, scheme string, step transform.Step, parameter expr.Expr, reached []Place) Missed {
	m := missing{search: newSearch(e), parameter: parameter, flow: step.Flow(), causes: map[expr.Expr]Cause{}}
	// The choices that a scheme makes, as between the forms of a root, are no jumps, nor are those
	// in the correction of a running extreme. So the formulas that those were made from are searched.
	var written []transform.Assignment
	isExtreme := map[expr.Expr]bool{}
	for _, r := range e.Running {
		isExtreme[r.Symbol] = r.Kind == model.RunningMin || r.Kind == model.RunningMax
		for _, formula := range []expr.Expr{r.Of, r.Along} {
			if formula.Valid() {
				written = append(written, transform.Assignment{Symbol: r.Symbol, Value: formula})
			}
		}
	}
	ofEvents := slices.DeleteFunc(step.Assignments(), func(a transform.Assignment) bool {
		i, isVariable := m.variables[a.Symbol]
		return isExtreme[a.Symbol] || isVariable && a.Value == step.Scheme.Outputs[i]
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
			m.spoil(place.Operation, Cause{place.String(), sweepOrSmooth})
		}
	}
	m.judge(coefficients, func(operation expr.Expr, a transform.Assignment) Cause {
		if operation.Name() != "atan2" && operation.DependsOn(e.System.Variables...) {
			return Cause{}
		}
		return m.inFormula(operation, a)
	})
	m.judge(written, m.inFormula)
	m.judge(withPlainWalls(e, ofEvents), m.inEvent)
	missed := Missed{Stop: m.causes[results[len(results)-1]].Exists()}
	for _, result := range results[:len(results)-1] {
		missed.Quantities = append(missed.Quantities, m.causes[result])
	}
	return missed
}

// withPlainWalls takes the correction of measure.continuous out of the events that move the state
// at their barrier. Such an event either jumps there anyway, or is a wall and fires as written.
func withPlainWalls(e *model.Experiment, assignments []transform.Assignment) []transform.Assignment {
	if !e.Continuous {
		return assignments
	}
	isWall := map[expr.Expr]bool{}
	for _, event := range e.Events {
		if event.Trigger == model.When && slices.ContainsFunc(event.Set, func(a model.Assignment) bool { return event.Formula.DependsOn(a.Symbol) }) {
			isWall[event.Formula] = true
		}
	}
	for i, a := range assignments {
		if a.Value.Op() != expr.OpSelect {
			continue
		}
		if args := a.Value.Args(); args[0].Op() == expr.OpOr && isWall[args[0].Args()[0]] {
			assignments[i].Value = expr.Select(args[0].Args()[0], args[1], args[2])
		}
	}
	return assignments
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
	causes    map[expr.Expr]Cause
}

func (m *missing) isMoved(operation expr.Expr) bool {
	return slices.ContainsFunc(operation.Args(), func(arg expr.Expr) bool { return m.moved[arg] })
}

func (m *missing) spoil(from expr.Expr, cause Cause) {
	m.flow.Spread(from, func(e expr.Expr) bool {
		if m.causes[e].Exists() {
			return false
		}
		m.causes[e] = cause
		return true
	})
}

// judge spoils each symbol whose formula jumps at an operation that the parameter moves, and that is blamed.
func (m *missing) judge(assignments []transform.Assignment, blame func(operation expr.Expr, in transform.Assignment) Cause) {
	for _, a := range assignments {
		nodes := expr.Nodes(a.Value)
		for _, operation := range nodes {
			if m.causes[a.Symbol].Exists() || !m.isMoved(operation) {
				continue
			}
			if jump := asJump(operation, nodes); jump.Valid() {
				if cause := blame(operation, a); cause.Exists() && m.matters(jump, a.Value) {
					m.spoil(a.Symbol, cause)
				}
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
