package tape

import "github.com/herglotz/herglotz/internal/jit/lanes"

// loop holds only the variables that something reads and that a pass can change.
type loop struct {
	initial, vars, updated []*node
	again                  *node
	rare                   *node
	// unconverted lists the variables that are read, and whose updates are not yet in the graph.
	unconverted []*lanes.Value
	listed      bool
}

// convertVariable returns a loop's variable, or its initial value if no pass changes it.
func (c *converter) convertVariable(v *lanes.Value) *node {
	if c.form&OnePass != 0 {
		return c.convert(v.Loop.Initial[v.Imm])
	}
	l := c.loopOf[v.Loop]
	l.unconverted = append(l.unconverted, v)
	updated := v.Loop.Updated[v.Imm]
	for c.leftOut(updated) {
		updated = updated.Args[2]
	}
	if updated == v {
		return c.convert(v.Loop.Initial[v.Imm])
	}
	return c.add(node{op: v.Op, loop: l})
}

func (c *converter) convertResult(v *lanes.Value) *node {
	source := v.Loop
	if c.form&OnePass != 0 {
		c.watch(c.convert(source.Again))
		return c.convert(source.Updated[v.Imm])
	}
	l, ok := c.loopOf[source]
	if !ok {
		l = &loop{}
		c.loopOf[source], c.loops = l, append(c.loops, l)
		l.again = c.detached(source.Again)
	}
	variable := c.convert(source.Vars[v.Imm])
	for len(l.unconverted) > 0 {
		read := l.unconverted[0]
		l.unconverted = l.unconverted[1:]
		if own := c.nodes[read]; c.convert(source.Updated[read.Imm]) != own {
			initial, updated := c.convert(source.Initial[read.Imm]), c.detached(source.Updated[read.Imm])
			l.vars, l.initial, l.updated = append(l.vars, own), append(l.initial, initial), append(l.updated, updated)
		}
	}
	// Even the result of an unchanged variable waits for the loop, which may call for a rare side.
	return c.add(node{op: v.Op, loop: l, height: l.again.height + 1, inputs: [3]*node{variable}})
}

func (c *converter) detached(v *lanes.Value) *node {
	n := c.convert(v)
	if n.op == lanes.OpLoopVar {
		return c.copyOf(n)
	}
	return n
}

// roots returns the values that a loop's body must compute.
func (l *loop) roots() []*node {
	roots := append([]*node{l.again}, l.updated...)
	if l.rare != nil {
		roots = append(roots, l.rare)
	}
	return roots
}
