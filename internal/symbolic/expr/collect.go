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
