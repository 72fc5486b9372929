package model

import (
	"cmp"
	"maps"
	"slices"

	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// Field is a vector field, as its entries that are not zero, in the order of the variables.
type Field []Entry

// Entry is a field's coefficient for System.Variables[Index].
type Entry struct {
	Index       int
	Coefficient expr.Expr
}

// NewField returns the field with these coefficients, by the index of their variables.
func NewField(coefficients map[int]expr.Expr) Field {
	var field Field
	for _, i := range slices.Sorted(maps.Keys(coefficients)) {
		if c := coefficients[i]; c != expr.Const(0) {
			field = append(field, Entry{i, c})
		}
	}
	return field
}

// Sparse returns the field with a coefficient for each variable.
func Sparse(coefficients []expr.Expr) Field {
	var field Field
	zero := expr.Const(0)
	for i, c := range coefficients {
		if c != zero {
			field = append(field, Entry{i, c})
		}
	}
	return field
}

// Dense returns a coefficient for each of n variables.
func (f Field) Dense(n int) []expr.Expr {
	coefficients := slices.Repeat([]expr.Expr{expr.Const(0)}, n)
	for _, entry := range f {
		coefficients[entry.Index] = entry.Coefficient
	}
	return coefficients
}

// At returns the coefficient for variable i.
func (f Field) At(i int) expr.Expr {
	if at, found := slices.BinarySearchFunc(f, i, func(e Entry, i int) int { return cmp.Compare(e.Index, i) }); found {
		return f[at].Coefficient
	}
	return expr.Const(0)
}

// Coefficients returns those of all the fields' entries.
func Coefficients(fields ...Field) []expr.Expr {
	var coefficients []expr.Expr
	for _, field := range fields {
		for _, entry := range field {
			coefficients = append(coefficients, entry.Coefficient)
		}
	}
	return coefficients
}

// AddTo adds c times the field to a dense vector, in place.
func (f Field) AddTo(vector []expr.Expr, c expr.Expr) {
	for _, entry := range f {
		vector[entry.Index] = expr.Add(vector[entry.Index], expr.Mul(c, entry.Coefficient))
	}
}

// Along returns Df·g, the derivative of the field f in the direction g.
func (s *System) Along(f, g Field) Field {
	moving := make([]expr.Expr, len(g))
	for i, entry := range g {
		moving[i] = s.Variables[entry.Index]
	}
	var derivative Field
	for i, rate := range expr.Pushforward(Coefficients(f), moving, Coefficients(g)) {
		if !rate.Is(0) {
			derivative = append(derivative, Entry{f[i].Index, rate})
		}
	}
	return derivative
}

// Indices maps each variable to its place in Variables.
func (s *System) Indices() map[expr.Expr]int {
	indices := make(map[expr.Expr]int, len(s.Variables))
	for i, x := range s.Variables {
		indices[x] = i
	}
	return indices
}
