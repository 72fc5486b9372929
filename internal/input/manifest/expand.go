package manifest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// term is an expanded formula. Its expr is the zero Expr after a mistake.
type term struct {
	expr      expr.Expr
	condition bool
	needs     needs
	chain     int // the longest chain of definitions below it
}

// include makes t depend on all that a part of it depends on.
func (t *term) include(part *term) {
	t.needs.add(&part.needs)
	t.chain = max(t.chain, part.chain)
}

// asNumber reads a condition as 1 where it holds and 0 elsewhere.
func (t term) asNumber() term {
	if t.condition && t.expr.Valid() {
		t.expr, t.condition = expr.Select(t.expr, expr.Const(1), expr.Const(0)), false
	}
	return t
}

// graph is the state that all of a manifest's formulas share.
type graph struct {
	written, expanded int  // operations so far, as typed and with definitions filled in
	exhausted         bool // a limit on them was passed
	expanding         []string
	running           []model.Running
	atEnd, atMidpoint expr.Substitution
	gradients         map[gradientKey]expr.Substitution
}

// expansion is the work on one formula.
type expansion struct {
	*loader
	key, source string
	scope       *scope // nil in a definition, which is judged where it is used
	reported    map[string]bool
}

// formula reads a formula for a scope. It returns the expression, which is zero
// after a mistake, and its canonical text.
func (l *loader) formula(e entry, in scope) (expr.Expr, string) {
	t, canonical := l.expand(e, &in)
	if f := l.admit(e.key, t, in); f.Valid() {
		return f, canonical
	}
	return expr.Expr{}, ""
}

// admit checks the type and the size of a whole formula, and returns its expression.
func (l *loader) admit(key string, t term, in scope) expr.Expr {
	switch {
	case !t.expr.Valid() || l.graph.exhausted:
		return expr.Expr{}
	case in.condition && !t.condition:
		l.fail(key, "this is a number, not a condition", `compare it with something, as in "abs(q) >= 5"`)
		return expr.Expr{}
	case !in.condition:
		t = t.asNumber()
	}
	nodes := expr.Nodes(t.expr)
	l.graph.expanded += len(nodes)
	const mend = "simplify the formulas"
	l.graph.exhausted = !l.within(key, "the number of operations in this formula, with its definitions", float64(len(nodes)), maxFormulaSize, mend) ||
		!l.within(key, "the number of operations in all formulas, each with its definitions", float64(l.graph.expanded), maxExpandedSize, mend)
	if l.graph.exhausted {
		return expr.Expr{}
	}
	return t.expr
}

func (l *loader) expand(e entry, in *scope) (term, string) {
	var number float64
	switch value := e.value.(type) {
	case int64:
		number = float64(value)
	case float64:
		number = value
	case string:
		x := expansion{l, e.key, value, in, map[string]bool{}}
		return x.run()
	default:
		l.mistyped(e, "a number or a formula", `write one value, such as 0.5 or "2*pi"; only [parameters] can be swept`)
		return term{}, ""
	}
	if !isFinite(number) {
		l.fail(e.key, fmt.Sprintf("%v is not allowed here", number), "give a finite number")
		return term{}, ""
	}
	return term{expr: expr.Const(number)}, formula.FormatNumber(number)
}

func (x *expansion) run() (term, string) {
	if x.graph.exhausted || x.full() {
		return term{}, ""
	}
	tree, err := formula.Parse(x.source)
	if err != nil {
		return x.failAt(err.Column, err.Problem, err.Mend), ""
	}
	t := x.node(tree)
	if !t.expr.Valid() {
		return term{}, ""
	}
	if value, ok := t.expr.Number(); ok && t.needs == (needs{}) && t.chain == 0 {
		return t, formula.FormatNumber(value) // "1/2" means 0.5
	}
	return t, tree.String()
}

func (x *expansion) failAt(column int, problem, mend string) term {
	if at := formula.EscapedLaTeX(x.source); at > 0 && (column >= at && column <= at+1 || mend == formula.LaTeXMend) {
		column, problem, mend = at, formula.LaTeXProblem, formula.LaTeXMend
	}
	if !x.reported[problem] {
		x.reported[problem] = true
		x.report(Mistake{Key: x.key, Problem: problem, Excerpt: x.source, Column: column, Mend: mend})
	}
	return term{}
}

func (x *expansion) node(n *formula.Node) term {
	if x.graph.written++; x.graph.exhausted || x.full() {
		return term{}
	}
	if !x.within(x.key, "the number of operations written in the manifest", float64(x.graph.written), maxWrittenSize, "name repeated parts under [definitions]") {
		x.graph.exhausted = true
		return term{}
	}
	var t term
	switch n.Kind {
	case formula.Number:
		return term{expr: expr.Const(n.Value)}
	case formula.Name:
		return x.supplied(n, x.name(n))
	case formula.Call:
		t = x.call(n)
	case formula.Subscript:
		return x.failAt(n.Column, "a subscript cannot stand here", "number variables as q1, q2")
	case formula.Assignment:
		return x.failAt(n.Column, "= cannot stand here", "to compare, write ==, <= or >=")
	default:
		t = x.operator(n)
	}
	if t.expr.Valid() {
		if value, ok := t.expr.Number(); ok && !isFinite(value) {
			return x.failAt(n.Column, fmt.Sprintf("this comes to %v", value), "every constant must be a finite number")
		}
	}
	return t
}

