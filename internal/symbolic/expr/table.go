package expr

import (
	"encoding/binary"
	"math"
	"slices"
)

// The calls of a formula and a table: the broken line through its points, and that line's slope.
const (
	Interp      = "interp"
	InterpSlope = "interp_slope"
)

// Table returns points as one node, however many they are. The xs must increase. To
// all but Points it is a constant, their number; they are packed in its name.
func Table(xs, ys []float64) Expr {
	var packed []byte
	for _, x := range slices.Concat(xs, ys) {
		packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(x))
	}
	return intern(node{op: OpConst, bits: math.Float64bits(float64(len(xs))), name: string(packed)})
}

// Points returns those of a Table.
func (e Expr) Points() (xs, ys []float64) {
	var values []float64
	for word := range slices.Chunk([]byte(e.Name()), 8) {
		values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(word)))
	}
	return values[:len(values)/2], values[len(values)/2:]
}
