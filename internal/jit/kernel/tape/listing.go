package tape

import (
	"cmp"
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// value numbers what instructions read and write, from 1.
type value int32

const none value = 0

type instruction struct {
	op    lanes.Op
	arity uint8
	area  Area // of opStore
	dst   value
	// inputs are the arguments. Those of opSetVar and opStore are what they write.
	inputs [3]value
	// replaces is the loop variable or the row that the instruction overwrites in
	// memory. It must come after all that read it.
	replaces value
	imm      uint64 // the offset of opStore, or the signal of opRaise
}

func (in *instruction) args() []value { return in.inputs[:in.arity] }

// isEdge says that the instruction starts or ends a loop. Nothing moves across it.
func (in *instruction) isEdge() bool { return in.op == opLoopStart || in.op == opLoopEnd }

// origin is what is known of a value before it has a register.
type origin struct {
	shared   bool // by all lanes
	inMemory bool // as a row or a uniform
	area     Area
	offset   int32
}

// listing is a program as instructions, in an order that is valid.
type listing struct {
	code    []instruction
	origins []origin // of each value
}

// stretches calls visit with each run of instructions between the edges of loops, and
// the edge that follows it, if any.
func (l *listing) stretches(visit func(stretch []instruction, edge *instruction)) {
	start := 0
	for at := range l.code {
		if l.code[at].isEdge() {
			visit(l.code[start:at], &l.code[at])
			start = at + 1
		}
	}
	visit(l.code[start:], nil)
}

// lister lists a graph depth first, longest chain first.
type lister struct {
	listing
	// waiting holds the stores to make as soon as a value exists.
	waiting map[*node][]store
}

func list(g *graph) listing {
	l := &lister{waiting: map[*node][]store{}}
	l.code, l.origins = make([]instruction, 0, g.size+len(g.stores)+2), make([]origin, 1, g.size+1)
	for _, s := range g.stores {
		if s.replaces == nil {
			l.waiting[s.value] = append(l.waiting[s.value], s)
		}
	}
	// The test to halt reads the whole new state. Taken first, it uses each part while that is in a register.
	l.raise(Halt, g.halt)
	for _, s := range g.stores {
		l.visit(s.value)
	}
	l.raise(Rare, g.rare)
	// A loop that no result needs any more may still call for a rare side.
	for _, unread := range g.loops {
		l.visitLoop(unread)
	}
	for _, s := range g.stores {
		if s.replaces != nil {
			l.store(s, l.visit(s.replaces))
		}
	}
	return l.listing
}

func (l *lister) raise(signal Signal, mask *node) {
	if mask != nil {
		l.add(instruction{op: opRaise, imm: uint64(signal)}, l.visit(mask))
	}
}

func (l *lister) store(s store, replaces value) {
	l.add(instruction{op: opStore, area: s.place.Area, imm: uint64(s.place.Offset), replaces: replaces}, s.value.value)
}

func (l *listing) add(in instruction, args ...value) {
	in.arity = uint8(copy(in.inputs[:], args))
	l.code = append(l.code, in)
}

func (l *listing) newValue(o origin) value {
	l.origins = append(l.origins, o)
	return value(len(l.origins) - 1)
}

func (l *lister) visit(n *node) value {
	if n.value != none {
		return n.value
	}
	switch {
	case n.inMemory():
		n.value = l.newValue(origin{shared: n.shared, inMemory: true, area: n.area, offset: int32(n.imm)})
	case n.op == lanes.OpLoopResult:
		l.visitLoop(n.loop)
		n.value = l.visit(n.inputs[0])
	default:
		highestFirst := n.inputs
		slices.SortStableFunc(highestFirst[:n.arity], func(a, b *node) int { return cmp.Compare(b.height, a.height) })
		for _, arg := range highestFirst[:n.arity] {
			l.visit(arg)
		}
		n.value = l.newValue(origin{shared: n.shared})
		in := instruction{op: n.op, imm: n.imm, arity: n.arity, dst: n.value}
		for i, arg := range n.args() {
			in.inputs[i] = arg.value
		}
		l.code = append(l.code, in)
	}
	for _, s := range l.waiting[n] {
		l.store(s, none)
	}
	return n.value
}

func (l *lister) visitLoop(body *loop) {
	if body.listed {
		return
	}
	body.listed = true
	roots := body.roots()
	for _, initial := range body.initial {
		l.visit(initial)
	}
	for _, root := range roots {
		l.hoist(root, body)
	}
	for i, variable := range body.vars {
		variable.value = l.newValue(origin{})
		l.add(instruction{op: opSetVar, replaces: variable.value}, body.initial[i].value)
	}
	l.add(instruction{op: opLoopStart})
	for _, root := range roots {
		l.visit(root)
	}
	l.raise(Rare, body.rare)
	for i, variable := range body.vars {
		l.add(instruction{op: opSetVar, replaces: variable.value}, body.updated[i].value)
	}
	l.add(instruction{op: opLoopEnd}, body.again.value)
}

// hoist lists what a node of a loop needs from outside it.
func (l *lister) hoist(n *node, body *loop) {
	if n.inLoop() != body {
		l.visit(n)
	} else if !n.hoisted {
		n.hoisted = true
		for _, arg := range n.args() {
			l.hoist(arg, body)
		}
	}
}
