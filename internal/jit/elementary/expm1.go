package elementary

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Below -expm1Floor, e^x - 1 rounds to -1.
const expm1Floor = 40

// Expm1 returns e^x - 1.
func Expm1(x *lanes.Value) *lanes.Value {
	biased, sum, _ := reduceExpm1(x)
	return scale(sum.hi.Add(sum.lo), biased).Or(signOf(x))
}

// reduceExpm1 writes e^x - 1 as 2^k sum, with k as scale takes it. Where k is 0, ratio is sum/x.
func reduceExpm1(x value) (biased value, sum pair, ratio value) {
	const bias = 2 * exponentBias
	f := x.Builder().Float
	x = f(expLimit).Min(f(-expm1Floor).Max(x))
	biased, r := reduceByLn2(x, bias)
	k := biased.Sub(f(rounder + bias))
	series := polynomial(r, expm1Coefficients())

	// The sum is e^r - 2^-k. Its leading terms may cancel, so they are added exactly.
	inverse := f(rounder + exponentBias).Sub(f(exponentBias - 1).Min(k)).ShiftLeft(mantissaBits)
	ones := exactSum(f(1), inverse.Neg())
	leading := exactSum(ones.hi, k.NegMulAdd(f(ln2Hi), x))
	lost := k.NegMulAdd(f(ln2Lo), leading.lo.Add(ones.lo))
	return biased, pair{leading.hi, series.MulAdd(r.Mul(r), lost)}, series.MulAdd(r, f(1))
}

// Exprel returns (e^x - 1)/x, which is 1 at 0.
func Exprel(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	x = f(expLimit).Min(x)
	biased, sum, ratio := reduceExpm1(x)
	reciprocal := f(1).Div(x)
	quotient := sum.hi.Add(sum.lo).Mul(reciprocal)
	quotient = quotient.NegMulAdd(x, sum.hi).Add(sum.lo).MulAdd(reciprocal, quotient)
	result := x.Less(f(-expm1Floor)).Select(reciprocal.Neg(), scale(quotient, biased))
	return x.Abs().Less(f(0.34)).Select(ratio, result)
}

// ExprelDerivative returns derivative n of Exprel, for n from 1. It is the integral
// of s^n e^(xs) over s from 0 to 1, and within about 10 ulp for the first few n.
func ExprelDerivative(x *lanes.Value, n int) *lanes.Value {
	f := x.Builder().Float
	power, reach := Exp(x), float64(n+1)

	// Integration by parts lowers n, but magnifies errors unless |x| is above it.
	far, reciprocal := Exprel(x), f(1).Div(x)
	for order := 1; order <= n; order++ {
		far = f(float64(order)).NegMulAdd(far, power).Mul(reciprocal)
	}
	far = power.Equal(f(math.Inf(1))).Select(power, far)

	// Within that reach it raises n instead, which gives e^x Σ (-x)^j n!/(n + j + 1)!.
	coefficients := []float64{1 / reach}
	for j, size := 1, 1.0; size > 0x1p-56; j++ {
		coefficients = append(coefficients, coefficients[j-1]/-float64(n+j+1))
		size *= reach / float64(n+j+1)
	}
	return x.Abs().Less(f(reach)).Select(polynomial(x, coefficients).Mul(power), far)
}
