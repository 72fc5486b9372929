package portable

import (
	"math"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

type words = [lanes.Width]uint64

// A loop computes a primitive for a row. Each is a function of its own, which keeps
// its pointers in registers. Go does not unroll loops, so the commonest are unrolled here.
type loop func(dst, a, b, c unsafe.Pointer, imm uint64)

func loopFor(op lanes.Op) loop {
	return [...]loop{
		lanes.OpAdd: add, lanes.OpSub: sub, lanes.OpMul: mul, lanes.OpDiv: div, lanes.OpSqrt: sqrt,
		lanes.OpMulAdd: mulAdd, lanes.OpMulSub: mulSub, lanes.OpNegMulAdd: negMulAdd, lanes.OpMin: lesser, lanes.OpMax: greater,
		lanes.OpLess: less, lanes.OpLessEq: lessEq, lanes.OpEqual: equal, lanes.OpSelect: selectBits,
		lanes.OpAnd: and, lanes.OpOr: or, lanes.OpXor: xor, lanes.OpAndNot: andNot, lanes.OpIntAdd: intAdd, lanes.OpIntSub: intSub,
		lanes.OpShiftLeft: shiftLeft, lanes.OpShiftRight: shiftRight, lanes.OpMul32: mul32,
	}[op]
}

// rows gives the pointers their type, and checks them for nil once rather than in the loop.
func rows[T float64 | uint64](dst, a, b, c unsafe.Pointer) (out, x, y, z *[lanes.Width]T) {
	out, x, y, z = (*[lanes.Width]T)(dst), (*[lanes.Width]T)(a), (*[lanes.Width]T)(b), (*[lanes.Width]T)(c)
	_, _, _, _ = out[0], x[0], y[0], z[0]
	return out, x, y, z
}

func choose(mask, yes, no uint64) uint64 { return mask&yes | no&^mask }

func add(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i] + y[i]
		out[i+1] = x[i+1] + y[i+1]
		out[i+2] = x[i+2] + y[i+2]
		out[i+3] = x[i+3] + y[i+3]
	}
}

func sub(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i] - y[i]
		out[i+1] = x[i+1] - y[i+1]
		out[i+2] = x[i+2] - y[i+2]
		out[i+3] = x[i+3] - y[i+3]
	}
}

func mul(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i] * y[i]
		out[i+1] = x[i+1] * y[i+1]
		out[i+2] = x[i+2] * y[i+2]
		out[i+3] = x[i+3] * y[i+3]
	}
}

func mulAdd(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, z := rows[float64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = math.FMA(x[i], y[i], z[i])
		out[i+1] = math.FMA(x[i+1], y[i+1], z[i+1])
		out[i+2] = math.FMA(x[i+2], y[i+2], z[i+2])
		out[i+3] = math.FMA(x[i+3], y[i+3], z[i+3])
	}
}

func mulSub(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, z := rows[float64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = math.FMA(x[i], y[i], -z[i])
		out[i+1] = math.FMA(x[i+1], y[i+1], -z[i+1])
		out[i+2] = math.FMA(x[i+2], y[i+2], -z[i+2])
		out[i+3] = math.FMA(x[i+3], y[i+3], -z[i+3])
	}
}

func negMulAdd(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, z := rows[float64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = math.FMA(-x[i], y[i], z[i])
		out[i+1] = math.FMA(-x[i+1], y[i+1], z[i+1])
		out[i+2] = math.FMA(-x[i+2], y[i+2], z[i+2])
		out[i+3] = math.FMA(-x[i+3], y[i+3], z[i+3])
	}
}

func and(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i] & y[i]
		out[i+1] = x[i+1] & y[i+1]
		out[i+2] = x[i+2] & y[i+2]
		out[i+3] = x[i+3] & y[i+3]
	}
}

func or(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i] | y[i]
		out[i+1] = x[i+1] | y[i+1]
		out[i+2] = x[i+2] | y[i+2]
		out[i+3] = x[i+3] | y[i+3]
	}
}

func xor(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i] ^ y[i]
		out[i+1] = x[i+1] ^ y[i+1]
		out[i+2] = x[i+2] ^ y[i+2]
		out[i+3] = x[i+3] ^ y[i+3]
	}
}

func shiftRight(dst, a, b, c unsafe.Pointer, imm uint64) {
	out, x, _, _ := rows[uint64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i] >> (imm & 63)
		out[i+1] = x[i+1] >> (imm & 63)
		out[i+2] = x[i+2] >> (imm & 63)
		out[i+3] = x[i+3] >> (imm & 63)
	}
}

func mul32(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = uint64(uint32(x[i])) * uint64(uint32(y[i]))
		out[i+1] = uint64(uint32(x[i+1])) * uint64(uint32(y[i+1]))
		out[i+2] = uint64(uint32(x[i+2])) * uint64(uint32(y[i+2]))
		out[i+3] = uint64(uint32(x[i+3])) * uint64(uint32(y[i+3]))
	}
}

func shiftXor(dst, a, b, c unsafe.Pointer, imm uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := range out {
		out[i] = x[i]>>(imm&63) ^ y[i]
	}
}

func shiftXorXor(dst, a, b, c unsafe.Pointer, imm uint64) {
	out, x, y, z := rows[uint64](dst, a, b, c)
	for i := 0; i < lanes.Width; i += 4 {
		out[i] = x[i]>>(imm&63) ^ y[i] ^ z[i]
		out[i+1] = x[i+1]>>(imm&63) ^ y[i+1] ^ z[i+1]
		out[i+2] = x[i+2]>>(imm&63) ^ y[i+2] ^ z[i+2]
		out[i+3] = x[i+3]>>(imm&63) ^ y[i+3] ^ z[i+3]
	}
}

func div(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := range out {
		out[i] = x[i] / y[i]
	}
}

func sqrt(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, _, _ := rows[float64](dst, a, b, c)
	for i := range out {
		out[i] = math.Sqrt(x[i])
	}
}

func lesser(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := range out {
		out[i] = math.Float64frombits(choose(lanes.Mask(x[i] < y[i]), math.Float64bits(x[i]), math.Float64bits(y[i])))
	}
}

func greater(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := range out {
		out[i] = math.Float64frombits(choose(lanes.Mask(x[i] > y[i]), math.Float64bits(x[i]), math.Float64bits(y[i])))
	}
}

func less(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := range out {
		out[i] = math.Float64frombits(lanes.Mask(x[i] < y[i]))
	}
}

func lessEq(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := range out {
		out[i] = math.Float64frombits(lanes.Mask(x[i] <= y[i]))
	}
}

func equal(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[float64](dst, a, b, c)
	for i := range out {
		out[i] = math.Float64frombits(lanes.Mask(x[i] == y[i]))
	}
}

func selectBits(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, z := rows[uint64](dst, a, b, c)
	for i := range out {
		out[i] = choose(x[i], y[i], z[i])
	}
}

func andNot(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := range out {
		out[i] = x[i] &^ y[i]
	}
}

func intAdd(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := range out {
		out[i] = x[i] + y[i]
	}
}

func intSub(dst, a, b, c unsafe.Pointer, _ uint64) {
	out, x, y, _ := rows[uint64](dst, a, b, c)
	for i := range out {
		out[i] = x[i] - y[i]
	}
}

func shiftLeft(dst, a, b, c unsafe.Pointer, imm uint64) {
	out, x, _, _ := rows[uint64](dst, a, b, c)
	for i := range out {
		out[i] = x[i] << (imm & 63)
	}
}
