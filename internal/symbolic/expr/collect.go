package expr

// Collect rewrites a sum so that terms with the same coefficient share one product
// with it. Terms that hold any of the symbols are added last.
func Collect(sum Expr, last ...Expr) Expr {
	var coefficients, late []Expr
	groups, opened := map[Expr]Expr{}, map[Expr]bool{}
	for pending := []Expr{sum}; len(pending) > 0; {
		term := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		switch coefficient, rest := split(term); {
		case term.Op() == OpAdd && !opened[term]: // opening a shared sum each time could take for ever
			opened[term], pending = true, append(pending, term.Args()...)
		case term.DependsOn(last...):
			late = append(late, term)
		case groups[coefficient].Valid():
			groups[coefficient] = add(groups[coefficient], rest)
		default:
			coefficients, groups[coefficient] = append(coefficients, coefficient), rest
		}
	}
	collected := Const(0)
	for _, coefficient := range coefficients {
		collected = add(collected, mul(coefficient, groups[coefficient]))
	}
	return add(collected, Add(late...))
}

// Separate rewrites a sum as the terms that hold any of the symbols plus the others, so
// that those are added up once however often the symbols change. A sum under any
// factor but a fraction stays whole, since its terms may cancel and the factor be huge.
func Separate(sum Expr, symbols []Expr) Expr {
	all, zero := traitsOf(Nodes(sum), symbols), Const(0)
	type parts struct{ moving, fixed Expr }
	known := map[Expr]parts{}
	var open func(e Expr) parts
	open = func(e Expr) parts {
		if p, ok := known[e]; ok {
			return p
		}
		p := parts{e, zero}
		switch n := e.node(); {
		case !all[e].has(moves):
			p = parts{zero, e}
		case n.op == OpAdd:
			x, y := open(n.args[0]), open(n.args[1])
			p = parts{add(x.moving, y.moving), add(x.fixed, y.fixed)}
		case n.op == OpMul && isFraction(n.args[0]):
			y := open(n.args[1])
			p = parts{mul(n.args[0], y.moving), mul(n.args[0], y.fixed)}
		}
		known[e] = p
		return p
	}
	p := open(sum)
	return add(p.moving, p.fixed)
}

func isFraction(e Expr) bool {
	x, ok := e.Number()
	return ok && -1 <= x && x <= 1
}
