package elementary

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Pow returns x^y. The exponent is most often a parameter, and what depends on
// it alone costs nothing per lane. That makes two cases cheap enough for the fast
// range: a base of zero, as in max(q, 0)^a, and a negative base with an integer
// exponent.
func Pow(x, y *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	integer, oddSign := parity(y)
	base := x.AndNot(signOf(integer))
	zero := x.Equal(f(0))
	rare := unusual(base).AndNot(zero).Or(y.Equal(y).Not())

	// Beyond 2^64, only a base of 1 has a finite, non-zero power.
	bounded := clamp(y, 0x1p64)
	power := expOfProduct(bounded.Add(bounded), halfLog(splitAny(base, rare)))

	ofZero := y.Less(f(0)).Select(f(math.Inf(1)), f(0).Less(y).Select(f(0), y.Add(f(1))))
	special := x.Abs().Equal(f(math.Inf(1))).Select(f(1).Div(ofZero), f(math.NaN()))
	special = positiveFinite(base).Select(power, special)
	special = x.Equal(f(1)).Or(y.Equal(f(0))).Select(f(1), special)
	return zero.Select(ofZero, rare.Rarely(special, power)).Or(x.And(oddSign))
}

// parity returns a mask for whether y is an integer, and a sign bit for whether
// it is odd. Infinities and NaN count as even.
func parity(y value) (integer, oddSign value) {
	f := y.Builder().Float
	a := y.Abs().Min(f(0x1p53))
	offset := a.Less(f(0x1p52)).And(f(0x1p52))
	rounded := a.Add(offset)
	integer = rounded.Sub(offset).Equal(a)
	return integer, rounded.ShiftLeft(63).And(integer)
}

// halfLog returns log(2^k m)/2 to about 63 bits: a power near overflow magnifies
// its relative error 700 times.
func halfLog(k, m value) pair {
	const (
		thirdHi = 0x1.5555555555555p-2
		thirdLo = 1.0/3 - thirdHi
		// Short enough for its product with any k to be exact.
		halfLn2Hi = 0x1.62e42fefa38p-2
		halfLn2Lo = math.Ln2/2 - halfLn2Hi
	)
	f := m.Builder().Float
	// log(m)/2 = atanh(s + sLo), where s + sLo = u/(2 + u).
	u := m.Sub(f(1))
	reciprocal := f(1).Div(m.Add(f(1)))
	s := u.Mul(reciprocal)
	sLo := s.NegMulAdd(u, s.NegMulAdd(f(2), u)).Mul(reciprocal)

	z := exactProduct(s, s)
	cube := exactProduct(z.hi, s)
	series := preciseMulAdd(z.hi, polynomial(z.hi, powCoefficients()), f(thirdHi))
	atanh := preciseMulAdd(cube.hi, series.hi, s)
	lo := sLo.MulAdd(z.hi.MulAdd(z.hi, z.hi), sLo) // the slope of atanh is 1 + z + z² + …
	lo = z.lo.MulAdd(s, cube.lo).MulAdd(series.hi, lo)
	lo = series.lo.Add(f(thirdLo)).MulAdd(cube.hi, lo).Add(atanh.lo)

	hi := k.MulAdd(f(halfLn2Hi), atanh.hi)
	lost := k.MulSub(f(halfLn2Hi), hi).Add(atanh.hi)
	return pair{hi, k.MulAdd(f(halfLn2Lo), lost.Add(lo))}
}

// expOfProduct returns e^(y x).
func expOfProduct(y value, x pair) value {
	product := exactProduct(y, x.hi)
	hi := clamp(product.hi, expLimit)
	lo := y.MulAdd(x.lo, product.lo).And(hi.Equal(product.hi))

	// This is reduceByLn2, with lo joining before the one rounding.
	f := y.Builder().Float
	const biasedRounder = rounder + 2*exponentBias
	biased := hi.MulAdd(f(math.Log2E), f(biasedRounder))
	k := biased.Sub(f(biasedRounder))
	r := k.NegMulAdd(f(ln2Hi), hi).Add(k.NegMulAdd(f(ln2Lo), lo))
	return scale(expReduced(r), biased)
}
