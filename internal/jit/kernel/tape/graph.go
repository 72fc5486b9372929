package tape

import (
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// node is a value of the program as one form for one machine computes it.
type node struct {
	op    lanes.Op
	arity uint8
	// shared marks a value that is the same in all lanes, so one vector serves a whole group.
	shared bool
	// steady marks a value that is the same in all iterations.
	steady bool
	// watched marks a mask that calls for a rare side.
	watched bool
	// hoisted marks a node of a loop whose arguments from outside have been listed.
	hoisted bool
	height  int32
	uses    int32
	// value is the node's number in the listing, or none until it is listed.
	value  value
	imm    uint64 // for a row or a uniform, its offset in area
	area   Area
	inputs [3]*node
	loop   *loop // that recomputes the node, or that owns it as a variable
}

func (n *node) args() []*node { return n.inputs[:n.arity] }

func (n *node) changes() bool { return !n.steady }

// inMemory says that the node is a row or a uniform, and needs no instruction.
func (n *node) inMemory() bool { return n.op == lanes.OpLoad || n.op == lanes.OpUniform }

// inLoop returns the loop that recomputes the node on each pass, or nil.
func (n *node) inLoop() *loop {
	if n.op == lanes.OpLoopResult {
		return nil
	}
	return n.loop
}

type store struct {
	place Place
	value *node
	// replaces is the load of the same row, if the program has one.
	replaces *node
}

// graph is a program without what is unused, with its per-binding values
// replaced by places in the table of uniforms.
type graph struct {
	stores []store
	halt   *node
	// rare is the mask of lanes that need a side that was left out, outside loops.
	rare     *node
	loops    []*loop
	uniforms []*lanes.Value
	tables   []float64
	// invariants are those that were left out, and hoistable counts the nodes that could have been.
	invariants []*lanes.Value
	hoistable  int
	uses       [RowAreas]bool
	size       int // nodes
}

type converter struct {
	*graph
	machine   Machine
	form      Form
	stored    map[Place]bool
	invariant map[*lanes.Value]bool
	nodes     map[*lanes.Value]*node
	loopOf    map[*lanes.Loop]*loop
	loads     map[Place]*node
	starts    map[*lanes.Table]int // in tables
	spare     []node
	partial   bool // a rare side was left out
}

func newGraph(p *lanes.Program, machine Machine, form Form) *graph {
	c := &converter{
		graph: &graph{}, machine: machine, form: form,
		stored: map[Place]bool{}, invariant: map[*lanes.Value]bool{}, starts: map[*lanes.Table]int{},
		nodes: map[*lanes.Value]*node{}, loopOf: map[*lanes.Loop]*loop{}, loads: map[Place]*node{},
	}
	for _, s := range p.Stores {
		c.stored[Place{Area(s.Bank), s.Row * RowBytes}], c.uses[s.Bank] = true, true
	}
	for _, s := range p.Stores {
		c.stores = append(c.stores, store{place: Place{Area(s.Bank), s.Row * RowBytes}, value: c.convert(s.Value)})
	}
	if p.Halt != nil {
		c.halt = c.convert(p.Halt)
	}
	if p.Live != nil {
		c.ignoreDeadLanes(p.Live)
	}
	for i := range c.stores {
		s := &c.stores[i]
		s.replaces = c.loads[s.place]
		// An iteration that overwrites what it reads cannot be run again.
		if s.replaces != nil && c.partial {
			return newGraph(p, machine, Whole)
		}
		if s.replaces != nil && s.value.op == lanes.OpLoad {
			s.value = c.copyOf(s.value)
		}
	}
	if machine.HasTable {
		c.fuseBitwise()
	}
	return c.graph
}

func (c *converter) ignoreDeadLanes(live *lanes.Value) {
	masks := []**node{&c.rare}
	for _, l := range c.loops {
		masks = append(masks, &l.rare)
	}
	for _, mask := range masks {
		if *mask != nil {
			lanesLive := c.convert(live)
			*mask = c.derived(lanes.OpAnd, *mask, lanesLive)
		}
	}
}

// add allocates nodes many at a time, since a program may have millions.
func (c *converter) add(n node) *node {
	if len(c.spare) == 0 {
		c.spare = make([]node, min(64+c.size, 4096))
	}
	added := &c.spare[0]
	*added, c.spare = n, c.spare[1:]
	c.size++
	return added
}

func (c *converter) derived(op lanes.Op, args ...*node) *node {
	n := c.add(node{op: op, arity: uint8(len(args)), shared: true})
	for i, arg := range args {
		n.inputs[i], n.shared, n.height = arg, n.shared && arg.shared, max(n.height, arg.height+1)
		if l := arg.inLoop(); l != nil {
			n.loop = l
		}
	}
	return n
}

// copyOf detaches a value from memory that is about to be overwritten.
func (c *converter) copyOf(n *node) *node { return c.derived(lanes.OpOr, n, n) }

// offsetOf returns where a table starts among all, in bytes.
func (c *converter) offsetOf(t *lanes.Table) uint64 {
	if _, placed := c.starts[t]; !placed {
		c.starts[t], c.tables = len(c.tables), append(c.tables, t.Entries...)
	}
	return 8 * uint64(c.starts[t])
}

// leftOut says that v is a choice whose rare side this form lacks.
func (c *converter) leftOut(v *lanes.Value) bool {
	return v.Op == lanes.OpRare && c.form != Whole
}

func (c *converter) convert(v *lanes.Value) *node {
	if n, ok := c.nodes[v]; ok {
		return n
	}
	var n *node
	switch {
	case v.Varies == lanes.PerBinding:
		n = c.add(node{op: lanes.OpUniform, shared: true, steady: true, area: Uniforms, imm: uint64(8 * c.machine.UniformLanes * len(c.uniforms))})
		c.uniforms = append(c.uniforms, v)
	case v.Op == lanes.OpLoad:
		n = c.add(node{op: v.Op, steady: c.isInvariant(v), area: Area(v.Bank), imm: v.Imm * RowBytes})
		c.loads[Place{n.area, int(n.imm)}], c.uses[v.Bank] = n, true
	case c.form&Long != 0 && c.isInvariant(v):
		n = c.add(node{op: lanes.OpLoad, area: Invariants, imm: uint64(len(c.invariants) * RowBytes)})
		c.invariants, c.uses[Invariants] = append(c.invariants, v), true
	case v.Op == lanes.OpLoopVar:
		n = c.convertVariable(v)
	case v.Op == lanes.OpLoopResult:
		n = c.convertResult(v)
	case v.Op == lanes.OpLookup:
		n = c.derived(v.Op, c.convert(v.Args[0]))
		n.imm = c.offsetOf(v.Table)
	case c.leftOut(v):
		c.watch(c.convert(v.Args[0]))
		n = c.convert(v.Args[2])
	default:
		var buffer [3]*node
		args := buffer[:0]
		for _, arg := range v.Operands() {
			if arg != nil {
				args = append(args, c.convert(arg))
			}
		}
		n = c.derived(v.Op, args...)
		n.imm = v.Imm
		if v.Op == lanes.OpRare {
			n.op, n.imm = lanes.OpSelect, 0
		}
		if !slices.ContainsFunc(args, (*node).changes) && v.Op != lanes.OpIndex {
			n.steady = true
			c.hoistable++
		}
	}
	c.nodes[v] = n
	return n
}

// watch makes the code signal Rare when a lane of the mask is set.
func (c *converter) watch(mask *node) {
	if mask.watched {
		return
	}
	mask.watched, c.partial = true, true
	all := &c.rare
	if l := mask.inLoop(); l != nil {
		all = &l.rare
	}
	if *all != nil {
		mask = c.derived(lanes.OpOr, *all, mask)
	}
	*all = mask
}
