package solve

// Matrix is square, and lists each row's entries in the order of their columns.
type Matrix[T any] [][]Entry[T]

// Entry is a place in a row that may hold something other than 0.
type Entry[T any] struct {
	Column int
	Value  T
}

// Map returns the matrix with the same places, and f of each value.
func Map[T, U any](m Matrix[T], f func(T) U) Matrix[U] {
	mapped := make(Matrix[U], len(m))
	for i, row := range m {
		for _, entry := range row {
			mapped[i] = append(mapped[i], Entry[U]{entry.Column, f(entry.Value)})
		}
	}
	return mapped
}

func (m Matrix[T]) values() (values []T) {
	for _, row := range m {
		for _, entry := range row {
			values = append(values, entry.Value)
		}
	}
	return values
}

func (m Matrix[T]) transposed() Matrix[T] {
	transposed := make(Matrix[T], len(m))
	for i, row := range m {
		for _, entry := range row {
			transposed[entry.Column] = append(transposed[entry.Column], Entry[T]{i, entry.Value})
		}
	}
	return transposed
}

// Arithmetic is what elimination is written in: formulas, or the values of a kernel.
type Arithmetic[T comparable] interface {
	Zero() T
	Mul(a, b T) T
	Inv(a T) T
	// MinusProduct returns x − a·b.
	MinusProduct(x, a, b T) T
}

// Factors solves linear equations with one matrix.
type Factors[T comparable] struct {
	// Pivots have the determinant for their product, and Inverses are their reciprocals.
	Pivots, Inverses []T

	in Arithmetic[T]
	// lower and upper are L and U without their diagonals, which hold ones and the pivots.
	lower, upper Matrix[T]
	// cramer holds a 2×2 matrix by rows instead. Cramer's rule takes one division where LU takes two.
	cramer *[2][2]T
}

// Factorise eliminates along the diagonal, so that zeros cost nothing and no choice
// depends on the units of a row. If lift is not nil, it may replace each pivot that
// later rows are divided by; the solutions are then those of a nearby matrix.
func Factorise[T comparable](in Arithmetic[T], m Matrix[T], lift func(k int, pivot T) T) *Factors[T] {
	f, zero := &Factors[T]{in: in}, in.Zero()
	if len(m) == 2 {
		c := [2][2]T{{zero, zero}, {zero, zero}}
		for i, entries := range m {
			for _, entry := range entries {
				c[i][entry.Column] = entry.Value
			}
		}
		f.cramer = &c
		f.addPivot(in.MinusProduct(in.Mul(c[0][0], c[1][1]), c[0][1], c[1][0]))
		return f
	}
	f.lower, f.upper = make(Matrix[T], len(m)), make(Matrix[T], len(m))
	row := make([]T, len(m))
	for i, entries := range m {
		for j := range row {
			row[j] = zero
		}
		for _, entry := range entries {
			row[entry.Column] = entry.Value
		}
		for k := range row {
			switch {
			case row[k] == zero || k == i:
			case k > i:
				f.upper[i] = append(f.upper[i], Entry[T]{k, row[k]})
			default:
				multiple := in.Mul(row[k], f.Inverses[k])
				f.lower[i] = append(f.lower[i], Entry[T]{k, multiple})
				for _, above := range f.upper[k] {
					row[above.Column] = in.MinusProduct(row[above.Column], multiple, above.Value)
				}
			}
		}
		if lift != nil && len(f.upper[i]) > 0 {
			row[i] = lift(i, row[i])
		}
		f.addPivot(row[i])
	}
	return f
}

func (f *Factors[T]) addPivot(pivot T) {
	f.Pivots, f.Inverses = append(f.Pivots, pivot), append(f.Inverses, f.in.Inv(pivot))
}

// Solve returns x with A·x = b.
func (f *Factors[T]) Solve(b []T) []T {
	if c := f.cramer; c != nil {
		return f.byCramer(c[0][1], c[1][0], b)
	}
	x := make([]T, len(b))
	for i := range x {
		x[i] = f.lessRow(b[i], f.lower[i], x)
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = f.in.Mul(f.lessRow(x[i], f.upper[i], x), f.Inverses[i])
	}
	return x
}

// solveTransposed returns x with Aᵀ·x = b.
func (f *Factors[T]) solveTransposed(b []T) []T {
	if c := f.cramer; c != nil {
		return f.byCramer(c[1][0], c[0][1], b)
	}
	x, lower, upper := make([]T, len(b)), f.upper.transposed(), f.lower.transposed()
	for i := range x {
		x[i] = f.in.Mul(f.lessRow(b[i], lower[i], x), f.Inverses[i])
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = f.lessRow(x[i], upper[i], x)
	}
	return x
}

func (f *Factors[T]) lessRow(b T, row []Entry[T], x []T) T {
	for _, entry := range row {
		b = f.in.MinusProduct(b, entry.Value, x[entry.Column])
	}
	return b
}

func (f *Factors[T]) byCramer(above, below T, b []T) []T {
	in := f.in
	return []T{
		in.Mul(in.MinusProduct(in.Mul(f.cramer[1][1], b[0]), above, b[1]), f.Inverses[0]),
		in.Mul(in.MinusProduct(in.Mul(f.cramer[0][0], b[1]), below, b[0]), f.Inverses[0]),
	}
}
