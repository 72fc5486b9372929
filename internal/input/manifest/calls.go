package manifest

import (
	"fmt"
	"maps"
	"slices"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func functionNames() []string {
	return append(slices.Sorted(maps.Keys(expr.Functions())),
		"next", "mid", "initial", string(model.Integral), string(model.RunningMin), string(model.RunningMax))
}

func (x *expansion) call(n *formula.Node) term {
	arity := max(1, expr.Functions()[n.Text])
	variadic := n.Text == "min" || n.Text == "max"
	switch {
	case !slices.Contains(functionNames(), n.Text):
		x.unknownFunction(n)
		x.operands(n, false)
		return term{}
	case variadic && len(n.Args) < arity:
		return x.failAt(n.Column, n.Text+" takes two or more arguments", fmt.Sprintf("for the extreme along a path, write running_%s(x)", n.Text))
	case !variadic && len(n.Args) != arity:
		return x.failAt(n.Column, fmt.Sprintf("%s takes %s, not %d", n.Text, []string{"one argument", "two arguments"}[arity-1], len(n.Args)), "")
	}
	switch n.Text {
	case "initial":
		return x.initial(n)
	case "next", "mid":
		return x.shifted(n)
	case string(model.Integral), string(model.RunningMin), string(model.RunningMax):
		return x.accumulated(n)
	}
	t, args, ok := x.operands(n, false)
	if !ok {
		return term{}
	}
	t.expr = expr.Call(n.Text, args[:arity]...)
	for _, further := range args[arity:] {
		t.expr = expr.Call(n.Text, t.expr, further)
	}
	return t
}

func (x *expansion) unknownFunction(n *formula.Node) {
	if x.names.own[n.Text] != nil || x.names.builtIn[n.Text].expr.Valid() || n.Text == "pi" {
		x.failAt(n.Column, n.Text+" is not a function", fmt.Sprintf("write %s alone for its value, or %s*(…) for a product", n.Text, n.Text))
		return
	}
	mend := suggest(n.Text, functionNames())
	elsewhere := map[string]string{
		"ln": "log(x)", "log10": "log(x)/log(10)", "log2": "log(x)/log(2)", "pow": "x^y", "sgn": "sign(x)",
		"arcsin": "asin(x)", "arccos": "acos(x)", "arctan": "atan(x)", "arctan2": "atan2(y, x)",
		"cot": "1/tan(x)", "sec": "1/cos(x)", "sech": "1/cosh(x)", "hypot": "sqrt(x^2 + y^2)",
	}
	if spelling, ok := elsewhere[n.Text]; ok {
		mend = "write " + spelling
	}
	x.failAt(n.Column, fmt.Sprintf("unknown function %.70q", n.Text), mend)
}

func (x *expansion) initial(n *formula.Node) term {
	arg := n.Args[0]
	b := x.names.own[arg.Text]
	if arg.Kind != formula.Name || b == nil || b.role != aVariable {
		return x.failAt(arg.Column, "initial takes the name of a variable", suggest(arg.Text, x.variableNames()))
	}
	return x.supplied(n, symbolTerm(model.AtStart(b.term.expr), needPath, n.Text))
}

// special expands the argument of a function that only some scopes supply.
func (x *expansion) special(n *formula.Node, needed need) (term, bool) {
	own := symbolTerm(expr.Const(0), needed, n.Text)
	if !x.supplied(n, own).expr.Valid() {
		return term{}, false
	}
	t, args, ok := x.operands(n, false)
	t.expr = args[0]
	return t, ok
}

// shifted expands next(x) and mid(x).
func (x *expansion) shifted(n *formula.Node) term {
	t, ok := x.special(n, needEnds)
	switch {
	case !ok:
		return term{}
	case !x.contact:
		return x.failAt(n.Column, n.Text+" works only in the discrete Lagrangian of a contact system", "")
	case t.needs[needEnds] != "":
		return x.failAt(n.Column, fmt.Sprintf("%s cannot stand within %s", t.needs[needEnds], n.Text), "a step has only two ends: apply "+n.Text+" to a formula of q, s and t")
	case n.Text == "next" && t.needs[needVelocity] != "":
		velocity := t.needs[needVelocity]
		return x.failAt(n.Column, velocity+" has no value at the end of the step", velocity+" belongs to the whole step: write it outside next(…)")
	}
	if x.graph.atEnd == nil {
		x.graph.atEnd, x.graph.atMidpoint = x.e.System.AtEnd(), x.e.System.AtMidpoint()
	}
	moved := x.graph.atMidpoint
	if n.Text == "next" {
		moved = x.graph.atEnd
	}
	t.expr, t.needs[needEnds] = moved.In(t.expr), n.Text
	return t
}

// accumulated expands integral(x), running_min(x) and running_max(x) to a symbol.
func (x *expansion) accumulated(n *formula.Node) term {
	t, ok := x.special(n, needHistory)
	if !ok {
		return term{}
	}
	kind := model.Accumulation(n.Text)
	i := slices.IndexFunc(x.graph.running, func(r model.Running) bool { return r.Kind == kind && r.Of == t.expr })
	if i < 0 {
		i = len(x.graph.running)
		if !x.within(x.key, "the number of integrals and running extremes", float64(i+1), maxObservables, "use fewer") {
			x.graph.exhausted = true
			return term{}
		}
		x.graph.running = append(x.graph.running, model.Running{Symbol: expr.Variable(n.String()), Kind: kind, Of: t.expr})
	}
	t.expr, t.needs[needHistory] = x.graph.running[i].Symbol, n.Text
	return t
}

// keepRunning gives the experiment the running values that something uses.
func (l *loader) keepRunning() {
	used := map[expr.Expr]bool{}
	var use func(e expr.Expr)
	use = func(e expr.Expr) {
		if e.Valid() && !used[e] {
			used[e] = true
			for _, arg := range e.Args() {
				use(arg)
			}
		}
	}
	use(l.e.StopWhen)
	for _, o := range l.e.Observables {
		use(o.Formula)
	}
	for _, r := range slices.Backward(l.graph.running) {
		if used[r.Symbol] {
			use(r.Of)
			l.e.Running = append(l.e.Running, r)
		}
	}
	slices.Reverse(l.e.Running)
}
