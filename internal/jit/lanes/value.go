// Package lanes defines the programs that back ends run: a few primitives on
// 64-bit lanes, one path per lane.
//
// A Builder shares equal values but never rewrites them. Every rounding and
// every fusion is therefore the author's choice, and all back ends give the same
// bits. The one exception is the sign and payload of a NaN, which processors
// choose differently: a program must not let them decide anything else.
package lanes

import "math"

// Op is a primitive operation.
type Op uint8

// The primitives. A mask is a lane of all ones or all zeros.
const (
	OpConst      Op = iota // the bits Imm
	OpUniform              // uniform input number Imm
	OpIndex                // the number of the current iteration, an integer
	OpLoad                 // row Imm of Bank
	OpLoopVar              // variable Imm of Loop, inside it
	OpLoopResult           // variable Imm of Loop, after it

	OpAdd
	OpSub
	OpMul
	OpDiv
	OpSqrt
	OpMulAdd    // a*b + c, rounded once
	OpMulSub    // a*b - c, rounded once
	OpNegMulAdd // c - a*b, rounded once
	OpMin       // a if a < b, else b
	OpMax       // a if a > b, else b
	OpLess      // a mask; like all comparisons, false for NaN
	OpLessEq
	OpEqual
	OpSelect // b where the mask a is set, else c
	OpAnd
	OpOr
	OpXor
	OpAndNot // a &^ b
	OpIntAdd
	OpIntSub
	OpShiftLeft  // by Imm
	OpShiftRight // by Imm, filling with zeros
	OpMul32      // the 64-bit product of the low halves
	OpLookup     // the entry of Table that lies a bytes from its start
	OpRare       // OpSelect, with a mask that is almost never set
)

// Variation says how often a value changes, and so where it is computed.
type Variation uint8

// The variations, from the least to the most frequent.
const (
	PerBinding   Variation = iota // a function of constants and uniforms
	PerIteration                  // the same in all lanes
	PerLane
)

// Value is the result of one primitive. Its fields are read-only.
type Value struct {
	Op     Op
	Bank   Bank
	Varies Variation
	Imm    uint64
	Args   [3]*Value // unused ones are nil
	// Loop is the loop whose variables the value depends on; for OpLoopResult,
	// the loop that produces it.
	Loop  *Loop
	Table *Table // that OpLookup reads
	// ID counts a builder's values from 0. Arguments come before their users.
	ID int

	builder *Builder
	rare    func() *Value // of a deferred OpRare
}

// Builder returns the builder that made v.
func (v *Value) Builder() *Builder { return v.builder }

// InLoop returns the loop that recomputes v on each pass, or nil.
func (v *Value) InLoop() *Loop {
	if v.Op == OpLoopResult {
		return nil
	}
	return v.Loop
}

// Add returns v + w.
func (v *Value) Add(w *Value) *Value { return v.builder.commutative(OpAdd, v, w, nil) }

// Sub returns v - w.
func (v *Value) Sub(w *Value) *Value { return v.builder.apply(OpSub, 0, v, w, nil) }

// Mul returns v * w.
func (v *Value) Mul(w *Value) *Value { return v.builder.commutative(OpMul, v, w, nil) }

// Div returns v / w.
func (v *Value) Div(w *Value) *Value { return v.builder.apply(OpDiv, 0, v, w, nil) }

// Sqrt returns the square root of v.
func (v *Value) Sqrt() *Value { return v.builder.apply(OpSqrt, 0, v, nil, nil) }

// MulAdd returns v*w + c, rounded once.
func (v *Value) MulAdd(w, c *Value) *Value { return v.builder.commutative(OpMulAdd, v, w, c) }

// MulSub returns v*w - c, rounded once.
func (v *Value) MulSub(w, c *Value) *Value { return v.builder.commutative(OpMulSub, v, w, c) }

// NegMulAdd returns c - v*w, rounded once.
func (v *Value) NegMulAdd(w, c *Value) *Value { return v.builder.commutative(OpNegMulAdd, v, w, c) }

// Min returns v if v < w, else w; so w if either is NaN.
func (v *Value) Min(w *Value) *Value { return v.builder.apply(OpMin, 0, v, w, nil) }

// Max returns v if v > w, else w; so w if either is NaN.
func (v *Value) Max(w *Value) *Value { return v.builder.apply(OpMax, 0, v, w, nil) }

// Less returns the mask of v < w.
func (v *Value) Less(w *Value) *Value { return v.builder.apply(OpLess, 0, v, w, nil) }

// LessEq returns the mask of v <= w.
func (v *Value) LessEq(w *Value) *Value { return v.builder.apply(OpLessEq, 0, v, w, nil) }

// Equal returns the mask of v == w.
func (v *Value) Equal(w *Value) *Value { return v.builder.commutative(OpEqual, v, w, nil) }

// Select returns yes where the mask v is set and no elsewhere.
func (v *Value) Select(yes, no *Value) *Value { return v.builder.apply(OpSelect, 0, v, yes, no) }

// Rarely is Select for a mask that is almost never set. A kernel leaves out the
// work that only rare needs until some lane's mask is set.
func (v *Value) Rarely(rare, usual *Value) *Value { return v.builder.apply(OpRare, 0, v, rare, usual) }

// And returns v & w.
func (v *Value) And(w *Value) *Value { return v.builder.commutative(OpAnd, v, w, nil) }

// Or returns v | w.
func (v *Value) Or(w *Value) *Value { return v.builder.commutative(OpOr, v, w, nil) }

// Xor returns v ^ w.
func (v *Value) Xor(w *Value) *Value { return v.builder.commutative(OpXor, v, w, nil) }

// AndNot returns v &^ w.
func (v *Value) AndNot(w *Value) *Value { return v.builder.apply(OpAndNot, 0, v, w, nil) }

// Not returns ^v.
func (v *Value) Not() *Value { return v.Xor(v.builder.Bits(math.MaxUint64)) }

// IntAdd returns v + w as 64-bit integers.
func (v *Value) IntAdd(w *Value) *Value { return v.builder.commutative(OpIntAdd, v, w, nil) }

// IntSub returns v - w as 64-bit integers.
func (v *Value) IntSub(w *Value) *Value { return v.builder.apply(OpIntSub, 0, v, w, nil) }

// ShiftLeft returns v << n, for n from 1 to 63.
func (v *Value) ShiftLeft(n uint64) *Value { return v.builder.apply(OpShiftLeft, n, v, nil, nil) }

// ShiftRight returns v >> n, for n from 1 to 63.
func (v *Value) ShiftRight(n uint64) *Value { return v.builder.apply(OpShiftRight, n, v, nil, nil) }

// Mul32 returns the 64-bit product of the low halves of v and w.
func (v *Value) Mul32(w *Value) *Value { return v.builder.commutative(OpMul32, v, w, nil) }

// SignBit is the sign bit of a float64.
const SignBit = 1 << 63

// Neg returns -v.
func (v *Value) Neg() *Value { return v.Xor(v.builder.Bits(SignBit)) }

// Abs returns |v|.
func (v *Value) Abs() *Value { return v.And(v.builder.Bits(SignBit - 1)) }

// ToFloat converts an integer of magnitude below 2^51 to a float.
func (v *Value) ToFloat() *Value {
	shifter := v.builder.Float(0x1.8p52)
	return v.IntAdd(shifter).Sub(shifter)
}
