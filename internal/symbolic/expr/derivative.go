package expr

import "slices"

// cancelLevels bounds the search for a common factor.
const cancelLevels = 6

// only returns d where the condition picks the given side (0 if it holds), and 0 elsewhere.
func only(condition Expr, side int, d Expr) Expr {
	sides := [2]Expr{Const(0), Const(0)}
	sides[side] = d
	return Select(condition, sides[0], sides[1])
}

// gather returns x + y, under one selection if both have the same condition.
func gather(x, y Expr) Expr {
	if a, b := x.node(), y.node(); a.op == OpSelect && b.op == OpSelect && a.args[0] == b.args[0] {
		return selection(max(a.name, b.name), a.args[0], add(a.args[1], b.args[1]), add(a.args[2], b.args[2]))
	}
	return add(x, y)
}

// chain returns d times the derivative of e by its operand number i.
//
// A side that is not taken is selected away, never multiplied by 0: its slope may
// be infinite, as in sqrt(max(x, 0)) for negative x.
func chain(d, e Expr, i int) Expr {
	if gate := d.node(); gate.op == OpSelect {
		for side := range 2 {
			if gate.args[2-side].Is(0) {
				return only(gate.args[0], side, chain(gate.args[1+side], e, i))
			}
		}
	}
	n := e.node()
	x, y := n.args[0], n.args[1]
	switch n.op {
	case OpAdd:
		return d
	case OpMul:
		return mul(d, n.args[1-i])
	case OpDiv:
		if i == 0 {
			return mul(d, Inv(y))
		}
		return Neg(mul(d, mul(e, Inv(y))))
	case OpPow:
		if i == 0 {
			return mul(d, mul(y, Pow(x, add(y, Const(-1)))))
		}
		return mul(d, mul(e, Call("log", x)))
	case OpCall:
		switch n.name {
		case limitName:
			return d
		case "sqrt":
			// In g·g′ the root cancels, which leaves a formula that is smooth and cheap.
			if rest, ok := cancel(d, e, cancelLevels); ok {
				return Scale(0.5, rest)
			}
		case "min":
			return only(Less(x, y), i, d)
		case "max":
			return only(Less(y, x), i, d)
		}
		return mul(d, callPartial(e, i))
	case OpSelect:
		if i > 0 {
			return only(x, i-1, d)
		}
	}
	return Const(0) // conditions are flat
}

// Gradient returns the derivatives of f by the symbols.
func Gradient(f Expr, symbols []Expr) []Expr {
	// A factor that stays outside costs one product, rather than one for each term.
	factor, rest := split(f)
	if factor.DependsOn(symbols...) {
		factor, rest = Const(1), f
	}
	gradient := Pullback([]Expr{rest}, []Expr{Const(1)}, symbols)
	for i, d := range gradient {
		gradient[i] = mul(factor, d)
	}
	return gradient
}

// Derivative returns the derivative of f by one symbol.
func Derivative(f, symbol Expr) Expr { return Gradient(f, []Expr{symbol})[0] }

// Pullback returns Σ weights[i]·∂outputs[i]/∂x for each symbol x, in one reverse pass.
func Pullback(outputs, weights, symbols []Expr) []Expr {
	return pullback(outputs, weights, symbols, false)
}

func pullback(outputs, weights, symbols []Expr, takesShortcuts bool) []Expr {
	// Only what depends on the symbols has an entry.
	adjoint := map[Expr]Expr{}
	zero := Const(0)
	for _, symbol := range symbols {
		adjoint[symbol] = zero
	}
	order := Nodes(outputs...)
	for _, e := range order {
		n := e.node()
		if slices.ContainsFunc(n.args[:n.arity], func(arg Expr) bool { return adjoint[arg].Valid() }) {
			adjoint[e] = zero
		}
	}
	for i, output := range outputs {
		if sum, ok := adjoint[output]; ok {
			adjoint[output] = add(sum, weights[i])
		}
	}
	var short map[Expr]shortcut
	if takesShortcuts {
		short = shortcuts(order, symbols)
	}
	for _, e := range slices.Backward(order) {
		d, ok := adjoint[e]
		if !ok || d == zero {
			continue
		}
		if cut, ok := short[e]; ok && cut.source != e {
			adjoint[cut.source] = gather(adjoint[cut.source], gatedProduct(d, cut.slope))
			continue
		}
		n := e.node()
		if n.op == OpMul && n.args[0] == n.args[1] {
			x := n.args[0]
			adjoint[x] = add(adjoint[x], Scale(2, mul(d, x)))
			continue
		}
		for i, arg := range n.args[:n.arity] {
			if sum, ok := adjoint[arg]; ok {
				adjoint[arg] = gather(sum, chain(d, e, i))
			}
		}
	}
	results := make([]Expr, len(symbols))
	for i, symbol := range symbols {
		results[i] = adjoint[symbol]
	}
	if all := traitsOf(order, symbols); slices.ContainsFunc(outputs, func(e Expr) bool { return all[e].isDelicate() }) {
		markLimits(results, func(int) bool { return true })
	}
	return results
}

// Pushforward returns the derivative of each output along the direction in
// which symbols[i] moves at the rate direction[i], in one forward pass.
func Pushforward(outputs, symbols, direction []Expr) []Expr {
	zero := Const(0)
	rate := map[Expr]Expr(Substitute(symbols, direction))
	order := Nodes(outputs...)
	pinned := pins{}
	for _, e := range order {
		if rate[e].Valid() {
			continue
		}
		n, sum := e.node(), zero
		for i, arg := range n.args[:n.arity] {
			if d := rate[arg]; d != zero {
				sum = gather(sum, chain(d, e, i))
			}
		}
		rate[e] = sum
		if sum != zero && !e.Varies() {
			rate[e] = pinned.mend(e, rate)
		}
	}
	results := make([]Expr, len(outputs))
	for i, output := range outputs {
		results[i] = rate[output]
	}
	all := traitsOf(order, symbols)
	markLimits(results, func(i int) bool { return all[outputs[i]].isDelicate() })
	return results
}
