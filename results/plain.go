package results

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/herglotz/herglotz/internal/store/table"
)

// Parquet's plain encoding and Arrow's buffers lay numbers out alike, and as a
// little-endian processor does. No other kind is supported.

func appendFloats(out []byte, values ...float64) []byte {
	return append(out, arrow.Float64Traits.CastToBytes(values)...)
}

func appendInt64s(out []byte, values ...int64) []byte {
	return append(out, arrow.Int64Traits.CastToBytes(values)...)
}

func appendInt32s(out []byte, values ...int64) []byte {
	out = slices.Grow(out, 4*len(values))
	for _, v := range values {
		out = binary.LittleEndian.AppendUint32(out, uint32(v))
	}
	return out
}

// appendBits packs eight values to a byte, the first in its lowest bit.
func appendBits(out []byte, values []bool) []byte {
	for i, v := range values {
		if i%8 == 0 {
			out = append(out, 0)
		}
		if v {
			out[len(out)-1] |= 1 << (i % 8)
		}
	}
	return out
}

// words returns the memory of a column of numbers as integers. Bits, unlike floats, tell the two zeros apart.
func words(c *table.Column) []int64 {
	if c.Type != table.Float64 {
		return c.Ints
	}
	return arrow.Int64Traits.CastFromBytes(arrow.Float64Traits.CastToBytes(c.Floats))
}
