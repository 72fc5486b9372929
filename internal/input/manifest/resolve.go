package manifest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func (x *expansion) name(n *formula.Node) term {
	if t, found := x.lookUp(n); found {
		return t
	}
	problem := fmt.Sprintf("unknown name %.70q", n.Text)
	if x.reported[problem] || x.repeats(x.key, n.Column, x.locals) {
		return term{}
	}
	return x.failAt(n.Column, problem, x.mendUnknown(n.Text))
}

// lookUp returns what a name stands for, if it is known.
func (x *expansion) lookUp(n *formula.Node) (t term, found bool) {
	if given, found := x.locals.find(n.Text); found {
		return given.term, true
	}
	if x.scope != nil && x.scope.name != nil {
		if t, found := x.scope.name(n.Text); found {
			return t, true
		}
	}
	builtIn, isBuiltIn := x.names.builtIn[n.Text]
	b := x.names.own[n.Text]
	switch {
	case n.Text == "pi":
		return term{expr: expr.Const(math.Pi)}, true
	case b == nil:
		return builtIn, isBuiltIn
	case b.role == anIndex && x.scope != nil && x.scope.what == eventScope().what:
		return x.failAt(n.Column, n.Text+" is an index, which has no value here", fmt.Sprintf(`add each = %[1]q for an event for each value, or sum over it, as in sum(x[%[1]s], %[1]s)`, n.Text)), true
	case b.role == anIndex:
		return x.failAt(n.Column, n.Text+" is an index, which has no value here", fmt.Sprintf(`sum over it, as in sum(x[%[1]s], %[1]s), or put it in the key, as in "x[%[1]s]"`, n.Text)), true
	case b.role == anArray:
		return x.failAt(n.Column, n.Text+" is an array", fmt.Sprintf("choose one of its values, as in %[1]s[1] or %[1]s[i]", n.Text)), true
	case b.role == aFunction:
		return x.failAt(n.Column, n.Text+" is a function", fmt.Sprintf("write %s(%s)", n.Text, strings.Join(b.arguments, ", "))), true
	case b.expanding:
		return x.circular(n), true
	}
	t = x.resolve(n.Text, b)
	if b.role == anObservable {
		t.needs[needObservable] = n.Text
	}
	if builtIn.needs[needPath] != "" {
		t.needs[needNoExact] = n.Text
	} else if isBuiltIn {
		t.needs[needNoLagrangian] = n.Text
	}
	return t, true
}

func (x *expansion) circular(n *formula.Node) term {
	start := slices.IndexFunc(x.graph.expanding, func(name string) bool { return strings.TrimPrefix(name, "system.") == n.Text })
	circle := append(slices.Clone(x.graph.expanding[start:]), n.Text)
	mend := "write one of them without the others"
	if x.ownFunction(n.Text) != nil {
		mend = `a function cannot call itself; for a recurrence, write a key such as "a[i]" = "2*a[i-1]", and define a0`
	}
	return x.failAt(n.Column, "the definition is circular: "+strings.ReplaceAll(enumerate(circle), ", ", " → "), mend)
}

// resolve returns what a name stands for, expanding its formula once.
func (l *loader) resolve(name string, b *binding) term {
	if !b.pending {
		return b.term
	}
	var in *scope
	key := childKey("definitions", name)
	switch b.role {
	case anObservable:
		in, key = new(observableScope()), childKey("observables", name)
	case theHamiltonian:
		in, key = new(hamiltonianScope()), b.source.key
	}
	b.term, l.e.Meaning[key] = l.expandBound(name, b, b.source, in)
	return b.term
}

// expandBound expands the formula of a name, as a link in a chain of definitions.
func (l *loader) expandBound(name string, b *binding, e entry, in *scope) (term, string) {
	const what, mend = "the length of this chain of definitions", "merge some of them"
	l.enter(name, b)
	defer l.leave(b)
	if !l.keepsTo(e.key, what, len(l.graph.expanding), maxChain, mend) {
		return term{}, ""
	}
	t, canonical := l.expand(e, in)
	t.chain++
	if !l.keepsTo(e.key, what, t.chain, maxChain, mend) {
		return term{}, ""
	}
	return t, canonical
}

// enter marks a name as being expanded, until leave, so that a circle is noticed.
func (l *loader) enter(name string, b *binding) {
	b.pending, b.expanding = false, true
	l.graph.expanding = append(l.graph.expanding, name)
}

func (l *loader) leave(b *binding) {
	l.graph.expanding = l.graph.expanding[:len(l.graph.expanding)-1]
	b.expanding = false
}

func (l *loader) expandDefinitions() {
	for _, name := range l.named(anArray) {
		l.readArray(name, l.names.own[name])
	}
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
