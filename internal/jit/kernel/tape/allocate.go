package tape

import (
	"math"
	"slices"
)

const (
	never     = math.MaxInt32
	noReg Reg = -1
)

// vector is where the allocator keeps a value.
type vector struct {
	nextUse int32
	offset  int32 // with area, its home
	area    Area
	reg     int8 // or noReg
	hasHome bool
	// ownsSlot says that its home is a spill slot, to be freed after the last use.
	ownsSlot bool
	inLoop   bool // the slot was taken inside the current loop
}

func (v *vector) home() Place { return Place{v.area, int(v.offset)} }

func (v *vector) setHome(p Place) { v.area, v.offset, v.hasHome = p.Area, int32(p.Offset), true }

// allocator assigns registers in one pass. When none is free it evicts the value whose
// next use is furthest away (Belady's rule), and rather one that is in memory already.
// Values cross the edges of a loop in memory.
type allocator struct {
	out     Encoder
	machine Machine
	vectors []vector
	holder  []*vector // of each register
	// at is the position of the current instruction, and after[at][i] that of the next to read its argument i.
	at    int32
	after [][3]int32
	// operands and args are those of the current instruction.
	operands [3]Operand
	args     [3]*vector

	slots     int
	freeSlots []Place
	// heldSlots belong to values from before the loop, which its next pass reads again.
	heldSlots []Place
	inLoop    bool
}

// allocate emits the code and returns the bytes it needs for spills.
func (l *listing) allocate(out Encoder) int {
	a := &allocator{out: out, machine: out.Machine(), vectors: make([]vector, len(l.origins)), after: make([][3]int32, len(l.code))}
	a.holder = make([]*vector, a.machine.Registers)
	for v, o := range l.origins {
		a.vectors[v] = vector{nextUse: never, reg: int8(noReg), hasHome: o.inMemory, area: o.area, offset: o.offset}
	}
	for at := len(l.code) - 1; at >= 0; at-- {
		args := l.code[at].args()
		for i, v := range args {
			a.after[at][i] = a.vectors[v].nextUse
		}
		for _, v := range args {
			a.vectors[v].nextUse = int32(at)
		}
	}
	for at := range l.code {
		in := &l.code[at]
		a.at = int32(at)
		args := a.args[:in.arity]
		for i, v := range in.args() {
			args[i] = &a.vectors[v]
		}
		a.emit(in, args)
		a.freeDeadSlots(args)
	}
	return a.slots * 8 * a.machine.Lanes
}

func (a *allocator) emit(in *instruction, args []*vector) {
	operands := a.fetch(in, args)
	a.release(args)
	switch in.op {
	case opLoopStart:
		for reg := range a.holder {
			a.evict(Reg(reg))
		}
		a.inLoop = true
		a.out.LoopStart()
	case opLoopEnd:
		a.out.LoopEnd(operands[0].Reg)
		for reg := range a.holder {
			a.drop(Reg(reg))
		}
		a.inLoop, a.freeSlots, a.heldSlots = false, append(a.freeSlots, a.heldSlots...), nil
	case opRaise:
		a.out.Raise(Signal(in.imm), operands[0].Reg)
	case opStore:
		a.store(Place{in.area, int(in.imm)}, args[0], operands[0].Reg)
	case opSetVar:
		variable := &a.vectors[in.replaces]
		if a.inLoop {
			a.store(variable.home(), args[0], operands[0].Reg)
		} else {
			variable.setHome(a.takeSlot())
			a.out.Store(variable.home(), operands[0].Reg)
		}
	default:
		dst, made := a.destination(args, operands), &a.vectors[in.dst]
		a.holder[dst], made.reg = made, int8(dst)
		a.out.Apply(in.op, in.imm, dst, operands)
	}
}

// store writes a value to a place that keeps it for as long as it is read, and so saves a spill.
func (a *allocator) store(to Place, v *vector, reg Reg) {
	a.out.Store(to, reg)
	if !v.hasHome {
		v.setHome(to)
	}
}

