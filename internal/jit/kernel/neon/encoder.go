// Package neon encodes tapes for the Advanced SIMD instructions of arm64.
//
// The code takes its tape.Frame in x0, and may change x1 to x12, the flags and any
// vector register. It leaves the stack alone, and x18 and x27 to x30, which the
// system and Go need.
package neon

import (
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Encoder is a tape.Encoder. The zero Encoder is ready to use.
type Encoder struct {
	assembler
	iterationStart, groupStart, loopStart int
}

// Code returns the machine code.
func (e *Encoder) Code() []byte { return e.code }

const (
	frame      gpr = 0
	laneOffset gpr = 11
	table      gpr = 12
	// scratch is the one vector register that the allocator does not get.
	scratch tape.Reg = 31
)

// base returns one of x1 to x8.
func base(area tape.Area) gpr { return 1 + gpr(area) }

func bankBase(bank lanes.Bank) gpr { return base(tape.Area(bank)) }

// Machine implements tape.Encoder. Uniforms are stored twice over, since the load
// that broadcasts takes no offset.
func (e *Encoder) Machine() tape.Machine {
	return tape.Machine{Lanes: 2, Registers: int(scratch), UniformLanes: 2}
}

// Folds implements tape.Encoder. Only loads and stores reach memory.
func (e *Encoder) Folds(lanes.Op, int) bool { return false }

// Begin implements tape.Encoder.
func (e *Encoder) Begin(tape.Layout) {
	var f tape.Frame
	for bank := range tape.Area(tape.RowAreas) {
		e.load(base(bank), frame, unsafe.Offsetof(f.Banks)+8*uintptr(bank))
	}
	e.load(base(tape.Uniforms), frame, unsafe.Offsetof(f.Uniforms))
	e.load(base(tape.Spill), frame, unsafe.Offsetof(f.Spill))
	e.iterationStart = len(e.code)
	e.movConst(laneOffset, 0)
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
		e.addConst(pointer, pointer, layout.GroupBytes)
	}
	e.load(word, frame, unsafe.Offsetof(f.LaneBytes))
	e.cmp(laneOffset, word)
	e.jumpBack(below, e.groupStart)

	for _, pointer := range banks {
		e.sub(pointer, pointer, laneOffset)
	}
	e.mov(word, bankBase(lanes.Current))
	e.mov(bankBase(lanes.Current), bankBase(lanes.Next))
	e.mov(bankBase(lanes.Next), word)
	e.addConst(bankBase(lanes.Input), bankBase(lanes.Input), layout.InputBytes)
	e.addConst(bankBase(lanes.Output), bankBase(lanes.Output), layout.OutputBytes)
	e.load(word, frame, unsafe.Offsetof(f.Index))
	e.addConst(word, word, 1)
	e.store(word, frame, unsafe.Offsetof(f.Index))
	e.load(word, frame, unsafe.Offsetof(f.Remaining))
	e.countDown(word)
	e.store(word, frame, unsafe.Offsetof(f.Remaining))
	e.skipIf(equal, func() {
		e.load(word, frame, unsafe.Offsetof(f.Signals))
		e.cmp(word, zeroGPR)
		e.jumpBack(equal, e.iterationStart)
	})
	e.append(0xd65f03c0) // ret
}

// transfer emits a load or store, whose own offset counts up to 4095 vectors.
func (e *Encoder) transfer(op uint32, reg tape.Reg, place tape.Place) {
	const vectorBytes, reach = 16, 1 << 16
	pointer, near := base(place.Area), place.Offset%reach
	if far := place.Offset - near; far > 0 {
		e.addConst(temporary, pointer, far)
		pointer = temporary
	}
	emit(&e.assembler, op|uint32(near/vectorBytes)<<10, reg, pointer, 0)
}

// Load implements tape.Encoder.
func (e *Encoder) Load(dst tape.Reg, from tape.Place) { e.transfer(0x3dc00000, dst, from) }

// Store implements tape.Encoder.
func (e *Encoder) Store(to tape.Place, src tape.Reg) { e.transfer(0x3d800000, src, to) }

// test makes the condition notEqual hold if any lane of the mask is set.
func (e *Encoder) test(mask tape.Reg) {
	e.vector(umaxp, scratch, mask, mask)
	emit(&e.assembler, fmovToGPR, word, scratch, 0)
	e.cmp(word, zeroGPR)
}

// LoopStart implements tape.Encoder.
func (e *Encoder) LoopStart() { e.loopStart = len(e.code) }

// LoopEnd implements tape.Encoder.
func (e *Encoder) LoopEnd(again tape.Reg) {
	e.test(again)
	e.jumpBack(notEqual, e.loopStart)
}

// Raise implements tape.Encoder.
func (e *Encoder) Raise(signal tape.Signal, mask tape.Reg) {
	e.test(mask)
	e.skipIf(equal, func() {
		e.load(word, frame, unsafe.Offsetof(tape.Frame{}.Signals))
		e.movConst(temporary, int(signal))
		e.or(word, word, temporary)
		e.store(word, frame, unsafe.Offsetof(tape.Frame{}.Signals))
	})
}
