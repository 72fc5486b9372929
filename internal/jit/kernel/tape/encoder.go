// Package tape orders a lane program's primitives and gives them registers. One
// scheduler and one allocator serve every back end, which is then only an Encoder.
//
// Generated code has this shape:
//
//	repeat, until Frame.Remaining is used up or a signal is raised:
//	    for each group of lanes, up to Frame.LaneBytes:
//	        the program, for a few vectors side by side
//	    trade Current and Next, advance Input and Output, count Frame.Index up
//
// State lives in rows in the first-level cache, not in registers. Loads and stores
// run beside the arithmetic, and groups of lanes never wait for each other.
//
// A program becomes a graph, and that a listing for one vector. The listing is put in
// an order that keeps few values alive, repeated for several vectors, reordered to hide
// latency as far as the registers allow, and allocated. Each pass takes linear time.
package tape

import (
	"unsafe"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Frame is the one argument of generated code. The code writes only its integers.
type Frame struct {
	Banks    [RowAreas]unsafe.Pointer
	Uniforms unsafe.Pointer
	Spill    unsafe.Pointer
	// LaneBytes is 8 times the number of lanes to run; whole groups are run.
	LaneBytes int64
	Index     int64
	// Remaining is at least 1 on entry, and counts down once for each iteration run.
	Remaining int64
	// Signals is 0 on entry, and gathers those that are raised.
	Signals Signal
	// Tables is what OpLookup reads, from its immediate on, and Scratch is room for it to take a vector apart.
	Tables  unsafe.Pointer
	Scratch [8]uint64
}

// Signal is a reason to return at the end of an iteration.
type Signal int64

// The signals, a bit for each.
const (
	Halt Signal = 1 << iota // the program's Halt is set in some lane
	Rare                    // a live lane needs a side that was left out, so the iteration is void
)

// Area is a part of memory: one of the lanes.Bank values, or one of those below.
type Area uint8

// The areas besides the banks.
const (
	// Invariants holds rows that are computed once for many iterations.
	Invariants Area = lanes.Banks + iota
	Uniforms
	Spill
)

// RowAreas counts the areas that hold rows, and so move from group to group.
const RowAreas = lanes.Banks + 1

// RowBytes is the size of a lanes.Row.
const RowBytes = 8 * lanes.Width

// Place is the address of a vector. Offset is in bytes.
type Place struct {
	Area   Area
	Offset int
}

// Reg is a vector register, from 0.
type Reg int

// Operand is a register or, where the encoder allows it, a place in memory.
type Operand struct {
	InMemory bool
	Reg      Reg
	Place    Place
}

// Operations that only tapes hold.
const (
	// OpTable is any bitwise function of three arguments: bit 4a+2b+c of the immediate.
	OpTable lanes.Op = 128 + iota
	opStore
	opSetVar
	opLoopStart
	opLoopEnd
	opRaise
)

// Machine describes a back end to the allocator.
type Machine struct {
	Lanes     int // in a vector
	Registers int // that the allocator may use
	// UniformLanes is the number of copies of each value in the Uniforms area: 1
	// if the machine broadcasts as it loads, else Lanes.
	UniformLanes int
	// MemoryOperands is the most that one instruction takes.
	MemoryOperands int
	// HasTable says that bitwise operations may be fused into OpTable.
	HasTable bool
}

// Layout is what the loops around a program need to know.
type Layout struct {
	Moves                   [RowAreas]bool // which areas the program uses
	GroupBytes              int            // by which the banks advance from group to group
	InputBytes, OutputBytes int            // by which those banks advance after an iteration
}

// Encoder receives a program, from Begin to End.
type Encoder interface {
	Machine() Machine
	// Folds reports whether argument i of op may be in memory.
	Folds(op lanes.Op, i int) bool

	Begin(Layout)
	Load(dst Reg, from Place)
	Store(to Place, src Reg)
	// Apply emits an arithmetic primitive, OpTable or OpIndex (a broadcast of
	// Frame.Index). The register dst may be that of any argument, and arguments may
	// repeat; all registers but dst must keep their values.
	Apply(op lanes.Op, imm uint64, dst Reg, args []Operand)
	// LoopStart marks where LoopEnd goes back to if any lane of its mask is set.
	LoopStart()
	LoopEnd(again Reg)
	// Raise adds a signal to Frame.Signals if any lane of the mask is set.
	Raise(signal Signal, mask Reg)
	End(Layout)
}
