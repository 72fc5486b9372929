package expr

const choiceName = "choice"

// Choice is Select for a condition that a user wrote: it is NaN where that is not Decided.
// Its derivatives hold plain selections, since they may test a condition where the formula does not.
func Choice(condition, yes, no Expr) Expr {
	if plain := Select(condition, yes, no); plain == yes || plain == no {
		return plain
	}
	return compound(OpSelect, choiceName, condition, yes, no)
}

// IsChoice reports whether e was made by Choice.
func (e Expr) IsChoice() bool {
	n := e.node()
	return n.op == OpSelect && n.name == choiceName
}

// selection returns a Select or a Choice, as the name says.
func selection(name string, condition, yes, no Expr) Expr {
	if name == choiceName {
		return Choice(condition, yes, no)
	}
	return Select(condition, yes, no)
}

// Decided returns the condition that a condition is true or false, and does not hang on a comparison
// with NaN. A part that the rest makes needless does not count, as in x > 0 and log(x) < 1.
func Decided(condition Expr) Expr { return decided(condition, map[Expr]Expr{}) }

func decided(condition Expr, known map[Expr]Expr) Expr {
	if result, ok := known[condition]; ok {
		return result
	}
	n, result := condition.node(), True()
	x, y := n.args[0], n.args[1]
	switch n.op {
	case OpLess, OpLessEq, OpEqual:
		result = And(Equal(x, x), Equal(y, y))
	case OpNot:
		result = decided(x, known)
	case OpAnd, OpOr:
		first, second := decided(x, known), decided(y, known)
		if n.op == OpAnd {
			x, y = Not(x), Not(y)
		}
		result = Or(And(first, Or(second, x)), And(second, y))
	}
	known[condition] = result
	return result
}

// KeepChoices returns derivatives of f that are NaN where f is, for a Choice that f always makes.
func KeepChoices(f Expr, derivatives []Expr) []Expr {
	always, seen := map[Expr]bool{}, map[Expr]bool{}
	var visit func(e Expr)
	visit = func(e Expr) {
		if seen[e] {
			return
		}
		seen[e] = true
		if e.IsChoice() {
			always[e.Args()[0]] = true
		} else if e.Op() != OpSelect {
			for _, arg := range e.Args() {
				visit(arg)
			}
		}
	}
	if visit(f); len(always) == 0 {
		return derivatives
	}
	kept := Substitution{}
	for _, e := range Nodes(derivatives...) {
		if args := e.Args(); e.Op() == OpSelect && always[args[0]] {
			kept[e] = Choice(args[0], kept.In(args[1]), kept.In(args[2]))
		}
	}
	return kept.InAll(derivatives)
}
