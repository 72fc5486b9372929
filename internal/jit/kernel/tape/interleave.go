package tape

import "github.com/herglotz/herglotz/internal/jit/lanes"

// stagger is how many instructions each way runs behind the one before. In lockstep all
// would want the divider at once, and later all the multipliers.
const stagger = 6

// interleaver repeats each instruction for several vectors, the ways. They are independent,
// so the processor has work while one of them waits for a result.
type interleaver struct {
	listing
	ways, vectorBytes int
	// copies holds the first of the values that each value of the single listing becomes.
	copies []value
	// anySet gathers a mask over the ways so far, by signal; LoopEnd's is that of 0.
	anySet [Halt | Rare]value
}

// interleave returns a listing for several ways. They run side by side. If inTurn is set and
// one of them nearly fills the processor, each follows the one before, which needs far fewer
// registers; hideLatency must then overlap them.
func (l *listing) interleave(ways, vectorBytes int, inTurn bool) listing {
	if ways == 1 {
		return *l
	}
	w := &interleaver{ways: ways, vectorBytes: vectorBytes, copies: make([]value, len(l.origins))}
	w.code, w.origins = make([]instruction, 0, (len(l.code)+2)*ways), make([]origin, 1, (len(l.origins)+2)*ways)
	for v := 1; v < len(l.origins); v++ {
		o := l.origins[v]
		w.copies[v] = w.newValue(o)
		for way := 1; way < ways && !o.shared; way++ {
			o.offset += int32(vectorBytes)
			w.newValue(o)
		}
	}
	finished := make([]int32, len(l.origins))
	l.stretches(func(stretch []instruction, edge *instruction) {
		behind := min(stagger, len(stretch))
		if inTurn && latency(stretch, finished) < len(stretch) {
			behind = len(stretch)
		}
		for time := range len(stretch) + behind*(ways-1) {
			for way := range ways {
				if at := time - behind*way; at >= 0 && at < len(stretch) {
					w.repeat(stretch[at], way)
				}
				if edge != nil && edge.op == opLoopEnd && time-behind*way == len(stretch)-1 {
					w.gather(0, edge.inputs[0], way)
				}
			}
		}
		switch {
		case edge == nil:
		case edge.op == opLoopStart:
			w.add(*edge)
		default:
			for way := 0; way < ways && len(stretch) == 0; way++ {
				w.gather(0, edge.inputs[0], way)
			}
			w.add(*edge, w.anySet[0])
		}
	})
	return w.listing
}

// latency returns the cycles of a stretch's longest chain. It finds finished all zeros, and leaves it so.
func latency(stretch []instruction, finished []int32) int {
	longest := int32(0)
	for _, in := range stretch {
		if in.dst != none {
			finished[in.dst] = costOf(in.op).latency + max(finished[in.inputs[0]], finished[in.inputs[1]], finished[in.inputs[2]])
			longest = max(longest, finished[in.dst])
		}
	}
	for _, in := range stretch {
		finished[in.dst] = 0
	}
	return int(longest)
}

func (w *interleaver) copyOf(v value, way int) value {
	if v == none || w.origins[w.copies[v]].shared {
		return w.copies[v]
	}
	return w.copies[v] + value(way)
}

func (w *interleaver) gather(signal Signal, mask value, way int) {
	own := w.copyOf(mask, way)
	if way > 0 && !w.origins[own].shared {
		both := w.newValue(origin{})
		w.add(instruction{op: lanes.OpOr, dst: both}, w.anySet[signal], own)
		own = both
	}
	w.anySet[signal] = own
}

func (w *interleaver) repeat(in instruction, way int) {
	if in.op == opRaise {
		w.gather(Signal(in.imm), in.inputs[0], way)
		if way == w.ways-1 {
			w.add(in, w.anySet[in.imm])
		}
		return
	}
	if way > 0 && w.origins[w.copies[in.dst]].shared {
		return
	}
	in.dst, in.replaces = w.copyOf(in.dst, way), w.copyOf(in.replaces, way)
	for i, v := range in.args() {
		in.inputs[i] = w.copyOf(v, way)
	}
	if in.op == opStore {
		in.imm += uint64(way * w.vectorBytes)
	}
	w.code = append(w.code, in)
}
