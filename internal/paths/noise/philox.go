// Package noise makes random numbers in lane primitives, from Philox4x32-10.
//
// A number is a function of the seed, the path, a stream and a position in the
// stream. Nothing is carried from draw to draw, so any path can be replayed alone.
// Stored results depend on every bit of this package.
package noise

import "github.com/herglotz/herglotz/internal/jit/lanes"

// Philox is the generator of Salmon, Moraes, Dror and Shaw (SC11), with ten rounds.
// Each word is the low half of a lane. The high halves are ignored on the way in
// and meaningless on the way out, which saves masking them.
func Philox(counter [4]*lanes.Value, key [2]*lanes.Value) [4]*lanes.Value {
	b := key[0].Builder()
	for range 10 {
		x, y := counter[0].Mul32(b.Bits(0xd2511f53)), counter[2].Mul32(b.Bits(0xcd9e8d57))
		counter = [4]*lanes.Value{mix(y, counter[1], key[0]), y, mix(x, counter[3], key[1]), x}
		key = [2]*lanes.Value{key[0].IntAdd(b.Bits(0x9e3779b9)), key[1].IntAdd(b.Bits(0xbb67ae85))}
	}
	return counter
}

// mix returns the high half of a product, exclusive-or a word and a key.
func mix(product, word, key *lanes.Value) *lanes.Value {
	if word.Varies < lanes.PerLane {
		return product.ShiftRight(32).Xor(word.Xor(key)) // the inner part is shared by all lanes
	}
	return product.ShiftRight(32).Xor(word).Xor(key)
}

// Purpose separates the streams of one path.
type Purpose uint64

// The purposes.
const (
	Increment Purpose = iota
	LevyArea
	InitialValue
	PairArea
)

// Stream numbers a path's source of random numbers: by purpose, by Wiener process
// or variable (below 2^16) and by the level of a multilevel estimate (below 2^8).
func Stream(purpose Purpose, index, level int) uint64 {
	return uint64(purpose)<<24 | uint64(level)<<16 | uint64(index)
}

// Bits returns two words of 64 random bits. The arguments are integers, with path
// and position below 2^48. The counter is, from its first word,
//
//	path mod 2^32,  position mod 2^32,  stream,  path/2^32 + 2^16·(position/2^32)
func Bits(seed, path, stream, position *lanes.Value) (first, second *lanes.Value) {
	b := seed.Builder()
	high := path.ShiftRight(32).Xor(position.ShiftRight(32).ShiftLeft(16))
	words := Philox([4]*lanes.Value{path, position, stream, high}, [2]*lanes.Value{seed, seed.ShiftRight(32)})
	join := func(upper, lower *lanes.Value) *lanes.Value {
		return upper.ShiftLeft(32).Or(lower.And(b.Bits(1<<32 - 1)))
	}
	return join(words[0], words[1]), join(words[2], words[3])
}
