package expr

// JacobianRow is Gradient for one of many formulas with parts in common. A part that
// is a function of a single inner one, as a force is of a squared distance, gets its
// slope by that one first. All rows then share this work, where Gradient repeats it.
func JacobianRow(f Expr, symbols []Expr) []Expr {
	return pullback([]Expr{f}, []Expr{Const(1)}, symbols, true)
}

// shortcut is a node's derivative by the one inner node through which it holds the symbols.
type shortcut struct{ source, slope Expr }

// shortcuts has an entry for each node that holds a symbol. The source of one that
// joins several, or that selects, is the node itself.
func shortcuts(order, symbols []Expr) map[Expr]shortcut {
	found, one := map[Expr]shortcut{}, Const(1)
	for _, symbol := range symbols {
		found[symbol] = shortcut{symbol, one}
	}
	for _, e := range order {
		n := e.node()
		var source Expr
		single := n.op == OpAdd || n.op == OpMul || n.op == OpDiv || n.op == OpPow || n.op == OpCall && n.name != "min" && n.name != "max"
		for _, arg := range n.args[:n.arity] {
			if inner, holds := found[arg]; holds {
				single = single && (!source.Valid() || source == inner.source)
				source = inner.source
			}
		}
		switch {
		case !source.Valid():
		case !single:
			found[e] = shortcut{e, one}
		default:
			slope := Const(0)
			for i, arg := range n.args[:n.arity] {
				if inner, holds := found[arg]; holds {
					slope = add(slope, chain(inner.slope, e, i))
				}
			}
			found[e] = shortcut{source, slope}
		}
	}
	return found
}

// gatedProduct returns d·slope, which is 0 wherever d was selected away.
func gatedProduct(d, slope Expr) Expr {
	if gate := d.node(); gate.op == OpSelect {
		for side := range 2 {
			if gate.args[2-side].Is(0) {
				return only(gate.args[0], side, gatedProduct(gate.args[1+side], slope))
			}
		}
	}
	return mul(d, slope)
}
