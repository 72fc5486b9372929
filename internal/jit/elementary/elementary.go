// Package elementary writes the elementary functions once, without branches, in
// the primitives of package lanes, so that every back end gives the same bits.
//
// Each function reduces its argument to a short interval, evaluates a minimax
// polynomial there, and undoes the reduction. Results are within 2 ulp for all
// arguments, and follow C99 for NaN, infinities, signed zeros, subnormals,
// overflow, underflow and arguments outside the domain. Arguments outside a
// function's fast range are just as accurate, but take the rare side of
// [lanes.Value.Rarely].
//
//	function  worst ulp  primitives  fast range
//	Exp       0.86       24          all
//	Log       1.20       21          1e-307 ≤ x ≤ 1e307
//	SinCos    1.51       30          |x| ≤ 2^30
//	Tan       1.66       35          |x| ≤ 2^30
//	Sinh      1.52       26          |x| ≤ 700
//	Cosh      1.40       26          |x| ≤ 700
//	Tanh      1.38       41          all
//	Asin      1.20       32          all
//	Acos      1.17       30          all
//	Atan      1.21       33          all
//	Atan2     1.43       42          all but two infinities
//	Pow       0.92       100         x as for Log, or 0, or negative with an integer y
//	Expm1     1.00       39          all
//	Exprel    0.91       50          all
//	Log10     0.50       46          as for Log
//	Log1p     0.54       57          -1 < x ≤ 1e307
//	Asinh     0.50       73          |x| ≤ 1e307
//	Atanh     0.50       63          |x| < 1
//	Erf       1.00       56          all
//	Floor     0.00       11          all
//	Mod       0.50       21          |x/y| ≤ 2^52
//
// The primitives are those of the fast range, guards included; Pow takes 80 when
// y is uniform. The errors are the worst measured against mpmath, not proven
// bounds, on 120,000 to 400,000 random and hard arguments for each function:
//
//	python testdata/cases.py 40000 > large.txt
//	go test -v -run HighPrecision -cases large.txt
package elementary

import "github.com/herglotz/herglotz/internal/jit/lanes"

type value = *lanes.Value

// Adding rounder to a number below 2^51 rounds it to an integer, and leaves that
// integer in the low bits of the sum.
const rounder = 0x1.8p52

const (
	mantissaBits = 52
	mantissaMask = 1<<mantissaBits - 1
	exponentBias = 1023
)

// pair is the unevaluated sum hi + lo, which has about twice a float's precision.
type pair struct{ hi, lo value }

// exactProduct returns x*y.
func exactProduct(x, y value) pair {
	hi := x.Mul(y)
	return pair{hi, x.MulSub(y, hi)}
}

// exactSum returns x + y, provided that x is a multiple of y's ulp.
func exactSum(x, y value) pair {
	hi := x.Add(y)
	return pair{hi, x.Sub(hi).Add(y)}
}

// preciseMulAdd returns x*y + c, provided that hi - c is exact, as it is when
// the product is below half of c.
func preciseMulAdd(x, y, c value) pair {
	hi := x.MulAdd(y, c)
	return pair{hi, x.MulAdd(y, c.Sub(hi))}
}

// polynomial returns c[0] + c[1] x + c[2] x² + …. A long one runs its tail as two
// chains in x², which halves the latency for one more product. The leading terms
// decide the rounding error, so they stay in Horner's form.
func polynomial(x value, c []float64) value {
	const longestChain = 8
	leading := max(2, len(c)-12)
	f := x.Builder().Float
	horner := func(x value, first, stride int) value {
		last := first + (len(c)-1-first)/stride*stride
		sum := f(c[last])
		for i := last - stride; i >= first; i -= stride {
			sum = sum.MulAdd(x, f(c[i]))
		}
		return sum
	}
	if len(c) <= longestChain {
		return horner(x, 0, 1)
	}
	square := x.Mul(x)
	sum := horner(square, leading+1, 2).MulAdd(x, horner(square, leading, 2))
	for i := leading - 1; i >= 0; i-- {
		sum = sum.MulAdd(x, f(c[i]))
	}
	return sum
}

// signOf returns the sign bit of x.
func signOf(x value) value { return x.And(x.Builder().Bits(lanes.SignBit)) }

// clamp limits |x| to limit, and keeps a NaN.
func clamp(x value, limit float64) value {
	f := x.Builder().Float
	return f(limit).Min(f(-limit).Max(x))
}