// fetch brings the arguments to where the instruction can read them.
func (a *allocator) fetch(in *instruction, args []*vector) []Operand {
	operands, after := a.operands[:len(args)], &a.after[a.at]
	var folded [3]bool
	for range a.machine.MemoryOperands {
		best := -1
		for i, v := range args {
			repeated := slices.Index(args, v) != i || slices.Contains(args[i+1:], v)
			if Reg(v.reg) == noReg && !folded[i] && !repeated && in.op <= OpTable && a.out.Folds(in.op, i) && (best < 0 || after[i] >= after[best]) {
				best = i
			}
		}
		if best < 0 || a.worthLoading(args[best], after[best], args) {
			break
		}
		folded[best] = true
	}
	for i, v := range args {
		if folded[i] {
			operands[i] = Operand{InMemory: true, Place: v.home()}
			continue
		}
		if Reg(v.reg) == noReg {
			reg := a.victim(args)
			a.evict(reg)
			a.holder[reg], v.reg = v, int8(reg)
			a.out.Load(reg, v.home())
		}
		operands[i] = Operand{Reg: Reg(v.reg)}
	}
	return operands
}

// worthLoading says whether a value that could be read from memory is read again so soon that it earns a register.
func (a *allocator) worthLoading(v *vector, again int32, keep []*vector) bool {
	soon := a.at + 16
	if v.area == Uniforms {
		soon = a.at + 32 // all ways read it
	}
	if a.machine.MemoryOperands > 1 || again >= soon {
		return false
	}
	old := a.holder[a.victim(keep)]
	return old == nil || old.hasHome && old.nextUse > soon
}

// release moves the arguments on to their next use, and frees those that have none.
func (a *allocator) release(args []*vector) {
	for i, v := range args {
		v.nextUse = a.after[a.at][i]
		if v.nextUse == never && Reg(v.reg) != noReg {
			a.drop(Reg(v.reg))
		}
	}
}

// destination prefers the register of an argument that has just died, the last
// one first: instructions of three arguments overwrite one, best the addend.
func (a *allocator) destination(args []*vector, operands []Operand) Reg {
	for _, operand := range slices.Backward(operands) {
		if !operand.InMemory && a.holder[operand.Reg] == nil {
			return operand.Reg
		}
	}
	reg := a.victim(nil)
	a.evict(reg)
	return reg
}

// victim returns a free register, or else the best one to evict.
func (a *allocator) victim(keep []*vector) Reg {
	if free := slices.Index(a.holder, nil); free >= 0 {
		return Reg(free)
	}
	best, furthest := noReg, int64(-1)
	for reg, v := range a.holder {
		distance := int64(v.nextUse - a.at)
		if v.hasHome {
			distance *= 3 // it costs no store
		}
		if distance > furthest && !slices.Contains(keep, v) {
			best, furthest = Reg(reg), distance
		}
	}
	return best
}

func (a *allocator) evict(reg Reg) {
	if v := a.holder[reg]; v != nil && !v.hasHome {
		v.setHome(a.takeSlot())
		v.ownsSlot, v.inLoop = true, a.inLoop
		a.out.Store(v.home(), reg)
	}
	a.drop(reg)
}

func (a *allocator) drop(reg Reg) {
	if v := a.holder[reg]; v != nil {
		v.reg, a.holder[reg] = int8(noReg), nil
	}
}

func (a *allocator) takeSlot() Place {
	if last := len(a.freeSlots) - 1; last >= 0 {
		slot := a.freeSlots[last]
		a.freeSlots = a.freeSlots[:last]
		return slot
	}
	a.slots++
	return Place{Spill, (a.slots - 1) * 8 * a.machine.Lanes}
}

// freeDeadSlots follows the instruction, since that may still read them.
func (a *allocator) freeDeadSlots(args []*vector) {
	for _, v := range args {
		if v.nextUse != never || !v.ownsSlot {
			continue
		}
		v.ownsSlot = false
		if a.inLoop && !v.inLoop {
			a.heldSlots = append(a.heldSlots, v.home())
		} else {
			a.freeSlots = append(a.freeSlots, v.home())
		}
	}
}
