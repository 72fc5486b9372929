package tape

import (
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// TableInputs are the truth tables of OpTable's three arguments themselves.
const (
	TableA, TableB, TableC uint64 = 0xf0, 0xcc, 0xaa
)

// ApplyTable evaluates a truth table bit by bit on three other truth tables.
func ApplyTable(table, a, b, c uint64) uint64 {
	var result uint64
	for bit := range 8 {
		result |= table >> (a>>bit&1<<2 | b>>bit&1<<1 | c>>bit&1) & 1 << bit
	}
	return result
}

func truthTable(n *node) (table uint64, bitwise bool) {
	switch n.op {
	case lanes.OpAnd:
		return TableA & TableB, true
	case lanes.OpOr:
		return TableA | TableB, true
	case lanes.OpXor:
		return TableA ^ TableB, true
	case lanes.OpAndNot:
		return TableA &^ TableB, true
	case lanes.OpSelect:
		return TableA&TableB | TableC&^TableA, true
	default:
		return n.imm, n.op == OpTable
	}
}

// fuseBitwise merges nested bitwise operations of at most three values into one.
func (g *graph) fuseBitwise() {
	var order []*node
	var count func(n *node)
	count = func(n *node) {
		if n.uses++; n.uses > 1 {
			return
		}
		for _, arg := range n.args() {
			count(arg)
		}
		order = append(order, n)
	}
	for _, s := range g.stores {
		count(s.value)
	}
	for _, mask := range []*node{g.halt, g.rare} {
		if mask != nil {
			count(mask)
		}
	}
	for _, l := range g.loops {
		for _, root := range append(l.roots(), l.initial...) {
			count(root)
		}
	}
	for _, n := range order {
		if _, bitwise := truthTable(n); !bitwise {
			continue
		}
		inputs := n.inputs
		for _, inner := range inputs[:n.arity] {
			if _, bitwise := truthTable(inner); bitwise && inner.uses == 1 && inner.loop == n.loop && inner.shared == n.shared {
				n.absorb(inner)
			}
		}
	}
}

func (n *node) absorb(inner *node) {
	leaves := make([]*node, 0, 6)
	for _, user := range []*node{n, inner} {
		for _, arg := range user.args() {
			if arg != inner && !slices.Contains(leaves, arg) {
				leaves = append(leaves, arg)
			}
		}
	}
	if len(leaves) > 3 {
		return
	}
	var tableOf func(m *node) uint64
	tableOf = func(m *node) uint64 {
		if i := slices.Index(leaves, m); i >= 0 {
			return []uint64{TableA, TableB, TableC}[i]
		}
		var args [3]uint64
		for i, arg := range m.args() {
			args[i] = tableOf(arg)
		}
		table, _ := truthTable(m)
		return ApplyTable(table, args[0], args[1], args[2])
	}
	n.imm = tableOf(n)
	for len(leaves) < 3 {
		leaves = append(leaves, leaves[0])
	}
	n.op, n.arity, n.inputs = OpTable, 3, [3]*node(leaves)
}
