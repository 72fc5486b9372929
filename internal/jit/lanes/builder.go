package lanes

import (
	"math"
	"sync"
)

// Width is the number of lanes in a row, whatever the processor's vectors hold.
const Width = 64

// Row holds one value for each lane. Integers and masks are stored as bits.
type Row = [Width]float64

// Bank names one of the arrays of rows that a program reads and writes.
type Bank uint8

// The banks, and what happens to each after an iteration.
const (
	Current Bank = iota // trades places with Next
	Next
	Input  // advances by the program's InputStride
	Output // advances by the program's OutputStride
	Static // stays
	Banks  = iota
)

// Loop repeats part of a program until no lane asks for another pass. Lanes that
// are done go round with the others, so the body must leave them unchanged.
type Loop struct {
	Initial []*Value
	Vars    []*Value
	Updated []*Value
	Again   *Value

	firstID int // of its variables
}

// Store writes a value to a row.
type Store struct {
	Bank  Bank
	Row   int
	Value *Value
}

// Program is one iteration of a kernel. Loads see the rows as they were before
// the iteration. A program that stores to a row that it loads cannot run an
// iteration twice, so it always pays for both sides of Rarely.
type Program struct {
	Stores []Store
	// Halt is a mask, or nil. If it is set in any lane, the run ends after the iteration.
	Halt *Value
	// Live is a mask, or nil for all lanes. The other lanes' results do not
	// matter, so they never call for the rare side of Rarely.
	Live *Value
	// InputStride and OutputStride count rows.
	InputStride, OutputStride int
}

// Store appends a store to the program.
func (p *Program) Store(bank Bank, row int, v *Value) {
	p.Stores = append(p.Stores, Store{bank, row, v})
}

// Builder makes values. The zero Builder is ready to use.
type Builder struct {
	tables map[string]*Table

	known valueSet
	// writing guards the rare sides that are written after the program is shared.
	writing sync.Mutex
}

type identity struct {
	op   Op
	bank Bank
	imm  uint64
	args [3]*Value
	loop *Loop
}

// Bits returns a constant with the given bits.
func (b *Builder) Bits(bits uint64) *Value {
	return b.intern(identity{op: OpConst, imm: bits}, PerBinding)
}

// Float returns a constant.
func (b *Builder) Float(x float64) *Value { return b.Bits(math.Float64bits(x)) }

// Uniform returns input number i, which is the same in all lanes and iterations.
func (b *Builder) Uniform(i int) *Value {
	return b.intern(identity{op: OpUniform, imm: uint64(i)}, PerBinding)
}

// Index returns the number of the current iteration, as an integer.
func (b *Builder) Index() *Value { return b.intern(identity{op: OpIndex}, PerIteration) }

// Load returns a row of a bank.
func (b *Builder) Load(bank Bank, row int) *Value {
	return b.intern(identity{op: OpLoad, bank: bank, imm: uint64(row)}, PerLane)
}

// Loop runs body at least once, and again while the mask it returns is set in
// any lane. It returns the variables' last values. Loops do not nest.
func (b *Builder) Loop(initial []*Value, body func(vars []*Value) (updated []*Value, again *Value)) []*Value {
	loop := &Loop{Initial: initial, firstID: b.known.count}
	variables := func(op Op) []*Value {
		values := make([]*Value, len(initial))
		for i := range values {
			values[i] = b.intern(identity{op: op, imm: uint64(i), loop: loop}, PerLane)
		}
		return values
	}
	loop.Vars = variables(OpLoopVar)
	loop.Updated, loop.Again = body(loop.Vars)
	return variables(OpLoopResult)
}

func (b *Builder) commutative(op Op, x, y, z *Value) *Value {
	if y.ID < x.ID {
		x, y = y, x
	}
	return b.apply(op, 0, x, y, z)
}

func (b *Builder) apply(op Op, imm uint64, x, y, z *Value) *Value {
	id := identity{op: op, imm: imm, args: [3]*Value{x, y, z}}
	varies := PerBinding
	for _, arg := range id.args {
		if arg == nil {
			break
		}
		varies = max(varies, arg.Varies)
		if loop := arg.InLoop(); loop != nil {
			id.loop = loop
		}
	}
	return b.intern(id, varies)
}

func (b *Builder) intern(id identity, varies Variation) *Value {
	v, found := b.known.find(id)
	if !found {
		v.Op, v.Bank, v.Varies, v.Imm, v.Args, v.Loop, v.builder = id.op, id.bank, varies, id.imm, id.args, id.loop, b
	}
	return v
}
