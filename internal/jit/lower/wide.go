package lower

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/elementary"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// wide is fraction·2^exponent, where the exponent is a whole number of almost any size.
type wide struct{ fraction, exponent *lanes.Value }

const (
	// Adding rounder leaves the nearest whole number in the low bits of the sum.
	rounder = 0x1.8p52
	// largestExponent leaves room for many to be added exactly.
	largestExponent = 0x1p40
)

func widen(x *lanes.Value) wide { return wide{x, x.Builder().Float(0)} }

func choose(mask *lanes.Value, yes, no wide) wide {
	return wide{mask.Select(yes.fraction, no.fraction), mask.Select(yes.exponent, no.exponent)}
}

// clamp limits |x|, and turns a NaN into a number, whose bits can be used.
func clamp(x *lanes.Value, limit float64) *lanes.Value {
	f := x.Builder().Float
	return x.Max(f(-limit)).Min(f(limit))
}

func nearestWhole(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	return clamp(x, largestExponent).Add(f(rounder)).Sub(f(rounder))
}

// twoTo returns 2^k for a whole k up to 1023, and 0 from −1023 down.
func twoTo(k *lanes.Value) *lanes.Value {
	const bias = 1023
	return clamp(k, bias).Add(k.Builder().Float(rounder + bias)).ShiftLeft(52)
}

func (x wide) constant(c float64) *lanes.Value { return x.fraction.Builder().Float(c) }

func (x wide) isZero() *lanes.Value { return x.fraction.Equal(x.constant(0)) }

func (x wide) isInfinitesimal() *lanes.Value { return x.exponent.Less(x.constant(-infinitesimal / 16)) }

// float rounds x to a float, which may be 0 or infinite.
func (x wide) float() *lanes.Value {
	value, left := x.fraction, x.exponent
	for range 3 {
		part := clamp(left, 1000)
		value, left = value.Mul(twoTo(part)), left.Sub(part)
	}
	return value
}

func (x wide) mul(y wide) wide { return wide{x.fraction.Mul(y.fraction), x.exponent.Add(y.exponent)} }

func (x wide) div(y wide) wide { return wide{x.fraction.Div(y.fraction), x.exponent.Sub(y.exponent)} }

func (x wide) add(y wide) wide {
	lowest := x.constant(-largestExponent)
	kx, ky := x.isZero().Select(lowest, x.exponent), y.isZero().Select(lowest, y.exponent)
	k := kx.Max(ky)
	return wide{x.fraction.MulAdd(twoTo(kx.Sub(k)), y.fraction.Mul(twoTo(ky.Sub(k)))), k}
}

// sqrt takes an infinitesimal from the side on which it has a root.
func (x wide) sqrt() wide {
	half := nearestWhole(x.exponent.Mul(x.constant(0.5)))
	fraction := x.isInfinitesimal().Select(x.fraction.Abs(), x.fraction)
	return wide{fraction.Mul(twoTo(half.NegMulAdd(x.constant(2), x.exponent))).Sqrt(), half}
}

func (x wide) log() *lanes.Value {
	return x.exponent.MulAdd(x.constant(math.Ln2), elementary.Log(x.fraction))
}

func (x wide) pow(y *lanes.Value) wide {
	sign := elementary.Pow(x.fraction.Less(x.constant(0)).Select(x.constant(-1), x.constant(1)), y)
	sign = x.isInfinitesimal().AndNot(sign.Equal(sign)).Select(x.constant(1), sign)
	whole := nearestWhole(y.Mul(x.exponent))
	rest := y.MulSub(x.exponent, whole).MulAdd(x.constant(math.Ln2), y.Mul(elementary.Log(x.fraction.Abs())))
	return exponential(rest).mul(wide{sign, whole})
}

func exponential(x *lanes.Value) wide {
	const ln2Rest = math.Ln2 - 0x1.62e42fefa39efp-1
	f := x.Builder().Float
	x = x.Equal(x).Select(clamp(x, largestExponent/2), x)
	k := nearestWhole(x.Mul(f(math.Log2E)))
	return wide{elementary.Exp(k.NegMulAdd(f(ln2Rest), k.NegMulAdd(f(math.Ln2), x))), k}
}
