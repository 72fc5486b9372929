// Package portable runs tapes in plain Go. Its vectors are whole rows, so one
// dispatch serves 64 lanes, and its registers are rows at the start of the spill area.
package portable

import (
	"slices"
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/kernel/tape"
	"github.com/herglotz/herglotz/internal/jit/lanes"
)

const registers = 32

// RegisterBytes is the room that a Program needs in the spill area, besides the tape's spills.
const RegisterBytes = registers * tape.RowBytes

const (
	opCopy = tape.OpTable + 16 + iota
	opRepeat
	opRaise
	opShiftXor
	opShiftXorXor
)

type instruction struct {
	op   lanes.Op
	loop loop // nil unless op is arithmetic
	imm  uint64
	dst  tape.Place
	args [3]tape.Place
}

// Program is a tape.Encoder that can run what it has received.
type Program struct {
	code      []instruction
	layout    tape.Layout
	loopStart int
}

// Machine implements tape.Encoder.
func (p *Program) Machine() tape.Machine {
	return tape.Machine{Lanes: lanes.Width, Registers: registers, UniformLanes: lanes.Width, MemoryOperands: 3}
}

// Folds implements tape.Encoder.
func (p *Program) Folds(lanes.Op, int) bool { return true }

func register(reg tape.Reg) tape.Place {
	return tape.Place{Area: tape.Spill, Offset: int(reg) * tape.RowBytes}
}

func memory(place tape.Place) tape.Place {
	if place.Area == tape.Spill {
		place.Offset += RegisterBytes
	}
	return place
}

func (p *Program) add(op lanes.Op, imm uint64, dst tape.Place, args ...tape.Place) {
	// Unused arguments point at a register, so that every address is valid.
	in := instruction{op, nil, imm, dst, [3]tape.Place(slices.Repeat([]tape.Place{register(0)}, 3))}
	copy(in.args[:], args)
	p.code = append(p.code, in)
}

// Begin implements tape.Encoder.
func (p *Program) Begin(layout tape.Layout) { p.layout = layout }

// End implements tape.Encoder.
func (p *Program) End(tape.Layout) {}

// Load implements tape.Encoder.
func (p *Program) Load(dst tape.Reg, from tape.Place) { p.add(opCopy, 0, register(dst), memory(from)) }

// Store implements tape.Encoder.
func (p *Program) Store(to tape.Place, src tape.Reg) { p.add(opCopy, 0, memory(to), register(src)) }

// Apply implements tape.Encoder.
func (p *Program) Apply(op lanes.Op, imm uint64, dst tape.Reg, args []tape.Operand) {
	places := make([]tape.Place, len(args))
	for i, arg := range args {
		if places[i] = register(arg.Reg); arg.InMemory {
			places[i] = memory(arg.Place)
		}
	}
	if op == lanes.OpXor && p.extendShift(register(dst), places) {
		return
	}
	p.add(op, imm, register(dst), places...)
	if op != lanes.OpIndex && op != lanes.OpLookup {
		p.code[len(p.code)-1].loop = loopFor(op)
	}
}

// extendShift folds up to two exclusive ors into the shift before them, if they
// overwrite its result. Each pass over a row costs more than its arithmetic.
func (p *Program) extendShift(dst tape.Place, args []tape.Place) bool {
	at := slices.Index(args, dst)
	if len(p.code) <= p.loopStart || at < 0 || args[0] == args[1] {
		return false
	}
	switch last := &p.code[len(p.code)-1]; {
	case last.dst != dst:
		return false
	case last.op == lanes.OpShiftRight:
		last.op, last.loop, last.args[1] = opShiftXor, shiftXor, args[1-at]
	case last.op == opShiftXor:
		last.op, last.loop, last.args[2] = opShiftXorXor, shiftXorXor, args[1-at]
	default:
		return false
	}
	return true
}

// LoopStart implements tape.Encoder.
func (p *Program) LoopStart() { p.loopStart = len(p.code) }

// LoopEnd implements tape.Encoder.
func (p *Program) LoopEnd(again tape.Reg) {
	p.add(opRepeat, uint64(p.loopStart), register(0), register(again))
}

// Raise implements tape.Encoder.
func (p *Program) Raise(signal tape.Signal, mask tape.Reg) {
	p.add(opRaise, uint64(signal), register(0), register(mask))
}

// Run does what generated code would do with the frame, always for all lanes.
func (p *Program) Run(frame *tape.Frame) {
	var areas [8]unsafe.Pointer
	copy(areas[:], frame.Banks[:])
	areas[tape.Uniforms], areas[tape.Spill] = frame.Uniforms, frame.Spill
	for {
		p.iterate(frame, &areas)
		frame.Index++
		if frame.Remaining--; frame.Remaining == 0 || frame.Signals != 0 {
			return
		}
		areas[lanes.Current], areas[lanes.Next] = areas[lanes.Next], areas[lanes.Current]
		if p.layout.Moves[lanes.Input] {
			areas[lanes.Input] = unsafe.Add(areas[lanes.Input], p.layout.InputBytes)
		}
		if p.layout.Moves[lanes.Output] {
			areas[lanes.Output] = unsafe.Add(areas[lanes.Output], p.layout.OutputBytes)
		}
	}
}

func (p *Program) iterate(frame *tape.Frame, areas *[8]unsafe.Pointer) {
	address := func(place tape.Place) unsafe.Pointer { return unsafe.Add(areas[place.Area&7], place.Offset) }
	for at := 0; at < len(p.code); at++ {
		in := &p.code[at]
		dst, a := address(in.dst), address(in.args[0])
		if in.loop != nil {
			in.loop(dst, a, address(in.args[1]), address(in.args[2]), in.imm)
			continue
		}
		switch in.op {
		case opCopy:
			*(*words)(dst) = *(*words)(a)
		case opRepeat:
			if *(*words)(a) != (words{}) {
				at = int(in.imm) - 1
			}
		case opRaise:
			if *(*words)(a) != (words{}) {
				frame.Signals |= tape.Signal(in.imm)
			}
		case lanes.OpLookup:
			for i, offset := range (*words)(a) {
				(*words)(dst)[i] = *(*uint64)(unsafe.Add(frame.Tables, in.imm+offset))
			}
		case lanes.OpIndex:
			for i := range (*words)(dst) {
				(*words)(dst)[i] = uint64(frame.Index)
			}
		}
	}
}
