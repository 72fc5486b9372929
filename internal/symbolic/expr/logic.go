package expr

// True returns the condition that always holds.
func True() Expr { return compound(OpTrue, "") }

// False returns the condition that never holds.
func False() Expr { return compound(OpNot, "", True()) }

func truth(holds bool) Expr {
	if holds {
		return True()
	}
	return False()
}

// Less returns the condition x < y. No comparison holds for NaN.
func Less(x, y Expr) Expr {
	if a, b, ok := numbers(x, y); ok {
		return truth(a < b)
	}
	return compound(OpLess, "", x, y)
}

// LessEq returns the condition x <= y.
func LessEq(x, y Expr) Expr {
	if a, b, ok := numbers(x, y); ok {
		return truth(a <= b)
	}
	return compound(OpLessEq, "", x, y)
}

// Equal returns the condition x == y.
func Equal(x, y Expr) Expr {
	if a, b, ok := numbers(x, y); ok {
		return truth(a == b)
	}
	return compound(OpEqual, "", x, y)
}

// settled reports whether a condition is True or False, and which.
func settled(condition Expr) (holds, ok bool) {
	n := condition.node()
	return n.op == OpTrue, n.op == OpTrue || n.op == OpNot && n.args[0].Op() == OpTrue
}

// And returns the condition that both hold.
func And(x, y Expr) Expr { return join(OpAnd, true, x, y) }

// Or returns the condition that either holds.
func Or(x, y Expr) Expr { return join(OpOr, false, x, y) }

// join combines two conditions by an operation in which one truth value is neutral and the other decides.
func join(op Op, neutral bool, x, y Expr) Expr {
	for _, pair := range [2][2]Expr{{x, y}, {y, x}} {
		switch holds, ok := settled(pair[0]); {
		case ok && holds == neutral:
			return pair[1]
		case ok:
			return pair[0]
		}
	}
	return compound(op, "", x, y)
}

// Not returns the condition that x does not hold.
func Not(x Expr) Expr {
	if holds, ok := settled(x); ok {
		return truth(!holds)
	}
	return compound(OpNot, "", x)
}

// Select returns yes where the condition holds and no elsewhere.
func Select(condition, yes, no Expr) Expr {
	switch holds, ok := settled(condition); {
	case holds || yes == no:
		return yes
	case ok:
		return no
	}
	return compound(OpSelect, "", condition, yes, no)
}
