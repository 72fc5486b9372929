package elementary

import "github.com/herglotz/herglotz/internal/jit/lanes"

// InverseSqrt returns 1/√x by multiplications alone. A root and a division share one slow
// unit, which sets the pace of a step with a force such as gravity's.
func InverseSqrt(x *lanes.Value) *lanes.Value {
	b := x.Builder()
	f := b.Float
	// Halving the bits halves the exponent. Of all offsets, this one leaves x·guess² in the
	// narrowest range, from 3/4 to 27/32, where a cubic has its inverse root to 2^-21.
	guess := b.Bits(0x5fe4 << 48).IntSub(x.ShiftRight(1))
	y := guess.Mul(polynomial(x.Mul(guess).Mul(guess), []float64{2.452508203739722, -3.081391647478624, 2.321579681105959, -0.6936959664604659}))
	// 1/√(1 − e) = 1 + e/2 + 3e²/8 + …
	e := x.Mul(y).NegMulAdd(y, f(1))
	refined := y.Mul(e).MulAdd(e.MulAdd(f(0.375), f(0.5)), y)
	// Whatever the guess cannot take leaves an e that is large or no number.
	return e.Abs().Less(f(0x1p-20)).Not().Rarely(f(1).Div(x.Sqrt()), refined)
}
