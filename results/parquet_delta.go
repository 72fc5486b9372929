package results

import (
	"encoding/binary"
	"math/bits"
)

// Parquet's DELTA_BINARY_PACKED stores differences in blocks, less the least of each
// block. Each miniblock has its own width, here a whole number of bytes.
const (
	deltaBlock = 128
	miniblocks = 4
	miniblock  = deltaBlock / miniblocks
)

// countsUp reports whether a column is long, and starts as the numbers of paths or steps do.
func countsUp(values []int64) bool {
	const sample = 8 * deltaBlock
	if len(values) <= sample {
		return false
	}
	ones := 0
	for i, v := range values[:sample] {
		if values[i+1] == v+1 {
			ones++
		}
	}
	return ones > sample/2
}

// appendDeltas encodes at least one value. Differences wrap around, as the format asks.
func appendDeltas(out []byte, values []int64) []byte {
	for _, n := range []int{deltaBlock, miniblocks, len(values)} {
		out = binary.AppendUvarint(out, uint64(n))
	}
	out = binary.AppendVarint(out, values[0])
	var block [deltaBlock]int64
	for ; len(values) > 1; values = values[min(deltaBlock, len(values)-1):] {
		deltas := block[:min(deltaBlock, len(values)-1)]
		least, most := values[1]-values[0], values[1]-values[0]
		for i := range deltas {
			deltas[i] = values[i+1] - values[i]
			least, most = min(least, deltas[i]), max(most, deltas[i])
		}
		out = binary.AppendVarint(out, least)
		widths := len(out)
		out = append(out, make([]byte, miniblocks)...)
		for i := 0; i*miniblock < len(deltas) && most > least; i++ {
			var width int
			out, width = appendMiniblock(out, deltas[i*miniblock:min((i+1)*miniblock, len(deltas))], least)
			out[widths+i] = byte(8 * width)
		}
	}
	return out
}

// appendMiniblock also returns how many bytes it gave each difference.
func appendMiniblock(out []byte, deltas []int64, least int64) (_ []byte, width int) {
	var all uint64
	for _, d := range deltas {
		all |= uint64(d - least)
	}
	width = (bits.Len64(all) + 7) / 8
	for _, d := range deltas {
		out = binary.LittleEndian.AppendUint64(out, uint64(d-least))[:len(out)+width]
	}
	return append(out, make([]byte, width*(miniblock-len(deltas)))...), width
}
