package tape

import (
	"math"
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

const never = math.MaxInt

// vector is a value for one vector of lanes, and where the allocator keeps it.
type vector struct {
	reg     Reg // or noReg
	home    Place
	hasHome bool
	// ownsSlot says that home is a spill slot, to be freed after the last use.
	ownsSlot bool
	inLoop   bool // the slot was taken inside the current loop
	nextUse  int
}

const noReg Reg = -1

type instruction struct {
	op    lanes.Op
	imm   uint64
	dst   *vector
	args  []*vector
	place Place
	// after[i] is the position of the next instruction that reads args[i].
	after [3]int
}

// stagger is how many steps each vector runs behind the one before. In lockstep all
// would want the divider at once, and later all the multipliers.
const stagger = 6

// interleaver repeats each step for several vectors. They are independent, so the
// processor always has work while one of them waits for a result.
type interleaver struct {
	ways, vectorBytes int
	vectors           map[*node][]vector
	// anySet gathers a mask over the vectors so far.
	anySet map[*node]*vector
	code   []instruction
}

func interleave(steps []step, ways, vectorBytes int) []instruction {
	w := &interleaver{ways, vectorBytes, map[*node][]vector{}, map[*node]*vector{}, make([]instruction, 0, len(steps)*ways)}
	for len(steps) > 0 {
		// Nothing moves across the edge of a loop.
		stretch := slices.IndexFunc(steps, func(s step) bool { return s.op == opLoopStart || s.op == opLoopEnd })
		if stretch < 0 {
			stretch = len(steps)
		}
		stretch = max(stretch, 1)
		lag := min(stagger, stretch/2)
		for time := range stretch + lag*(ways-1) {
			for way := range ways {
				if at := time - lag*way; at >= 0 && at < stretch {
					w.emit(steps[at], way)
				}
			}
		}
		steps = steps[stretch:]
	}
	findNextUses(w.code)
	return w.code
}

func (w *interleaver) vector(n *node, way int) *vector {
	if n.op == lanes.OpLoopResult {
		n = n.loop.vars[n.imm]
	}
	copies, ok := w.vectors[n]
	if !ok {
		copies = make([]vector, w.ways)
		for i := range copies {
			copies[i] = vector{reg: noReg, nextUse: never}
			if n.home != nil {
				copies[i].home, copies[i].hasHome = Place{n.home.Area, n.home.Offset + i*w.vectorBytes}, true
			}
		}
		w.vectors[n] = copies
	}
	if n.shared {
		return &copies[0]
	}
	return &copies[way]
}

func (w *interleaver) add(in instruction, args ...*vector) {
	in.args = args
	w.code = append(w.code, in)
}

func (w *interleaver) emit(s step, way int) {
	switch s.op {
	case opLoopStart:
		if way == 0 {
			w.add(instruction{op: s.op})
		}
	case opHalt, opLoopEnd:
		mask := w.vector(s.value, way)
		if way > 0 && !s.value.shared {
			both := &vector{reg: noReg, nextUse: never}
			w.add(instruction{op: lanes.OpOr, dst: both}, w.anySet[s.value], mask)
			mask = both
		}
		if w.anySet[s.value] = mask; way == w.ways-1 {
			w.add(instruction{op: s.op}, mask)
		}
	case opStore:
		w.add(instruction{op: s.op, place: Place{s.place.Area, s.place.Offset + way*w.vectorBytes}}, w.vector(s.value, way))
	case opSetVar:
		w.add(instruction{op: s.op, dst: w.vector(s.target, way)}, w.vector(s.value, way))
	default:
		if way == 0 || !s.value.shared {
			args := make([]*vector, len(s.value.args))
			for i, arg := range s.value.args {
				args[i] = w.vector(arg, way)
			}
			w.add(instruction{op: s.op, imm: s.value.imm, dst: w.vector(s.value, way)}, args...)
		}
	}
}

func findNextUses(code []instruction) {
	for at := len(code) - 1; at >= 0; at-- {
		in := &code[at]
		for i, arg := range in.args {
			in.after[i] = arg.nextUse
		}
		for _, arg := range in.args {
			arg.nextUse = at
		}
	}
}
