package elementary

import "math"

// The closest that a float comes to a multiple of π/2 is 2^-61. With 53 bits each
// for the mantissa and the result, a window of 192 bits of 2/π leaves some to spare.
const (
	windowWords = 3
	limbBits    = 32
	limbCount   = windowWords * 64 / limbBits
)

// reduceHugeAngle writes x as k π/2 + r for any |x| ≥ 2, by Payne and Hanek's
// method: the mantissa times the right window of 2/π, in integers, is the angle's
// fraction of a turn. The low bits of quadrant hold k mod 4.
func reduceHugeAngle(x value) (quadrant value, r pair) {
	b, f := x.Builder(), x.Builder().Float
	mantissa := x.And(b.Bits(mantissaMask)).Or(b.Bits(1 << mantissaBits))
	turn := wrappingProduct(mantissa, twoOverPiWindow(x))

	const fractionBits = limbBits - 2
	quadrant = turn[0].IntAdd(b.Bits(1 << (fractionBits - 1))).ShiftRight(fractionBits)
	unit := math.Ldexp(1, -fractionBits)
	fraction := pair{turn[0].IntSub(quadrant.ShiftLeft(fractionBits)).ToFloat().Mul(f(unit)), f(0)}
	for _, limb := range turn[1 : limbCount-1] {
		unit = math.Ldexp(unit, -limbBits)
		sum := exactSum(fraction.hi, limb.ToFloat().Mul(f(unit)))
		fraction = pair{sum.hi, sum.lo.Add(fraction.lo)}
	}

	r = exactProduct(fraction.hi, f(halfPiHi))
	r = exactSum(r.hi, fraction.lo.MulAdd(f(halfPiHi), fraction.hi.MulAdd(f(halfPiMid), r.lo)))
	r.hi = x.MulAdd(f(0), r.hi) // NaN for an infinite angle
	quadrant = x.Less(f(0)).Select(b.Bits(0).IntSub(quadrant), quadrant)
	return quadrant, pair{r.hi.Xor(signOf(x)), r.lo.Xor(signOf(x))}
}

// twoOverPiWindow skips the bits of 2/π that would give x whole turns, and returns
// the next ones as limbs, most significant first. Lanes cannot index a table, so
// it is a barrel shifter, with a stage for each of the exponent's low ten bits.
func twoOverPiWindow(x value) (limbs [limbCount]value) {
	b := x.Builder()
	var words []value
	for _, word := range twoOverPiWords() {
		words = append(words, b.Bits(word))
	}
	for shift := uint64(512); shift > 0; shift /= 2 {
		stay := x.And(b.Bits(shift << mantissaBits)).Equal(b.Float(0))
		// Later stages shift by less than this one, all together.
		kept := make([]value, windowWords+(shift-1+63)/64)
		for i := range kept {
			moved := words[i+int(shift/64)]
			if shift < 64 {
				moved = moved.ShiftLeft(shift)
				if i+1 < len(words) {
					moved = moved.Or(words[i+1].ShiftRight(64 - shift))
				}
			}
			kept[i] = stay.Select(words[i], moved)
		}
		words = kept
	}
	for i, word := range words {
		// Mul32 ignores the upper half of the second limb.
		limbs[2*i], limbs[2*i+1] = word.ShiftRight(limbBits), word
	}
	return limbs
}

// wrappingProduct multiplies limbs by a mantissa and drops what overflows.
func wrappingProduct(mantissa value, limbs [limbCount]value) (product [limbCount]value) {
	b := mantissa.Builder()
	lowHalf, carry := b.Bits(1<<limbBits-1), b.Bits(0)
	for i := limbCount - 1; i >= 0; i-- {
		// The upper half of the mantissa has 21 bits, so the column cannot overflow.
		low := mantissa.Mul32(limbs[i])
		column := carry.IntAdd(low.And(lowHalf))
		if i+1 < limbCount {
			column = column.IntAdd(mantissa.ShiftRight(limbBits).Mul32(limbs[i+1]))
		}
		product[i] = column.And(lowHalf)
		carry = column.ShiftRight(limbBits).IntAdd(low.ShiftRight(limbBits))
	}
	return product
}
