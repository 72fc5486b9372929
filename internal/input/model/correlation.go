package model

import "github.com/herglotz/herglotz/internal/symbolic/expr"

// Mixing writes each of a manifest's correlated Wiener processes in the independent
// ones that are drawn: its entries index those, and hold formulas of the parameters.
// It is nil without correlation.
type Mixing []Field

// Correlated returns process k of m as the manifest knows it, given the symbols of
// the independent ones: Wiener or Increment.
func (mixing Mixing) Correlated(independent func(k, m int) expr.Expr, k, m int) expr.Expr {
	if mixing == nil {
		return independent(k, m)
	}
	sum := expr.Const(0)
	for _, weight := range mixing[k] {
		sum = expr.Add(sum, expr.Mul(weight.Coefficient, independent(weight.Index, m)))
	}
	return sum
}

// Fields turns the fields that the correlated processes drive into those of the independent ones.
func (mixing Mixing) Fields(fields []Field) []Field {
	if mixing == nil {
		return fields
	}
	sums := make([]map[int]expr.Expr, len(fields))
	for k := range sums {
		sums[k] = map[int]expr.Expr{}
	}
	for j, field := range fields {
		for _, weight := range mixing[j] {
			for _, entry := range field {
				term := expr.Mul(weight.Coefficient, entry.Coefficient)
				if sum, started := sums[weight.Index][entry.Index]; started {
					term = expr.Add(sum, term)
				}
				sums[weight.Index][entry.Index] = term
			}
		}
	}
	mixed := make([]Field, len(fields))
	for k, sum := range sums {
		mixed[k] = NewField(sum)
	}
	return mixed
}

// Hamiltonians is like Fields for noise Hamiltonians.
func (mixing Mixing) Hamiltonians(noise []expr.Expr) []expr.Expr {
	if mixing == nil {
		return noise
	}
	mixed := Field(nil).Dense(len(noise))
	for j, h := range noise {
		mixing[j].AddTo(mixed, h)
	}
	return mixed
}
