// Package x86 encodes tapes for AVX2 with FMA, and for AVX-512 F and DQ.
//
// The code takes its tape.Frame in rdi. It leaves the stack, rbp and r14 alone,
// which Go needs, and may change any vector register and k1.
package x86

import (
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Encoder is a tape.Encoder.
type Encoder struct {
	assembler
	iterationStart, groupStart, loopStart int
}

// NewAVX2 returns an encoder for 256-bit vectors.
func NewAVX2() *Encoder { return &Encoder{} }

// NewAVX512 returns an encoder for 512-bit vectors.
func NewAVX512() *Encoder { return &Encoder{assembler: assembler{evex: true}} }

// Code returns the machine code.
func (e *Encoder) Code() []byte { return e.code }

// Machine implements tape.Encoder.
func (e *Encoder) Machine() tape.Machine {
	if e.evex {
		return tape.Machine{Lanes: 8, Registers: 32, UniformLanes: 1, MemoryOperands: 1, HasTable: true}
	}
	return tape.Machine{Lanes: 4, Registers: 16, UniformLanes: 4, MemoryOperands: 1}
}

const (
	frame      = rdi
	laneOffset = rbx
	compared   = 1 // the mask register k1
)

func base(area tape.Area) gpr { return [...]gpr{r8, r9, r10, r11, rsi, rax, rdx, rcx}[area] }

func field(offset uintptr) rm { return memory(frame, int(offset)) }

// Begin implements tape.Encoder.
func (e *Encoder) Begin(tape.Layout) {
	var f tape.Frame
	for bank := range tape.Area(tape.RowAreas) {
		e.mov(base(bank), field(unsafe.Offsetof(f.Banks)+8*uintptr(bank)))
	}
	e.mov(base(tape.Uniforms), field(unsafe.Offsetof(f.Uniforms)))
	e.mov(base(tape.Spill), field(unsafe.Offsetof(f.Spill)))
	e.iterationStart = len(e.code)
	e.movConst(register(int(laneOffset)), 0)
	e.groupStart = len(e.code)
}

// End implements tape.Encoder.
func (e *Encoder) End(layout tape.Layout) {
	var f tape.Frame
	var banks []gpr
	for bank, used := range layout.Moves {
		if used {
			banks = append(banks, base(tape.Area(bank)))
		}
	}
	for _, pointer := range append(banks, laneOffset) {
		e.addConst(register(int(pointer)), layout.GroupBytes)
	}
	e.cmp(laneOffset, field(unsafe.Offsetof(f.LaneBytes)))
	e.jumpBack(below, e.groupStart)

	for _, pointer := range banks {
		e.sub(pointer, laneOffset)
	}
	e.xchg(base(tape.Area(lanes.Current)), base(tape.Area(lanes.Next)))
	e.addConst(register(int(base(tape.Area(lanes.Input)))), layout.InputBytes)
	e.addConst(register(int(base(tape.Area(lanes.Output)))), layout.OutputBytes)
	e.addConst(field(unsafe.Offsetof(f.Index)), 1)
	e.addConst(field(unsafe.Offsetof(f.Remaining)), -1)
	e.skipIf(zero, func() {
		e.cmpConst(field(unsafe.Offsetof(f.Signals)), 0)
		e.jumpBack(zero, e.iterationStart)
	})
	e.bytes(0xc5, 0xf8, 0x77) // vzeroupper
	e.bytes(0xc3)             // ret
}

func (e *Encoder) place(p tape.Place) rm {
	operand := memory(base(p.Area), p.Offset)
	operand.broadcast = e.evex && p.Area == tape.Uniforms
	return operand
}

func (e *Encoder) operand(o tape.Operand) rm {
	if o.InMemory {
		return e.place(o.Place)
	}
	return register(int(o.Reg))
}

// move copies a register or memory to a register.
func (e *Encoder) move(dst tape.Reg, src rm) {
	if src.broadcast {
		e.broadcast(dst, src)
	} else {
		e.vector(opcode{space: 1, code: 0x10}, int(dst), 0, src) // vmovupd
	}
}

func (e *Encoder) broadcast(dst tape.Reg, src rm) {
	src.broadcast = false
	e.vector(opcode{space: 2, code: 0x19, scalar: true}, int(dst), 0, src) // vbroadcastsd
}

// Load implements tape.Encoder.
func (e *Encoder) Load(dst tape.Reg, from tape.Place) { e.move(dst, e.place(from)) }

// Store implements tape.Encoder.
func (e *Encoder) Store(to tape.Place, src tape.Reg) {
	e.vector(opcode{space: 1, code: 0x11}, int(src), 0, e.place(to)) // vmovupd
}

// test clears the zero flag if any lane of the mask is set.
func (e *Encoder) test(mask tape.Reg) {
	if e.evex {
		e.vector(opcode{space: 2, code: 0x27}, compared, int(mask), register(int(mask))) // vptestmq
		e.bytes(0xc5, 0xf8, 0x98, 0xc0|compared<<3|compared)                             // kortestw
	} else {
		e.vector(opcode{space: 2, code: 0x0f}, int(mask), 0, register(int(mask))) // vtestpd
	}
}

// LoopStart implements tape.Encoder.
func (e *Encoder) LoopStart() { e.loopStart = len(e.code) }

// LoopEnd implements tape.Encoder.
func (e *Encoder) LoopEnd(again tape.Reg) {
	e.test(again)
	e.jumpBack(notZero, e.loopStart)
}

// Raise implements tape.Encoder.
func (e *Encoder) Raise(signal tape.Signal, mask tape.Reg) {
	e.test(mask)
	e.skipIf(zero, func() { e.orConst(field(unsafe.Offsetof(tape.Frame{}.Signals)), int(signal)) })
}
