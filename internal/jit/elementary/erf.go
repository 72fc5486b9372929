package elementary

import "github.com/herglotz/herglotz/internal/jit/lanes"

// Erf returns the error function of x.
func Erf(x *lanes.Value) *lanes.Value {
	const centre = 2.5 // of the fit, in which the range from 1 to 6.25 is symmetric
	f := x.Builder().Float
	a := f(6.25).Min(x.Abs()) // from 6 on, erf rounds to 1
	z := a.Mul(a)
	small := polynomial(z, erfCoefficients()).MulAdd(a, a)

	biased, r := reduceByLn2(z.Neg(), exponentBias)
	gauss := expReduced(r).Mul(biased.ShiftLeft(mantissaBits))
	large := polynomial(a.Sub(f(centre)).Div(a.Add(f(centre))), erfcCoefficients()).NegMulAdd(gauss, f(1))
	return a.Less(f(1)).Select(small, large).Or(signOf(x))
}
