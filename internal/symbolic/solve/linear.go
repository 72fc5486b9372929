package solve

import (
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

func jacobian(equations, unknowns []expr.Expr) [][]expr.Expr {
	matrix := make([][]expr.Expr, len(equations))
	for i, equation := range equations {
		matrix[i] = expr.Gradient(equation, unknowns)
	}
	return matrix
}

// inverse solves linear equations with one matrix.
type inverse interface {
	solve(b []expr.Expr) []expr.Expr
	solveTransposed(b []expr.Expr) []expr.Expr
	// pivots have the matrix's determinant for their product.
	pivots() []expr.Expr
}

func invert(matrix [][]expr.Expr) inverse {
	if len(matrix) == 2 {
		return cramer{matrix[0][0], matrix[0][1], matrix[1][0], matrix[1][1]}
	}
	return factorise(matrix)
}

// cramer is a 2×2 matrix, by rows. Cramer's rule takes one division where LU takes two.
type cramer struct{ a, b, c, d expr.Expr }

func (m cramer) pivots() []expr.Expr { return []expr.Expr{minusProduct(expr.Mul(m.a, m.d), m.b, m.c)} }

func (m cramer) solve(y []expr.Expr) []expr.Expr {
	scale := expr.Inv(m.pivots()[0])
	return []expr.Expr{
		expr.Mul(minusProduct(expr.Mul(m.d, y[0]), m.b, y[1]), scale),
		expr.Mul(minusProduct(expr.Mul(m.a, y[1]), m.c, y[0]), scale),
	}
}

func (m cramer) solveTransposed(y []expr.Expr) []expr.Expr {
	return cramer{m.a, m.c, m.b, m.d}.solve(y)
}

// factors is a symbolic LU factorisation, in which zeros cost nothing. It does
// not exchange rows: a step's Jacobian is near the identity or a mass matrix.
type factors struct {
	lu [][]expr.Expr // L below the diagonal, with ones on it, and U from it up
}

func factorise(matrix [][]expr.Expr) *factors {
	lu := make([][]expr.Expr, len(matrix))
	for i := range matrix {
		row := slices.Clone(matrix[i])
		for k, above := range lu[:i] {
			if row[k].Is(0) {
				continue
			}
			row[k] = expr.Mul(row[k], expr.Inv(above[k]))
			for j := k + 1; j < len(row); j++ {
				row[j] = minusProduct(row[j], row[k], above[j])
			}
		}
		lu[i] = row
	}
	return &factors{lu}
}

func minusProduct(x, a, b expr.Expr) expr.Expr {
	if a.Is(0) || b.Is(0) {
		return x
	}
	return expr.Sub(x, expr.Mul(a, b))
}

func (f *factors) pivots() []expr.Expr {
	pivots := make([]expr.Expr, len(f.lu))
	for i, row := range f.lu {
		pivots[i] = row[i]
	}
	return pivots
}

// solve returns x with LU·x = b.
func (f *factors) solve(b []expr.Expr) []expr.Expr {
	x := slices.Clone(b)
	for i := range x {
		for j := range i {
			x[i] = minusProduct(x[i], f.lu[i][j], x[j])
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		for j := i + 1; j < len(x); j++ {
			x[i] = minusProduct(x[i], f.lu[i][j], x[j])
		}
		x[i] = expr.Mul(x[i], expr.Inv(f.lu[i][i]))
	}
	return x
}

// solveTransposed returns x with (LU)ᵀ·x = b.
func (f *factors) solveTransposed(b []expr.Expr) []expr.Expr {
	x := slices.Clone(b)
	for i := range x {
		for j := range i {
			x[i] = minusProduct(x[i], f.lu[j][i], x[j])
		}
		x[i] = expr.Mul(x[i], expr.Inv(f.lu[i][i]))
	}
	for i := len(x) - 1; i >= 0; i-- {
		for j := i + 1; j < len(x); j++ {
			x[i] = minusProduct(x[i], f.lu[j][i], x[j])
		}
	}
	return x
}
