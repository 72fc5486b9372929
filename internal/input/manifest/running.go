package manifest

import (
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// runningValues are all that the formulas have named, inner ones first.
type runningValues struct {
	all     []model.Running
	symbols map[model.Running]expr.Expr // by all but the symbol
	initial map[expr.Expr]bool
	// inExact and atStart give the first converted ones in an exact solution: at any time, and within initial.
	inExact, atStart expr.Substitution
	converted        int
}

func newRunningValues() runningValues {
	return runningValues{symbols: map[model.Running]expr.Expr{}, initial: map[expr.Expr]bool{}}
}

// symbol returns that of a running value, which gets the name if it is new.
func (v *runningValues) symbol(r model.Running, name string) expr.Expr {
	if symbol, known := v.symbols[r]; known {
		return symbol
	}
	symbol := expr.Variable(name)
	v.symbols[r], v.initial[symbol] = symbol, r.Kind == model.InitialValue
	r.Symbol = symbol
	v.all = append(v.all, r)
	return symbol
}

// runningName names a running value after its call. With indices or arguments
// one call stands for many, which are numbered.
func (x *expansion) runningName(n *formula.Node) string {
	if x.locals == nil {
		return n.String()
	}
	return fmt.Sprintf("%s #%d", n, len(x.graph.running.all)+1)
}

// accumulated expands integral, running_min and running_max to a symbol.
func (x *expansion) accumulated(n *formula.Node) term {
	if !x.supplied(n, symbolTerm(expr.Const(0), needHistory, n.Text)).expr.Valid() {
		return term{}
	}
	t, args, ok := x.operands(n, false)
	if !ok {
		return term{}
	}
	r := model.Running{Kind: model.Accumulation(n.Text), Of: args[0]}
	if len(args) == 2 && args[1] != model.Time() {
		r.Kind, r.Along = model.LineIntegral, args[1]
	}
	t.expr, t.needs[needHistory] = x.graph.running.symbol(r, x.runningName(n)), n.Text
	return t
}

// initial expands initial(f). The scope need not supply the state that f depends on.
func (x *expansion) initial(n *formula.Node) term {
	outer := x.scope
	x.scope = nil
	t := x.node(n.Args[0]).asNumber()
	x.scope = outer
	if !t.expr.Valid() {
		return term{}
	}
	// The space keeps the name apart from that of model.AtStart.
	t.expr = x.graph.running.symbol(model.Running{Kind: model.InitialValue, Of: t.expr}, x.runningName(n)+" ")
	t.needs[needTime], t.needs[needState], t.needs[needMomentum], t.needs[needPath] = "", "", "", n.Text
	t.wraps = nil
	return x.supplied(n, t)
}

func (l *loader) holdsInitial(f expr.Expr) bool {
	return slices.ContainsFunc(expr.Symbols(f), func(symbol expr.Expr) bool { return l.graph.running.initial[symbol] })
}

// process returns the running value of independent Wiener process k of m.
func (l *loader) process(k, m int) expr.Expr {
	return l.graph.running.symbol(model.Running{Kind: model.Total, Of: model.Increment(k, m)}, model.Wiener(k, m).Name()+"so far")
}

// inExact writes the running values in a formula as an exact solution has them.
func (l *loader) inExact(f expr.Expr) expr.Expr {
	v, m := &l.graph.running, l.names.processes
	if v.inExact == nil {
		v.inExact, v.atStart = expr.Substitution{}, expr.Substitution{model.Time(): expr.Const(l.e.Clock.Start)}
		for _, x := range l.e.System.Variables {
			v.atStart[x] = model.AtStart(x)
		}
		for k := range m {
			v.inExact[l.process(k, m)], v.atStart[l.process(k, m)] = model.Wiener(k, m), expr.Const(0)
		}
	}
	for ; v.converted < len(v.all); v.converted++ {
		if r := v.all[v.converted]; r.Kind == model.InitialValue {
			value := v.atStart.In(r.Of)
			v.inExact[r.Symbol], v.atStart[r.Symbol] = value, value
		}
	}
	return v.inExact.In(f)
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
	for _, event := range l.e.Events {
		for _, f := range event.Formulas() {
			use(f)
		}
	}
	for _, o := range l.e.Observables {
		use(o.Formula)
	}
	for _, r := range slices.Backward(l.graph.running.all) {
		if used[r.Symbol] {
			use(r.Of)
			use(r.Along)
			l.e.Running = append(l.e.Running, r)
		}
	}
	slices.Reverse(l.e.Running)
	l.within("observables", "the number of integrals, running extremes, initial values and Wiener processes that they use", float64(len(l.e.Running)), maxRunning, "use fewer")
}
