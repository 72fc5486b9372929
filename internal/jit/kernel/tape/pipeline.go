package tape

import (
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// unit is a kind of execution unit.
type unit uint8

const (
	multiplier unit = iota
	adder
	anyUnit
	divider
	storer
	units
)

// cost is that of an instruction on a typical processor, in cycles. It need only be
// roughly right, since processors reorder about a hundred instructions themselves.
type cost struct {
	unit          unit
	latency, busy int32
}

func costOf(op lanes.Op) cost {
	switch op {
	case lanes.OpMul, lanes.OpMulAdd, lanes.OpMulSub, lanes.OpNegMulAdd:
		return cost{unit: multiplier, latency: 4}
	case lanes.OpMul32:
		return cost{unit: multiplier, latency: 3}
	case lanes.OpAdd, lanes.OpSub, lanes.OpShiftLeft, lanes.OpShiftRight, lanes.OpMin, lanes.OpMax:
		return cost{unit: adder, latency: 2}
	case lanes.OpLess, lanes.OpLessEq, lanes.OpEqual:
		return cost{unit: adder, latency: 7}
	case lanes.OpDiv:
		return cost{divider, 18, 4}
	case lanes.OpSqrt, lanes.OpLookup:
		return cost{divider, 20, 8}
	case opStore, opSetVar, opRaise:
		return cost{unit: storer}
	default:
		return cost{unit: anyUnit, latency: 2}
	}
}

// hideLatency reorders each stretch by simulating the processor. In each cycle it starts
// the earliest instructions that could start, and runs ahead only while registers are free.
func (l *listing) hideLatency(registers int) {
	p := &pipeline{dependence: newDependence(len(l.origins)), registers: registers, held: make([]int32, len(l.origins))}
	l.stretches(func(stretch []instruction, _ *instruction) {
		p.reset(stretch)
		p.findHolds()
		permute(stretch, p.run())
	})
}

const (
	// window and mostReady bound how far ahead the simulation looks, and so its time.
	window, mostReady = 256, 64
	// longUnread is the distance between readings at which a value is expected to leave its register.
	longUnread = 200
)

type pipeline struct {
	*dependence
	registers int
	// held counts, for each value, the readings still to come for which it stays in a register.
	held []int32
	// holds has a bit for each argument of an instruction that is such a reading.
	holds []uint8
	alive int
}

func (p *pipeline) findHolds() {
	p.holds, p.alive = resized(p.holds, len(p.stretch)), 0
	for at := range p.stretch {
		v, last := p.stretch[at].dst, int32(at)
		for _, reader := range p.readers(v) {
			if reader-last > longUnread {
				break
			}
			in := &p.stretch[reader]
			if bit := uint8(1) << slices.Index(in.args(), v); p.holds[reader]&bit == 0 {
				p.holds[reader] |= bit
				p.held[v]++
			}
			last = reader
		}
	}
}

// growth returns by how many an instruction changes the values in registers.
func (p *pipeline) growth(at int32) (growth int) {
	in := &p.stretch[at]
	for i, v := range in.args() {
		if p.holds[at]>>i&1 != 0 && p.held[v] == 1 {
			growth--
		}
	}
	if p.held[in.dst] > 0 {
		growth++
	}
	return growth
}

func (p *pipeline) run() []int32 {
	total := int32(len(p.stretch))
	order, earliest := make([]int32, 0, total), make([]int32, total)
	// Only the instructions from oldest to horizon are looked at, and ready lists those that wait for no other.
	var ready []int32
	var oldest, horizon, dividerFree int32
	admit := func(at int32) {
		if at < horizon {
			place, _ := slices.BinarySearch(ready, at)
			ready = slices.Insert(ready, place, at)
		}
	}
	for cycle := int32(0); oldest < total; cycle++ {
		for ; horizon < min(oldest+window, total) && (len(ready) < mostReady || horizon == oldest); horizon++ {
			if p.awaited[horizon] == 0 {
				ready = append(ready, horizon)
			}
		}
		free, slots := [units]int{multiplier: 2, adder: 2, anyUnit: 4, divider: 1, storer: 1}, 4
		for i := 0; i < len(ready) && slots > 0; i++ {
			at := ready[i]
			if earliest[at] > cycle {
				continue
			}
			in := &p.stretch[at]
			c := costOf(in.op)
			if free[c.unit] == 0 || c.unit == divider && dividerFree > cycle {
				continue
			}
			growth := p.growth(at)
			if growth > 0 && p.alive >= p.registers && at != oldest {
				continue
			}
			ready = slices.Delete(ready, i, i+1)
			i--
			order, p.alive = append(order, at), p.alive+growth
			free[c.unit]--
			if c.unit != storer {
				slots--
			}
			if c.unit == divider {
				dividerFree = cycle + c.busy
			}
			for arg, v := range in.args() {
				p.held[v] -= int32(p.holds[at] >> arg & 1)
			}
			for _, reader := range p.readers(in.dst) {
				earliest[reader] = max(earliest[reader], cycle+c.latency)
			}
			p.take(at, admit)
			for oldest < total && p.taken(oldest) {
				oldest++
			}
		}
	}
	return order
}
