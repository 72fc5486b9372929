package expr

const rareName = "rare"

// Rare returns the condition, marked as one that almost never holds. A kernel leaves
// out what a Select on it would choose, until some path needs that.
func Rare(condition Expr) Expr {
	if _, known := settled(condition); known {
		return condition
	}
	return compound(OpAnd, rareName, condition, condition)
}

// IsRare reports whether a condition was made by Rare.
func (e Expr) IsRare() bool {
	n := e.node()
	return n.op == OpAnd && n.name == rareName
}
