package manifest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// function is something that formulas can call.
type function struct {
	least, most int    // arguments
	usage       string // the mend for another number of them
	expand      func(x *expansion, call *formula.Node) term
}

// anyNumber is the most arguments of a function that sets no limit.
const anyNumber = math.MaxInt

// builtInFunctions returns the functions of all scopes. No name here is reserved:
// a parameter of the same name stands without parentheses.
func builtInFunctions() map[string]function {
	functions := map[string]function{
		"if":        {3, 3, "write if(condition, a, b)", (*expansion).choice},
		"diff":      {2, 2, "write diff(f, x) for the derivative of f by x, and diff(diff(f, x), x) for the second", (*expansion).derivative},
		"sum":       {2, anyNumber, "write sum(x[i], i), with i under [indices]", (*expansion).sum},
		expr.Interp: {3, 3, interpUsage, (*expansion).interpolated},
		"min":       {2, anyNumber, "for the extreme along a path, write running_min(x)", (*expansion).elementary},
		"max":       {2, anyNumber, "for the extreme along a path, write running_max(x)", (*expansion).elementary},

		"count":   {1, 1, "write count(NAME) for an event", (*expansion).count},
		"next":    {1, 1, "", (*expansion).shifted},
		"mid":     {1, 1, "", (*expansion).shifted},
		"initial": {1, 1, "", (*expansion).initial},

		string(model.Integral):   {1, 2, "write integral(f) over time, or integral(f, x) along x", (*expansion).accumulated},
		string(model.RunningMin): {1, 1, "", (*expansion).accumulated},
		string(model.RunningMax): {1, 1, "", (*expansion).accumulated},
	}
	for name, arity := range expr.Functions() {
		if functions[name].expand == nil {
			functions[name] = function{arity, arity, "", (*expansion).elementary}
		}
	}
	return functions
}

// function returns what a call of that name means here.
func (x *expansion) function(name string) (function, bool) {
	if x.scope != nil && x.scope.functions[name].expand != nil {
		return x.scope.functions[name], true
	}
	if b := x.ownFunction(name); b != nil {
		count := len(b.arguments)
		return function{count, count, fmt.Sprintf("write %s(%s)", name, strings.Join(b.arguments, ", ")), (*expansion).callOwn}, true
	}
	f, known := x.names.functions[name]
	return f, known
}

