package manifest

import (
	"fmt"
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	// A process whose own share of its variance is below this is a combination of the earlier ones.
	leastOwnVariance = 1e-13
	// The factor must give back the matrix to within this. Dropping such a share costs its root.
	correlationSlack = 1e-6
)

// readCorrelation reads system.correlation, and makes W stand for the correlated processes.
func (l *loader) readCorrelation(e entry) {
	m := l.names.processes
	if !e.given() || !l.within(e.key, "the number of correlated Wiener processes", float64(m), maxCorrelated,
		`write the noise as independent processes and common ones, with shared = "i"`) {
		return
	}
	entries := l.correlationEntries(e, m)
	matrix, canonical := l.formulas(entries, correlationScope())
	if entries == nil || !allValid(matrix) || !l.sweepKnown {
		return
	}
	for at, c := range matrix {
		if len(expr.Symbols(c)) == 0 {
			x, _, _ := l.constant(c)
			matrix[at] = expr.Const(x)
		}
	}
	mixing := l.factorise(e.key, matrix, m)
	if mixing == nil || !l.checkCorrelation(e.key, entries, matrix, mixing) {
		return
	}
	if !isIdentity(matrix, m) {
		l.e.System.Mixing, l.e.Meaning[e.key] = mixing, canonical
		l.declareProcessNames()
	}
}

func isIdentity(matrix []expr.Expr, m int) bool {
	for at, c := range matrix {
		if at/m != at%m && !c.Is(0) {
			return false
		}
	}
	return true
}

// correlationEntries returns the entries of the matrix row by row, or nil after a mistake.
func (l *loader) correlationEntries(e entry, m int) []entry {
	const mend = `write a row for each process, as in [[1, "rho"], ["rho", 1]], or a formula of two indices, as in "rho^abs(i - j)"`
	var entries []entry
	var shape []int
	if text, isText := e.value.(string); isText {
		if err := l.parse(text).err; err != nil {
			l.newExpansion(e, text, nil).failAt(err.Column, err.Problem, err.Mend)
			return nil
		}
		indices := l.freeIndices(l.parse(text).tree, nil)
		for _, i := range indices {
			shape = append(shape, i.count())
		}
		if slices.Equal(shape, []int{m, m}) {
			entries, _ = l.instances(e, indices, 0)
		}
	} else if isList(e) && !l.succeeds(func() { entries, shape = l.arrayItems(e) }) {
		return nil
	}
	switch {
	case m == 0:
		l.fail(e.key, "the system has no Wiener processes to correlate", "remove this key")
	case !slices.Equal(shape, []int{m, m}):
		l.fail(e.key, fmt.Sprintf("this must be a matrix of %d × %d, as the system has %d Wiener processes", m, m, m), mend)
	default:
		return entries
	}
	return nil
}

// factorise returns the Cholesky factor as formulas, so that its entries may be swept
// and differentiated. Where the matrix is singular, a column is 0.
func (l *loader) factorise(key string, matrix []expr.Expr, m int) model.Mixing {
	zero, size := expr.Const(0), 0
	mixing, pivots := make(model.Mixing, m), make([]expr.Expr, m)
	for i := range m {
		for j := range i + 1 {
			rest := expr.Sub(matrix[i*m+j], overlap(mixing[i], mixing[j]))
			weight := expr.Call("sqrt", rest)
			if j < i {
				weight = expr.Div(rest, expr.Call("sqrt", pivots[j]))
			} else {
				pivots[i] = rest
			}
			if weight = expr.Select(expr.Less(expr.Const(leastOwnVariance), pivots[j]), weight, zero); weight != zero {
				mixing[i] = append(mixing[i], model.Entry{Index: j, Coefficient: weight})
				size += l.graph.count(weight)
			}
		}
		if !l.keepsTo(key, "the number of operations in the factor of this matrix", size, maxFormulaSize, "write more of its entries as numbers") {
			return nil
		}
	}
	return mixing
}

// overlap returns the dot product of two rows. Numbers are added up outside the graph, which is far quicker.
func overlap(a, b model.Field) expr.Expr {
	number, formula := 0.0, expr.Const(0)
	for _, entry := range a {
		other := b.At(entry.Index)
		x, first := entry.Coefficient.Number()
		if y, second := other.Number(); first && second {
			number += float64(x * y)
		} else {
			formula = expr.Add(formula, expr.Mul(entry.Coefficient, other))
		}
	}
	return expr.Add(formula, expr.Const(number))
}

// checkCorrelation reports whether the matrix is one of correlations at every sweep point.
func (l *loader) checkCorrelation(key string, entries []entry, matrix []expr.Expr, mixing model.Mixing) bool {
	m := len(mixing)
	formulas := slices.Clone(matrix)
	for _, row := range mixing {
		formulas = append(formulas, row.Dense(m)...)
	}
	return l.atEachPoint(key, formulas, m*m*m/6, func(values []float64, where string) bool {
		c, factor := values[:m*m], values[m*m:]
		for at, x := range c {
			switch i, j := at/m, at%m; {
			case i == j && !(math.Abs(x-1) <= slack):
				l.fail(entries[at].key, fmt.Sprintf("this is %v%s, but a process has the correlation 1 with itself", x, where), "write 1, and put the size of the noise in its coefficients")
			case !(math.Abs(x) <= 1+slack):
				l.fail(entries[at].key, fmt.Sprintf("this is %v%s, which is no correlation", x, where), "give one from -1 to 1")
			case j < i && math.Abs(x-c[j*m+i]) > slack:
				l.fail(entries[at].key, fmt.Sprintf("the matrix is not symmetric: this is %v%s, but its mirror image is %v", x, where, c[j*m+i]), "make them equal")
			default:
				continue
			}
			return false
		}
		for i := range m {
			for j := range i + 1 {
				product := 0.0
				for k := range j + 1 {
					product += float64(factor[i*m+k] * factor[j*m+k])
				}
				if !(math.Abs(product-c[i*m+j]) <= correlationSlack) {
					l.fail(key, "the matrix is not positive semidefinite"+where, fmt.Sprintf("no processes can have the correlations in its first %d rows and columns; weaken some, or give a singular matrix more digits", i+1))
					return false
				}
			}
		}
		return true
	})
}
