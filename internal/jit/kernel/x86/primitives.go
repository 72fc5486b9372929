package x86

import (
	"slices"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Folds implements tape.Encoder. Memory comes last in an instruction, so any
// argument may be there only where the arguments can be reordered.
func (e *Encoder) Folds(op lanes.Op, i int) bool {
	switch op {
	case lanes.OpSub, lanes.OpDiv, lanes.OpMin, lanes.OpMax, lanes.OpIntSub:
		return i == 1
	case lanes.OpAndNot:
		return i == 0
	case lanes.OpShiftLeft, lanes.OpShiftRight:
		return e.evex
	case lanes.OpSelect:
		return e.evex || i == 1
	case lanes.OpLookup:
		return false
	default:
		return true
	}
}

// twoArgumentCode returns the opcode, after 66 0F, of a primitive of two arguments.
func twoArgumentCode(op lanes.Op) byte {
	return [...]byte{
		lanes.OpAdd: 0x58, lanes.OpSub: 0x5c, lanes.OpMul: 0x59, lanes.OpDiv: 0x5e, lanes.OpMin: 0x5d, lanes.OpMax: 0x5f,
		lanes.OpAnd: 0xdb, lanes.OpOr: 0xeb, lanes.OpXor: 0xef, lanes.OpAndNot: 0xdf,
		lanes.OpIntAdd: 0xd4, lanes.OpIntSub: 0xfb, lanes.OpMul32: 0xf4,
	}[op]
}

// Apply implements tape.Encoder.
func (e *Encoder) Apply(op lanes.Op, imm uint64, dst tape.Reg, args []tape.Operand) {
	switch op {
	case lanes.OpIndex:
		e.broadcast(dst, field(unsafe.Offsetof(tape.Frame{}.Index)))
	case lanes.OpLookup:
		e.lookUp(int(imm), dst, args[0].Reg)
	case lanes.OpSqrt:
		e.vector(opcode{space: 1, code: 0x51}, int(dst), 0, e.operand(args[0]))
	case lanes.OpShiftLeft:
		e.shift(6, dst, args[0], imm)
	case lanes.OpShiftRight:
		e.shift(2, dst, args[0], imm)
	case lanes.OpMulAdd:
		e.fused(0x08, dst, args[0], args[1], args[2])
	case lanes.OpMulSub:
		e.fused(0x0a, dst, args[0], args[1], args[2])
	case lanes.OpNegMulAdd:
		e.fused(0x0c, dst, args[0], args[1], args[2])
	case lanes.OpLess:
		e.compare(0x11, 0x1e, dst, args[0], args[1])
	case lanes.OpLessEq:
		e.compare(0x12, 0x1d, dst, args[0], args[1])
	case lanes.OpEqual:
		e.compare(0x00, 0x00, dst, args[0], args[1])
	case tape.OpTable:
		e.table(imm, dst, args)
	case lanes.OpSelect:
		if e.evex {
			e.table(tape.TableA&tape.TableB|tape.TableC&^tape.TableA, dst, args)
		} else {
			e.vector(opcode{space: 3, code: 0x4b}, int(dst), int(args[2].Reg), e.operand(args[1])) // vblendvpd
			e.bytes(byte(args[0].Reg) << 4)
		}
	default:
		x, y := args[0], args[1]
		if x.InMemory || op == lanes.OpAndNot { // vpandn inverts its first argument
			x, y = y, x
		}
		e.vector(opcode{space: 1, code: twoArgumentCode(op)}, int(dst), int(x.Reg), e.operand(y))
	}
}

// lookUp reads lane by lane. The gather instructions would need spare registers, and on many processors are no faster.
func (e *Encoder) lookUp(start int, dst, offsets tape.Reg) {
	var f tape.Frame
	scratch := unsafe.Offsetof(f.Scratch)
	e.vector(opcode{space: 1, code: 0x11}, int(offsets), 0, field(scratch)) // vmovupd
	for lane := range uintptr(e.Machine().Lanes) {
		e.mov(r13, field(scratch+8*lane))
		e.add(r13, field(unsafe.Offsetof(f.Tables)))
		e.mov(r13, memory(r13, start))
		e.store(field(scratch+8*lane), r13)
	}
	e.move(dst, field(scratch))
}

func (e *Encoder) shift(extension int, dst tape.Reg, x tape.Operand, count uint64) {
	e.vector(opcode{space: 1, code: 0x73}, extension, int(dst), e.operand(x))
	e.bytes(byte(count))
}

// compare emits vcmppd with a predicate, or with its mirror image if x is in memory.
func (e *Encoder) compare(predicate, mirrored byte, dst tape.Reg, x, y tape.Operand) {
	if x.InMemory {
		x, y, predicate = y, x, mirrored
	}
	result := int(dst)
	if e.evex {
		result = compared
	}
	e.vector(opcode{space: 1, code: 0xc2}, result, int(x.Reg), e.operand(y))
	e.bytes(predicate)
	if e.evex {
		e.vector(opcode{space: 2, code: 0x38, prefix: prefixF3}, int(dst), 0, register(compared)) // vpmovm2q
	}
}

// inPlace returns the index of an argument that is in dst, after moving one there if need be.
func (e *Encoder) inPlace(dst tape.Reg, args []tape.Operand) int {
	if i := slices.Index(args, tape.Operand{Reg: dst}); i >= 0 {
		return i
	}
	i := max(0, slices.IndexFunc(args, func(o tape.Operand) bool { return o.InMemory }))
	e.move(dst, e.operand(args[i]))
	return i
}

// fused emits a·b ± c in whichever of its three forms overwrites the right argument.
func (e *Encoder) fused(kind byte, dst tape.Reg, a, b, c tape.Operand) {
	const form132, form213, form231 = 0x90, 0xa0, 0xb0
	emit := func(form byte, second, third tape.Operand) {
		e.vector(opcode{space: 2, code: form | kind, vexW: true}, int(dst), int(second.Reg), e.operand(third))
	}
	overwritten := e.inPlace(dst, []tape.Operand{c, a, b})
	if overwritten == 2 || overwritten == 0 && a.InMemory {
		a, b = b, a
	}
	switch {
	case overwritten == 0:
		emit(form231, a, b)
	case b.InMemory:
		emit(form132, c, b)
	default:
		emit(form213, b, c)
	}
}

// table emits vpternlogq, with the truth table reordered to suit its operands.
func (e *Encoder) table(table uint64, dst tape.Reg, args []tape.Operand) {
	first := e.inPlace(dst, args)
	second, third := (first+1)%3, (first+2)%3
	if args[second].InMemory {
		second, third = third, second
	}
	var inputs [3]uint64
	inputs[first], inputs[second], inputs[third] = tape.TableA, tape.TableB, tape.TableC
	e.vector(opcode{space: 3, code: 0x25}, int(dst), int(args[second].Reg), e.operand(args[third]))
	e.bytes(byte(tape.ApplyTable(table, inputs[0], inputs[1], inputs[2])))
}
