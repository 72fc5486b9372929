package elementary

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// π/2 in three parts. All are positive, so that subtracting zero times each
// leaves -0 alone.
const (
	halfPiHi  = 0x1.921fb54442d18p0
	halfPiMid = 0x1.1a62633145c06p-54
	halfPiLo  = math.Pi/2 - halfPiHi - halfPiMid
)

// angle is x = k π/2 + r, with the first part of π/2 taken off so far.
type angle struct {
	k        value
	quadrant value // k in the low bits
	rest     value // x - k*halfPiHi, which is exact
	// Where the mask huge is set, three parts of π/2 are too few, and k and rest mean nothing.
	huge, x value
}

func reduceAngle(x value) angle {
	f := x.Builder().Float
	rounded := x.MulAdd(f(2/math.Pi), f(rounder))
	k := rounded.Sub(f(rounder))
	huge := f(0x1p30).Less(x.Abs())
	quadrant := huge.RarelyMended(func() value {
		quadrant, _ := reduceHugeAngle(x)
		return quadrant
	}, rounded)
	return angle{k, quadrant, k.NegMulAdd(f(halfPiHi), x), huge, x}
}

// hugeR returns r for a huge angle.
func (a angle) hugeR() pair {
	_, r := reduceHugeAngle(a.x)
	return r
}

// evenQuadrant returns a mask. Shifted to the top, a quadrant reads as ±0 or ±2.
func (a angle) evenQuadrant() value {
	return a.quadrant.ShiftLeft(62).Equal(a.k.Builder().Float(0))
}

// SinCos returns the sine and cosine of x.
func SinCos(x *lanes.Value) (sin, cos *lanes.Value) {
	b, f := x.Builder(), x.Builder().Float
	a := reduceAngle(x)
	rough := a.k.NegMulAdd(f(halfPiMid), a.rest)
	r := a.huge.RarelyMended(func() value { return a.hugeR().hi }, a.k.NegMulAdd(f(halfPiLo), rough))
	// The last part of π/2 matters only where z is negligible, so z need not wait for it.
	rough = a.huge.Rarely(r, rough)
	z := rough.Mul(rough)

	// The sine's sign goes on r, beside the polynomials rather than after them.
	top := a.quadrant.ShiftLeft(62)
	r = r.Xor(signOf(top.IntAdd(b.Bits(1 << 62))))
	// Adding +0 to r³ makes the correction -0 for either zero, which keeps r's sign.
	s := polynomial(z, sinCoefficients()).MulAdd(r.MulAdd(z, f(0)), r)
	c := polynomial(z, cosCoefficients()).MulAdd(z, f(1)).Xor(signOf(top))
	even := a.evenQuadrant()
	return even.Select(s, c), even.Select(c, s)
}

// Tan returns the tangent of x.
func Tan(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	a := reduceAngle(x)
	// The tangent magnifies the rounding of r, so the reduced angle is r - excess.
	// Subtracting, where adding would do, keeps the sign of -0.
	mid := exactProduct(a.k, f(halfPiMid))
	r := a.rest.Sub(mid.hi)
	excess := r.Sub(a.rest).Add(mid.hi).Add(a.k.MulAdd(f(halfPiLo), mid.lo))
	r = a.huge.RarelyMended(func() value { return a.hugeR().hi }, r)
	excess = a.huge.RarelyMended(func() value { return a.hugeR().lo.Neg() }, excess)

	z := r.Mul(r)
	tan := r.Sub(polynomial(z, tanCoefficients()).NegMulAdd(r.Mul(z), excess.MulAdd(z, excess)))
	return a.evenQuadrant().Select(tan, f(-1).Div(tan))
}
