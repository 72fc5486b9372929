package lower

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// joinEqualTerms writes (x + a·y) + a·y as x + 2a·y, as where two half kicks meet. Unequal
// terms stay apart, since the first may cancel x and the second be far smaller.
func (s *Scope) joinEqualTerms(sum expr.Expr) (joined expr.Expr, ok bool) {
	for i, term := range sum.Args() {
		inner := sum.Args()[1-i]
		if term.Op() != expr.OpMul || term.Args()[0].Varies() || inner.Op() != expr.OpAdd || s.given[term] || s.given[inner] {
			continue
		}
		if j := slices.Index(inner.Args(), term); j >= 0 {
			return expr.Add(inner.Args()[1-j], expr.Add(term, term)), true
		}
	}
	return sum, false
}

// inverseDistance finds x in 1/sqrt(x), where it is a varying sum of squares. Other roots are
// often taken of 0 or less, in a side that is selected away, and InverseSqrt is slow there.
func (s *Scope) inverseDistance(e expr.Expr) (x expr.Expr, ok bool) {
	if e.Op() != expr.OpDiv || !e.Varies() || !e.Args()[0].Is(1) {
		return x, false
	}
	root := e.Args()[1]
	if root.Op() != expr.OpCall || root.Name() != "sqrt" || s.given[root] {
		return x, false
	}
	return root.Args()[0], isSumOfSquares(root.Args()[0], mostSquares)
}

// mostSquares bounds the depth of that search.
const mostSquares = 8

// isSumOfSquares allows for terms and weights that do not vary.
func isSumOfSquares(e expr.Expr, depth int) bool {
	switch args := e.Args(); {
	case !e.Varies(), e.Op() == expr.OpMul && args[0] == args[1]:
		return true
	case depth > 0 && (e.Op() == expr.OpAdd || e.Op() == expr.OpMul && !args[0].Varies() && !args[0].Is(-1)):
		return isSumOfSquares(args[0], depth-1) && isSumOfSquares(args[1], depth-1)
	}
	return false
}
