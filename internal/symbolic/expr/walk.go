package expr

import "slices"

// Nodes returns every distinct subexpression of the roots, operands first.
func Nodes(roots ...Expr) []Expr {
	var order []Expr
	seen := map[Expr]bool{}
	var visit func(e Expr)
	visit = func(e Expr) {
		if seen[e] {
			return
		}
		seen[e] = true
		n := e.node()
		for _, arg := range n.args[:n.arity] {
			visit(arg)
		}
		order = append(order, e)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// Symbols returns the symbols that the roots depend on.
func Symbols(roots ...Expr) []Expr {
	return slices.DeleteFunc(Nodes(roots...), func(e Expr) bool { return e.Op() != OpSymbol })
}

// DependsOn reports whether e holds any of the symbols.
func (e Expr) DependsOn(symbols ...Expr) bool {
	return slices.ContainsFunc(Symbols(e), func(s Expr) bool { return slices.Contains(symbols, s) })
}

// Substitution replaces symbols, all at once. It remembers its work, so applying
// one to many formulas costs no more than their shared graph.
type Substitution map[Expr]Expr

// Substitute returns the substitution of to[i] for from[i].
func Substitute(from, to []Expr) Substitution {
	s := make(Substitution, len(from))
	for i, symbol := range from {
		s[symbol] = to[i]
	}
	return s
}

// In returns e with the substitution made, and simplified again.
func (s Substitution) In(e Expr) Expr {
	if result, ok := s[e]; ok {
		return result
	}
	n := e.node()
	args := n.args
	for i, arg := range args[:n.arity] {
		args[i] = s.In(arg)
	}
	result := e
	if args != n.args {
		result = rebuild(n.op, n.name, args[:n.arity])
	}
	s[e] = result
	return result
}

// InAll applies the substitution to each formula.
func (s Substitution) InAll(formulas []Expr) []Expr {
	results := make([]Expr, len(formulas))
	for i, e := range formulas {
		results[i] = s.In(e)
	}
	return results
}

func rebuild(op Op, name string, args []Expr) Expr {
	switch op {
	case OpAdd:
		return add(args[0], args[1])
	case OpMul:
		return mul(args[0], args[1])
	case OpDiv:
		return Div(args[0], args[1])
	case OpPow:
		return Pow(args[0], args[1])
	case OpCall:
		if name == limitName {
			return limit(args[0])
		}
		return Call(name, args...)
	case OpSelect:
		return selection(name, args[0], args[1], args[2])
	case OpLess:
		return Less(args[0], args[1])
	case OpLessEq:
		return LessEq(args[0], args[1])
	case OpEqual:
		return Equal(args[0], args[1])
	case OpAnd:
		if name == rareName {
			return Rare(args[0])
		}
		return And(args[0], args[1])
	case OpOr:
		return Or(args[0], args[1])
	default:
		return Not(args[0])
	}
}
