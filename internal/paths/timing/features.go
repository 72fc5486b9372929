package timing

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// feature is a formula of the time and the parameters alone.
type feature struct {
	// written is how the manifest has it, and value is a number even for a condition.
	written, value expr.Expr
	// isSwitch says that the value moves by 1 at a time, and jumps that it is or holds a switch.
	isSwitch, jumps bool
}

// threshold is a switch that the state decides, where its formula changes sign.
type threshold struct{ written, formula expr.Expr }

// sources returns the formulas that act on a quantity during the interval. Its own is
// not among them, since it is taken only at the end.
func sources(e *model.Experiment, quantity expr.Expr) []expr.Expr {
	acting := map[expr.Expr][]expr.Expr{}
	act := func(on expr.Expr, formulas ...expr.Expr) { acting[on] = append(acting[on], formulas...) }
	for _, field := range append([]model.Field{model.Sparse(e.System.Drift)}, e.System.Diffusion...) {
		for _, entry := range field {
			act(e.System.Variables[entry.Index], entry.Coefficient)
		}
	}
	for _, scheme := range e.Schemes {
		for _, a := range slices.Concat(e.Updates[scheme].Stages, e.Updates[scheme].Ends) {
			act(a.Symbol, a.Formula)
		}
	}
	for _, x := range e.System.Variables {
		act(x, model.Next(x))
	}
	for _, r := range e.Running {
		if r.Kind != model.InitialValue {
			act(r.Symbol, r.Of, r.Along)
		}
	}
	for _, event := range e.Events {
		trigger := event.Formula
		if event.Trigger == model.Crossing {
			trigger = expr.LessEq(expr.Const(0), trigger)
		}
		act(event.Count(), trigger)
		for _, draw := range event.Draws {
			act(draw.Symbol, draw.A, draw.B)
		}
		for _, a := range event.Set {
			act(a.Symbol, trigger, a.Formula)
		}
	}
	isAbsent := func(formula expr.Expr) bool { return !formula.Valid() }
	found := slices.DeleteFunc([]expr.Expr{quantity, e.StopWhen}, isAbsent)
	for searched := 0; searched < len(found); {
		symbols := expr.Symbols(found[searched:]...)
		searched = len(found)
		for _, symbol := range symbols {
			found = append(found, slices.DeleteFunc(acting[symbol], isAbsent)...)
			delete(acting, symbol)
		}
	}
	return found[1:]
}

// search returns the largest parts of some formulas that only the time moves, and each switch in them.
func search(formulas []expr.Expr) (features []feature, thresholds []threshold) {
	nodes := expr.Nodes(formulas...)
	ofState, jumps, isLargest := map[expr.Expr]bool{}, map[expr.Expr]bool{}, map[expr.Expr]bool{}
	for _, formula := range formulas {
		isLargest[formula] = true
	}
	for _, e := range nodes {
		roughness, _ := e.Roughness()
		ofState[e] = e.Op() == expr.OpSymbol && e != model.Time() && (e.Varies() || e == model.StepSize())
		jumps[e] = roughness == expr.Jump && e.Varies()
		for _, arg := range e.Args() {
			ofState[e], jumps[e] = ofState[e] || ofState[arg], jumps[e] || jumps[arg]
		}
		for _, arg := range e.Args() {
			isLargest[arg] = isLargest[arg] || ofState[e]
		}
	}
	for _, e := range nodes {
		roughness, argument := e.Roughness()
		isPeriodic := e.Op() == expr.OpCall && (e.Name() == "floor" || e.Name() == "mod")
		switch {
		case !e.Varies():
		case ofState[e] && isPeriodic:
			thresholds = append(thresholds, threshold{e, expr.Call("sin", expr.Scale(math.Pi, argument))})
		case ofState[e] && roughness == expr.Jump:
			thresholds = append(thresholds, threshold{e, argument})
		case ofState[e]:
		case isCondition(e) && (isLargest[e] || roughness == expr.Jump):
			features = append(features, feature{e, expr.Select(e, expr.Const(1), expr.Const(0)), true, true})
		case isPeriodic:
			features = append(features, feature{e, expr.Call("floor", argument), true, true})
		case e.Op() == expr.OpCall && e.Name() == "sign":
			features = append(features, feature{e, expr.Scale(0.5, e), true, true})
		case isLargest[e] && (jumps[e] || !isLinear(e)):
			features = append(features, feature{e, e, false, jumps[e]})
		}
	}
	return features, thresholds
}

func isCondition(e expr.Expr) bool { return e.Op() >= expr.OpLess && e.Op() <= expr.OpTrue }

// isLinear reports whether a formula of the time is a straight line.
func isLinear(formula expr.Expr) bool {
	return !slices.ContainsFunc(expr.Nodes(formula), func(e expr.Expr) bool {
		return e.Varies() && e.Op() != expr.OpSymbol && e.Op() != expr.OpAdd && (e.Op() != expr.OpMul || e.Args()[0].Varies() && e.Args()[1].Varies())
	})
}