func (x *expansion) functionNames() []string {
	names := slices.AppendSeq(x.named(aFunction), maps.Keys(x.names.functions))
	if x.scope != nil {
		names = slices.AppendSeq(names, maps.Keys(x.scope.functions))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (x *expansion) call(n *formula.Node) term {
	f, known := x.function(n.Text)
	switch count := len(n.Args); {
	case !known && x.repeats(x.key, n.Column, x.locals):
		return term{}
	case !known:
		x.unknownFunction(n)
		return term{}
	case count > f.least && n.TightComma > 0: // max(0,1) has one reading, but max(q, 0,5) has two
		return x.failAt(n.TightComma, "this comma may be a decimal comma", "write decimals with a point, as in 0.5, and a space after a comma between arguments")
	case count < f.least || count > f.most:
		return x.failAt(n.Column, fmt.Sprintf("%s takes %s, not %d", n.Text, f.arguments(), count), f.usage)
	}
	return f.expand(x, n)
}

// arguments says how many arguments f takes.
func (f function) arguments() string {
	spell := func(n int) string {
		if words := []string{"no", "one", "two", "three"}; n < len(words) {
			return words[n]
		}
		return strconv.Itoa(n)
	}
	switch {
	case f.most == anyNumber:
		return spell(f.least) + " or more arguments"
	case f.most > f.least:
		return spell(f.least) + " or " + spell(f.most) + " arguments"
	case f.least == 1:
		return "one argument"
	}
	return spell(f.least) + " arguments"
}

// elementary expands a function of package expr. Further arguments, which min and
// max may have, are taken in one by one.
func (x *expansion) elementary(n *formula.Node) term {
	t, args, ok := x.operands(n, false)
	if !ok {
		return term{}
	}
	arity := min(len(args), 2)
	t.expr = expr.Call(n.Text, args[:arity]...)
	for _, further := range args[arity:] {
		t.expr = expr.Call(n.Text, t.expr, further)
	}
	return t
}

// choice expands if(condition, a, b). A side that can never be chosen is not read,
// so it may hold a subscript that is out of range.
func (x *expansion) choice(n *formula.Node) term {
	condition := x.node(n.Args[0])
	if condition.expr.Valid() && !condition.condition {
		condition = x.failAt(n.Column, "if needs a condition first, not a number", "write a comparison, as in if(x > 0, a, b)")
	}
	if !condition.expr.Valid() {
		return term{}
	}
	sides := n.Args[1:]
	switch condition.expr {
	case expr.True():
		sides = sides[:1]
	case expr.False():
		sides = sides[1:]
	}
	t, args, ok := x.operands(&formula.Node{Args: sides}, false)
	if !ok {
		return term{}
	}
	t.include(&condition)
	t.expr = expr.Choice(condition.expr, args[0], args[len(args)-1])
	return t
}

// derivative expands diff(f, x), the partial derivative.
func (x *expansion) derivative(n *formula.Node) term {
	if given, _ := x.locals.find(n.Args[1].Text); n.Args[1].Kind == formula.Name && given.function != "" {
		return x.derivativeByArgument(n, given)
	}
	t, by := x.node(n.Args[0]), x.node(n.Args[1])
	switch {
	case !by.expr.Valid():
		return term{}
	case by.expr.Op() != expr.OpSymbol || by.chain > 0 || by.needs[needHistory] != "":
		return x.failAt(n.Args[1].Column, "diff differentiates by a variable, a parameter or t", "name one of them here")
	}
	t = x.differentiate(n, t, by.expr)
	t.include(&by)
	return t
}

func (x *expansion) differentiate(n *formula.Node, t term, symbol expr.Expr) term {
	switch {
	case !t.expr.Valid():
		return term{}
	case t.needs[needHistory] != "":
		return x.failAt(n.Column, "diff cannot look into "+t.needs[needHistory]+", which depends on the whole path", "move diff inside it; for the derivative of a mean by a parameter, use measure.sensitivity")
	}
	if t.needs[needPath] != "" && !symbol.Varies() && x.holdsInitial(t.expr) {
		return x.failAt(n.Column, "diff cannot look into initial, whose value may depend on "+symbol.Name(), "for the derivative of a mean by a parameter, use measure.sensitivity")
	}
	t = t.asNumber()
	t.expr, t.wraps = x.graph.partial(t.expr, symbol), nil
	return t
}

// partial returns the derivative of f by a symbol. One pass gives those by all
// variables, or by all parameters, so that the forces of a chain cost no more than its energy.
func (g *graph) partial(f, symbol expr.Expr) expr.Expr {
	key := gradientKey{f, symbol.Varies()}
	gradient, known := g.gradients[key]
	if !known {
		nodes := expr.Nodes(f)
		symbols := slices.DeleteFunc(slices.Clone(nodes), func(s expr.Expr) bool { return s.Op() != expr.OpSymbol || s.Varies() != key.byVariables })
		gradient = expr.Substitute(symbols, expr.KeepChoices(f, expr.Gradient(f, symbols)))
		g.gradients[key] = gradient
		g.unrolled += len(nodes)
	}
	if d, depends := gradient[symbol]; depends {
		return d
	}
	return expr.Const(0)
}

type gradientKey struct {
	of          expr.Expr
	byVariables bool
}

func (x *expansion) unknownFunction(n *formula.Node) {
	if b := x.names.own[n.Text]; b != nil && b.role == anArray {
		x.failAt(n.Column, n.Text+" is an array, not a function", fmt.Sprintf("write %[1]s[i] for one of its values, or interp(x, xs, %[1]s) to interpolate", n.Text))
		return
	}
	if _, isLocal := x.locals.find(n.Text); isLocal || x.names.own[n.Text] != nil || x.names.builtIn[n.Text].expr.Valid() || n.Text == "pi" {
		x.failAt(n.Column, n.Text+" is not a function", fmt.Sprintf("write %s alone for its value, or %s*(…) for a product", n.Text, n.Text))
		return
	}
	mend := suggest(n.Text, x.functionNames())
	elsewhere := map[string]string{
		"ln": "log(x)", "log2": "log(x)/log(2)", "pow": "x^y", "sgn": "sign(x)",
		"arcsin": "asin(x)", "arccos": "acos(x)", "arctan": "atan(x)", "arctan2": "atan2(y, x)",
		"cot": "1/tan(x)", "sec": "1/cos(x)", "sech": "1/cosh(x)", "hypot": "sqrt(x^2 + y^2)",
		"arcsinh": "asinh(x)", "arctanh": "atanh(x)", "acosh": "log(x + sqrt(x^2 - 1))", "erfc": "1 - erf(x)",
		"ceil": "-floor(-x)", "round": "floor(x + 1/2)", "fmod": "mod(a, b)", "rem": "mod(a, b)", "clip": "min(max(x, a), b)",
		"heaviside": "(x > 0)", "step": "(x > 0)", "where": "if(condition, a, b)", "ifelse": "if(condition, a, b)", "mean": "sum(x[i], i)/N",
		"linspace":  "a sweep as { from = 0, to = 1, count = 11 }, without quotes",
		"range":     "a sweep as { from = 0, to = 1, count = 11 }, without quotes",
		"arange":    "a sweep as { from = 0, to = 1, count = 11 }, without quotes",
		"logspace":  `a sweep as { from = 0.01, to = 1, count = 50, spacing = "log" }, without quotes; from and to are values, not exponents`,
		"geomspace": `a sweep as { from = 0.01, to = 1, count = 50, spacing = "log" }, without quotes`,
	}
	if spelling, ok := elsewhere[n.Text]; ok {
		mend = "write " + spelling
	}
	x.failAt(n.Column, fmt.Sprintf("unknown function %.70q", n.Text), mend)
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
