package manifest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// move is what next, mid or at does to a formula of an update.
type move struct {
	replaced     map[expr.Expr]bool
	substitution expr.Substitution
	values       term // what the new values need
}

// contents names a stage and an end-of-step value that a formula holds, if any.
type contents struct{ stage, end expr.Expr }

func (u *updateReader) contentsOf(f expr.Expr) contents {
	c, known := u.contents[f]
	if known {
		return c
	}
	if u.stages[f] != nil {
		c.stage = f
	} else if model.IsNext(f) {
		c.end = f
	}
	for _, arg := range f.Args() {
		inner := u.contentsOf(arg)
		c = contents{cmp.Or(c.stage, inner.stage), cmp.Or(c.end, inner.end)}
	}
	u.contents[f] = c
	return c
}

// shifted expands next(f) and mid(f).
func (u *updateReader) shifted(x *expansion, n *formula.Node) term {
	m := u.moves[n.Text]
	if m == nil {
		m = &move{replaced: map[expr.Expr]bool{model.Time(): true}, substitution: x.e.System.AtMidpoint()}
		if n.Text == "next" {
			m.substitution = x.e.System.AtEnd()
		}
		for _, variable := range x.e.System.Variables {
			m.replaced[variable] = true
		}
		u.moves[n.Text] = m
	}
	t := u.operand(x, n, m.replaced)
	switch {
	case !t.expr.Valid():
		return term{}
	case u.contentsOf(t.expr).end.Valid():
		return x.failAt(n.Column, "next and mid cannot stand within "+n.Text, "a step has only two ends: apply "+n.Text+" to a formula of the variables and t")
	}
	t.expr, t.needs[needEnds] = m.substitution.In(t.expr), n.Text
	return t
}

// at expands at(f, name = value, …). What is the same for all entries of an indexed key is worked out once.
func (u *updateReader) at(x *expansion, n *formula.Node) term {
	var key any = n
	for _, assignment := range n.Args[1:] {
		for _, name := range x.freeNames(assignment) {
			if given, found := x.locals.find(name); found {
				key = [2]any{key, given.term}
			}
		}
	}
	m, known := u.moves[key]
	if !known {
		m = u.readAssignments(x, n.Args[1:])
		u.moves[key] = m
	}
	if m == nil {
		return term{}
	}
	t := u.operand(x, n, m.replaced)
	if t.expr.Valid() {
		t.include(&m.values)
		t.expr = m.substitution.In(t.expr)
	}
	return t
}

// readAssignments returns nil after a mistake. One with an index that has no value here stands for all its values.
func (u *updateReader) readAssignments(x *expansion, assignments []*formula.Node) *move {
	m := &move{replaced: map[expr.Expr]bool{}, substitution: expr.Substitution{}}
	for _, n := range assignments {
		if n.Kind != formula.Assignment {
			x.failAt(n.Column, "at takes a formula, and then names with their values", "write at(f, q = Q, t = t + h/2)")
			return nil
		}
		if !x.over(x.freeIndices(n.Args[0], x.locals), func() bool {
			name, value := x.node(n.Args[0]), x.node(n.Args[1]).asNumber()
			switch {
			case !name.expr.Valid() || !value.expr.Valid():
			case !u.isArgument(name):
				x.failAt(n.Args[0].Column, "at replaces a variable, a parameter, t, h or an independent increment", "name one of them here")
			case m.replaced[name.expr] && m.substitution[name.expr] != value.expr:
				x.failAt(n.Args[0].Column, fmt.Sprintf("%s is replaced twice", name.expr), "keep one of them")
			default:
				m.replaced[name.expr], m.substitution[name.expr] = true, value.expr
				m.values.include(&value)
				return true
			}
			return false
		}) {
			return nil
		}
	}
	return m
}

// isArgument reports whether a term is one of the symbols that a step is a function of.
func (u *updateReader) isArgument(t term) bool {
	return t.expr.Op() == expr.OpSymbol && t.chain == 0 && u.contentsOf(t.expr) == contents{}
}

// derivative expands diff(f, x).
func (u *updateReader) derivative(x *expansion, n *formula.Node) term {
	const mend = "differentiate first and move afterwards, as in next(diff(V, q)) or at(diff(V, q), q = Q)"
	by := x.node(n.Args[1])
	switch {
	case !by.expr.Valid():
		return term{}
	case !u.isArgument(by):
		return x.failAt(n.Args[1].Column, "diff differentiates by a variable, a parameter or t", mend)
	}
	t := u.operand(x, n, map[expr.Expr]bool{by.expr: true})
	if t.expr.Valid() && u.contentsOf(t.expr).end.Valid() {
		return x.failAt(n.Column, "next and mid cannot stand within diff", mend)
	}
	return x.differentiate(n, t, by.expr)
}

// operand expands the first argument of a call that varies some symbols. A stage in
// it that depends on them might be meant to keep its value, or to vary too. Where
// the call would otherwise do nothing, it varies. Anywhere else it is refused.
func (u *updateReader) operand(x *expansion, n *formula.Node, varied map[expr.Expr]bool) term {
	t := x.node(n.Args[0]).asNumber()
	if !t.expr.Valid() || !u.contentsOf(t.expr).stage.Valid() {
		return t
	}
	holdsVaried := func(f expr.Expr) bool {
		return slices.ContainsFunc(expr.Symbols(f), func(symbol expr.Expr) bool { return varied[symbol] })
	}
	opened := expr.Substitution{}
	var dependent expr.Expr
	for _, symbol := range u.stagesIn(t.expr) {
		if !u.open(symbol, opened) {
			return x.failAt(n.Column, fmt.Sprintf("the stage %s cannot stand within %s, since it is implicit or has a mistake", model.StageName(symbol), n.Text),
				fmt.Sprintf("write it outside %s(…), or as a value in at(f, q = %s)", n.Text, model.StageName(symbol)))
		}
		if holdsVaried(opened[symbol]) {
			dependent = symbol
		}
	}
	switch {
	case !dependent.Valid():
	case holdsVaried(t.expr):
		name := model.StageName(dependent)
		return x.failAt(n.Column, fmt.Sprintf("it is unclear whether the stage %s keeps its value within %s", name, n.Text),
			fmt.Sprintf("to keep it, write it outside %[1]s(…) or as a value in at(f, p = %[2]s); to vary it, give it its own %[1]s(…), or move it to [definitions]", n.Text, name))
	default:
		t.expr = opened.In(t.expr)
	}
	return t
}

func (u *updateReader) stagesIn(f expr.Expr) []expr.Expr {
	return slices.DeleteFunc(expr.Symbols(f), func(symbol expr.Expr) bool { return u.stages[symbol] == nil })
}

// open adds to opened a stage's formula with all stages in it written out. It
// reports false if they depend on each other.
func (u *updateReader) open(symbol expr.Expr, opened expr.Substitution) bool {
	if f, started := opened[symbol]; started {
		return f.Valid()
	}
	opened[symbol] = expr.Expr{}
	f := u.expandStage(symbol).formula
	if !f.Valid() || slices.ContainsFunc(u.stagesIn(f), func(inner expr.Expr) bool { return !u.open(inner, opened) }) {
		return false
	}
	opened[symbol] = opened.In(f)
	return true
}
