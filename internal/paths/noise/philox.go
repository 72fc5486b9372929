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
	counter, _ = rounds(10, counter, key)
	return counter
}

// rounds also returns the key of the round that would follow.
func rounds(count int, counter [4]*lanes.Value, key [2]*lanes.Value) ([4]*lanes.Value, [2]*lanes.Value) {
	b := key[0].Builder()
	for range count {
		x, y := products(counter)
		counter = [4]*lanes.Value{mix(y, counter[1], key[0]), y, mix(x, counter[3], key[1]), x}
		key = [2]*lanes.Value{key[0].IntAdd(b.Bits(0x9e3779b9)), key[1].IntAdd(b.Bits(0xbb67ae85))}
	}
	return counter, key
}

func products(counter [4]*lanes.Value) (x, y *lanes.Value) {
	b := counter[0].Builder()
	return counter[0].Mul32(b.Bits(0xd2511f53)), counter[2].Mul32(b.Bits(0xcd9e8d57))
}

// joined returns Philox's words in pairs, the earlier one in the high half. The last round's
// products hold both halves in place already, which spares taking them apart.
func joined(counter [4]*lanes.Value, key [2]*lanes.Value) (first, second *lanes.Value) {
	counter, key = rounds(9, counter, key)
	x, y := products(counter)
	return y.Xor(counter[1].ShiftLeft(32)).Xor(key[0].ShiftLeft(32)), x.Xor(counter[3].ShiftLeft(32)).Xor(key[1].ShiftLeft(32))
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
	// EventClock times an event's occurrences, and EventDraw + k gives its draw number k.
	EventClock Purpose = 63
	EventDraw  Purpose = 64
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
	key := [2]*lanes.Value{seed, seed.ShiftRight(32)}
	high := path.ShiftRight(32).Xor(position.ShiftRight(32).ShiftLeft(16))
	first, second = joined([4]*lanes.Value{path, position, stream, high}, key)
	if position.Varies != lanes.PerIteration || stream.Varies != lanes.PerBinding {
		return first, second
	}
	// While the last word depends on the path alone, so does a part of the first three
	// rounds, which a kernel then computes once for many positions.
	far := b.Float(1 << 32).LessEq(position.ToFloat())
	nearFirst, nearSecond := joined([4]*lanes.Value{path, position, stream, path.ShiftRight(32)}, key)
	return far.Rarely(first, nearFirst), far.Rarely(second, nearSecond)
}
