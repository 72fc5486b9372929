package schemes

import "github.com/herglotz/herglotz/internal/symbolic/expr"

// terms returns the terms of a sum. Factors that do not vary are multiplied in.
func terms(sum expr.Expr) (found []expr.Expr) {
	// Opening a sum each time that it is shared could take for ever.
	budget := 8 * len(expr.Nodes(sum))
	var open func(factor, e expr.Expr)
	open = func(factor, e expr.Expr) {
		budget--
		switch args := e.Args(); {
		case budget > 0 && e.Op() == expr.OpAdd:
			open(factor, args[0])
			open(factor, args[1])
		case budget > 0 && e.Op() == expr.OpMul && !args[0].Varies():
			open(expr.Mul(factor, args[0]), args[1])
		default:
			found = append(found, expr.Mul(factor, e))
		}
	}
	open(expr.Const(1), sum)
	return found
}
