package noise

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

const (
	mantissa = 1<<52 - 1
	one      = 0x3ff << 52
)

// oneToTwo returns a uniform number in [1, 2) from the low 52 bits of a word.
func oneToTwo(word *lanes.Value) *lanes.Value {
	b := word.Builder()
	return word.And(b.Bits(mantissa)).Or(b.Bits(one))
}

// Uniform returns a uniform number in [0, 1) from a random word.
func Uniform(word *lanes.Value) *lanes.Value { return oneToTwo(word).Sub(word.Builder().Float(1)) }

// Normals returns two independent normals of mean 0 from two random words, by the
// Box–Muller method. The radius and the angle get 52 bits each, so the tails reach
// 8.5 standard deviations. The angle lies in the first quadrant and the words' top
// bits give the signs, which needs no reduction of the argument.
func Normals(first, second, variance *lanes.Value) (x, y *lanes.Value) {
	b := first.Builder()
	// For the angle π/4 + θ, the cosine and sine are (cos θ ∓ sin θ)/√2.
	radius := scaledLog(b.Float(2).Sub(oneToTwo(first)), variance.Neg()).Sqrt()
	r := oneToTwo(second).Sub(b.Float(1.5)) // θ = r·π/2
	z := r.Mul(r)
	sineOverR := polynomial(z, b.Float(1), 0x1.921fb54442d18p+0, -0x1.4abbce625be41p-1, 0x1.466bc677587f8p-4,
		-0x1.32d2cce2e5b19p-8, 0x1.50782fda12d96p-13, -0x1.e30071afc3e59p-19, 0x1.e3f38399551bfp-25)
	cosine := polynomial(z, b.Float(1), 1, -0x1.3bd3cc9be458bp+0, 0x1.03c1f081b0780p-2,
		-0x1.55d3c7dbfd139p-6, 0x1.e1f4fb60281f6p-11, -0x1.a6c9c1be9eb49p-16, 0x1.f3dbcea61b1a4p-22)
	sign := b.Bits(lanes.SignBit)
	x = r.NegMulAdd(sineOverR, cosine).Mul(radius).Xor(first.And(sign))
	y = r.MulAdd(sineOverR, cosine).Mul(radius).Xor(second.And(sign))
	return x, y
}

// scaledLog returns scale·log(u) for a positive normal u. With u = 2^k·m and m
// near 1, log m = 2·atanh((m − 1)/(m + 1)).
func scaledLog(u, scale *lanes.Value) *lanes.Value {
	b := u.Builder()
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	shifted := u.IntAdd(b.Bits(one - rootHalf))
	k := shifted.ShiftRight(52).Or(b.Float(0x1p52)).Sub(b.Float(0x1p52 + 1023))
	m := shifted.And(b.Bits(mantissa)).IntAdd(b.Bits(rootHalf))
	t := m.Sub(b.Float(1)).Div(m.Add(b.Float(1)))
	series := polynomial(t.Mul(t), scale.Add(scale), 0x1.0000000000001p+0, 0x1.5555555552d50p-2, 0x1.999999a435066p-3,
		0x1.249240b87155dp-3, 0x1.c722cceee92f4p-4, 0x1.732320a9c93b0p-4, 0x1.58d5d4a93822dp-4)
	return t.MulAdd(series, k.Mul(scale.Mul(b.Float(math.Ln2))))
}

// polynomial returns scale·Σ c[i]·z^i. The coefficients above are Chebyshev fits,
// good to 2e-16; scaling them costs nothing, since it is done once per binding.
func polynomial(z, scale *lanes.Value, c ...float64) *lanes.Value {
	term := func(i int) *lanes.Value { return scale.Mul(z.Builder().Float(c[i])) }
	sum := term(len(c) - 1)
	for i := len(c) - 2; i >= 0; i-- {
		sum = sum.MulAdd(z, term(i))
	}
	return sum
}
