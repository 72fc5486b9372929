package manifest

import (
	"fmt"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// term is an expanded formula. Its expr is the zero Expr after a mistake.
type term struct {
	expr      expr.Expr
	condition bool
	needs     needs
	chain     int    // the longest chain of definitions below it
	wraps     *index // the periodic index around which it wraps as a subscript
}

// include makes t depend on all that a part of it depends on.
func (t *term) include(part *term) {
	t.needs.add(&part.needs)
	t.chain = max(t.chain, part.chain)
}

// asNumber reads a condition as 1 where it holds and 0 where it does not.
func (t term) asNumber() term {
	if t.condition && t.expr.Valid() {
		t.expr, t.condition = expr.Choice(t.expr, expr.Const(1), expr.Const(0)), false
	}
	return t
}

// graph is the state that all of a manifest's formulas share.
type graph struct {
	written, unrolled, expanded int  // operations so far: as typed, with indices unrolled, and in the expressions
	depth                       int  // of the operation being expanded, through all definitions
	exhausted                   bool // a limit on them was passed
	counted                     map[expr.Expr]bool
	expanding                   []string
	running                     runningValues
	atEnd, atMidpoint           expr.Substitution

	// What many entries have in common is worked out once.
	parsed     map[string]parsed
	freeNames  map[*formula.Node][]string
	remembered map[any]term // sums, and calls of the user's functions
	constants  map[expr.Expr]float64
	gradients  map[gradientKey]expr.Substitution
}

func newGraph() graph {
	return graph{
		running: newRunningValues(),
		counted: map[expr.Expr]bool{}, parsed: map[string]parsed{}, freeNames: map[*formula.Node][]string{},
		remembered: map[any]term{}, constants: map[expr.Expr]float64{}, gradients: map[gradientKey]expr.Substitution{},
	}
}

// count returns the number of operations in f that no earlier formula has.
func (g *graph) count(f expr.Expr) int {
	if g.counted[f] {
		return 0
	}
	g.counted[f] = true
	count := 1
	for _, arg := range f.Args() {
		count += g.count(arg)
	}
	return count
}

// parsed is a text's tree and canonical spelling, or its mistake.
type parsed struct {
	tree      *formula.Node
	canonical string
	err       *formula.Error
}

func (l *loader) parse(text string) parsed {
	p, known := l.graph.parsed[text]
	if !known {
		if p.tree, p.err = formula.Parse(text); p.err == nil {
			p.canonical = p.tree.String()
			l.graph.written += p.tree.Size()
		}
		l.graph.parsed[text] = p
	}
	return p
}

// keepsTo is like within for the limits on all formulas together. Once one is passed, nothing more is expanded.
func (l *loader) keepsTo(key, what string, amount, limit int, mend string) bool {
	if !l.graph.exhausted && !l.within(key, what, float64(amount), float64(limit), mend) {
		l.graph.exhausted = true
	}
	return !l.graph.exhausted
}

// spend counts one operation of unrolling, and reports whether there may be more.
func (l *loader) spend(key string) bool {
	l.graph.unrolled++
	return l.keepsTo(key, "the number of operations, with sums, indices and functions unrolled,", l.graph.unrolled, maxUnrolledSize, mendUnrolled)
}

// expansion is the work on one formula.
type expansion struct {
	*loader
	key, source string
	scope       *scope // nil in a definition, which is judged where it is used
	locals      locals
	inSubscript bool
	reported    map[string]bool
}

func (l *loader) newExpansion(e entry, source string, in *scope) *expansion {
	return &expansion{loader: l, key: e.key, source: source, scope: in, locals: e.locals, reported: map[string]bool{}}
}

// formula reads a formula for a scope. It returns the expression, which is zero
// after a mistake, and its canonical text.
func (l *loader) formula(e entry, in scope) (expr.Expr, string) {
	t, canonical := l.expand(e, &in)
	if f := l.admit(e, t, in); f.Valid() {
		return f, canonical
	}
	return expr.Expr{}, ""
}

// admit checks the type and the size of a whole formula, and returns its expression.
func (l *loader) admit(e entry, t term, in scope) expr.Expr {
	key := e.key
	switch {
	case !t.expr.Valid() || l.graph.exhausted:
		return expr.Expr{}
	case in.condition && !t.condition:
		l.fail(key, "this is a number, not a condition", `compare it with something, as in "abs(q) >= 5"`)
		return expr.Expr{}
	case !in.condition:
		t = t.asNumber()
	}
	if in.exact {
		t.expr = l.inExact(t.expr)
	}
	added := l.graph.count(t.expr)
	if in.differentiated {
		added = len(expr.Nodes(t.expr))
	}
	l.graph.expanded += added
	const mend = "simplify the formulas"
	if !l.keepsTo(key, "the number of operations in this formula, with its definitions,", added, maxFormulaSize, mend) ||
		!l.keepsTo(key, "the number of operations in all formulas", l.graph.expanded, maxExpandedSize, mend) {
		return expr.Expr{}
	}
	if text, isText := e.value.(string); isText && t.expr.Op() != expr.OpConst {
		typed, _ := l.origin(key)
		l.e.Written = append(l.e.Written, model.Written{Key: key, Typed: typed, Indices: e.locals.String(), Text: text, Formula: t.expr})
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
		return l.newExpansion(e, value, in).run()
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
	if x.full() {
		return term{}, ""
	}
	parsed := x.parse(x.source)
	if err := parsed.err; err != nil {
		return x.failAt(err.Column, err.Problem, err.Mend), ""
	}
	if !x.keepsTo(x.key, "the number of operations written in the manifest", x.graph.written, maxWrittenSize, "name repeated parts under [definitions]") {
		return term{}, ""
	}
	t := x.node(parsed.tree)
	if !t.expr.Valid() {
		return term{}, ""
	}
	if value, ok := t.expr.Number(); ok && t.needs == (needs{}) && t.chain == 0 {
		return t, formula.FormatNumber(value) // "1/2" means 0.5
	}
	if values := x.locals.String(); values != "" {
		return t, parsed.canonical + " where " + values
	}
	return t, parsed.canonical
}

func (x *expansion) failAt(column int, problem, mend string) term {
	if at := formula.EscapedLaTeX(x.source); at > 0 && (column >= at && column <= at+1 || mend == formula.LaTeXMend) {
		column, problem, mend = at, formula.LaTeXProblem, formula.LaTeXMend
	}
	if !x.reported[problem] {
		x.reported[problem] = true
		x.reportWhere(Mistake{Key: x.key, Problem: problem, Excerpt: x.source, Column: column, Mend: mend}, x.locals)
	}
	return term{}
}

func (x *expansion) node(n *formula.Node) term {
	x.graph.depth++
	defer func() { x.graph.depth-- }()
	if x.full() || !x.spend(x.key) || !x.keepsTo(x.key, "the depth of this formula, with its definitions,", x.graph.depth, maxDepth, "merge some of the definitions") {
		return term{}
	}
	switch n.Kind {
	case formula.Number:
		return term{expr: expr.Const(n.Value)}
	case formula.Name:
		return x.supplied(n, x.name(n))
	case formula.Call:
		return x.finite(n, x.call(n))
	case formula.Subscript:
		return x.subscripted(n)
	case formula.Assignment:
		return x.failAt(n.Column, "= cannot stand here", "to compare, write ==, <= or >=")
	default:
		return x.operators(n)
	}
}

func (x *expansion) finite(n *formula.Node, t term) term {
	if t.expr.Valid() {
		if value, ok := t.expr.Number(); ok && !isFinite(value) {
			return x.failAt(n.Column, fmt.Sprintf("this comes to %v", value), "every constant must be a finite number")
		}
	}
	return t
}
