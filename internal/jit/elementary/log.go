package elementary

import (
	"math"
	"sync"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Log returns the natural logarithm of x.
func Log(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	rare := unusual(x)
	k, m := splitAny(x, rare)
	// An infinite or NaN exponent passes through the last sum.
	special := x.Equal(f(0)).Select(f(math.Inf(-1)), x.Sqrt())
	k = rare.Rarely(positiveFinite(x).Select(k, special), k)

	// With s = u/(2 + u), log(1 + u) = 2 atanh s and 2s = u - s u. The leading
	// term is then u, which is exact.
	u := m.Sub(f(1))
	s := u.Div(m.Add(f(1)))
	z := s.Mul(s)
	logM := polynomial(z, logCoefficients()).MulSub(z, u).MulAdd(s, u)
	return k.MulAdd(f(math.Ln2), logM)
}

var scalarLog = sync.OnceValue(func() *lanes.Scalar {
	return lanes.NewScalar(Log(new(lanes.Builder).Uniform(0)))
})

// ScalarLog returns [Log] of one number. Unlike math.Log, it gives the same bits
// on every machine.
func ScalarLog(x float64) float64 { return scalarLog().Eval(x)[0] }

// split writes a positive normal x as 2^k m, with m from √½ to √2.
func split(x value) (k, m value) {
	b := x.Builder()
	lowest := b.Float(math.Sqrt2 / 2)
	carried := x.IntAdd(b.Float(1).IntSub(lowest))
	k = carried.ShiftRight(mantissaBits).Or(b.Float(rounder)).Sub(b.Float(rounder + exponentBias))
	return k, carried.And(b.Bits(mantissaMask)).IntAdd(lowest)
}

// unusual returns a mask of all that split cannot take, and of the very ends of
// its range. A sign bit reads as a large exponent, so one comparison finds them.
func unusual(x value) value {
	k, _ := split(x)
	return x.Builder().Float(1021).Less(k.Abs())
}

// splitAny is split, for subnormals too where the mask rare is set.
func splitAny(x, rare value) (k, m value) {
	const lift = 54
	f := x.Builder().Float
	tiny := x.Less(f(1))
	k, m = split(x)
	liftedK, liftedM := split(tiny.Select(x.Mul(f(1<<lift)), x))
	return rare.Rarely(liftedK.Sub(tiny.And(f(lift))), k), rare.Rarely(liftedM, m)
}

func positiveFinite(x value) value {
	f := x.Builder().Float
	return f(0).Less(x).And(x.Less(f(math.Inf(1))))
}
