package elementary

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

const (
	ln2Hi = 0x1.62e42fefa39efp-1
	ln2Lo = math.Ln2 - ln2Hi

	// Beyond ±expLimit, e^x is as infinite or as zero as at the limit.
	expLimit = 1000
)

// Exp returns e^x.
func Exp(x *lanes.Value) *lanes.Value {
	biased, r := reduceByLn2(clamp(x, expLimit), 2*exponentBias)
	return scale(expReduced(r), biased)
}

// reduceByLn2 writes x as k ln 2 + r. The low bits of biased hold k + bias.
func reduceByLn2(x value, bias float64) (biased, r value) {
	f := x.Builder().Float
	biased = x.MulAdd(f(math.Log2E), f(rounder+bias))
	k := biased.Sub(f(rounder + bias))
	return biased, k.NegMulAdd(f(ln2Lo), k.NegMulAdd(f(ln2Hi), x))
}

func expReduced(r value) value {
	one := r.Builder().Float(1)
	return polynomial(r, expCoefficients()).MulAdd(r, one).MulAdd(r, one)
}

// scale returns x 2^k, given k + 2*exponentBias in the low bits of biased. With
// two factors, the last product overflows or underflows just as it should.
func scale(x, biased value) value {
	first := biased.ShiftRight(1).ShiftLeft(mantissaBits)
	second := biased.ShiftLeft(mantissaBits).IntSub(first)
	return x.Mul(first).Mul(second)
}

// Sinh returns the hyperbolic sine of x.
func Sinh(x *lanes.Value) *lanes.Value {
	sinh, _ := sinhCosh(x)
	return sinh
}

// Cosh returns the hyperbolic cosine of x.
func Cosh(x *lanes.Value) *lanes.Value {
	_, cosh := sinhCosh(x)
	return cosh
}

// sinhCosh applies the addition theorems to k ln 2 + r, which needs no division
// and cancels no digits near zero.
func sinhCosh(x value) (sinh, cosh value) {
	f := x.Builder().Float
	// Near overflow 2^±k is out of range, so a factor 2^spare is kept for the end.
	const spare = 64
	huge := f(700).Less(x.Abs())
	biased, r := reduceByLn2(huge.Rarely(clamp(x, 720), x), exponentBias-1)
	biased = huge.Rarely(biased.Sub(f(spare).Or(signOf(x))), biased)

	up := biased.ShiftLeft(mantissaBits) // 2^k / 2
	down := f(0.5).IntAdd(f(0.5)).IntSub(up)
	// Subtracting -sinh(k ln 2), where adding would do, keeps the sign of -0.
	minusSinhK, coshK := down.Sub(up), down.Add(up)

	z := r.Mul(r)
	sinhTail := polynomial(z, sinhCoefficients()).Mul(r.Mul(z))
	coshTail := polynomial(z, coshCoefficients()).Mul(z)
	sinh = coshK.MulAdd(r, minusSinhK.NegMulAdd(coshTail, coshK.Mul(sinhTail))).Sub(minusSinhK)
	cosh = minusSinhK.NegMulAdd(r, minusSinhK.NegMulAdd(sinhTail, coshK.Mul(coshTail))).Add(coshK)
	return huge.Rarely(sinh.Mul(f(1<<spare)), sinh), huge.Rarely(cosh.Mul(f(1<<spare)), cosh)
}

// Tanh returns the hyperbolic tangent of x.
func Tanh(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	a := f(20).Min(x.Abs()) // tanh 20 rounds to 1
	z := a.Mul(a)
	small := polynomial(z, tanhCoefficients()).MulAdd(a.Mul(z), a)

	// 1 - 2/(e^2a + 1) loses digits unless it is above one half.
	biased, r := reduceByLn2(a.Add(a), exponentBias)
	large := f(1).Sub(f(2).Div(expReduced(r).MulAdd(biased.ShiftLeft(mantissaBits), f(1))))
	return a.Less(f(0.625)).Select(small, large).Or(signOf(x))
}
