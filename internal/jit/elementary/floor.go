package elementary

import (
	"math"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Floor returns the greatest integer that is not above x.
func Floor(x *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	sign := signOf(x)
	offset := x.Abs().Less(f(0x1p52)).And(f(0x1p52).Or(sign))
	nearest := x.Add(offset).Sub(offset)
	return nearest.Sub(x.Less(nearest).And(f(1))).Or(sign)
}

// Mod returns x - y floor(x/y), rounded once, with the sign of y. It is NaN if y is
// 0 or infinite, and if the quotient is beyond 2^200.
func Mod(x, y *lanes.Value) *lanes.Value {
	f := x.Builder().Float
	// Each pass is exact, and takes 52 bits off the quotient.
	reduce := func(x value) value { return Floor(x.Div(y)).NegMulAdd(y, x) }
	size := x.Div(y).Abs()
	once := reduce(x)
	huge := size.LessEq(f(0x1p200)).Select(reduce(reduce(reduce(once))), f(math.NaN()))
	r := f(0x1p52).Less(size).Rarely(huge, once)
	// The quotient may have been rounded up to an integer.
	overshot := r.Xor(signOf(y)).Less(f(0))
	return overshot.Select(r.Add(y), r).Abs().Or(signOf(y))
}
