package solve

import "github.com/herglotz/herglotz/internal/symbolic/expr"

// Rows are never exchanged: which row is the larger depends on its units. A pivot is
// measured against its own value in the limit of small steps instead. One that has
// all but cancelled is lifted, and the solution is then refined against the true matrix.
const (
	// LeastPivot is what a smaller one is lifted to. The error of that and the
	// rounding that it lets in are then alike, and each refinement gains half the digits.
	LeastPivot = 0x1p-26
	// Below shakyPivot, elimination loses digits enough to refine.
	shakyPivot  = 0x1p-6
	refinements = 3
	// A refined solution that leaves more of its terms' size belongs to a singular matrix.
	largestResidual = 0x1p-40
)

// formulas is the Arithmetic of expressions.
type formulas struct{}

func (formulas) Zero() expr.Expr              { return expr.Const(0) }
func (formulas) Mul(a, b expr.Expr) expr.Expr { return expr.Mul(a, b) }
func (formulas) Inv(a expr.Expr) expr.Expr    { return expr.Inv(a) }

func (formulas) MinusProduct(x, a, b expr.Expr) expr.Expr {
	if a.Is(0) || b.Is(0) {
		return x
	}
	return expr.Sub(x, expr.Mul(a, b))
}

func pivots(m Matrix[expr.Expr]) []expr.Expr { return Factorise(formulas{}, m, nil).Pivots }

// jacobian differentiates each equation by the unknowns that it holds.
func jacobian(p problem) Matrix[expr.Expr] {
	matrix := make(Matrix[expr.Expr], len(p.equations))
	for i, columns := range incidence(p) {
		for at, slope := range expr.JacobianRow(p.equations[i], pick(p.unknowns, columns)) {
			if !slope.Is(0) {
				matrix[i] = append(matrix[i], Entry[expr.Expr]{columns[at], slope})
			}
		}
	}
	return matrix
}

// inverse writes the solutions of linear equations as formulas.
type inverse struct {
	matrix  Matrix[expr.Expr]
	factors *Factors[expr.Expr]
	shaky   expr.Expr // the condition that some pivot is
}

func abs(x expr.Expr) expr.Expr { return expr.Call("abs", x) }

func invert(matrix Matrix[expr.Expr], limitPivots []expr.Expr) inverse {
	shaky := expr.False()
	factors := Factorise(formulas{}, matrix, func(k int, pivot expr.Expr) expr.Expr {
		if pivot == limitPivots[k] {
			return pivot
		}
		below := func(share float64) expr.Expr { return expr.Less(abs(pivot), expr.Scale(share, abs(limitPivots[k]))) }
		shaky = expr.Or(shaky, below(shakyPivot))
		lifted := expr.Select(below(LeastPivot), expr.Scale(LeastPivot, limitPivots[k]), pivot)
		return expr.Select(expr.Rare(below(shakyPivot)), lifted, pivot)
	})
	return inverse{matrix, factors, expr.Rare(shaky)}
}

func (m inverse) solve(b []expr.Expr) []expr.Expr { return m.refined(m.matrix, m.factors.Solve, b) }

func (m inverse) solveTransposed(b []expr.Expr) []expr.Expr {
	return m.refined(m.matrix.transposed(), m.factors.solveTransposed, b)
}

func (m inverse) refined(matrix Matrix[expr.Expr], solve func([]expr.Expr) []expr.Expr, b []expr.Expr) []expr.Expr {
	first := solve(b)
	if m.shaky == expr.False() {
		return first
	}
	residual := func(x []expr.Expr) []expr.Expr {
		r := make([]expr.Expr, len(b))
		for i, row := range matrix {
			r[i] = m.factors.lessRow(b[i], row, x)
		}
		return r
	}
	x := first
	for range refinements {
		correction := solve(residual(x))
		for i := range correction {
			correction[i] = expr.Add(x[i], correction[i])
		}
		x = correction
	}
	regular := expr.True()
	for i, r := range residual(x) {
		size := abs(b[i])
		for _, entry := range matrix[i] {
			size = expr.Add(size, abs(expr.Mul(entry.Value, first[entry.Column])))
		}
		regular = expr.And(regular, expr.LessEq(abs(r), expr.Scale(largestResidual, size)))
	}
	undefined := expr.Div(expr.Const(0), expr.Const(0))
	for i := range x {
		x[i] = expr.Select(m.shaky, expr.Select(regular, x[i], undefined), first[i])
	}
	return x
}
