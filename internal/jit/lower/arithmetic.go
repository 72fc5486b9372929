package lower

import "github.com/herglotz/herglotz/internal/jit/lanes"

// arithmetic is the solve.Arithmetic of a kernel's values. Zeros and ones cost nothing.
type arithmetic struct{ zero, one *lanes.Value }

func newArithmetic(b *lanes.Builder) arithmetic { return arithmetic{b.Float(0), b.Float(1)} }

func (in arithmetic) Zero() *lanes.Value { return in.zero }

func (in arithmetic) Mul(a, b *lanes.Value) *lanes.Value {
	switch {
	case a == in.zero || b == in.one:
		return a
	case b == in.zero || a == in.one:
		return b
	}
	return a.Mul(b)
}

func (in arithmetic) Inv(a *lanes.Value) *lanes.Value {
	if a == in.one {
		return a
	}
	return in.one.Div(a)
}

func (in arithmetic) MinusProduct(x, a, b *lanes.Value) *lanes.Value {
	if a == in.zero || b == in.zero {
		return x
	}
	return a.NegMulAdd(b, x)
}
