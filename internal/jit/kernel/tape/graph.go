package tape

import (
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// node is a value of the program as one variant for one machine computes it.
type node struct {
	op   lanes.Op
	imm  uint64
	args []*node
	// home is where a row or a uniform is found; such a node needs no instruction.
	home *Place
	// shared marks a value that is the same in all lanes, so one vector serves a whole group.
	shared bool
	loop   *loop // that recomputes the node, or that owns it as a variable
	height int
	uses   int
}

type loop struct {
	initial, vars, updated []*node
	again                  *node
	guard                  *node
}

type store struct {
	place Place
	value *node
	// inPlace says that the program also loads the row.
	inPlace bool
}

// graph is a program without what is unused, with its per-binding values
// replaced by places in the table of uniforms.
type graph struct {
	stores   []store
	halt     *node
	uniforms []*lanes.Value
	// partial says that rare sides were left out, and that the code halts when one is needed.
	partial bool

	machine Machine
	whole   bool
	nodes   map[*lanes.Value]*node
	loops   map[*lanes.Loop]*loop
	order   []*loop
	guard   *node
	guarded map[*node]bool
	loaded  map[Place]bool
}

func newGraph(p *lanes.Program, machine Machine, whole bool) *graph {
	g := &graph{
		machine: machine, whole: whole, nodes: map[*lanes.Value]*node{}, loops: map[*lanes.Loop]*loop{},
		guarded: map[*node]bool{}, loaded: map[Place]bool{},
	}
	for _, s := range p.Stores {
		g.stores = append(g.stores, store{place: Place{Area(s.Bank), s.Row * RowBytes}, value: g.convert(s.Value)})
	}
	if p.Halt != nil {
		g.halt = g.convert(p.Halt)
	}
	if g.partial && p.Live != nil {
		live := g.convert(p.Live)
		for _, guard := range g.guards() {
			*guard = derived(lanes.OpAnd, *guard, live)
		}
	}
	g.halt = either(g.halt, g.guard)
	for i := range g.stores {
		s := &g.stores[i]
		s.inPlace = g.loaded[s.place]
		if s.inPlace && s.value.op == lanes.OpLoad {
			s.value = copyOf(s.value)
		}
	}
	if machine.HasTable {
		g.fuseBitwise()
	}
	return g
}

func (g *graph) guards() []**node {
	guards := []**node{&g.guard}
	for _, l := range g.order {
		guards = append(guards, &l.guard)
	}
	return slices.DeleteFunc(guards, func(guard **node) bool { return *guard == nil })
}

func derived(op lanes.Op, args ...*node) *node {
	n := &node{op: op, args: args, shared: true}
	for _, arg := range args {
		n.shared = n.shared && arg.shared
		n.height = max(n.height, arg.height+1)
		if arg.loop != nil && arg.op != lanes.OpLoopResult {
			n.loop = arg.loop
		}
	}
	return n
}

// copyOf detaches a value from memory that is about to be overwritten.
func copyOf(n *node) *node { return derived(lanes.OpOr, n, n) }

func either(a, b *node) *node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return derived(lanes.OpOr, a, b)
}

func (g *graph) convert(v *lanes.Value) *node {
	if n, ok := g.nodes[v]; ok {
		return n
	}
	var n *node
	switch {
	case v.Varies == lanes.PerBinding:
		n = &node{op: lanes.OpUniform, shared: true, home: &Place{Uniforms, 8 * g.machine.UniformLanes * len(g.uniforms)}}
		g.uniforms = append(g.uniforms, v)
	case v.Op == lanes.OpLoad:
		n = &node{op: v.Op, home: &Place{Area(v.Bank), int(v.Imm) * RowBytes}}
		g.loaded[*n.home] = true
	case v.Op == lanes.OpLoopResult:
		l := g.convertLoop(v.Loop)
		n = &node{op: v.Op, imm: v.Imm, loop: l, height: l.again.height + 1}
	case v.Op == lanes.OpRare && !g.whole && v.Args[0].Varies != lanes.PerBinding:
		g.watch(g.convert(v.Args[0]))
		n = g.convert(v.Args[2])
	default:
		var args []*node
		for _, arg := range v.Args {
			if arg != nil {
				args = append(args, g.convert(arg))
			}
		}
		n = derived(v.Op, args...)
		n.imm = v.Imm
		if v.Op == lanes.OpRare {
			n.op = lanes.OpSelect
		}
	}
	g.nodes[v] = n
	return n
}

// watch makes the code halt when a lane of the mask is set.
func (g *graph) watch(mask *node) {
	if g.guarded[mask] {
		return
	}
	g.guarded[mask], g.partial = true, true
	if mask.loop != nil && mask.op != lanes.OpLoopResult {
		mask.loop.guard = either(mask.loop.guard, mask)
	} else {
		g.guard = either(g.guard, mask)
	}
}

func (g *graph) convertLoop(source *lanes.Loop) *loop {
	if l, ok := g.loops[source]; ok {
		return l
	}
	l := &loop{}
	g.loops[source], g.order = l, append(g.order, l)
	for i, v := range source.Vars {
		l.initial = append(l.initial, g.convert(source.Initial[i]))
		l.vars = append(l.vars, &node{op: lanes.OpLoopVar, imm: uint64(i), loop: l})
		g.nodes[v] = l.vars[i]
	}
	detached := func(v *lanes.Value, own *node) *node {
		n := g.convert(v)
		if n.op == lanes.OpLoopVar && n != own {
			return copyOf(n)
		}
		return n
	}
	for i, v := range source.Updated {
		l.updated = append(l.updated, detached(v, l.vars[i]))
	}
	l.again = detached(source.Again, nil)
	return l
}

// roots returns the values that a loop's body must compute.
func (l *loop) roots() []*node {
	roots := append(slices.Clone(l.updated), l.again)
	if l.guard != nil {
		roots = append(roots, l.guard)
	}
	return roots
}