// operands expands a node's arguments. The term gathers what they need.
func (x *expansion) operands(n *formula.Node, conditions bool) (t term, args []expr.Expr, ok bool) {
	ok = true
	for _, child := range n.Args {
		arg := x.node(child)
		switch {
		case !arg.expr.Valid():
			ok = false
		case !conditions:
			arg = arg.asNumber()
		case !arg.condition:
			ok = false
			x.failAt(n.Column, n.Text+" needs conditions, not numbers", "write each comparison in full, as in q < -1 or q > 1")
		}
		t.include(&arg)
		args = append(args, arg.expr)
	}
	return t, args, ok
}

func (x *expansion) operator(n *formula.Node) term {
	logical := n.Text == "and" || n.Text == "or" || n.Text == "not"
	t, args, ok := x.operands(n, logical)
	if !ok {
		return term{}
	}
	if n.Text == "/" && args[1].Is(0) {
		return x.failAt(n.Column, "this divides by zero", "")
	}
	t.condition = logical || strings.ContainsAny(n.Text, "<=>")
	t.expr = operate(n.Text, args)
	return t
}

func operate(operator string, args []expr.Expr) expr.Expr {
	a, b := args[0], args[len(args)-1]
	switch operator {
	case "+":
		return expr.Add(a, b)
	case "-":
		if len(args) == 1 {
			return expr.Neg(a)
		}
		return expr.Sub(a, b)
	case "*":
		return expr.Mul(a, b)
	case "/":
		return expr.Div(a, b)
	case "^":
		return power(a, b)
	case "<":
		return expr.Less(a, b)
	case "<=":
		return expr.LessEq(a, b)
	case ">":
		return expr.Less(b, a)
	case ">=":
		return expr.LessEq(b, a)
	case "==":
		return expr.Equal(a, b)
	case "!=":
		return expr.Not(expr.Equal(a, b))
	case "and":
		return expr.And(a, b)
	case "or":
		return expr.Or(a, b)
	default:
		return expr.Not(a)
	}
}

// power keeps 2^20 and 10^-20 exactly the numbers they spell, which a general
// power may miss by a rounding.
func power(base, exponent expr.Expr) expr.Expr {
	n, ok := exponent.Number()
	if ok && n == math.Trunc(n) && math.Abs(n) <= 300 {
		switch {
		case base.Is(2):
			return expr.Const(math.Ldexp(1, int(n)))
		case base.Is(10):
			return expr.Const(decimal(fmt.Sprintf("1e%d", int(n))))
		}
	}
	return expr.Pow(base, exponent)
}

func (x *expansion) name(n *formula.Node) term {
	if x.scope != nil && x.scope.name != nil {
		if t, found := x.scope.name(n.Text); found {
			return t
		}
	}
	builtIn, isBuiltIn := x.names.builtIn[n.Text]
	b := x.names.own[n.Text]
	switch {
	case n.Text == "pi":
		return term{expr: expr.Const(math.Pi)}
	case b == nil && isBuiltIn:
		return builtIn
	case b == nil:
		problem := fmt.Sprintf("unknown name %.70q", n.Text)
		if x.reported[problem] {
			return term{}
		}
		return x.failAt(n.Column, problem, x.mendUnknown(n.Text))
	case b.expanding:
		circle := append(slices.Clone(x.graph.expanding[slices.Index(x.graph.expanding, n.Text):]), n.Text)
		return x.failAt(n.Column, "the definition is circular: "+strings.ReplaceAll(enumerate(circle), ", ", " → "), "write one of them without the others")
	}
	t := x.resolve(n.Text, b)
	if b.role == anObservable {
		t.needs[needObservable] = n.Text
	}
	if builtIn.needs[needPath] != "" {
		t.needs[needNoExact] = n.Text
	} else if isBuiltIn {
		t.needs[needNoLagrangian] = n.Text
	}
	return t
}

// resolve returns what a name stands for, expanding its formula once.
func (l *loader) resolve(name string, b *binding) term {
	if !b.pending {
		return b.term
	}
	var in *scope
	section := "definitions"
	if b.role == anObservable {
		in, section = new(observableScope()), "observables"
	}
	b.pending, b.expanding = false, true
	l.graph.expanding = append(l.graph.expanding, name)
	b.term, l.e.Meaning[childKey(section, name)] = l.expand(b.source, in)
	l.graph.expanding = l.graph.expanding[:len(l.graph.expanding)-1]
	b.expanding = false
	if b.term.chain++; !l.within(b.source.key, "the length of this chain of definitions", float64(b.term.chain), maxChain, "merge some of them") {
		b.term = term{}
	}
	return b.term
}

func (l *loader) expandDefinitions() {
	for _, name := range l.named(aDefinition) {
		l.resolve(name, l.names.own[name])
	}
}

// supplied returns t if the scope supplies all that the name or function n needs.
func (x *expansion) supplied(n *formula.Node, t term) term {
	if x.scope == nil || !t.expr.Valid() {
		return t
	}
	for i, name := range slices.Backward(t.needs[:]) {
		lacking := need(i)
		if name == "" || slices.Contains(x.scope.supplies, lacking) {
			continue
		}
		through := ""
		if name != n.Text {
			through = fmt.Sprintf(" (which %s uses)", n.Text)
		}
		if lacking < needNoLagrangian {
			return x.failAt(n.Column, fmt.Sprintf("%s cannot depend on %s%s", x.scope.what, name, through), x.scope.mendFor(lacking, name))
		}
		if len(x.scope.supplies) > 0 {
			role := x.names.own[name].role
			return x.failAt(n.Column, fmt.Sprintf("%s%s is %s, but also has a built-in meaning in %s", name, through, role, x.scope.what), "give yours another name, such as "+name+"_")
		}
	}
	return t
}
