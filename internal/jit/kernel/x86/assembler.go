package x86

import (
	"encoding/binary"
	"math"
)

// gpr is a general-purpose register, by its number in instructions.
type gpr int

const (
	rax gpr = 0
	rcx gpr = 1
	rdx gpr = 2
	rbx gpr = 3
	rsi gpr = 6
	rdi gpr = 7
	r8  gpr = 8
	r9  gpr = 9
	r10 gpr = 10
	r11 gpr = 11
	r13 gpr = 13
)

// rm is the operand in an instruction's r/m field: a register, or memory at base + offset.
type rm struct {
	number    int // of the register, or of the base
	inMemory  bool
	offset    int
	broadcast bool // of one lane, with EVEX
}

func register(n int) rm              { return rm{number: n} }
func memory(base gpr, offset int) rm { return rm{number: int(base), inMemory: true, offset: offset} }

// opcode is a vector instruction with the mandatory prefix 66, unless it says otherwise.
type opcode struct {
	space  byte // 1 for 0F, 2 for 0F38, 3 for 0F3A
	code   byte
	vexW   bool // with EVEX, W is always set: lanes are 64 bits wide
	prefix byte
	scalar bool // reads 8 bytes of memory
}

const prefixF3 = 2

// assembler appends instructions, with 512-bit EVEX or 256-bit VEX vector forms.
type assembler struct {
	code []byte
	evex bool
}

func (a *assembler) bytes(b ...byte) { a.code = append(a.code, b...) }

func (a *assembler) int32(n int) { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(n)) }

func bit(n, position int) byte { return byte(n >> position & 1) }

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// vector emits op with its reg, vvvv and r/m operands. An unused vvvv is 0.
func (a *assembler) vector(op opcode, reg, vvvv int, operand rm) {
	prefix := max(op.prefix, 1)
	source := ^byte(vvvv) & 15 << 3
	if !a.evex {
		const long = 1 << 2
		a.bytes(0xc4, (bit(reg, 3)<<7|bit(operand.number, 3)<<5)^0xe0|op.space, flag(op.vexW)<<7|source|long|prefix, op.code)
		a.modRM(reg, operand, 1)
		return
	}
	const wide, fixed, long = 1 << 7, 1 << 2, 2 << 5
	a.bytes(0x62,
		(bit(reg, 3)<<7|bit(operand.number, 4)<<6|bit(operand.number, 3)<<5|bit(reg, 4)<<4)^0xf0|op.space,
		wide|source|fixed|prefix,
		long|flag(operand.broadcast)<<4|(bit(vvvv, 4)^1)<<3,
		op.code)
	// EVEX counts a short displacement in units of the bytes read.
	if operand.broadcast || op.scalar {
		a.modRM(reg, operand, 8)
	} else {
		a.modRM(reg, operand, 64)
	}
}

// modRM never needs a SIB byte, since neither rsp nor r12 is used as a base.
func (a *assembler) modRM(reg int, operand rm, unit int) {
	fields := byte(reg&7<<3 | operand.number&7)
	switch {
	case !operand.inMemory:
		a.bytes(0xc0 | fields)
	case operand.offset%unit == 0 && operand.offset/unit <= math.MaxInt8:
		a.bytes(0x40|fields, byte(operand.offset/unit))
	default:
		a.bytes(0x80 | fields)
		a.int32(operand.offset)
	}
}

// integer emits a 64-bit instruction; reg is a register or the opcode's extension.
func (a *assembler) integer(code byte, reg gpr, operand rm) {
	a.bytes(0x48|bit(int(reg), 3)<<2|bit(operand.number, 3), code)
	a.modRM(int(reg), operand, 1)
}

func (a *assembler) mov(dst gpr, src rm)    { a.integer(0x8b, dst, src) }
func (a *assembler) store(dst rm, src gpr)  { a.integer(0x89, src, dst) }
func (a *assembler) add(dst gpr, src rm)    { a.integer(0x03, dst, src) }
func (a *assembler) sub(dst, src gpr)       { a.integer(0x2b, dst, register(int(src))) }
func (a *assembler) cmp(x gpr, y rm)        { a.integer(0x3b, x, y) }
func (a *assembler) xchg(x, y gpr)          { a.integer(0x87, x, register(int(y))) }
func (a *assembler) addConst(dst rm, n int) { a.integer(0x81, 0, dst); a.int32(n) }
func (a *assembler) orConst(dst rm, n int)  { a.integer(0x81, 1, dst); a.int32(n) }
func (a *assembler) cmpConst(x rm, n int)   { a.integer(0x81, 7, x); a.int32(n) }
func (a *assembler) movConst(dst rm, n int) { a.integer(0xc7, 0, dst); a.int32(n) }

// The conditions of jumps.
const (
	below   = 0x2
	zero    = 0x4
	notZero = 0x5
)

func (a *assembler) jumpBack(condition byte, target int) {
	a.bytes(0x0f, 0x80|condition)
	a.int32(target - len(a.code) - 4)
}

// skipIf jumps over the few instructions that body emits.
func (a *assembler) skipIf(condition byte, body func()) {
	a.bytes(0x70|condition, 0)
	start := len(a.code)
	body()
	a.code[start-1] = byte(len(a.code) - start)
}
