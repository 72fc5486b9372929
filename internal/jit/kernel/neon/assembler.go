package neon

import "encoding/binary"

// gpr is a general-purpose register, by its number.
type gpr uint32

const (
	// word holds a field of the frame, the test of a mask or the target of a jump.
	word gpr = 9
	// temporary holds an address or a constant too large for the instruction that follows.
	temporary gpr = 10
	zeroGPR   gpr = 31
)

// assembler appends A64 instructions.
type assembler struct{ code []byte }

// emit appends op with the registers in its Rd (or Rt), Rn and Rm fields. An unused one is 0.
func emit[D, N ~int | ~uint32](a *assembler, op uint32, d D, n, m N) {
	a.append(op | uint32(m)<<16 | uint32(n)<<5 | uint32(d))
}

func (a *assembler) append(instruction uint32) {
	a.code = binary.LittleEndian.AppendUint32(a.code, instruction)
}

func (a *assembler) add(dst, x, y gpr) { emit(a, 0x8b000000, dst, x, y) }
func (a *assembler) sub(dst, x, y gpr) { emit(a, 0xcb000000, dst, x, y) }
func (a *assembler) cmp(x, y gpr)      { emit(a, 0xeb000000, zeroGPR, x, y) }
func (a *assembler) or(dst, x, y gpr)  { emit(a, 0xaa000000, dst, x, y) }
func (a *assembler) mov(dst, src gpr)  { a.or(dst, zeroGPR, src) }

// countDown subtracts 1 and sets the flags.
func (a *assembler) countDown(x gpr) { emit(a, 0xf1000000|1<<10, x, x, 0) }

// load and store move 8 bytes, at a small offset.
func (a *assembler) load(dst, base gpr, offset uintptr) {
	emit(a, 0xf9400000|uint32(offset/8)<<10, dst, base, 0)
}

func (a *assembler) store(src, base gpr, offset uintptr) {
	emit(a, 0xf9000000|uint32(offset/8)<<10, src, base, 0)
}

// movConst builds n, which is not negative, 16 bits at a time.
func (a *assembler) movConst(dst gpr, n int) {
	const movz, movk = 0xd2800000, 0xf2800000
	a.append(movz | uint32(n&0xffff)<<5 | uint32(dst))
	for part := uint32(1); n>>(16*part) != 0; part++ {
		a.append(movk | part<<21 | uint32(n>>(16*part)&0xffff)<<5 | uint32(dst))
	}
}

// addConst sets dst to src + n, where n is not negative and src is not temporary.
func (a *assembler) addConst(dst, src gpr, n int) {
	const add, shifted, limit = 0x91000000, 1 << 22, 1 << 12
	switch {
	case n < limit:
		emit(a, add|uint32(n)<<10, dst, src, 0)
	case n%limit == 0 && n/limit < limit:
		emit(a, add|shifted|uint32(n/limit)<<10, dst, src, 0)
	default:
		a.movConst(temporary, n)
		a.add(dst, src, temporary)
	}
}

// condition is that of a branch. Its lowest bit negates it.
type condition uint32

const (
	equal    condition = 0
	notEqual condition = 1
	below    condition = 3
)

// branch returns a conditional branch over a distance in bytes, from the branch itself.
func branch(when condition, distance int) uint32 {
	return 0x54000000 | uint32(distance/4)&(1<<19-1)<<5 | uint32(when)
}

// skipIf jumps over the few instructions that body emits.
func (a *assembler) skipIf(when condition, body func()) {
	at := len(a.code)
	a.append(0)
	body()
	binary.LittleEndian.PutUint32(a.code[at:], branch(when, len(a.code)-at))
}

// jumpBack goes through a register if the target is beyond the megabyte that a branch reaches.
func (a *assembler) jumpBack(when condition, target int) {
	const reach = 1 << 20
	if len(a.code)-target <= reach {
		a.append(branch(when, target-len(a.code)))
		return
	}
	a.skipIf(when^1, func() {
		distance := len(a.code) - target
		emit(a, 0x10000000, word, 0, 0) // adr, of this instruction
		a.movConst(temporary, distance)
		a.sub(word, word, temporary)
		emit(a, 0xd61f0000, 0, word, 0) // br
	})
}
