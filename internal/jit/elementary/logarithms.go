package elementary

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// These functions form an argument as a pair, and take the precise logarithm that Pow uses.

// Below nearZero, the first terms of their series are exact to rounding.
const nearZero = 0x1p-28

// Log10 returns the decimal logarithm of x.
func Log10(x *lanes.Value) *lanes.Value {
	const (
		factorHi = 0x1.bcb7b1526e50ep-1
		factorLo = 2/math.Ln10 - factorHi
	)
	f := x.Builder().Float
	half := halfLog(splitAny(x, unusual(x)))
	return orSpecialLog(x, half.hi.MulAdd(f(factorHi), half.hi.MulAdd(f(factorLo), half.lo.Mul(f(factorHi)))))
}

// Log1p returns log(1 + x).
func Log1p(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	half := halfLogOfPair(exactSum(f(1).Max(x), f(1).Min(x)))
	return x.Abs().Less(f(nearZero)).Select(x.Mul(f(0.5)).NegMulAdd(x, x), half.Add(half))
}

// Atanh returns the inverse hyperbolic tangent of x.
func Atanh(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	a := x.Abs()
	above, below := exactSum(f(1), a), exactSum(f(1), a.Neg())
	ratio := above.hi.Div(below.hi)
	remainder := ratio.NegMulAdd(below.lo, ratio.NegMulAdd(below.hi, above.hi).Add(above.lo))
	// Far beyond 1 the ratio is -1, so it stays outside the logarithm's domain.
	result := halfLogOfPair(pair{ratio, remainder.Div(below.hi)})
	return a.Less(f(nearZero)).Select(a, result).Xor(signOf(x))
}

// Asinh returns the inverse hyperbolic sine of x.
func Asinh(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	a := x.Abs()
	square := exactProduct(a, a)
	radicand := exactSum(f(1).Max(square.hi), f(1).Min(square.hi))
	root := radicand.hi.Sqrt()
	rootLo := root.NegMulAdd(root, radicand.hi).Add(radicand.lo.Add(square.lo)).Div(root.Add(root))
	sum := exactSum(root, a)

	// For a large argument, whose square may overflow, this is log a + log 2.
	large := f(1 / nearZero).Less(a)
	argument := large.Select(a, sum.hi)
	k, m := splitAny(argument, unusual(argument))
	half := halfLog(k.Add(large.And(f(1))), m)
	correction := sum.lo.Add(rootLo).Div(argument).AndNot(large)
	result := orSpecialLog(argument, half.hi.MulAdd(f(2), half.lo.MulAdd(f(2), correction)))
	return a.Less(f(nearZero)).Select(a, result).Or(signOf(x))
}

// halfLogOfPair returns log(x)/2.
func halfLogOfPair(x pair) value {
	half := halfLog(splitAny(x.hi, unusual(x.hi)))
	return orSpecialLog(x.hi, half.hi.Add(x.lo.Div(x.hi).MulAdd(x.hi.Builder().Float(0.5), half.lo)))
}

// orSpecialLog returns a multiple of the logarithm of x, which is given for a positive, finite x.
func orSpecialLog(x, usual value) value {
	f := x.Builder().Float
	special := x.Equal(f(0)).Select(f(math.Inf(-1)), x.Sqrt())
	return unusual(x).Rarely(positiveFinite(x).Select(usual, special), usual)
}
