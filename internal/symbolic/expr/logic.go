package expr

// True returns the condition that always holds.
func True() Expr { return compound(OpTrue, "") }

// Less returns the condition x < y. No comparison holds for NaN.
func Less(x, y Expr) Expr { return compound(OpLess, "", x, y) }

// LessEq returns the condition x <= y.
func LessEq(x, y Expr) Expr { return compound(OpLessEq, "", x, y) }

// Equal returns the condition x == y.
func Equal(x, y Expr) Expr { return compound(OpEqual, "", x, y) }

// And returns the condition that both hold.
func And(x, y Expr) Expr {
	switch {
	case x.Op() == OpTrue:
		return y
	case y.Op() == OpTrue:
		return x
	}
	return compound(OpAnd, "", x, y)
}

// Or returns the condition that either holds.
func Or(x, y Expr) Expr { return compound(OpOr, "", x, y) }

// Not returns the condition that x does not hold.
func Not(x Expr) Expr { return compound(OpNot, "", x) }

// Select returns yes where the condition holds and no elsewhere.
func Select(condition, yes, no Expr) Expr {
	if yes == no {
		return yes
	}
	return compound(OpSelect, "", condition, yes, no)
}
