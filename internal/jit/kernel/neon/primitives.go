package neon

import (
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Vector instructions on two 64-bit lanes, unless they say otherwise.
const (
	fadd, fsub, fmul, fdiv = 0x4e60d400, 0x4ee0d400, 0x6e60dc00, 0x6e60fc00
	fsqrt, fneg            = 0x6ee1f800, 0x6ee0f800
	fmla, fmls             = 0x4e60cc00, 0x4ee0cc00
	fcmgt, fcmge, fcmeq    = 0x6ee0e400, 0x6e60e400, 0x4e60e400
	and, orr, eor, bic     = 0x4e201c00, 0x4ea01c00, 0x6e201c00, 0x4e601c00
	bsl, bit, bif          = 0x6e601c00, 0x6ea01c00, 0x6ee01c00
	intAdd, intSub         = 0x4ee08400, 0x6ee08400
	shl, ushr              = 0x4f005400, 0x6f000400

	xtn        = 0x0ea12800 // to two 32-bit lanes
	umull      = 0x2ea0c000 // from two 32-bit lanes
	umaxp      = 0x6ea0a400 // on four 32-bit lanes
	dupFromGPR = 0x4e080c00
	fmovToGPR  = 0x9e660000 // the first lane

	// These take the number of their lane in bit 20.
	laneToGPR, laneFromGPR = 0x4e083c00, 0x4e081c00
	loadIndexed            = 0xf8606800 // 8 bytes, from the sum of two general registers
)

func (e *Encoder) vector(op uint32, dst, x, y tape.Reg) { emit(&e.assembler, op, dst, x, y) }

func (e *Encoder) move(dst, src tape.Reg) {
	if dst != src {
		e.vector(orr, dst, src, src)
	}
}

// twoArgumentCode returns the instruction that is a primitive of two arguments.
func twoArgumentCode(op lanes.Op) uint32 {
	return [...]uint32{
		lanes.OpAdd: fadd, lanes.OpSub: fsub, lanes.OpMul: fmul, lanes.OpDiv: fdiv, lanes.OpEqual: fcmeq,
		lanes.OpAnd: and, lanes.OpOr: orr, lanes.OpXor: eor, lanes.OpAndNot: bic,
		lanes.OpIntAdd: intAdd, lanes.OpIntSub: intSub,
	}[op]
}

// Apply implements tape.Encoder.
func (e *Encoder) Apply(op lanes.Op, imm uint64, dst tape.Reg, args []tape.Operand) {
	var operands [3]tape.Operand
	copy(operands[:], args)
	a, b, c := operands[0].Reg, operands[1].Reg, operands[2].Reg
	switch op {
	case lanes.OpIndex:
		e.load(word, frame, unsafe.Offsetof(tape.Frame{}.Index))
		emit(&e.assembler, dupFromGPR, dst, word, 0)
	case lanes.OpLookup:
		e.load(table, frame, unsafe.Offsetof(tape.Frame{}.Tables))
		e.addConst(table, table, int(imm))
		for lane := range uint32(2) {
			emit(&e.assembler, laneToGPR|lane<<20, word, a, 0)
			emit(&e.assembler, loadIndexed, word, table, word)
			emit(&e.assembler, laneFromGPR|lane<<20, dst, word, 0)
		}
	case lanes.OpSqrt:
		e.vector(fsqrt, dst, a, 0)
	case lanes.OpShiftLeft:
		e.vector(shl|uint32(64+imm)<<16, dst, a, 0)
	case lanes.OpShiftRight:
		e.vector(ushr|uint32(128-imm)<<16, dst, a, 0)
	case lanes.OpMulAdd:
		e.fused(fmla, dst, a, b, c)
	case lanes.OpNegMulAdd:
		e.fused(fmls, dst, a, b, c)
	case lanes.OpMulSub:
		// Negating c - a·b instead would turn an exact +0 into -0.
		sum := unless(dst, a, b)
		e.vector(fneg, sum, c, 0)
		e.vector(fmla, sum, a, b)
		e.move(dst, sum)
	case lanes.OpLess:
		e.vector(fcmgt, dst, b, a)
	case lanes.OpLessEq:
		e.vector(fcmge, dst, b, a)
	case lanes.OpMin, lanes.OpMax:
		// fmin and fmax treat NaN and the signs of zero otherwise than the primitives.
		mask, greater, lesser := unless(dst, a, b), a, b
		if op == lanes.OpMin {
			greater, lesser = b, a
		}
		e.vector(fcmgt, mask, greater, lesser)
		e.choose(dst, mask, a, b)
	case lanes.OpSelect:
		e.choose(dst, a, b, c)
	case lanes.OpMul32:
		e.vector(xtn, scratch, a, 0)
		e.vector(xtn, dst, b, 0)
		e.vector(umull, dst, scratch, dst)
	default:
		e.vector(twoArgumentCode(op), dst, a, b)
	}
}

// unless returns a register to work in: dst, unless it holds a or b, which are still needed.
func unless(dst, a, b tape.Reg) tape.Reg {
	if dst == a || dst == b {
		return scratch
	}
	return dst
}

// fused emits c ± a·b, with an instruction that overwrites its addend.
func (e *Encoder) fused(op uint32, dst, a, b, c tape.Reg) {
	sum := dst
	if dst != c {
		sum = unless(dst, a, b)
	}
	e.move(sum, c)
	e.vector(op, sum, a, b)
	e.move(dst, sum)
}

// choose emits a selection in whichever of its three forms overwrites the right argument.
func (e *Encoder) choose(dst, mask, yes, no tape.Reg) {
	switch dst {
	case no:
		e.vector(bit, dst, yes, mask)
	case yes:
		e.vector(bif, dst, no, mask)
	default:
		e.move(dst, mask)
		e.vector(bsl, dst, yes, no)
	}
}
