package quasi

import (
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/paths/noise"
)

// keyWords is the number of random 64-bit words that scramble one dimension of one copy.
const keyWords = 4

// keys returns the words for a dimension of a path's copy.
func keys(seed, path, stream, dimension *lanes.Value) (words [keyWords]*lanes.Value) {
	b := seed.Builder()
	copyNumber, position := path.And(b.Bits(Copies-1)), dimension.ShiftLeft(1)
	words[0], words[1] = noise.Bits(seed, copyNumber, stream, position)
	words[2], words[3] = noise.Bits(seed, copyNumber, stream, position.Or(b.Bits(1)))
	return words
}

// scramble returns a number that is uniform in (0, 1), whatever the coordinate x.
//
// It stands in for Owen's nested scrambling, in which each digit is flipped at random
// given those before it. A sum, and an exclusive-or with an even multiple, change a
// bit by the lower ones alone, so they keep the points' balance. A linear scrambling
// would give the same variance, but from rare large errors that 32 copies do not show.
func scramble(x *lanes.Value, key [keyWords]*lanes.Value) *lanes.Value {
	b := x.Builder()
	for _, word := range key[:keyWords-1] {
		x = x.Xor(x.Mul32(word.ShiftRight(digits).AndNot(b.Bits(1)))).IntAdd(word)
	}
	// A float has room for 20 more digits, which reach into the tails of a normal.
	const more = 52 - digits
	last := key[keyWords-1]
	tail := x.Mul32(last.ShiftRight(digits)).ShiftRight(digits - more).IntAdd(last).And(b.Bits(1<<more - 1))
	return noise.Uniform(reverse(x).ShiftLeft(more).Or(tail)).Add(b.Float(0x1p-53))
}

// reverse returns the low 32 bits of x in the opposite order.
func reverse(x *lanes.Value) *lanes.Value {
	for i, pattern := range []uint64{0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff} {
		mask := x.Builder().Bits(pattern)
		x = x.And(mask).ShiftLeft(1 << i).Or(x.ShiftRight(1 << i).And(mask))
	}
	return x
}
