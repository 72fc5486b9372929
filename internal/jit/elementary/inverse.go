package elementary

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Asin returns the arcsine of x.
func Asin(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	outer, chord, series := reduceSine(x)
	u := outer.Select(chord.Neg(), x.Abs())
	// The series can take this sum below 1, where its rounding would count double.
	sum := exactSum(outer.And(f(halfPiHi)), u)
	return sum.hi.Add(u.MulAdd(series, sum.lo.Add(outer.And(f(halfPiMid))))).Or(signOf(x))
}

// Acos returns the arccosine of x.
func Acos(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	outer, chord, series := reduceSine(x)
	u := outer.Select(chord.Or(signOf(x)), x.Neg())
	rightAngles := outer.Select(twoIfNegative(x), f(1))
	return rightAngles.MulAdd(f(halfPiHi), u).Add(u.MulAdd(series, rightAngles.Mul(f(halfPiMid))))
}

// reduceSine prepares asin x = x + x series or, where the mask outer says that
// |x| > 1/2, acos |x| = 2 asin(chord/2) = chord + chord series.
func reduceSine(x value) (outer, chord, series value) {
	f := x.Builder().Float
	a := x.Abs()
	z := a.Mul(a).Min(a.NegMulAdd(f(0.5), f(0.5)))
	return f(0.5).Less(a), a.NegMulAdd(f(2), f(2)).Sqrt(), polynomial(z, asinCoefficients()).Mul(z)
}

// Atan returns the arctangent of x.
func Atan(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	a := x.Abs()
	steep := f(1).Less(a)
	return arctangent(steep.And(f(1)), steep.Select(f(-1).Div(a), a)).Or(signOf(x))
}

// Atan2 returns the angle of the point (x, y), from -π to π.
func Atan2(y, x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	run, rise := x.Abs(), y.Abs()
	steep := run.Less(rise)
	// In this order of arguments, a NaN ends up in one or the other.
	lesser, greater := run.Min(rise), rise.Max(run)
	// 0/0 must count as 0, and ∞/∞ as 1.
	t := lesser.Div(f(math.SmallestNonzeroFloat64).Max(greater))
	t = lesser.Equal(f(math.Inf(1))).Rarely(f(1).Min(greater), t)
	return arctangent(steep.Select(f(1), twoIfNegative(x)), t.Or(signOf(x.Xor(steep)))).Or(signOf(y))
}

// arctangent returns rightAngles π/2 + atan t, for |t| ≤ 1.
func arctangent(rightAngles, t value) value {
	f := t.Builder().Float
	z := t.Mul(t)
	tail := polynomial(z, atanCoefficients()).MulAdd(t.Mul(z), rightAngles.Mul(f(halfPiMid)))
	return rightAngles.MulAdd(f(halfPiHi), t.Add(tail))
}

// twoIfNegative returns 2 if the sign bit of x is set, else 0.
func twoIfNegative(x value) value { return signOf(x).ShiftRight(1) }
