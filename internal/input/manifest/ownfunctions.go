package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// declareFunction binds a definition whose key is like "V(r)". Its formula is expanded anew for each call.
func (l *loader) declareFunction(key string, e entry) {
	const mend = `write a function as "V(r)" = "r^2/2", with a name for each argument`
	head := l.parse(key).tree
	if head == nil || head.Kind != formula.Call {
		l.fail(e.key, "this cannot be the head of a function", mend)
		return
	}
	var arguments []string
	for _, arg := range head.Args {
		if arg.Kind != formula.Name || arg.Text == "pi" || slices.Contains(arguments, arg.Text) {
			l.fail(e.key, fmt.Sprintf("%.70s cannot name this argument", arg), mend)
		}
		arguments = append(arguments, arg.Text)
	}
	if !l.bind(head.Text, &binding{role: aFunction, source: e, arguments: arguments, pending: true}) {
		return
	}
	body := fmt.Sprint(e.value)
	if text, isText := e.value.(string); isText {
		body = l.parse(text).canonical
	}
	l.e.Meaning[childKey("definitions", head.Text)] = "(" + strings.Join(arguments, ", ") + ") " + body
}

// ownFunction returns the user's function of that name, or nil.
func (l *loader) ownFunction(name string) *binding {
	if b := l.names.own[name]; b != nil && b.role == aFunction {
		return b
	}
	return nil
}

func (x *expansion) callOwn(n *formula.Node) term {
	b := x.ownFunction(n.Text)
	args, ok := make([]term, len(n.Args)), true
	var key any = b
	for i, arg := range n.Args {
		args[i] = x.node(arg)
		key, ok = [2]any{key, args[i]}, ok && args[i].expr.Valid()
	}
	switch {
	case b.expanding:
		return x.circular(n)
	case !ok:
		x.checkBody(n.Text, b)
		return term{}
	}
	return x.supplied(n, x.remembered(key, func() term { return x.expandBody(n.Text, b, args) }))
}

func (l *loader) expandBody(name string, b *binding, args []term) term {
	body := b.source
	for i, argument := range b.arguments {
		body.locals = body.locals.with(local{argument, args[i], name})
	}
	t, _ := l.expandBound(name, b, body, nil)
	return t
}

// checkBody looks for mistakes in a function that has not been called. Its
// arguments are zero terms, about which expansion keeps silent.
func (l *loader) checkBody(name string, b *binding) {
	if b.pending {
		l.expandBody(name, b, make([]term, len(b.arguments)))
	}
}

func (l *loader) checkUncalled() {
	for _, name := range l.named(aFunction) {
		l.checkBody(name, l.names.own[name])
	}
}

// derivativeByArgument expands diff(f, r) in the body of a function of r, whatever r stands for in this call.
func (x *expansion) derivativeByArgument(n *formula.Node, argument local) term {
	if !argument.term.expr.Valid() {
		x.node(n.Args[0])
		return term{}
	}
	symbol := expr.Variable(argument.function + "(" + argument.name + ") ")
	outer, free := x.locals, argument
	free.term = term{expr: symbol}
	x.locals = outer.with(free)
	t := x.differentiate(n, x.node(n.Args[0]), symbol)
	x.locals = outer
	if t.expr.Valid() {
		t.include(&argument.term)
		t.expr = expr.Substitution{symbol: argument.term.asNumber().expr}.In(t.expr)
	}
	return t
}
