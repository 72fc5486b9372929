package tape

import "slices"

// allocator assigns registers in one pass. When none is free it evicts the value
// whose next use is furthest away (Belady's rule). Nothing stays in a register
// across the edges of a loop.
type allocator struct {
	out     Encoder
	machine Machine
	holder  []*vector // of each register
	// soon is the distance within which a second use earns a register for a value
	// that could be read from memory.
	soon int

	slots     int
	freeSlots []Place
	// heldSlots belong to values from before the loop, which its next pass reads again.
	heldSlots []Place
	inLoop    bool
}

// allocate emits the code and returns the bytes it needs for spills.
func allocate(code []instruction, out Encoder, ways int) int {
	a := &allocator{out: out, machine: out.Machine(), soon: 8 * ways}
	a.holder = make([]*vector, a.machine.Registers)
	for at := range code {
		a.emit(at, &code[at])
		a.freeDeadSlots(&code[at])
	}
	return a.slots * 8 * a.machine.Lanes
}

func (a *allocator) emit(at int, in *instruction) {
	var buffer [3]Operand
	operands := a.operands(at, in, buffer[:0])
	switch in.op {
	case opLoopStart:
		for reg := range a.holder {
			a.evict(Reg(reg))
		}
		a.inLoop = true
		a.out.LoopStart()
	case opLoopEnd:
		a.out.LoopEnd(operands[0].Reg)
		a.release(in)
		for reg := range a.holder {
			a.drop(Reg(reg))
		}
		a.inLoop, a.freeSlots, a.heldSlots = false, append(a.freeSlots, a.heldSlots...), nil
	case opHalt:
		a.out.Halt(operands[0].Reg)
		a.release(in)
	case opStore:
		a.out.Store(in.place, operands[0].Reg)
		if v := in.args[0]; !v.hasHome {
			v.home, v.hasHome = in.place, true
		}
		a.release(in)
	case opSetVar:
		if !in.dst.hasHome {
			in.dst.home, in.dst.hasHome = a.takeSlot(), true
		}
		a.out.Store(in.dst.home, operands[0].Reg)
		a.release(in)
	default:
		a.release(in)
		dst := a.destination(in, operands)
		a.holder[dst], in.dst.reg = in.dst, dst
		a.out.Apply(in.op, in.imm, dst, operands)
	}
}

// operands brings the arguments to where the instruction can read them.
func (a *allocator) operands(at int, in *instruction, operands []Operand) []Operand {
	operands = operands[:len(in.args)]
	folded := 0
	for i, v := range slices.Backward(in.args) {
		if v.reg == noReg {
			repeated := slices.Index(in.args, v) != i || slices.Contains(in.args[i+1:], v)
			mayFold := folded < a.machine.MemoryOperands && in.op <= OpTable && !repeated && a.out.Folds(in.op, i)
			reg := a.victim(in.args)
			old := a.holder[reg]
			worthLoading := a.machine.MemoryOperands == 1 && in.after[i] < at+a.soon && (old == nil || old.hasHome && old.nextUse > at+a.soon)
			if mayFold && !worthLoading {
				operands[i] = Operand{InMemory: true, Place: v.home}
				folded++
				continue
			}
			a.evict(reg)
			a.holder[reg], v.reg = v, reg
			a.out.Load(reg, v.home)
		}
		operands[i] = Operand{Reg: v.reg}
	}
	return operands
}

// release moves the arguments on to their next use, and frees those that have none.
func (a *allocator) release(in *instruction) {
	for i, v := range in.args {
		if v.nextUse = in.after[i]; v.nextUse == never && v.reg != noReg {
			a.drop(v.reg)
		}
	}
}

// destination prefers the register of an argument that has just died, the last
// one first: instructions of three arguments overwrite one, best the addend.
func (a *allocator) destination(in *instruction, operands []Operand) Reg {
	for _, operand := range slices.Backward(operands) {
		if !operand.InMemory && a.holder[operand.Reg] == nil {
			return operand.Reg
		}
	}
	reg := a.victim(in.args)
	a.evict(reg)
	return reg
}

// victim returns a free register, or else the best one to evict.
func (a *allocator) victim(keep []*vector) Reg {
	best := noReg
	for reg, v := range a.holder {
		if v == nil {
			return Reg(reg)
		}
		if (best == noReg || v.nextUse > a.holder[best].nextUse) && !slices.Contains(keep, v) {
			best = Reg(reg)
		}
	}
	return best
}

func (a *allocator) evict(reg Reg) {
	if v := a.holder[reg]; v != nil && !v.hasHome {
		v.home, v.hasHome, v.ownsSlot, v.inLoop = a.takeSlot(), true, true, a.inLoop
		a.out.Store(v.home, reg)
	}
	a.drop(reg)
}

func (a *allocator) drop(reg Reg) {
	if v := a.holder[reg]; v != nil {
		v.reg, a.holder[reg] = noReg, nil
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
func (a *allocator) freeDeadSlots(in *instruction) {
	for _, v := range in.args {
		if v.nextUse != never || !v.ownsSlot {
			continue
		}
		v.ownsSlot = false
		if a.inLoop && !v.inLoop {
			a.heldSlots = append(a.heldSlots, v.home)
		} else {
			a.freeSlots = append(a.freeSlots, v.home)
		}
	}
}
